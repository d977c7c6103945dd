"""A local engine's own records, which the book keeps but does not read."""

from sqlalchemy import select

from ledger.storage.tables import engine_state
from ledger.transaction import Transaction


def load_state(transaction: Transaction, name: str) -> str | None:
    found: str | None = transaction.scalar(select(engine_state.c.state).where(engine_state.c.name == name))
    return found


def save_state(transaction: Transaction, name: str, state: str) -> None:
    transaction.execute(engine_state.delete().where(engine_state.c.name == name))
    transaction.execute(engine_state.insert().values(name=name, state=state))
