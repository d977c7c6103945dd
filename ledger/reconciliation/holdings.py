"""The general accounts in the book against the Depository's statements of holdings (§19, §20)."""

from collections import Counter
from datetime import date
from typing import NamedTuple

from sqlalchemy import select

from charts.accounts import DEPOSITORY
from ledger.master_data.general_accounts import GeneralAccounts, Reported
from ledger.queries.conditions import balance_on
from ledger.statements import model
from ledger.statements.admission import Place
from ledger.statements.archive import STANDING, of_part
from ledger.storage.tables import account, security, statement, statement_line
from ledger.transaction import Transaction

AGREES, BREAK, STALE, NO_STATEMENT = "agrees", "break", "moved since the statement", "no statement"
ISSUED = frozenset({"20"})


class Comparison(NamedTuple):
    isin: str
    activity: str
    nature: str
    book: int
    depository: int | None
    difference: int | None
    statement_date: date | None
    status: str


def book_holdings(
    transaction: Transaction, day: date, numbers: frozenset[str] = DEPOSITORY
) -> Counter[tuple[str, Place]]:
    """What each general account should hold: 21, or at an issuer 20 less 25."""
    query = select(*account.c["asset", "activity", "nature"], balance_on(day))
    held = Counter[tuple[str, Place]]()
    for isin, activity, nature, balance in transaction.execute(
        query.where(account.c.asset.in_(select(security.c.isin)), account.c.number.in_(numbers))
    ):
        held[isin, (activity, nature)] -= balance
    return held


def statements_up_to(transaction: Transaction, part: Reported, day: date, most: int) -> list[tuple[int, date]]:
    """Number and day of the latest statements of holdings, newest first and one a day."""
    rows = transaction.execute(
        select(statement.c.id, statement.c.day)
        .where(*of_part(part), statement.c.kind == model.HOLDINGS)
        .where(statement.c.day <= day, STANDING)
        .order_by(statement.c.day.desc(), statement.c.id.desc())
        .limit(most)
    ).all()
    newest = {stated: number for number, stated in reversed(rows)}
    return [(number, stated) for stated, number in sorted(newest.items(), reverse=True)]


def stated_holdings(transaction: Transaction, number: int) -> Counter[str]:
    held = Counter[str]()
    for isin, quantity in transaction.execute(
        select(statement_line.c.isin, statement_line.c.quantity).where(statement_line.c.statement_id == number)
    ):
        held[isin] += quantity
    return held


def _in_part(accounts: GeneralAccounts, part: Reported, held: Counter[tuple[str, Place]]) -> Counter[str]:
    ours = ((isin, size) for (isin, place), size in held.items() if size and accounts.reporting(place, isin) == part)
    return Counter(dict(ours))


def _stated_in(transaction: Transaction, accounts: GeneralAccounts, part: Reported, number: int) -> Counter[str]:
    """A statement from before an ID was linked may list what is another's now."""
    stated = stated_holdings(transaction, number).items()
    return _in_part(accounts, part, Counter({(isin, part.place): size for isin, size in stated}))


def compare(transaction: Transaction, day: date) -> list[Comparison]:
    """Each holding at the end of the day against the latest statement up to it. One that a statement omits is zero."""
    book, accounts, rows = book_holdings(transaction, day), GeneralAccounts(transaction), []
    issues = book_holdings(transaction, day, ISSUED)
    for part in accounts.parts:
        ours, latest, place = _in_part(accounts, part, book), statements_up_to(transaction, part, day, 1), part.place
        if not latest:
            rows += [Comparison(isin, *place, held, None, None, None, NO_STATEMENT) for isin, held in ours.items()]
            continue
        number, stated = latest[0]
        theirs, then = _stated_in(transaction, accounts, part, number), book_holdings(transaction, stated)
        # An issue that intermediaries keep whole is in 20 and 25, though it comes to nothing.
        for isin in {*ours, *theirs, *_in_part(accounts, part, issues)}:
            held = ours[isin]
            status = AGREES if held == theirs[isin] else STALE if then[isin, place] == theirs[isin] else BREAK
            rows.append(Comparison(isin, *place, held, theirs[isin], held - theirs[isin], stated, status))
    return sorted(rows, key=lambda row: row[:3])


def compare_on_statement_days(transaction: Transaction, day: date) -> list[tuple[str, Place, int, date]]:
    """ISIN, general account, difference and day, wherever the latest statement and the book differ on its own day."""
    accounts, found = GeneralAccounts(transaction), []
    for part in accounts.parts:
        for number, stated in statements_up_to(transaction, part, day, 1):
            differences = _in_part(accounts, part, book_holdings(transaction, stated))
            differences.subtract(_stated_in(transaction, accounts, part, number))
            found += [(isin, part.place, size, stated) for isin, size in sorted(differences.items()) if size]
    return found
