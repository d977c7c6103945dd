"""The forecast: the local engine, run on a private copy of the book until every open deal has its outcome."""

from collections import Counter
from datetime import date

from charts.rules import SUSPENDED
from ledger.engine.view import Deal, available, known_through, open_deals
from ledger.posting.batch import Batch
from ledger.queries.report import Report, Row, listing
from ledger.queries.selection import Selection
from ledger.reports.cash import cash
from ledger.safekeeping.practice import practice_copy
from ledger.transaction import Transaction
from ledger.values import LAST_DAY, money
from settlement.local import intake, state
from settlement.local.estonia.orders import as_it_opens
from settlement.local.run import Ran, advance
from settlement.local.state import Failure, State
from settlement.market import CASH, SECURITIES, SETTLED, TERMINATED, Market, Movement
from settlement.vilnius.conditions import CENTRAL_DAYS, last_day

COUNTERPARTY = "the counterparty"
_COLUMNS = (
    "date@ reference operation client isin quantity# amount$ outlook whose reason deadline@ penalty$ "
    "(default) (currency)"
)


def _take_over(copy: Transaction, deals: list[Deal], known_through: date) -> None:
    """A real book's deals are run from their own days, and fail for as long as they are known not to have settled."""
    own, calendar = State(), copy.settings.calendar
    own.market.day = calendar.add(min(deal.due for deal in deals), -1)
    intake.take_in(copy, own, state.next_day(copy, own))
    names = {number: name for name, number in own.operations.items()}
    for deal in deals:
        name, is_suspended = names.get(deal.terms.id, deal.terms.reference), deal.progress.state == SUSPENDED
        last = max(known_through, deal.progress.last_day if is_suspended else date.min)
        if is_suspended and not deal.sells:
            own.failures[name] = Failure()
        elif deal.due <= last and not deal.progress.short:
            own.failures[name] = Failure(calendar.add(last, 1))
    state.save(copy, own)


def _run(copy: Transaction, deals: list[Deal]) -> tuple[State, dict[int, tuple[Market, Movement]]]:
    """The state afterwards, and each operation's movement. Estonia sets no last day, so there is a horizon."""
    own, calendar, in_estonia = state.load(copy), copy.settings.calendar, dict[int, str]()
    known = [state.next_day(copy, own), *(max(deal.due, deal.progress.last_day) for deal in deals)]
    known += (one.until for one in own.failures.values() if one.until and (one.until - known[0]).days < 92)
    horizon, numbers = calendar.add(max(known), CENTRAL_DAYS[SECURITIES] + 1), {deal.terms.id for deal in deals}
    while state.next_day(copy, own) <= horizon and any(one.terms.id in numbers for one in open_deals(Batch(copy))):
        if own.estonia.isins(copy):
            in_estonia |= {tie.operation: tie.movement for tie in as_it_opens(copy).estonia.open}
        advance(copy, Ran())
        own = state.load(copy)
    north = own.estonia.register.market
    found = {number: (north, north.movements[name]) for number, name in in_estonia.items() if name in north.movements}
    return own, found | {number: (own.market, own.market.movements[name]) for name, number in own.operations.items()}


def _why(
    transaction: Transaction, deal: Deal, deals: list[Deal], movement: Movement, failure: Failure | None
) -> tuple[str, str]:
    """Whose fault it is, and why."""
    terms = deal.terms
    if any(side.withheld for _, side in movement.sides):
        return "the firm", "its confirmation is withheld"
    if failure and transaction.settings.has_local_depository:
        return COUNTERPARTY, "it has been made to fail" + f" until {failure.until}" * bool(failure.until)
    if failure:
        return (
            COUNTERPARTY,
            "it has been suspended" if deal.progress.state == SUSPENDED else "no statement has settled it",
        )
    if (
        deal.holding
        and deal.sells
        and (has := available(Batch(transaction), [deal], LAST_DAY)[deal.holding]) < terms.quantity
    ):
        awaited = [one.terms.reference for one in deals if one.holding == deal.holding and not one.sells]
        return (
            terms.client,
            f"{terms.client} has {has:,} of {terms.quantity:,}" + f" and awaits {', '.join(awaited)}" * bool(awaited),
        )
    return terms.client, "it has a later step, or its cover comes later"


