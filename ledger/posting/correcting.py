"""Putting a deal's price or commission right. Its securities, and the days that are closed, stay as they are."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.model.progress import Progress
from ledger.model.records import CORRECT, Money
from ledger.model.request import Request
from ledger.posting.batch import Batch, Draft
from ledger.posting.pricing import by_tariff, fills_of, money_of
from ledger.posting.repricing import cash_to_reach
from ledger.posting.routine import document_of
from ledger.posting.settled_money import square_around
from ledger.problems import refusal
from ledger.values import check_reason, money


class Figures(NamedTuple):
    """What is to change. The rest stays, or follows from it."""

    price: Decimal | None = None
    price_percent: Decimal | None = None
    accrued: Decimal | None = None
    amount: Decimal | None = None
    commission: Decimal | None = None


def _new_money(batch: Batch, progress: Progress, given: Figures) -> Money:
    terms = progress.terms
    request = Request(terms.day, terms.name, **given._asdict())
    has_price = given.price is not None or given.price_percent is not None
    if given.accrued is None and (terms.accrued or terms.price_percent) and not (has_price and given.amount):
        request.accrued = money(terms.accrued)
    if not has_price and given.amount is None and terms.cents:
        change = 0 if given.accrued is None else given.accrued - money(terms.accrued)
        request.amount = money(terms.cents) + change
    is_tariffs = terms.commission > 0 and terms.commission == by_tariff(batch, progress.rules, terms, terms.cents)
    if given.commission is None and not (is_tariffs or not terms.cents):
        request = replace(request, commission=money(terms.commission))
    new = money_of(batch, progress.rules, request, terms)
    keeps_price = not has_price and new.cents - new.accrued == terms.cents - terms.accrued
    return new._replace(price=terms.price, price_percent=terms.price_percent) if keeps_price else new


def _described(old: Money, new: Money) -> str:
    def shown(value: object) -> str:
        if isinstance(value, int):
            return f"{money(value):,}"
        whole, _, fraction = str(value).partition(".")
        return f"{whole}.{fraction:0<2}" if value else "none"

    changes = (
        (name, before, after) for name, before, after in zip(Money._fields, old, new, strict=True) if before != after
    )
    return ", ".join(
        f"{'amount' if name == 'cents' else name} {shown(before)} to {shown(after)}" for name, before, after in changes
    )


def correct(batch: Batch, progress: Progress, given: Figures, reason: str, day: date | None, document: str) -> None:
    """Without a day, it takes that of the operation's latest step, or the first open one."""
    check_reason(reason)
    terms = progress.terms
    if progress.void or not (progress.rules.has_cash and progress.rules.legs):
        state = "has been reversed" if progress.void else "has no price to correct"
        raise refusal(f"{progress} {state}.", "Book what is right anew, after reversing what is wrong.", "reference")
    if given == Figures():
        raise refusal("Nothing is to change.", "Give a price, price_percent, accrued, amount or commission.", "price")
    if (new := _new_money(batch, progress, given)) == terms.money:
        batch.outcome.already += 1
        return
    if (day := day or batch.settings.open_day(progress.last_day)) < progress.last_day:
        raise refusal(f"{progress} has a later step, on {progress.last_day}.", "Use that day or a later one.", "date")
    changes = _described(terms.money, new)
    draft = Draft(
        CORRECT, day, terms.client, terms.quantity, progress.state, progress.finished, "",
        document_of(batch, document, needs_statement=False), f"Corrects {changes}.", reason, (),
        cash_to_reach(batch.legs, progress, new), corrected=new,
    )  # fmt: skip
    batch.record(progress, draft)
    square_around(batch, [step.id for step in progress.standing], day)
    batch.outcome.added, batch.outcome.remark = 1, f"It is dated {day}, and changes {changes}."


def keep_minimum(batch: Batch, undone: Progress, reason: str) -> None:
    """A fill that is reversed may have borne its order's minimum commission, which the other fills then owe."""
    terms, fills = undone.terms, fills_of(batch, undone.terms)
    is_own = bool(fills) and batch.directory.owner(terms.client).activity == batch.settings.codes.activity("own")
    if not (fills and (tariff := batch.directory.tariffs.of(terms.client, terms.day, is_own))):
        return
    cents, charged = sum(one.terms.cents for one in fills), sum(one.terms.commission for one in fills)
    if charged + terms.commission == tariff.on(cents + terms.cents) and (lacking := tariff.on(cents) - charged) > 0:
        bearer = fills[0]
        figures = Figures(commission=money(bearer.terms.commission + lacking))
        correct(batch, bearer, figures, reason, batch.settings.open_day(max(undone.last_day, bearer.last_day)), "")
        batch.warn(f"{batch.directory.name_of(bearer)} now bears {figures.commission:,} of its order's commission.")
