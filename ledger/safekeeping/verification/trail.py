"""Recomputing the trail's chain, and holding approvals, remarks and closed days against it."""

import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from operator import itemgetter
from typing import Any

from sqlalchemy import bindparam, func, select

from ledger.controls import held_back
from ledger.evidence import chain
from ledger.evidence.trail import Line
from ledger.master_data import (
    auctions,
    details,
)
from ledger.problems import Problem
from ledger.reconciliation import remarks
from ledger.safekeeping.verification.hashes import RESTORE, hash_before
from ledger.safekeeping.verification.scope import Scope, changed_keys, from_on
from ledger.storage import tables
from ledger.storage.direct import Prepared
from ledger.storage.tables.columns import among
from ledger.transaction import Transaction

_REPORTED = ("client", "security", details.SUBJECT, "statement")
_in_order = select(tables.trail).order_by(tables.trail.c.id)
_LINES = Prepared(_in_order, "first")
_LINES_FROM = Prepared(_in_order.where(tables.trail.c.id >= bindparam("first")), "first")


def trail_problems(transaction: Transaction, scope: Scope) -> Iterator[Problem]:
    previous = hash_before(transaction, tables.trail, scope.line) or chain.GENESIS
    for *line, stored in transaction.direct.stream(_LINES if scope.is_whole else _LINES_FROM, scope.line):
        if chain.link(previous, chain.joined(line)) != stored:
            yield Problem(f"Line {line[0]} of the audit trail does not match its hash.", RESTORE)
        previous = str(stored)


def history_problems(transaction: Transaction, scope: Scope) -> Iterator[Problem]:
    """Approvals and remarks have a line of the trail for each row, and bids were taken in the trail's order."""
    rows = tables.trail

    def lines(subject: str, keys: Collection[str] | None = None) -> list[Line]:
        query = select(*rows.c[Line._fields]).where(rows.c.subject == subject, *among(rows.c.key, keys))
        return [
            Line._make(row[:-1])
            for row in sorted(transaction.execute(query.add_columns(rows.c.id)), key=itemgetter(-1))
        ]

    for subject, history in ((held_back.SUBJECT, held_back.history), (remarks.SUBJECT, remarks.history)):
        keys = changed_keys(transaction, scope, subject)
        kept, recorded = _by_key(history(transaction, keys)), _by_key(lines(subject, keys))
        for key in sorted(kept.keys() | recorded.keys()):
            if kept.get(key) != recorded.get(key):
                yield Problem(f"The {subject} '{key}' differs from its lines in the audit trail.", RESTORE)
    for subject in (one for one in auctions.SUBJECTS if changed_keys(transaction, scope, one) != set()):
        present, first_seen = list(auctions.states(transaction, subject)), list(_by_key(lines(subject)))
        if present != first_seen and set(present) == set(first_seen):
            yield Problem(f"The order of the {subject} records differs from the audit trail.", RESTORE)


def _by_key(lines: Iterable[Line]) -> dict[str, list[Line]]:
    found: dict[str, list[Line]] = {}
    for line in lines:
        found.setdefault(line.key, []).append(line)
    return found


def closed_day_problems(transaction: Transaction, scope: Scope) -> Iterator[Problem]:
    """Each seal still stands on the step that it named, and no step entered a day while it was closed."""
    trail, step = tables.trail, tables.step
    days = select(trail.c.key, trail.c.after).where(trail.c.subject == "day", *from_on(trail, scope.line))
    rows = transaction.execute(days.order_by(trail.c.id))
    seals = [(key, json.loads(after)) for key, after in rows]
    for (day, seal), following in zip(seals, [*seals[1:], None], strict=False):
        if seal["step"] and transaction.scalar(select(step.c.hash).where(step.c.id == seal["step"])) != seal["hash"]:
            yield Problem(f"The steps sealed with {day} have been rewritten or cut off.", RESTORE)
        number, newest = seal.get("witness", (0, ""))
        if number and transaction.scalar(select(tables.witness.c.hash).where(tables.witness.c.id == number)) != newest:
            yield Problem(f"The files and matches sealed with {day} have been rewritten or cut off.", RESTORE)
        later = select(func.min(step.c.day)).where(step.c.id > seal["step"])
        earliest = transaction.scalar(later.where(step.c.id <= following[1]["step"]) if following else later)
        if earliest and str(earliest) <= seal["closed_through"]:
            yield Problem(f"A step was booked on {earliest} after that day was closed.", RESTORE)


def _changed_since(transaction: Transaction, closing: Any, later: Sequence[Any]) -> Iterator[Problem]:
    """By a reopening that left the sealed day open, if anything was then booked on it or changed in the registers."""
    rows, sealed = tables.trail, json.loads(closing.after)
    day, is_open = (
        sealed["closed_through"],
        [json.loads(row.after)["closed_through"] < sealed["closed_through"] for row in later],
    )
    for place, row in enumerate(later):
        if not (row.action == "reopen" and is_open[place]):
            continue
        until = next(
            (one.id for one, still in zip(later[place:], is_open[place:], strict=True) if not still), 2**31 - 1
        )
        steps = select(tables.step.c.id).where(
            tables.step.c.id > sealed["step"], tables.step.c.day <= date.fromisoformat(day)
        )
        changes = select(rows.c.id).where(rows.c.id.between(row.id, until), rows.c.subject.in_(_REPORTED))
        if transaction.scalar(steps.limit(1)) or transaction.scalar(changes.limit(1)):
            cause = f"{day} was reopened by {row.recorded_by} at {row.recorded_at} and has changed since it was sealed."
            yield Problem(cause, "`tierbook exceptions` gives the reason. Keep the seal of its new closing.")
            return


def seal_problems(transaction: Transaction, seals: Sequence[str]) -> Iterator[Problem]:
    """A seal is the hash of a closing in the trail, which covers the trail before it and the newest step's hash."""
    rows = transaction.execute(
        select(tables.trail).where(tables.trail.c.subject == "day").order_by(tables.trail.c.id)
    ).all()
    known = {row.hash: place for place, row in enumerate(rows)}
    for seal in seals:
        if not seal.strip():
            yield Problem("The seal that was given is empty.", "Give the hash that `tierbook day close` printed.")
        elif (place := known.get(seal.strip().lower())) is not None:
            yield from _changed_since(transaction, rows[place], rows[place + 1 :])
        else:
            cause = (
                f"The book does not have the seal {seal}: "
                f"its history was rewritten or cut off since that day was closed."
            )
            yield Problem(cause, "Check that the seal is whole and is this book's, then compare with a backup.")