def _outlook(
    transaction: Transaction, own: State, deal: Deal, deals: list[Deal], market: Market, movement: Movement
) -> Row:
    calendar, is_vilnius = transaction.settings.calendar, market is own.market
    is_settled = movement.status == SETTLED and not movement.was_taken_from(transaction.settings.participant)
    fines = [one for one in market.penalties if one.movement == movement.id]
    due = movement.due if is_vilnius else movement.settlement_date
    if is_settled and movement.finished == due:
        return {"date": due, "reason": "it has been suspended" * (deal.progress.state == SUSPENDED)}
    whose, why = _why(transaction, deal, deals, movement, own.failures.get(movement.id))
    default = fines[-1].default if fines else CASH if deal.sells == (whose == COUNTERPARTY) else SECURITIES
    verdict = (
        f"late, {movement.finished}"
        if is_settled
        else "fails"
        if is_vilnius or movement.status == TERMINATED
        else "postponed"
    )
    row: Row = {"date": due, "outlook": verdict, "default": default, "whose": whose, "reason": why}
    if is_vilnius:
        row |= {
            "deadline": last_day(calendar, movement.settlement_date, movement.kind, default),
            "penalty": money(sum(one.cents for one in fines)),
        }
    return row


def _note_funding(transaction: Transaction, rows: list[tuple[Deal, Row]]) -> None:
    """The engine has the firm pay for every purchase. In a real book that is for the firm to decide."""
    flows, purses = Counter[tuple[str, str]](), dict[date, dict[tuple[str, str], int]]()
    for deal, row in sorted(rows, key=lambda pair: (pair[1]["date"], not pair[0].sells)):
        # A transfer between two of our own general accounts was paid for when it was agreed.
        if not (deal.terms.cents and sum(deal.moves.values())) or row["outlook"] in ("fails", "postponed"):
            continue
        if (day := row["date"]) not in purses:
            found = cash(transaction, Selection(last=day))
            purses[day] = {
                (one["client"], one["currency"]): int((one["total"] - one["blocked"]) * 100) for one in found
            }
        flows[purse := (deal.terms.client, deal.terms.currency)] += deal.terms.cents * (1 if deal.sells else -1)
        if not deal.sells and (lacking := -flows[purse] - purses[day].get(purse, 0)) > 0:
            why = f"{purse[0]} lacks {money(lacking):,} {purse[1]}"
            if transaction.settings.has_local_depository:
                row |= {"whose": row["whose"] or purse[0], "reason": "; ".join(filter(None, (row["reason"], why)))}
                continue
            last = last_day(transaction.settings.calendar, day, intake.kind_of(deal), CASH)
            deadline = None if deal.terms.isin.startswith("EE") else last
            row |= {
                "outlook": "fails unless funded",
                "default": CASH,
                "whose": purse[0],
                "reason": why,
                "deadline": deadline,
            }


def forecast(transaction: Transaction) -> Report:
    deals, rows = list(open_deals(Batch(transaction))), list[tuple[Deal, Row]]()
    if deals:
        with practice_copy(transaction) as copy:
            if not transaction.settings.has_local_depository:
                _take_over(copy, deals, known_through(transaction))
            own, movements = _run(copy, deals)
    for deal in deals:
        terms = deal.terms
        row: Row = {"date": deal.due, "reference": terms.reference, "operation": terms.name, "operation_id": terms.id}
        row |= {"client": terms.client, "isin": terms.isin, "quantity": terms.quantity, "currency": terms.currency}
        row |= {
            "amount": money(terms.cents),
            "outlook": "settles",
            "default": "",
            "whose": "",
            "deadline": None,
            "penalty": None,
        }
        ended = {"outlook": "fails", "reason": "the Depository has ended it"}
        rows.append(
            (
                deal,
                row
                | (_outlook(transaction, own, deal, deals, *movements[terms.id]) if terms.id in movements else ended),
            )
        )
    _note_funding(transaction, rows)
    ordered = sorted((row for _, row in rows), key=lambda row: (row["date"], row["operation_id"]))
    return listing("Settlement forecast, if nothing new happens", _COLUMNS, ordered, "Nothing is waiting to settle.")
