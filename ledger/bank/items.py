"""The cash book's side: what it says has gone through the bank, and no entry of the bank's accounts for yet."""

from collections import Counter
from collections.abc import Container
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, NamedTuple

from sqlalchemy import BigInteger, ColumnElement, bindparam, case, cast, exists, func, or_, select

from charts.correspondence import OPERATIONS
from charts.rules import Operation
from ledger.bank import reissues
from ledger.model.records import CORRECT
from ledger.queries.building import built_once
from ledger.queries.conditions import balance_on
from ledger.queries.paging import Query
from ledger.storage.tables import account, bank_entry, bank_match, bank_statement, cash_entry, operation, step
from ledger.transaction import Transaction
from ledger.values import money

# How far apart the two days may be, for an entry that names the payment or its client, and for one that does not.
NAMED_WITHIN, UNNAMED_WITHIN = timedelta(31), timedelta(7)
OF_EVENTS = ("income", "income-back", "unowned-income", "unowned-payment")

# Of the bank's entries: words, sums, and days with their sums. What they point at went through the bank by itself.
Shown = Container[str | int | tuple[date, int]]


class Purse(NamedTuple):
    """The clients' money, or the firm's, in one currency, and the bank accounts that hold it."""

    currency: str
    activity: str
    accounts: tuple[str, ...]

    def balance(self, transaction: Transaction, day: date, number: str = "bank") -> int:
        """Debit is positive."""
        return -int(transaction.scalar(_of_account(balance_on(day), self, number)) or 0)


@built_once
def _of_account(column: ColumnElement[Any], purse: Purse, number: str) -> Query:
    own = account.c.asset == purse.currency, account.c.number == number, account.c.activity == purse.activity
    return select(column).where(*own)


@dataclass(slots=True, eq=False)
class Item:
    """A step, with the corrections and the settlement differences that change its sum. A receipt is positive."""

    steps: list[int]
    day: date
    cents: int
    rules: Operation
    operation_id: int
    reference: str
    client: str
    isin: str
    # The file and line that it was booked from.
    line: tuple[int, int] | None
    is_reversal: bool

    def __str__(self) -> str:
        return f"{'the reversal of ' * self.is_reversal}{self.rules.name} {self.reference} ({money(self.cents):+,})"

    @property
    def is_deal(self) -> bool:
        return bool(self.rules.legs) or self.rules.arises


@built_once
def _loose_steps(purse: Purse, bank: int) -> Query:
    here = (bank_statement.c.account.in_(purse.accounts), bank_statement.c.currency == purse.currency)
    matches = select(bank_match.c.step_id).select_from(bank_match.join(bank_entry).join(bank_statement)).where(*here)
    # What was only matched with an entry that the bank has dropped is loose again.
    stands = (bank_match.c.booked == 1) | bank_match.c.entry_id.not_in(bindparam("dropped"))
    is_spoken_for = or_(
        exists(matches.where(bank_match.c.step_id == step.c.id, stands)),
        exists(matches.where(bank_match.c.step_id == step.c.reverses, bank_match.c.booked == 1)),
    )
    signed = case((cash_entry.c.debit_id == bank, cash_entry.c.quantity), else_=-cash_entry.c.quantity)
    sums = select(cash_entry.c.step_id, cast(func.sum(signed), BigInteger).label("moved")).where(
        # As sums, so that the search starts from the days and not from the account's whole history.
        (cash_entry.c.debit_id + 0 == bank) | (cash_entry.c.credit_id + 0 == bank),
        cash_entry.c.day.between(bindparam("first"), bindparam("last")),
    ).group_by(cash_entry.c.step_id).subquery()  # fmt: skip
    query = select(step, sums.c.moved, operation.c.name.label("kind"), *operation.c["reference", "isin"])
    query = query.select_from(sums.join(step, step.c.id == sums.c.step_id).join(operation)).where(~is_spoken_for)
    return query.order_by(step.c.id)


def loose_items(transaction: Transaction, purse: Purse, first: date, last: date, shown: Shown = ()) -> list[Item]:
    if not (bank := transaction.scalar(_of_account(account.c.id, purse, "bank"))):
        return []
    dropped = [*reissues.dropped(transaction)]
    items, hosts, returns = list[Item](), dict[object, Item](), dict[Item, Item]()
    for row in transaction.execute(_loose_steps(purse, bank), first=first, last=last, dropped=dropped):
        rules, line = OPERATIONS[row.kind], (row.source_id, row.line) if row.source_id else None
        follows = (
            ("operation", row.operation_id)
            if row.name == CORRECT
            else line
            if rules.arises and row.name == rules.first.name
            else row.reverses
        )
        paid = host = hosts.get(follows)
        if paid and row.reverses:
            # The bank returns what it had paid, which is the step with its differences.
            is_shown = row.day > paid.day and ((row.day, row.moved) in shown or (row.day, -paid.cents) in shown)
            # What the Depository took back had gone through the bank, on whichever days the book has it.
            is_shown |= bool(row.source_id and rules.legs) and paid.cents in shown and -paid.cents in shown
            host = returns.get(paid) or (None if is_shown else paid)
        elif row.reverses and rules.arises:
            # A difference goes back with its deal, whose payment has been matched already.
            host = hosts.get(("taken back", row.source_id))
        if host:
            host.steps.append(row.id)
            host.cents += row.moved
        else:
            host = Item(
                [row.id],
                row.day,
                row.moved,
                rules,
                row.operation_id,
                row.reference,
                row.client,
                row.isin,
                line,
                bool(row.reverses),
            )
            items.append(host)
            returns |= {paid: host} if paid else {}
        taken_back = ("taken back", row.source_id) if row.reverses and row.source_id else None
        hosts |= {key: host for key in (row.id, ("operation", row.operation_id), line, taken_back) if key}
    items = _without_moves_between_holders(items)
    return _without_rebooked([item for item in items if item.cents], shown)


def _without_moves_between_holders(items: list[Item]) -> list[Item]:
    """Differences in an event, which take from one holder what they give another, never reach the bank."""
    nets = Counter[tuple[str, date]]()
    for item in (one for one in items if one.rules.name in OF_EVENTS):
        nets[item.reference, item.day] += item.cents
    return [item for item in items if item.rules.name not in OF_EVENTS or nets[item.reference, item.day]]


def _without_rebooked(items: list[Item], shown: Shown) -> list[Item]:
    """A payment that was reversed and booked anew, as for another client, did not go through the bank again."""
    waiting, gone = dict[tuple[int, bool], list[Item]](), set[Item]()
    for item in items:
        if item.is_reversal:
            is_stated = bool(item.line and item.is_deal) and item.cents in shown and -item.cents in shown
            if not (is_stated or (item.day, item.cents) in shown):
                waiting.setdefault((-item.cents, item.is_deal), []).append(item)
            continue
        undone = waiting.get((item.cents, item.is_deal), [])
        for one in undone:
            if one.reference == item.reference or (item.day <= one.day and item.reference not in shown):
                gone |= {item, one}
                undone.remove(one)
                break
    return [item for item in items if item not in gone]
