"""The general accounts in the book against the Depository's statements of holdings (§19, §20)."""

from collections import Counter
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import bindparam, func, select

from charts.accounts import DEPOSITORY
from ledger.master_data.general_accounts import GeneralAccounts, Reported
from ledger.model.movement import Place
from ledger.queries.building import built_once
from ledger.queries.conditions import balance_on
from ledger.queries.paging import Condition, Query
from ledger.statements import model
from ledger.statements.archive import STANDING, of_part, stated_parts
from ledger.storage.tables import account, security, statement, statement_line
from ledger.transaction import Transaction

AGREES, BREAK, STALE, NO_STATEMENT = "agrees", "break", "moved since the statement", "no statement"
ISSUED = frozenset({"20"})
_LINES = select(*statement_line.c["statement_id", "isin", "quantity"]).where(
    statement_line.c.statement_id.in_(bindparam("heads"))
)


class Comparison(NamedTuple):
    isin: str
    activity: str
    nature: str
    book: int
    depository: int | None
    difference: int | None
    statement_date: date | None
    status: str


@built_once
def _balances(day: date, numbers: frozenset[str]) -> Query:
    query = select(*account.c["asset", "activity", "nature"], balance_on(day))
    return query.where(account.c.asset.in_(select(security.c.isin)), account.c.number.in_(numbers))


def book_holdings(
    transaction: Transaction, day: date, numbers: frozenset[str] = DEPOSITORY
) -> Counter[tuple[str, Place]]:
    """What each general account should hold: 21, or at an issuer 20 less 25."""
    held = Counter[tuple[str, Place]]()
    for isin, activity, nature, balance in transaction.execute(_balances(day, numbers)):
        held[isin, (activity, nature)] -= balance
    return held


class Stated(NamedTuple):
    """What the latest statements say of a general account, with all its IDs added up."""

    held: Counter[str]
    day: date
    # The oldest of their days, and the IDs that are behind the others.
    oldest: date
    lagging: list[str]


def _holdings_of(part: Reported) -> list[Condition]:
    return [*of_part(part), statement.c.kind == model.HOLDINGS, statement.c.day <= bindparam("day"), STANDING]


@built_once
def _heads(part: Reported) -> tuple[Query, Query]:
    """Each ID's latest day, and the statements of one ID and day."""
    newest = select(statement.c.account, func.max(statement.c.day)).where(*_holdings_of(part))
    own = statement.c.account == bindparam("name"), statement.c.day == bindparam("stated")
    return newest.group_by(statement.c.account), select(statement).where(*_holdings_of(part), *own).order_by(
        statement.c.id
    )


def days_stated(transaction: Transaction, part: Reported, day: date, most: int) -> list[date]:
    """The latest days that have a statement of holdings, newest first."""
    days = select(statement.c.day).where(*_holdings_of(part)).distinct()
    return list(transaction.execute(days.order_by(statement.c.day.desc()).limit(most), day=day).scalars())


def _latest(transaction: Transaction, accounts: GeneralAccounts, part: Reported, day: date) -> list[Any]:
    """Each ID's latest statement. One that names no ID is of the whole account, and stands instead of the others."""
    newest, of_day = _heads(part)
    heads: dict[tuple[str, str], Any] = {}
    for name, stated in transaction.execute(newest, day=day).all():
        heads |= {
            (name, head.sub_account): head for head in transaction.execute(of_day, day=day, name=name, stated=stated)
        }
    whole = heads.pop(("", ""), None)
    # An ID that has since been linked elsewhere was never a part of this account.
    own = [
        head
        for head in heads.values()
        if accounts.by_id.get(head.sub_account or head.account, part).place == part.place
    ]
    if whole is None or any((head.day, head.id) > (whole.day, whole.id) for head in own):
        return [head for head in own if whole is None or head.day >= whole.day]
    return [whole]


def stated_on(transaction: Transaction, accounts: GeneralAccounts, part: Reported, day: date) -> Stated | None:
    if not (heads := _latest(transaction, accounts, part, day)):
        return None
    held, holding = Counter[tuple[str, Place]](), set[int]()
    for number, isin, quantity in transaction.execute(_LINES, heads=[head.id for head in heads]):
        held[isin, part.place] += quantity
        holding.add(number)
    newest = max(head.day for head in heads)
    behind = [head for head in heads if head.day < newest and head.id in holding]
    lagging = [f"the last statement of {head.sub_account or head.account} is of {head.day}" for head in behind]
    # A statement from before an ID was linked may list what is another's now.
    return Stated(_in_part(accounts, part, held), newest, min((head.day for head in behind), default=newest), lagging)


def _in_part(accounts: GeneralAccounts, part: Reported, held: Counter[tuple[str, Place]]) -> Counter[str]:
    ours = ((isin, size) for (isin, place), size in held.items() if size and accounts.reporting(place, isin) == part)
    return Counter(dict(ours))


def compare(transaction: Transaction, day: date) -> list[Comparison]:
    """Each holding at the end of the day against the latest statement up to it. One that a statement omits is zero."""
    book, accounts, rows = book_holdings(transaction, day), GeneralAccounts(transaction), []
    issues = book_holdings(transaction, day, ISSUED)
    for part in accounts.parts:
        ours, place = _in_part(accounts, part, book), part.place
        if (stated := stated_on(transaction, accounts, part, day)) is None:
            rows += [Comparison(isin, *place, held, None, None, None, NO_STATEMENT) for isin, held in ours.items()]
            continue
        theirs, then = stated.held, book_holdings(transaction, stated.day)
        # An issue that intermediaries keep whole is in 20 and 25, though it comes to nothing.
        for isin in {*ours, *theirs, *_in_part(accounts, part, issues)}:
            held = ours[isin]
            status = AGREES if held == theirs[isin] else STALE if then[isin, place] == theirs[isin] else BREAK
            rows.append(Comparison(isin, *place, held, theirs[isin], held - theirs[isin], stated.oldest, status))
    return sorted(rows, key=lambda row: row[:3])


def compare_on_statement_days(transaction: Transaction, day: date) -> list[tuple[str, Place, int, Stated]]:
    """ISIN, general account, difference and statements, wherever the book differs on their own day."""
    accounts, found = GeneralAccounts(transaction), []
    for part in stated_parts(transaction, accounts):
        if stated := stated_on(transaction, accounts, part, day):
            differences = _in_part(accounts, part, book_holdings(transaction, stated.day))
            differences.subtract(stated.held)
            found += [(isin, part.place, size, stated) for isin, size in sorted(differences.items()) if size]
    return found
