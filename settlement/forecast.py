"""What is due on each coming day, and what will fail. It reads any book and changes nothing."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from charts.rules import SUSPENDED
from ledger.engine.view import Deal, available, open_deals
from ledger.master_data.securities import all_securities
from ledger.model.records import AccountKey
from ledger.posting.batch import Batch
from ledger.queries.report import Report, Row, listing
from ledger.queries.selection import Selection
from ledger.reconciliation.holdings import book_holdings
from ledger.reports.cash import cash
from ledger.transaction import Transaction
from ledger.values import money
from settlement.least_impact.choice import select
from settlement.market import CASH, SECURITIES
from settlement.vilnius import penalties
from settlement.vilnius.central import LAST_DAY

COUNTERPARTY = "the counterparty"


class Outlook(NamedTuple):
    deal: Deal
    day: date
    default: str = ""
    whose: str = ""
    why: str = ""


def tariff_of(transaction: Transaction) -> penalties.Tariff:
    values, classes = transaction.settings.values, {}
    liquid, sovereign = (
        values[name].replace(",", " ").upper().split() for name in ("liquid-shares", "sovereign-bonds")
    )
    for isin, security in all_securities(transaction).items():
        if security.kind in ("bill", "savings-note") or isin in sovereign:
            classes[isin] = penalties.SOVEREIGN_DEBT
        elif security.kind == "bond" or isin in liquid:
            classes[isin] = penalties.OTHER_DEBT if security.kind == "bond" else penalties.LIQUID_SHARES
    rates = {name: Decimal(values[f"penalty-{name}"]) for name in penalties.EU_RATES}
    return penalties.Tariff(rates, classes, Decimal(values["overnight-rate"]))


def uncovered(due: Sequence[Deal], everything: Sequence[Deal], balances: Mapping[AccountKey, int]) -> list[Deal]:
    """The due sales that their own clients cannot deliver, if the due purchases arrive.

    The general account might cover them, but only with other clients' securities. A short sale comes last, and takes
    nothing that the client's other sales need.
    """
    plain = [deal for deal in due if deal.holding and not (deal.sells and deal.progress.short)]
    effects = [[(deal.holding, sum(deal.moves.values()))] for deal in plain]
    chosen = select(
        [deal.terms.cents for deal in plain], effects, dict[AccountKey | None, int](balances.items())
    ).chosen
    settling, left = {plain[place].progress for place in chosen}, Counter[AccountKey | None](dict(balances.items()))
    for deal in everything:
        if deal.progress in settling or (deal.sells and not deal.progress.short):
            left[deal.holding] += sum(deal.moves.values())
    for deal in due:
        if deal.holding and deal.sells and deal.progress.short and left[deal.holding] >= deal.terms.quantity:
            left[deal.holding] -= deal.terms.quantity
            settling.add(deal.progress)
    return [deal for deal in due if deal.holding and deal.progress not in settling]


def _outlooks(transaction: Transaction, failing: Mapping[int, str]) -> Iterator[Outlook]:
    batch = Batch(transaction)
    deals = sorted(open_deals(batch), key=lambda deal: deal.due)
    balances = available(batch, deals, date(2099, 12, 31))
    money_left = {(row["client"], row["currency"]): int(row["total"] * 100) for row in cash(transaction, Selection())}
    waiting, short = list(deals), dict[int, Outlook]()
    for day, grouped in groupby(deals, lambda deal: deal.due):
        stopped = {}
        for deal in (due := list(grouped)):
            number = deal.terms.id
            if number in failing or (deal.progress.state == SUSPENDED and not deal.sells):
                why = failing.get(number) or "it has been suspended"
                stopped[number] = Outlook(deal, day, CASH if deal.sells else SECURITIES, COUNTERPARTY, why)
        able = [deal for deal in due if deal.terms.id not in stopped] + [one.deal for one in short.values()]
        lacking = {deal.terms.id for deal in uncovered(able, waiting, balances)}
        for deal in sorted(able, key=lambda deal: not deal.sells):
            terms = deal.terms
            if terms.id in lacking and deal.holding:
                awaited = [
                    one.progress.terms.reference for one in waiting if one.holding == deal.holding and not one.sells
                ]
                why = (
                    f"{terms.client} has {balances[deal.holding]:,} of {terms.quantity:,}"
                    + f" and awaits {', '.join(awaited)}" * bool(awaited)
                )
                short.setdefault(terms.id, Outlook(deal, day, SECURITIES, terms.client, why))
                continue
            waiting.remove(deal)
            if deal.holding:
                balances[deal.holding] += sum(deal.moves.values())
            purse = terms.client, terms.currency
            money_left[purse] = money_left.get(purse, 0) + (terms.cents if deal.sells else -terms.cents)
            if terms.id in short:
                yield short.pop(terms.id)._replace(day=day)
            elif terms.cents and not deal.sells and money_left[purse] < 0:
                yield Outlook(
                    deal,
                    day,
                    CASH,
                    terms.client,
                    f"{terms.client} lacks {money(-money_left[purse]):,} {terms.currency}",
                )
            else:
                yield Outlook(deal, day, why="it has been suspended" * (deal.progress.state == SUSPENDED))
        yield from stopped.values()
    yield from short.values()


def _row(transaction: Transaction, tariff: penalties.Tariff, outlook: Outlook) -> Row:
    (progress, due, _, _), calendar = outlook.deal, transaction.settings.calendar
    terms, default = progress.rest, outlook.default
    row: Row = {"date": due, "reference": terms.reference, "operation": terms.name, "operation_id": terms.id}
    row |= {"client": terms.client, "isin": terms.isin, "quantity": terms.quantity, "currency": terms.currency}
    row |= {"amount": money(terms.cents), "outlook": "settles", "default": default, "whose": outlook.whose}
    row |= {"reason": outlook.why, "deadline": None, "penalty": None}
    if not default:
        return row
    if terms.isin.startswith("EE"):
        # The Estonian rules give no last day (§3.1.4), and no penalty.
        is_ours = default == CASH and outlook.whose != COUNTERPARTY
        return row | {
            "outlook": "fails unless funded"
            if is_ours
            else f"late, {outlook.day}"
            if due < outlook.day
            else "postponed"
        }
    days = LAST_DAY[default] if progress.rules.market == "central" else 2
    deadline = calendar.add(due, days)
    failing_days = sum(calendar.add(due, number) < outlook.day for number in range(days + 1)) or days + 1
    verdict = f"late, {outlook.day}" if due < outlook.day <= deadline else "fails"
    if default == CASH and outlook.whose != COUNTERPARTY:
        verdict = "fails unless funded"
    return row | {
        "outlook": verdict,
        "deadline": deadline,
        "penalty": money(tariff.for_a_day(terms.isin, terms.cents, default) * failing_days),
    }


def forecast(transaction: Transaction, failing: Mapping[int, str]) -> Report:
    """`failing` gives, by operation, the reason why its counterparty is known not to settle."""
    tariff = tariff_of(transaction)
    rows = sorted(
        (_row(transaction, tariff, one) for one in _outlooks(transaction, failing)),
        key=lambda row: (row["date"], row["operation_id"]),
    )
    names = (
        "date@ reference operation client isin quantity# amount$ outlook whose reason deadline@ penalty$ "
        "(default) (currency)"
    )
    return listing("Settlement forecast", names, rows, "Nothing is waiting to settle.")


def needs(transaction: Transaction) -> Report:
    """Securities and cash by day and general account, if every deal settles when it is due."""
    sums: dict[tuple[date, str, str], Counter[str]] = {}
    for progress, due, moves, _ in open_deals(Batch(transaction)):
        terms = progress.rest
        flows = [(terms.isin, "-".join(place), change) for place, change in moves.items()]
        flows += [(terms.currency, "", terms.cents if sum(moves.values()) < 0 else -terms.cents)] * bool(terms.cents)
        for asset, place, change in flows:
            sums.setdefault((due, asset, place), Counter())["receive" if change > 0 else "deliver"] += abs(change)
    balances = Counter(
        {(isin, "-".join(place)): size for (isin, place), size in book_holdings(transaction, date.max).items()}
    )
    for row in cash(transaction, Selection()):
        balances[row["currency"], ""] += int(row["total"] * 100)
    rows: list[Row] = []
    for (due, asset, place), flow in sorted(sums.items()):
        balances[asset, place] += (change := flow["receive"] - flow["deliver"])
        sizes = {
            "deliver": flow["deliver"],
            "receive": flow["receive"],
            "net": change,
            "balance": balances[asset, place],
        }
        sizes["needed"] = max(-sizes["balance"], 0)
        rows.append(
            {"date": due, "asset": asset, "general_account": place}
            | {name: size if place else money(size) for name, size in sizes.items()}
        )
    names = "date@ asset general_account deliver$ receive$ net$ balance$ needed$"
    return listing("Securities and cash needed by day", names, rows, "Nothing is waiting to settle.")
