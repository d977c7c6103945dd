"""What the participant sees of its movements between days, can do to them, and can make the others do."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime

from charts.calendars import Calendar
from ledger.evidence import trail
from ledger.master_data.securities import find_security
from ledger.posting.directory import assigned_code
from ledger.problems import refusal
from ledger.queries.report import Report, Row, listing
from ledger.transaction import Transaction
from ledger.values import check_quantity, check_text
from settlement.local import intake, state
from settlement.local.estonia import day as estonian_day
from settlement.local.estonia.orders import as_it_opens
from settlement.local.state import Failure, State
from settlement.market import SECURITIES, Market, Movement, Side
from settlement.reports import View, movement_row
from settlement.vilnius import conditions, kinds, messages


def _this_morning(transaction: Transaction) -> tuple[State, datetime]:
    """The state as the next day opens, with the operations that the book has by then."""
    own = state.load(transaction)
    day = state.next_day(transaction, own)
    intake.take_in(transaction, own, day)
    return own, datetime.combine(day, datetime.min.time())


def _estonian(transaction: Transaction) -> Market:
    is_in_use = estonian_day.is_in_use(transaction, state.load(transaction))
    return as_it_opens(transaction).estonia.register.market if is_in_use else Market()


@contextmanager
def _acting_on(transaction: Transaction, name: str, action: str) -> Iterator[tuple[State, datetime, Movement]]:
    own, now = _this_morning(transaction)
    if name not in own.market.open and name in _estonian(transaction).open:
        raise refusal(
            f"{name} settles in Estonia.", "`tierbook estonia forms` lists the orders that it takes.", "trade"
        )
    if name not in own.market.open:
        raise refusal(f"There is no open movement '{name}'.", "`tierbook settle movements` lists them.", "trade")
    yield own, now, own.market.open[name]
    state.save(transaction, own)
    trail.record(transaction, "settlement", name, action, None, {"day": now.date()})


def make_fail(transaction: Transaction, name: str, until: date | None = None, fund: bool = False) -> None:
    """The counterparty lacks the securities for our purchase, or the cash for our sale."""
    if name in _estonian(transaction).open and name not in _this_morning(transaction)[0].market.open:
        own = state.load(transaction)
        own.failures[name] = Failure(until)
        state.save(transaction, own)
        trail.record(transaction, "settlement", name, "fail", None, {"until": until})
        return
    with _acting_on(transaction, name, "fail") as (own, _, movement):
        us = transaction.settings.participant
        if all(account.participant == us for account, change in movement.effects if change < 0):
            raise refusal(f"In {name} no counterparty owes anything.", "Withhold its confirmation instead.", "trade")
        own.failures[name] = Failure(until, fund)


def withhold(transaction: Transaction, name: str) -> None:
    with _acting_on(transaction, name, "withhold") as (_, _, movement):
        conditions.withhold(movement, transaction.settings.participant)


def confirm(transaction: Transaction, name: str) -> None:
    with _acting_on(transaction, name, "confirm") as (own, now, movement):
        conditions.confirm(own.market, now, movement, transaction.settings.participant)


def change(transaction: Transaction, name: str, cash_custodian: str = "", client: str = "") -> None:
    """§44, §45. The general account follows from the operation in the book, and is changed there."""
    new = {field: value for field, value in (("cash_custodian", cash_custodian), ("client", client)) if value}
    for field, value in new.items():
        check_text(value, field, 35)
    if not new:
        raise refusal("Nothing is to change.", "Give another cash custodian, or the client's code.", "cash_custodian")
    with _acting_on(transaction, name, "change") as (own, now, movement):
        us = transaction.settings.participant
        side = next(side_name for side_name, side in movement.sides if side.member == us)
        conditions.change(own.market, transaction.settings.calendar, now, movement, us, side, **new)


def postpone(transaction: Transaction, name: str, to: date) -> None:
    """§56: both parties apply, the counterparty agreeing."""
    with _acting_on(transaction, name, "postpone") as (own, now, movement):
        for member in dict.fromkeys(side.member for _, side in movement.sides):
            conditions.apply(own.market, transaction.settings.calendar, now, movement, member, to)


def announce_receipt(transaction: Transaction, isin: str, quantity: int | None, reference: str = "") -> str:
    """Another account manager sends securities free of payment. They arrive on the next day that is run."""
    (own, now), settings = _this_morning(transaction), transaction.settings
    name = reference or assigned_code(len(own.market.movements)).replace("TB", "IN")
    if name in own.market.movements or not (name.isascii() and name.replace("-", "").isalnum() and len(name) <= 14):
        raise refusal(
            f"'{name}' is taken, or is not a plain reference.", "Use up to 14 letters, digits and hyphens.", "reference"
        )
    if isin in own.estonia.isins(transaction):
        raise refusal(
            f"{isin} settles in Estonia.", "Enter the sender's `fop` order with `tierbook estonia order`.", "isin"
        )
    ours = Side.of(settings.participant, f"{settings.usual_activity}-{settings.usual_nature}")
    size, day = check_quantity(quantity), now.date()
    movement = Movement(
        name,
        kinds.TRANSFER,
        day,
        day,
        find_security(transaction, isin).isin,
        size,
        0,
        intake.counterparty_of(name),
        ours,
    )
    own.market.add(movement, day, "17")
    state.save(transaction, own)
    trail.record(transaction, "settlement", name, "receive", None, {"isin": isin, "quantity": size})
    return name


def message(transaction: Transaction, name: str) -> Report:
    own, _ = _this_morning(transaction)
    settings = transaction.settings
    report = messages.report(name, View(own.market, settings.calendar, settings.participant))
    if name not in ("outcomes", "history"):
        return report
    _, names, rows = messages.REPORTS[name]
    north = rows(View(_estonian(transaction), settings.calendar, settings.participant))
    return listing(report.title, names, [*report, *north])


def _stage(calendar: Calendar, today: date, movement: Movement, us: str) -> tuple[str, str]:
    """What a movement in Vilnius waits for, and until when."""
    withheld = any(us in side.withheld for _, side in movement.sides)
    if movement.due < today:
        last = conditions.last_day(calendar, movement.settlement_date, movement.kind, movement.default or SECURITIES)
        return "unconfirmed" if withheld else f"{movement.default} default", str(last)
    if any(name == us for name, _ in conditions.awaited(movement)):
        cut_off = conditions.deadline(calendar, movement, conditions.CONFIRM_BY)
        return "withheld" if withheld else "to confirm", f"{cut_off:%Y-%m-%d %H:%M}"
    return "confirmed", ""


def movements(transaction: Transaction) -> Report:
    """Each open movement from T to S, with what it waits for and until when."""
    (own, now), us, rows = _this_morning(transaction), transaction.settings.participant, []

    def row(movement: Movement, key: str, stage: str, deadline: str, operation: int | None) -> Row:
        return movement_row(movement) | {
            "id": key,
            "stage": stage,
            "deadline": deadline,
            "side": "deliver" if movement.seller.member == us else "receive",
            "operation_id": operation,
            "set_to_fail": "yes" * (movement.id in own.failures),
        }

    for movement in sorted(own.market.open.values(), key=lambda movement: movement.due):
        stage, deadline = _stage(transaction.settings.calendar, now.date(), movement, us)
        rows.append(row(movement, movement.id, stage, deadline, own.operations.get(movement.id)))
    for movement in (one for one in _estonian(transaction).open.values() if one.involves(us)):
        stage = "postponed" if movement.postponed_to else "in Estonia"
        rows.append(row(movement, f"EE {movement.id}", stage, "", None))
    names = (
        "trade kind side isin quantity# amount$ trade_date@ settlement_date@ stage deadline set_to_fail "
        "(seller) (buyer) (reason)"
    )
    return listing(f"Settlement movements as {now.date()} opens", names, rows, "No movement is open. Book a trade.")
