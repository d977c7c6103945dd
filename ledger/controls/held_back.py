"""The bookings that wait for a second person, and what that person decided."""

import json
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import select

from ledger.evidence import trail
from ledger.storage import tables
from ledger.storage.tables import approval, decision, held_code
from ledger.storage.tables.columns import among
from ledger.transaction import Transaction

SUBJECT = "approval"
APPROVE, REJECT = "approve", "reject"
# In place of its steps, for what its maker must still carry out.
CONSENT = range(-1, -1)


class HeldBack(NamedTuple):
    id: int
    maker: str
    made_at: str
    action: str
    arguments: dict[str, Any]
    reasons: list[str]
    summary: str

    def books_by(self, day: date) -> bool:
        """Whether it has a step of that day or an earlier one, by what its approver is shown."""
        return any(named <= str(day) for named in re.findall(r" on ([0-9]{4}-[0-9]{2}-[0-9]{2})\b", self.summary))

    @property
    def state(self) -> trail.State:
        return {"action": self.action, "arguments": self.arguments, "reasons": self.reasons, "summary": self.summary}


def _read(row: Any) -> HeldBack:
    reasons = row.reasons.split(", ")
    return HeldBack(row.id, row.maker, row.made_at, row.action, json.loads(row.arguments), reasons, row.summary)


def waiting(transaction: Transaction) -> list[HeldBack]:
    undecided = select(approval).where(approval.c.id.not_in(select(decision.c.approval_id)))
    return list(map(_read, transaction.execute(undecided.order_by(approval.c.id))))


def hold(
    transaction: Transaction, action: str, arguments: Mapping[str, Any], reasons: Sequence[str], summary: str
) -> int:
    number = transaction.add(
        approval, maker=transaction.user, made_at=transaction.now, action=action, arguments=trail.as_text(arguments),
        reasons=", ".join(reasons), summary=summary,
    )  # fmt: skip
    stored = _read(transaction.execute(select(approval).where(approval.c.id == number)).one())
    trail.record(transaction, SUBJECT, str(number), "request", None, stored.state)
    return number


def _decided(verdict: str, reason: str, first_step: int, steps: int) -> trail.State:
    return {"steps": [first_step, steps]} if verdict == APPROVE else {"reason": reason}


def decide(transaction: Transaction, number: int, verdict: str, reason: str = "", steps: range = range(0)) -> None:
    who = {"decided_by": transaction.user, "decided_at": transaction.now}
    what = {"verdict": verdict, "reason": reason, "first_step": steps.start, "steps": len(steps)}
    transaction.execute(decision.insert().values(approval_id=number, **who, **what))
    trail.record(transaction, SUBJECT, str(number), verdict, None, _decided(verdict, reason, steps.start, len(steps)))
    drop_codes(transaction)


def awaited_codes(transaction: Transaction) -> set[str]:
    return {name for one in waiting(transaction) if (name := one.arguments.get("held_code"))}


def drop_codes(transaction: Transaction) -> None:
    """A personal code is held only while a request waits with it."""
    if transaction.scalar(select(held_code.c.digest).limit(1)):
        transaction.execute(held_code.delete().where(held_code.c.digest.not_in(awaited_codes(transaction))))


def consented(transaction: Transaction) -> HeldBack | None:
    """What a clerk has just approved, and could not carry out with a clerk's rights in the database."""
    rows = tables.trail
    controls = rows.c.subject.in_((SUBJECT, "user", "bank-account")) | rows.c.key.startswith("four-eyes")
    last = transaction.execute(select(rows).where(controls).order_by(rows.c.id.desc()).limit(1)).first()
    if not last or last.after != trail.as_text(_decided(APPROVE, "", CONSENT.start, 0)):
        return None
    return _read(transaction.execute(select(approval).where(approval.c.id == int(last.key))).one())


def history(transaction: Transaction, keys: Collection[str] | None) -> Iterator[trail.Line]:
    """The tables as the trail records them."""
    numbers = None if keys is None else list(map(int, keys))
    for one in map(_read, transaction.execute(select(approval).where(*among(approval.c.id, numbers)))):
        yield trail.Line(str(one.id), "request", one.maker, one.made_at, trail.as_text(one.state))
    for row in transaction.execute(select(decision).where(*among(decision.c.approval_id, numbers))):
        state = _decided(row.verdict, row.reason, row.first_step, row.steps)
        yield trail.Line(str(row.approval_id), row.verdict, row.decided_by, row.decided_at, trail.as_text(state))
