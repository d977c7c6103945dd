"""The cash book against the bank, by currency and with clients' money apart from the firm's; and money's breaks."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from sqlalchemy import BigInteger, cast, func, select

from charts.correspondence import DISPUTES, SHORT
from ledger.bank import archive, reissues
from ledger.bank.balances import History, histories
from ledger.bank.items import NAMED_WITHIN, Purse
from ledger.bank.pairing import items_between, paired, purse_of
from ledger.master_data.bank_accounts import linked
from ledger.model.bank import BankEntry
from ledger.posting.settled_money import remedy
from ledger.problems import listed
from ledger.queries.conditions import balance_on
from ledger.reconciliation.holdings import AGREES, BREAK, NO_STATEMENT, STALE
from ledger.reconciliation.model import BANK_ENTRY, CASH, SETTLED_AMOUNT, Break
from ledger.storage.tables import FOREVER, account, bank_entry, bank_match, day_balance, operation, span, step
from ledger.transaction import Transaction
from ledger.values import LAST_DAY, money

NOT_LINKED = "no bank account"


class Comparison(NamedTuple):
    purse: Purse
    book: int
    bank: int | None
    statement_date: date | None
    status: str
    histories: list[History]

    @property
    def difference(self) -> int:
        return self.book - (self.bank or 0)


def compare(transaction: Transaction, day: date) -> Iterator[Comparison]:
    accounts = linked(transaction)
    stated = histories(transaction, list(accounts))
    keys = {
        (row[0], row[1])
        for row in transaction.execute(
            select(*account.c["asset", "activity"]).where(account.c.client == "", account.c.number == "bank")
        )
    }
    for currency, activity in sorted(keys | {(one.currency, accounts[one.account]) for one in stated}):
        purse = purse_of(accounts, currency, activity)
        own = [one for one in stated if one.currency == currency and one.account in purse.accounts]
        book, found = purse.balance(transaction, day), list(filter(None, (one.on(day) for one in own)))
        if found:
            bank, oldest = (
                sum(one.cents for one in found),
                min((one.day for one in found if one.cents), default=max(one.day for one in found)),
            )
            status = AGREES if book == bank else STALE if purse.balance(transaction, oldest) == bank else BREAK
            yield Comparison(purse, book, bank, oldest, status, own)
        elif book:
            yield Comparison(purse, book, None, None, NO_STATEMENT if purse.accounts else NOT_LINKED, [])


def in_debit(transaction: Transaction, purse: Purse, day: date) -> dict[str, int]:
    """The clients who have had more money than they brought, which the others are then funding."""
    total = cast(func.sum(balance_on(day)), BigInteger)
    own = (
        account.c.asset == purse.currency,
        account.c.activity == purse.activity,
        account.c.number.in_(("free", "reserved", "paying", "blocked")),
    )
    rows = transaction.execute(select(account.c.client, total).where(*own).group_by(account.c.client).having(total < 0))
    return dict(sorted((client, -cents) for client, cents in rows))


def _disputes(transaction: Transaction, day: date) -> Iterator[Break]:
    """One that has been decided since is no longer a break on its own day either."""
    is_open = operation.c.id.in_(select(span.c.operation_id).where(span.c.closed == FOREVER))
    query = (
        select(operation, step.c.note).join(step).where(is_open, operation.c.name.in_(DISPUTES), step.c.name == "hold")
    )
    for row in transaction.execute(query.where(operation.c.day <= day)):
        cents, cause = row.cents * (1 if row.name == SHORT else -1), f"{row.note} {remedy(row.name, row.reference)}"
        yield Break(
            f"D{row.id}", SETTLED_AMOUNT, row.isin, row.activity, row.nature, cents, row.day, cause.rstrip("."),
            operation_id=row.id, currency=row.currency,
        )  # fmt: skip


def _booked_but_dropped(transaction: Transaction, purse: Purse) -> Iterator[tuple[BankEntry, str]]:
    """Each with the reference of its booking."""
    booked = select(bank_match.c.entry_id, operation.c.reference).select_from(bank_match.join(step).join(operation))
    wanted = bank_match.c.entry_id.in_(reissues.dropped(transaction)), bank_match.c.booked == 1, archive.MATCH_STANDS
    for number, name in transaction.execute(booked.where(*wanted)).all():
        (entry,) = archive.entries(transaction, bank_entry.c.id == number)
        if entry.account in purse.accounts and entry.currency == purse.currency:
            yield entry, name


def _cause(transaction: Transaction, row: Comparison, day: date, left: int, matched: set[int]) -> tuple[str, date]:
    """The likeliest, and since when."""
    purse, last = row.purse, row.statement_date
    if last is None:
        first = select(func.min(day_balance.c.day)).join_from(
            account, day_balance, day_balance.c.account_id == account.c.id
        )
        own = (account.c.asset == purse.currency, account.c.number == "bank", account.c.activity == purse.activity)
        return "there is no bank statement yet", transaction.scalar(first.where(*own))
    if row.status == STALE:
        return f"the book has moved since the last bank statement, of {last}", last + timedelta(1)
    for gap in (gap for one in row.histories for gap in one.gaps(date.min, day)):
        return f"there is {gap}", last
    for entry, name in _booked_but_dropped(transaction, purse):
        if entry.day <= day:
            return f"the bank has reissued its statement without the {entry}; reverse {name}", entry.day
    items = [one for one in items_between(transaction, purse, last - NAMED_WITHIN, day) if one.steps[0] not in matched]
    nets = Counter[date]()
    for item in items:
        nets[item.day] += item.cents * item.is_deal
    items = [item for item in items if nets[item.day] or not item.is_deal]
    items = [item for item in items if item.cents == left][-1:] or items
    if items and sum(item.cents for item in items) == left:
        return f"the bank does not show {listed(map(str, items), most=4)}", min(item.day for item in items)
    start, opening = min(one.start() for one in row.histories)
    if (before := purse.balance(transaction, start - timedelta(1))) - opening == left:
        return f"the first bank statement opens with {money(opening):,}, and the book then had {money(before):,}", start
    shown = f"; the bank does not show {listed(map(str, items), most=4)}" * bool(items)
    return f"no single cause found{shown}", min((item.day for item in items), default=start)


def money_breaks(transaction: Transaction, day: date) -> Iterator[Break]:
    yield from _disputes(transaction, day)
    if not (accounts := linked(transaction)):
        return
    (matches, loose), unbooked = paired(transaction), Counter[tuple[str, str]]()
    for entry in (one for one in loose if one.day <= day):
        activity = accounts[entry.account]
        unbooked[entry.currency, activity] += entry.cents
        cause = f"the bank shows a {entry} that is not booked"
        yield Break(
            f"B{entry.id}", BANK_ENTRY, "", activity, "", -entry.cents, entry.day, cause, currency=entry.currency
        )
    matched, day = {number for steps in matches.values() for number in steps}, min(day, LAST_DAY)
    for row in compare(transaction, day):
        currency, activity, numbers = row.purse
        if numbers and (left := row.difference + unbooked[currency, activity]):
            cause, since = _cause(transaction, row, day, left, matched)
            yield Break(
                f"C{since:%y%m%d}-{currency}-{activity}",
                CASH,
                "",
                activity,
                "",
                left,
                min(since, day),
                cause,
                currency=currency,
            )
