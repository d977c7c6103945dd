"""The tickers by which files may name securities."""

from sqlalchemy import select

from ledger.evidence import trail
from ledger.master_data import details
from ledger.master_data.securities import find_security
from ledger.problems import refusal
from ledger.storage.tables import ticker
from ledger.transaction import Transaction
from ledger.values import check_text, is_isin

SUBJECT = "ticker"


def all_tickers(transaction: Transaction) -> dict[str, str]:
    """Each ticker's ISIN. A security may have several."""
    return {row.ticker: row.isin for row in transaction.execute(select(ticker).order_by(ticker.c.ticker))}


def tickers_of(transaction: Transaction, isin: str) -> str:
    return " ".join(
        transaction.execute(select(ticker.c.ticker).where(ticker.c.isin == isin).order_by(ticker.c.ticker)).scalars()
    )


def set_ticker(transaction: Transaction, name: str, isin: str) -> None:
    """A ticker that another security had passes to this one."""
    name = name.upper().replace(" ", "")
    check_text(name, "ticker", 35)
    if not name or is_isin(name):
        raise refusal(f"'{name}' cannot be a ticker.", "Give the Exchange's short name, such as APG1L.", "ticker")
    before = transaction.scalar(select(ticker.c.isin).where(ticker.c.ticker == name))
    if before != find_security(transaction, isin).isin:
        old = {one: tickers_of(transaction, one) for one in filter(None, (before, isin))}
        transaction.execute(ticker.delete().where(ticker.c.ticker == name))
        transaction.execute(ticker.insert().values(ticker=name, isin=isin))
        for one, names in old.items():
            details.note_change(transaction, details.SECURITY, one, "ticker", names, tickers_of(transaction, one))
        trail.record(transaction, SUBJECT, name, "set", before and {"isin": before}, {"isin": isin})
