"""Whether a whole file is one that the book has taken, which its SHA-256 tells."""

import json
from base64 import urlsafe_b64decode
from collections.abc import Iterable, Iterator
from hashlib import sha256
from typing import Any, NamedTuple

from sqlalchemy import exists, func, or_, select

from ledger.controls import held_back
from ledger.evidence import sources, trail
from ledger.storage import tables
from ledger.storage.tables import approval, decision, source, step
from ledger.transaction import Transaction

SUBJECT = "inbox"
TAKEN, WAITS, REJECTED = "taken", "waits", "rejected"
_AT_ONCE = 500


class Standing(NamedTuple):
    state: str
    # Of its request for approval. A file that is taken has one only if it was booked after all that was rejected.
    number: int = 0
    rejected_by: str = ""
    reason: str = ""
    # Whether a day has been closed since it was rejected.
    is_past: bool = False


def note(transaction: Transaction, digest: str, name: str, kind: str, waits_as: int | None = None) -> None:
    """Master data, prices and a file that changed nothing leave no other trace by which to know them again."""
    state = {"file": name, "kind": kind} | ({"waits_as": waits_as} if waits_as else {})
    trail.record(transaction, SUBJECT, digest, "wait" if waits_as else "take", None, state)


def _files_of(transaction: Transaction, request: Any) -> Iterator[str]:
    """The Depository's own messages need no second person, so rejecting a table that came with them leaves them new."""
    arguments = json.loads(request.arguments)
    if arguments.get("source_id"):
        yield sources.find(transaction, arguments["source_id"]).sha256
    for file in arguments.get("files", ()):
        parts = file.get("messages") or file.get("statements") or ()
        if request.verdict is None or any(part["format"] == "table" for part in parts):
            yield sha256(urlsafe_b64decode(file["content"])).hexdigest()


def _standing(transaction: Transaction, request: Any) -> Standing:
    if request.verdict is None:
        return Standing(WAITS, request.id)
    lines = tables.trail.c
    decided = select(func.max(lines.id)).where(lines.subject == held_back.SUBJECT, lines.key == str(request.id))
    is_past = exists().where(lines.subject == "day", lines.action == "close", lines.id > transaction.scalar(decided))
    return Standing(REJECTED, request.id, request.decided_by, request.reason, bool(transaction.scalar(select(is_past))))


def _unapproved(transaction: Transaction) -> tuple[dict[int, Standing], dict[str, int]]:
    """The requests that wait or were rejected, and the latest of them for each file."""
    query = select(*approval.c["id", "arguments"], *decision.c["verdict", "decided_by", "reason"]).outerjoin(decision)
    query = query.where(or_(decision.c.verdict.is_(None), decision.c.verdict == held_back.REJECT))
    requests = transaction.execute(query.order_by(approval.c.id)).all()
    return (
        {request.id: _standing(transaction, request) for request in requests},
        {digest: request.id for request in requests for digest in _files_of(transaction, request)},
    )


def standings(transaction: Transaction, digests: Iterable[str]) -> dict[str, Standing]:
    """Of those that the book has met, in the day's run or in an import by hand."""
    wanted, noted, lines = list(digests), dict[str, int](), tables.trail.c
    # For each source, whether it is a statement, which is kept only once it is booked.
    kept: dict[str, bool] = {}
    for some in (wanted[start : start + _AT_ONCE] for start in range(0, len(wanted), _AT_ONCE)):
        notes = select(lines.id, lines.key, lines.after).where(lines.subject == SUBJECT, lines.key.in_(some))
        noted |= {key: json.loads(after).get("waits_as", 0) for _, key, after in sorted(transaction.execute(notes))}
        known = select(source.c.sha256, source.c.content.is_not(None)).where(source.c.sha256.in_(some))
        kept |= {digest: bool(is_whole) for digest, is_whole in transaction.execute(known)}
    (requests, requested), found = _unapproved(transaction), {}
    for digest in wanted:
        is_taken = kept.get(digest) or (digest in noted and noted[digest] not in requests)
        if number := 0 if is_taken else max(noted.get(digest, 0), requested.get(digest, 0)):
            one = requests[number]
            is_overruled = one.state == REJECTED and not one.is_past and _has_steps(transaction, digest)
            found[digest] = Standing(TAKEN, number) if is_overruled else one
        elif is_taken or digest in kept:
            found[digest] = Standing(TAKEN)
    return found


def _has_steps(transaction: Transaction, digest: str) -> bool:
    """A rejected file may have been imported again by hand."""
    own = select(source.c.id).where(source.c.sha256 == digest)
    return bool(transaction.scalar(select(exists().where(step.c.source_id.in_(own)))))
