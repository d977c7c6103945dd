"""The files that entries came from."""

from hashlib import sha256
from typing import NamedTuple

from sqlalchemy import select

from ledger.problems import refusal
from ledger.storage.tables import source
from ledger.transaction import Transaction


class Source(NamedTuple):
    id: int
    name: str
    sha256: str
    # Whether the book had these very bytes before.
    known: bool


def register(transaction: Transaction, name: str, content: bytes, keep: bool) -> Source:
    """Note the file by its hash, keeping its bytes too if asked. A file that the book has is not noted again."""
    digest = sha256(content).hexdigest()
    same = select(source.c.id).where(source.c.sha256 == digest, source.c.content.is_not(None) == keep)
    if number := transaction.scalar(same):
        return Source(number, name, digest, True)
    who = {"recorded_at": transaction.now, "recorded_by": transaction.user}
    number = transaction.add(source, name=name, sha256=digest, content=content if keep else None, **who)
    return Source(number, name, digest, False)


def original(transaction: Transaction, number: int) -> tuple[str, bytes]:
    """The name and the bytes of a kept file."""
    row = transaction.execute(select(source.c.name, source.c.content).where(source.c.id == number)).first()
    if row is None or row.content is None:
        raise refusal(f"The book keeps no file number {number}.", "`tierbook statement list` shows those that it has.")
    return row.name, bytes(row.content)
