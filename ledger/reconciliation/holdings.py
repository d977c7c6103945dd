"""The general accounts in the book against the Depository's statements of holdings (§19, §20)."""

from collections import Counter
from datetime import date
from typing import NamedTuple

from sqlalchemy import select

from charts.accounts import DEPOSITORY, ISSUER
from ledger.reports.report import Report, listing
from ledger.reports.selection import balance_on
from ledger.statements import model
from ledger.statements.admission import Place
from ledger.statements.archive import STANDING
from ledger.storage.tables import account, security, statement, statement_line
from ledger.transaction import Transaction

AGREES, BREAK, STALE, NO_STATEMENT = "agrees", "break", "moved since the statement", "no statement"
_ISSUED = frozenset({"20"})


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


def statements_up_to(transaction: Transaction, place: Place, day: date, most: int) -> list[tuple[int, date]]:
    """Number and day of the latest statements of holdings, newest first and one a day."""
    rows = transaction.execute(
        select(statement.c.id, statement.c.day)
        .where(statement.c.activity == place[0], statement.c.nature == place[1], statement.c.kind == model.HOLDINGS)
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


def compare(transaction: Transaction, day: date) -> list[Comparison]:
    """Each holding at the end of the day against the latest statement up to it. One that a statement omits is zero."""
    book, codes, rows = book_holdings(transaction, day), transaction.settings.codes, []
    issues = book_holdings(transaction, day, _ISSUED)
    for place in ((activity, nature) for activity in codes.activities for nature in codes.natures):
        ours = {isin: quantity for (isin, where), quantity in book.items() if where == place and quantity}
        latest = statements_up_to(transaction, place, day, 1)
        if not latest:
            rows += [Comparison(isin, *place, held, None, None, None, NO_STATEMENT) for isin, held in ours.items()]
            continue
        number, stated = latest[0]
        theirs, then = stated_holdings(transaction, number), book_holdings(transaction, stated)
        # An issue that intermediaries keep whole is in 20 and 25, though it comes to nothing.
        issued = {isin for (isin, where), quantity in issues.items() if where == place and quantity}
        for isin in ours.keys() | theirs.keys() | issued:
            held = ours.get(isin, 0)
            status = AGREES if held == theirs[isin] else STALE if then[isin, place] == theirs[isin] else BREAK
            rows.append(Comparison(isin, *place, held, theirs[isin], held - theirs[isin], stated, status))
    return sorted(rows, key=lambda row: row[:3])


def reconciliation(transaction: Transaction, day: date) -> Report:
    names = "isin activity nature book# depository# difference# statement_date@ status"
    rows = [row._asdict() for row in compare(transaction, day)]
    if transaction.settings.role == ISSUER:
        names += " account_20# account_25#"
        issues = book_holdings(transaction, day, _ISSUED)
        for row in rows:
            issued = issues[row["isin"], (row["activity"], row["nature"])]
            row |= {"account_20": issued, "account_25": issued - row["book"]}
    return listing(
        f"Reconciliation at the end of {day}", names, rows, "Neither the book nor a statement holds anything."
    )


def compare_on_statement_days(transaction: Transaction, day: date) -> list[tuple[str, Place, int, date]]:
    """ISIN, general account, difference and day, wherever the latest statement and the book differ on its own day."""
    codes, found = transaction.settings.codes, []
    for place in ((activity, nature) for activity in codes.activities for nature in codes.natures):
        for number, stated in statements_up_to(transaction, place, day, 1):
            differences = Counter(
                {isin: held for (isin, where), held in book_holdings(transaction, stated).items() if where == place}
            )
            differences.subtract(stated_holdings(transaction, number))
            found += [
                (isin, place, difference, stated) for isin, difference in sorted(differences.items()) if difference
            ]
    return found
