"""The terms of an operation that moves only money, and for whom money is blocked."""

from sqlalchemy import select

from charts.rules import Operation
from ledger.model.records import SEIZURE, Terms
from ledger.model.request import Request
from ledger.posting.batch import Batch
from ledger.problems import listed, refusal
from ledger.storage.tables import account, operation, step
from ledger.values import check_currency, check_price, check_text, money, plain, to_cents, value_in_cents

_OF_SECURITIES = ("quantity", "price", "price_percent", "accrued", "commission")


def with_sum(rules: Operation, request: Request, terms: Terms) -> Terms:
    for field in _OF_SECURITIES:
        if getattr(request, field) is not None:
            raise refusal(f"{rules.name} moves money, not securities.", "Give the sum in `amount`.", field)
    terms = terms._replace(cents=to_cents(request.amount))
    if not rules.exchanges_money:
        return terms
    if not request.to_currency or request.to_currency == terms.currency:
        raise refusal(f"{terms.currency} must be exchanged for another currency.", "Give to_currency.", "to_currency")
    check_currency(request.to_currency, "to_currency")
    if request.rate is None:
        raise refusal("The rate is missing.", f"Give how many {request.to_currency} one {terms.currency} buys.", "rate")
    check_price(request.rate, "rate")
    if not value_in_cents(terms.cents, request.rate / 100):
        raise refusal(f"{money(terms.cents)} at {request.rate} comes to nothing.", "Check the rate.", "rate")
    return terms._replace(price=plain(request.rate), to_currency=request.to_currency)


def _known_creditors(batch: Batch, rules: Operation, terms: Terms) -> list[str]:
    batch.save()
    if rules.is_cash_only:
        own = (account.c.asset == terms.currency, account.c.number == "blocked", account.c.client == terms.client)
        query = select(account.c.pledgee).where(*own, account.c.balance > 0)
    else:
        reversal = step.alias()
        undone = select(step.c.operation_id).join(reversal, reversal.c.reverses == step.c.id)
        seized = (operation.c.name == "seize", operation.c.client == terms.client, operation.c.isin == terms.isin)
        query = select(operation.c.creditor).where(*seized, operation.c.id.not_in(undone))
    return sorted({name or SEIZURE for name in batch.transaction.execute(query).scalars()})


def with_creditor(batch: Batch, rules: Operation, request: Request, terms: Terms) -> Terms:
    """A creditor is any text. In a sale of pledged securities it is the pledgee."""
    if not (rules.blocks_money or rules.arises or rules.name == "seize") or (rules.pledge_account and request.creditor):
        raise refusal(f"{rules.name} takes no creditor.", "Leave it empty.", "creditor")
    check_text(request.creditor, "creditor", 100)
    if request.creditor.strip() or rules.pledge_account or rules.name == "seize":
        return terms._replace(creditor=request.creditor.strip())
    if rules.name == "cash-block":
        raise refusal("A block must say who ordered it.", "Name the bailiff, the court or the creditor.", "creditor")
    known = _known_creditors(batch, rules, terms)
    if len(known) > 1:
        raise refusal(f"The creditors of {terms.client} are {listed(known)}.", "Say which is meant.", "creditor")
    return terms._replace(creditor=known[0] if known else SEIZURE)
