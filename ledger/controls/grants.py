"""Turning the book's roles into rights that PostgreSQL itself enforces."""

from sqlalchemy import select

from ledger.controls.users import SUPERVISOR, require, roles
from ledger.evidence import trail
from ledger.problems import refusal
from ledger.storage import tables
from ledger.storage.postgres import grant
from ledger.transaction import Transaction


def apply_grants(transaction: Transaction) -> int:
    """Returns the number of users. Those who have been removed lose their rights."""
    if transaction.connection.dialect.name == "sqlite":
        raise refusal(
            "A book in a file has no database rights.", "Give auditors read-only access to the file and its folder."
        )
    require(transaction, SUPERVISOR, "granting rights")
    known = roles(transaction)
    ever = transaction.execute(select(tables.trail.c.key).where(tables.trail.c.subject == "user")).scalars().all()
    grant(transaction.connection, known, ever)
    trail.record(transaction, "grants", "", "set", None, known)
    return len(known)
