"""Keeping statements, and recognising a movement that an earlier one has already reported."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache
from typing import Any

from sqlalchemy import ColumnElement, exists, select

from ledger.evidence import chain, trail
from ledger.evidence.sources import Source
from ledger.master_data.general_accounts import GeneralAccounts, Reported
from ledger.model.marks import OF_THE_DEAL, Link, Part
from ledger.model.movement import Movement
from ledger.posting.settled_money import GIVES_MONEY
from ledger.problems import Origin, Problem
from ledger.queries.paging import Condition, Query
from ledger.sameness.movements import Carrier, Deals, Known, Sighting
from ledger.statements import model
from ledger.statements.admission import Statement
from ledger.storage.tables import match, source, statement, statement_line, step, withdrawal
from ledger.transaction import Transaction
from ledger.values import plain

MOVING = (model.MOVEMENTS, model.CONFIRMATION)
CANCELLATION = "cancellation"
# Statements that have been neither cancelled nor replaced.
STANDING = statement.c.id.not_in(select(withdrawal.c.statement_id))
_REVERSAL = step.alias()


def of_part(part: Reported) -> list[Condition]:
    return [statement.c[name] == value for name, value in part._asdict().items()]


def stated_parts(transaction: Transaction, accounts: GeneralAccounts) -> list[Reported]:
    """Most of the general accounts that a book could have are never reported."""
    stated = {Reported(*row) for row in transaction.execute(select(*statement.c[Reported._fields]).distinct())}
    return [part for part in accounts.parts if part in stated]


def of_account(new: Statement) -> list[Condition]:
    """Statements under the same ID. One that names none is of the whole general account."""
    own = (statement.c.account == new.head.account) & (statement.c.sub_account == new.sub_account)
    return [*of_part(Reported(*new.place, new.isins)), *[own | (statement.c.account == "")] * bool(new.head.account)]


def step_stands(number: ColumnElement[Any]) -> Condition:
    return ~exists().where(_REVERSAL.c.reverses == number)


@cache
def stored_lines() -> Query:
    """Lines with all that `movement_of` and `carrier_of` need."""
    head = statement.c["activity", "nature", "kind", "format", "number", "complete", "source_id"]
    marks = statement.c["account", "sub_account", "duplicate"]
    files = source.c.name.label("file"), source.c.sha256
    return select(statement_line, *head, *marks, *files).select_from(statement_line.join(statement).join(source))


@cache
def reported_movements() -> Query:
    """Every line of a standing statement of movements, or of a confirmation."""
    return stored_lines().where(statement.c.kind.in_(MOVING), STANDING)


def movement_of(row: Any) -> Movement:
    links = tuple(Link(*text.split(" ", 1)) for text in row.links.split("\n") if text)
    document = f"{row.format} {row.number or row.file}"[:200]
    named = (row.reference, *(link.value for kind in OF_THE_DEAL for link in links if link.kind == kind))
    return Movement(
        (row.activity, row.nature), row.isin, row.quantity, row.day, tuple(dict.fromkeys(filter(None, named))),
        row.depository_reference, bool(row.reversal), bool(row.netted), "", document,
        Origin(row.file, row.line), Source(row.source_id, row.file, row.sha256), row.movement_id, links,
        Part.parse(row.part), Decimal(row.amount) if row.amount else None, row.currency,
    )  # fmt: skip


def carrier_of(row: Any) -> Carrier:
    return Carrier(row.kind, row.number, row.sub_account or row.account, not row.complete, bool(row.duplicate))


def steps_of(transaction: Transaction, movement_id: int) -> list[int]:
    """The steps that carry the movement, and have not been reversed."""
    carrying = select(match.c.step_id).where(match.c.movement_id == movement_id, step_stands(match.c.step_id))
    return list(transaction.execute(carrying).scalars())


def stands(transaction: Transaction, number: int) -> bool:
    return bool(transaction.scalar(select(statement.c.id).where(statement.c.id == number, STANDING)))


def is_known(transaction: Transaction, new: Statement) -> bool:
    return bool(
        transaction.scalar(
            select(statement.c.id).where(statement.c.fingerprint.in_((new.fingerprint, new.first_fingerprint))).limit(1)
        )
    )


def _text(row: Any, first_added: str) -> str:
    """Columns that the first format lacked count only when they hold something, so that its digests stay true."""
    width = row._fields.index(first_added)
    return chain.joined(row if any(row[width:]) else row[:width])


def lines_state(transaction: Transaction, number: int) -> trail.State:
    """A stored statement as the trail records it."""
    head = transaction.execute(select(statement).where(statement.c.id == number)).one()
    lines = select(statement_line).where(statement_line.c.statement_id == number).order_by(statement_line.c.id)
    digest = chain.link(_text(head, "account"), *(_text(line, "links") for line in transaction.execute(lines)))
    return {"statement": f"{head.format} {head.number}".strip(), "kind": head.kind, "day": head.day, "digest": digest}


def store(transaction: Transaction, new: Statement, deals: Deals) -> tuple[list[Movement], list[Problem]]:
    """Keep the statement and number its movements. Returns the lines that no other has reported, and warnings."""
    head, fresh, rows = new.head, [], []
    repeated, warnings = _repeated(transaction, new, deals) if head.kind in MOVING else ({}, [])
    new.id = transaction.add(
        statement, source_id=new.source.id, kind=head.kind if head.cancels is None else CANCELLATION,
        format=head.format, number=head.number if head.cancels is None else head.cancels, activity=new.place[0],
        nature=new.place[1], isins=new.isins, first_day=new.first_day, day=new.day,
        complete=int(new.is_complete), fingerprint=new.fingerprint, account=head.account, sub_account=new.sub_account,
        duplicate=int(head.duplicate),
    )  # fmt: skip
    for number, line in enumerate(new.lines, transaction.next_id(statement_line)):
        line.id = repeated.get(id(line), number)
        fresh += [line] if line.id == number else []
        place = line.origin.line if line.origin else 0
        figures = line.isin, line.day, line.quantity, line.reference, line.depository_reference
        links, amount = "\n".join(map(" ".join, line.links)), "" if line.amount is None else plain(line.amount)
        marks = int(line.reversal), int(line.netted), line.id, links, str(line.part or ""), amount, line.currency
        rows += [(number, new.id, place, *figures, *marks)] if line.isin else []
    transaction.direct.insert(statement_line, rows)
    trail.record(transaction, "statement", str(new.id), "import", None, lines_state(transaction, new.id))
    return fresh, warnings


def priced_first(transaction: Transaction, new: Statement, fresh: Sequence[Movement]) -> list[Movement]:
    """Its lines that repeat a movement, and are the first to give its money."""
    own = {line.id for line in fresh}
    if new.head.kind not in MOVING or not (
        lines := [line for line in new.lines if line.gives_money and line.id not in own]
    ):
        return []
    repeated = select(statement_line.c.movement_id).where(statement_line.c.statement_id == new.id)
    others = statement_line.c.statement_id != new.id, GIVES_MONEY
    priced = select(statement_line.c.movement_id).where(statement_line.c.movement_id.in_(repeated), *others)
    known = set(transaction.execute(priced).scalars())
    return [line for line in lines if line.id not in known]


def _repeated(transaction: Transaction, new: Statement, deals: Deals) -> tuple[dict[int, int], list[Problem]]:
    """By each line's identity in memory, the movement that it repeats."""
    alike: dict[tuple[str, int], list[Sighting]] = {}
    for line in new.lines:
        alike.setdefault((line.isin, abs(line.quantity)), []).append(Sighting(line, new.carrier))
    earlier: dict[tuple[str, int], list[Sighting]] = {}
    for isin in {line.isin for line in new.lines}:
        lines = [line for line in new.lines if line.isin == isin]
        for seen in sightings(transaction, lines):
            earlier.setdefault((isin, abs(seen.line.quantity)), []).append(seen)
    found, warnings = dict[int, int](), list[Problem]()
    for key in alike.keys() & earlier.keys():
        known = Known(earlier[key], deals)
        found |= {id(alike[key][place].line): number for place, number in known.recognised(alike[key]).items()}
        warnings += known.warnings
    return found, sorted(warnings, key=lambda one: one.origin or ())


