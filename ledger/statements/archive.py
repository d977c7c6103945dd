"""Keeping statements, and recognising a movement that an earlier one has already reported."""

from collections.abc import Iterator
from typing import Any

from sqlalchemy import ColumnElement, exists, select

from ledger.evidence import chain, trail
from ledger.evidence.sources import Source
from ledger.master_data.general_accounts import Reported
from ledger.problems import Origin
from ledger.queries.paging import Condition, Query
from ledger.statements import model
from ledger.statements.admission import Movement, Statement
from ledger.storage.tables import match, source, statement, statement_line, step, withdrawal
from ledger.transaction import Transaction

MOVING = (model.MOVEMENTS, model.CONFIRMATION)
CANCELLATION = "cancellation"
# Statements that have been neither cancelled nor replaced.
STANDING = statement.c.id.not_in(select(withdrawal.c.statement_id))


def of_part(part: Reported) -> list[Condition]:
    return [statement.c[name] == value for name, value in part._asdict().items()]


def step_stands(number: ColumnElement[Any]) -> Condition:
    reversal = step.alias()
    return ~exists().where(reversal.c.reverses == number)


def reported_movements() -> Query:
    """Every line of a standing statement of movements, or of a confirmation."""
    return (
        select(statement_line, *statement.c["activity", "nature", "kind", "format", "number", "complete", "source_id"])
        .add_columns(source.c.name.label("file"), source.c.sha256)
        .select_from(statement_line.join(statement).join(source))
        .where(statement.c.kind.in_(MOVING), STANDING)
    )


def movement_of(row: Any) -> Movement:
    return Movement(
        (row.activity, row.nature), row.isin, row.quantity, row.day, (row.reference,) if row.reference else (),
        row.depository_reference, bool(row.reversal), bool(row.netted), "", f"{row.format} {row.number or row.file}",
        Origin(row.file, row.line), Source(row.source_id, row.file, row.sha256, False), row.movement_id,
    )  # fmt: skip


def steps_of(transaction: Transaction, movement_id: int) -> list[int]:
    """The steps that carry the movement, and have not been reversed."""
    carrying = select(match.c.step_id).where(match.c.movement_id == movement_id, step_stands(match.c.step_id))
    return list(transaction.execute(carrying).scalars())


def stands(transaction: Transaction, number: int) -> bool:
    return bool(transaction.scalar(select(statement.c.id).where(statement.c.id == number, STANDING)))


def is_known(transaction: Transaction, new: Statement) -> bool:
    return bool(transaction.scalar(select(statement.c.id).where(statement.c.fingerprint == new.fingerprint).limit(1)))


def lines_state(transaction: Transaction, number: int) -> trail.State:
    """A stored statement as the trail records it."""
    head = transaction.execute(select(statement).where(statement.c.id == number)).one()
    lines = select(statement_line).where(statement_line.c.statement_id == number).order_by(statement_line.c.id)
    digest = chain.link(chain.joined(head), *map(chain.joined, transaction.execute(lines)))
    return {"statement": f"{head.format} {head.number}".strip(), "kind": head.kind, "day": head.day, "digest": digest}


def store(transaction: Transaction, new: Statement) -> list[Movement]:
    """Keep the statement, number its movements, and return the lines that no other statement has reported."""
    head, fresh, rows = new.head, [], []
    earlier = _Earlier(transaction, new) if head.kind in MOVING else None
    new.id = transaction.add(
        statement, source_id=new.source.id, kind=head.kind if head.cancels is None else CANCELLATION,
        format=head.format, number=head.number if head.cancels is None else head.cancels, activity=new.place[0],
        nature=new.place[1], isins=new.isins, first_day=new.first_day, day=new.day,
        complete=int(new.is_complete), fingerprint=new.fingerprint,
    )  # fmt: skip
    for number, line in enumerate(new.lines, transaction.next_id(statement_line)):
        line.id = (earlier and earlier.same_as(line)) or number
        fresh += [line] if line.id == number else []
        place = line.origin.line if line.origin else 0
        figures = line.isin, line.day, line.quantity, line.reference, line.depository_reference
        rows += [(number, new.id, place, *figures, int(line.reversal), int(line.netted), line.id)] if line.isin else []
    transaction.direct.insert(statement_line, rows)
    trail.record(transaction, "statement", str(new.id), "import", None, lines_state(transaction, new.id))
    return fresh


def _figures(line: Any) -> object:
    """A confirmation may write a reversal in one direction, and the statement in the other."""
    return line.isin, line.day, abs(line.quantity) if line.reversal else line.quantity, bool(line.reversal)


class _Earlier:
    """The movements already reported for a statement's account and days. Each can be recognised once."""

    def __init__(self, transaction: Transaction, new: Statement) -> None:
        self._new = new
        self._sightings: dict[object, dict[int, list[Any]]] = {}
        query = reported_movements().where(statement.c.activity == new.place[0], statement.c.nature == new.place[1])
        for isin, day in {(line.isin, line.day) for line in new.lines}:
            same_day = query.where(statement_line.c.isin == isin, statement_line.c.day == day)
            for row in transaction.execute(same_day.order_by(statement_line.c.id)):
                alike = self._sightings.setdefault(_figures(row), {})
                alike.setdefault(row.movement_id, []).append(row)
        self._own_references = {name for line in new.lines for name in (*line.references, line.depository_reference)}

    def same_as(self, line: Movement) -> int | None:
        alike = self._sightings.get(_figures(line), {})
        best = min(self._candidates(line, alike), default=None)
        if best is None:
            return None
        del alike[best[1]]
        return best[1]

    def _candidates(self, line: Movement, alike: dict[int, list[Any]]) -> Iterator[tuple[int, int]]:
        """How weak the likeness is, and the movement."""
        for number, rows in alike.items():
            theirs = {row.depository_reference for row in rows} - {""}
            names = {row.reference for row in rows} - {""}
            # Each confirmation or delta statement reports new movements, so two of them never repeat each other.
            twin = not self._new.is_complete and any(
                not row.complete and row.kind == self._new.head.kind for row in rows
            )
            if theirs and line.depository_reference:
                if line.depository_reference in theirs:
                    yield 0, number
            elif (names | theirs) & {*line.references, line.depository_reference}:
                yield 1, number
            elif not (twin or (names and line.references) or (names | theirs) & self._own_references):
                yield 2, number
