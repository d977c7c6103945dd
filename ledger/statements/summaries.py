"""A statement may give as one line what was confirmed fill by fill, part by part, or gross. That books once."""

from datetime import date
from functools import cache

from sqlalchemy import Date, bindparam, exists, select

from ledger.model.movement import Movement, Place
from ledger.posting.reversal import entries_of
from ledger.queries.paging import Query
from ledger.statements import model
from ledger.statements.admission import Statement
from ledger.statements.archive import movement_of, reported_movements, step_stands
from ledger.statements.matching import Matcher, effect
from ledger.storage.tables import match, statement, statement_line, step, withdrawal


class Summaries:
    def __init__(self, matcher: Matcher) -> None:
        self._matcher = matcher
        self._days: dict[tuple[str, Place, date], bool] = {}

    def _has_other_kind(self, kind: str, line: Movement) -> bool:
        """Most days have only one of the two kinds, or the same lines in both."""
        if (key := (kind, line.place, line.day)) not in self._days:
            values = {"activity": line.place[0], "nature": line.place[1], "day": line.day}
            self._days[key] = bool(self._matcher.batch.transaction.execute(_only_in_other(kind), **values).first())
        return self._days[key]

    def steps_for(self, report: Statement, line: Movement) -> list[int]:
        """The steps of its day that make up the line, which messages of the other kind alone have reported."""
        matcher, kind = self._matcher, report.head.kind
        if line.reversal or not self._has_other_kind(kind, line):
            return []
        matcher.save()
        other, carrier, head = match.alias(), statement_line.alias(), statement.alias()
        told = exists().where(
            other.c.step_id == step.c.id, carrier.c.movement_id == other.c.movement_id,
            head.c.id == carrier.c.statement_id, head.c.kind == kind,
            head.c.id.not_in(select(withdrawal.c.statement_id)),
        )  # fmt: skip
        rows = matcher.batch.transaction.execute(
            reported_movements()
            .add_columns(step.c.id.label("step_id"), step.c.operation_id)
            .join(match, match.c.movement_id == statement_line.c.movement_id)
            .join(step, step.c.id == match.c.step_id)
            .where(statement_line.c.isin == line.isin, statement_line.c.day == line.day, statement_line.c.reversal == 0)
            .where(statement.c.kind == _other(kind), step_stands(step.c.id), ~told)
            .order_by(step.c.id)
        ).all()
        named, sizes = matcher.deals(line).numbers, dict[int, int]()
        for row in rows:
            theirs, progress = movement_of(row), matcher.batch.directory.operation(row.operation_id)
            is_in_net = line.netted and progress is not None and progress.rules.market == "central"
            is_related = row.operation_id in named or is_in_net or bool({*theirs.links} & {*line.links})
            # Lines of one size are the same or not by their marks.
            is_other_size = (
                abs(theirs.quantity) > abs(line.quantity)
                if kind == model.CONFIRMATION
                else theirs.quantity != line.quantity
            )
            if theirs.place == line.place and is_related and is_other_size:
                sizes[row.step_id] = effect(entries_of(matcher.batch, row.step_id), line.place)
        if sum(sizes.values()) == line.quantity:
            return list(sizes)
        return [number for number, size in sizes.items() if size == line.quantity][:1]


def _other(kind: str) -> str:
    return model.MOVEMENTS if kind == model.CONFIRMATION else model.CONFIRMATION


@cache
def _only_in_other(kind: str) -> Query:
    own, head, day = statement_line.alias(), statement.alias(), bindparam("day", type_=Date)
    repeated = exists().where(
        own.c.movement_id == statement_line.c.movement_id, head.c.id == own.c.statement_id, head.c.kind == kind
    )
    place = (statement.c[name] == bindparam(name) for name in ("activity", "nature"))
    others = statement.c.day >= day, statement.c.kind == _other(kind), statement_line.c.day == day, ~repeated
    return reported_movements().where(*place, *others).limit(1)