def sightings(transaction: Transaction, lines: Sequence[Movement]) -> Iterator[Sighting]:
    """What may bear on these lines of one security: all since their first day, and for a reversal its size's past."""
    first, (activity, nature) = min(line.day for line in lines), lines[0].place
    sizes = {sign * line.quantity for line in lines if line.reversal for sign in (1, -1)}
    query = reported_movements().where(
        statement_line.c.isin == lines[0].isin, statement.c.activity == activity, statement.c.nature == nature
    )
    days = statement_line.c.day >= first
    wanted = days | statement_line.c.quantity.in_(sizes) if sizes else days
    for row in transaction.execute(query.where(wanted).order_by(statement_line.c.id)):
        yield Sighting(movement_of(row), carrier_of(row))


@cache
def _uncarried() -> Query:
    reversal, other, line = step.alias(), match.alias(), statement_line.alias()
    by_depository = exists().where(
        reversal.c.reverses == match.c.step_id,
        other.c.step_id == reversal.c.id,
        line.c.movement_id == other.c.movement_id,
        line.c.statement_id.not_in(select(withdrawal.c.statement_id)),
    )
    carried = exists().where(
        match.c.movement_id == statement_line.c.movement_id, step_stands(match.c.step_id) | by_depository
    )
    return reported_movements().where(~carried)


def unbooked(transaction: Transaction, wanted: Condition) -> list[Movement]:
    """Movements that no step carries. One that the Depository has itself reversed needs none, while that stands."""
    rows = transaction.execute(_uncarried().where(wanted).order_by(statement_line.c.id))
    found: dict[int, Movement] = {}
    for row in rows:
        # The line that says most of a movement stands for it.
        if row.movement_id not in found or len(row.links) >= len(
            "\n".join(map(" ".join, found[row.movement_id].links))
        ):
            found[row.movement_id] = movement_of(row)
    return list(found.values())
