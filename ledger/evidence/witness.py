"""The chain over sources and matches. A day's closing records its newest hash."""

import json
from collections.abc import Iterable, Iterator
from hashlib import sha256

from sqlalchemy import bindparam, select

from ledger.evidence import chain
from ledger.storage.tables import match, source, witness
from ledger.transaction import Transaction

SOURCE, MATCH = "source", "match"
_SOURCES = (
    select(*source.c["id", "name", "sha256"], source.c.content.is_not(None), *source.c["recorded_at", "recorded_by"])
    .where(source.c.id >= bindparam("first"))
    .order_by(source.c.id)
)


def link(previous: str, number: int, subject: str, text: str) -> str:
    return sha256(f"{previous} {number} {subject} {text}".encode()).hexdigest()


def head(transaction: Transaction) -> tuple[int, str]:
    return chain.head(transaction, witness, "")


def _add(transaction: Transaction, subject: str, text: str) -> None:
    number, previous = head(transaction)
    transaction.direct.insert(witness, [(number + 1, subject, text, link(previous, number + 1, subject, text))])


def sources_as_text(transaction: Transaction, first: int = 0) -> Iterator[str]:
    for row in transaction.execute(_SOURCES, first=first).all():
        yield json.dumps([*row[:3], bool(row[3]), *row[4:]])


def note_source(transaction: Transaction, number: int) -> None:
    _add(transaction, SOURCE, next(sources_as_text(transaction, number)))


def add_matches(transaction: Transaction, pairs: Iterable[tuple[int, int]]) -> None:
    if pairs := list(pairs):
        transaction.direct.insert(match, pairs)
        _add(transaction, MATCH, " ".join(f"{movement}:{step}" for movement, step in pairs))
