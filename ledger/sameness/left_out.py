"""What a file booked when it last came under this name, and no longer has."""

from collections.abc import Collection, Iterator

from sqlalchemy import exists, select

from ledger.evidence.sources import Source
from ledger.problems import Origin, Problem, listed
from ledger.storage.tables import operation, source, step
from ledger.transaction import Transaction


def lost_rows(transaction: Transaction, file: Source, repeated: Collection[int]) -> Iterator[Problem]:
    """`repeated` is the steps that its rows have answered for. Only their own files and days are looked at."""
    if not repeated:
        return
    undoing, known = step.alias(), step.alias()
    near = select(known.c.source_id).where(known.c.id.between(min(repeated), max(repeated)))
    versions = select(source.c.id).where(source.c.id.in_(near), source.c.name == file.name, source.c.id != file.id)
    query = select(*step.c["id", "source_id", "day"], operation.c.reference).join(operation).where(
        step.c.source_id.in_(versions), step.c.line > 0,
        step.c.reverses.is_(None), ~exists().where(undoing.c.reverses == step.c.id),
    )  # fmt: skip
    rows = transaction.execute(query.order_by(step.c.id)).all()
    met = {(row.source_id, row.day) for row in rows if row.id in repeated}
    lost = dict.fromkeys(row.reference for row in rows if row.id not in repeated and (row.source_id, row.day) in met)
    if lost:
        cause = f"An earlier file of this name also had {listed(lost, most=5)}, which the book still has."
        yield Problem(cause, "If that has been cancelled, cancel or reverse it in the book.", origin=Origin(file.name))
