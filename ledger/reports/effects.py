"""What a booking has just done, for the clerk to see before it is kept: its entries and the free balances."""

from collections.abc import Callable
from decimal import Decimal
from itertools import islice
from typing import NamedTuple, TypeVar

from sqlalchemy import select

from ledger.book import Book
from ledger.master_data.clients import find_client
from ledger.outcome import Outcome
from ledger.queries.report import Page, Report, Row, listing
from ledger.queries.selection import Selection
from ledger.reports.cash import cash, cash_journal
from ledger.reports.holdings import holdings
from ledger.reports.journal import journal
from ledger.storage.tables import operation, step
from ledger.transaction import Transaction

T = TypeVar("T")
_MOST = 200


class Effects(NamedTuple):
    reference: str
    entries: Report
    # Each client with each ISIN or currency that the entries touch.
    touched: list[tuple[str, str]]


def _side(row: Row, side: str) -> str:
    place = f"{row[f'{side}_activity']}-{row[f'{side}_nature']}" if row[f"{side}_nature"] else ""
    return " ".join(filter(None, (row[side], row[f"{side}_client"], place and f"({place})")))


def effects(transaction: Transaction, outcome: Outcome, most: int | None = _MOST) -> Effects:
    own, page = Selection(steps=outcome.steps), Page(limit=most)
    found = [row | {"amount": row["quantity"]} for row in journal(transaction, own).rows(page)]
    found += cash_journal(transaction, own).rows(page)
    rows = [row | {side: _side(row, side) for side in ("debit", "credit")} | {"asset": row["isin"]} for row in found]
    touched = (
        (row[f"{side}_client"], row["isin"]) for row in found for side in ("debit", "credit") if row[f"{side}_client"]
    )
    reference = transaction.scalar(select(operation.c.reference).join(step).where(step.c.id == outcome.steps.start))
    entries = listing("Entries", "debit credit amount$ asset paragraph", rows, "This step posts no entries.")
    return Effects(reference if outcome.steps else "", entries, list(islice(dict.fromkeys(touched), 6)))


def free_balance(transaction: Transaction, client: str, asset: str) -> int | Decimal:
    """A client's free securities or money, once everything that is booked has taken effect."""
    if len(asset) == 3:
        return sum(
            (row["free"] for row in cash(transaction, Selection(client=client)) if row["currency"] == asset),
            Decimal("0.00"),
        )
    return int(sum(row["free"] for row in holdings(transaction, Selection(isin=asset, client=client))))


def rehearsal(book: Book, work: Callable[[Transaction], tuple[Outcome, T]]) -> tuple[T, Report, list[str]]:
    """Do the work and keep nothing. Returns its result, its entries, and a line for each free balance."""
    with book.write(dry_run=True) as transaction:
        outcome, result = work(transaction)
        done = effects(transaction, outcome) if outcome.steps else Effects("", listing("Entries", "", []), [])
        after = [free_balance(transaction, *pair) for pair in done.touched]
    with book.read() as transaction:
        lines = [
            f"{find_client(transaction, client).name}, free {asset}: "
            f"{free_balance(transaction, client, asset):,} → {new:,}"
            for (client, asset), new in zip(done.touched, after, strict=True)
        ]
    return result, done.entries, lines
