"""Keeping statements, and recognising a movement that an earlier one has already reported."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import groupby
from operator import itemgetter
from typing import Any

from sqlalchemy import ColumnElement, Table, bindparam, exists, select

from ledger.evidence import chain, trail
from ledger.evidence.sources import Source
from ledger.master_data.general_accounts import GeneralAccounts, Reported
from ledger.model.marks import OF_THE_DEAL, Link, Part
from ledger.model.movement import Movement
from ledger.posting.settled_money import GIVES_MONEY
from ledger.problems import Origin, Problem
from ledger.queries.building import built_once
from ledger.queries.paging import Condition, Query
from ledger.sameness.movements import Carrier, Deals, Known, Sighting
from ledger.statements import model
from ledger.statements.admission import Statement
from ledger.storage.direct import Prepared
from ledger.storage.tables import match, source, statement, statement_line, step, withdrawal
from ledger.transaction import Transaction
from ledger.values import plain

MOVING = (model.MOVEMENTS, model.CONFIRMATION)
CANCELLATION = "cancellation"
# Statements that have been neither cancelled nor replaced.
STANDING = statement.c.id.not_in(select(withdrawal.c.statement_id))
_REVERSAL = step.alias()
_PARTS = select(*statement.c[Reported._fields]).distinct()


@built_once
def of_part(part: Reported) -> tuple[Condition, ...]:
    return tuple(statement.c[name] == value for name, value in part._asdict().items())


def stated_parts(transaction: Transaction, accounts: GeneralAccounts) -> list[Reported]:
    """Most of the general accounts that a book could have are never reported."""
    stated = {Reported(*row) for row in transaction.execute(_PARTS)}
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


def is_reported(transaction: Transaction, movement_id: int) -> bool:
    return bool(transaction.execute(reported_movements().where(statement_line.c.movement_id == movement_id)).first())


def is_known(transaction: Transaction, new: Statement) -> bool:
    return bool(
        transaction.scalar(
            select(statement.c.id).where(statement.c.fingerprint.in_((new.fingerprint, new.first_fingerprint))).limit(1)
        )
    )


_ADDED = {statement: statement.c.keys().index("account"), statement_line: statement_line.c.keys().index("links")}
_lines = select(statement_line).order_by(statement_line.c.statement_id, statement_line.c.id)
_LINES = Prepared(_lines.where(statement_line.c.statement_id >= bindparam("first")), "first")


def _text(row: Sequence[Any], table: Table) -> str:
    """Columns that the first format lacked count only when they hold something, so that its digests stay true."""
    return chain.joined(row if any(row[_ADDED[table] :]) else row[: _ADDED[table]])


def statement_states(transaction: Transaction, first: int) -> dict[str, trail.State]:
    """The stored statements from that number on, as the trail records them."""
    heads = {
        head.id: head for head in transaction.execute(select(statement).where(*[statement.c.id >= first] * bool(first)))
    }
    digests = {number: chain.link(_text(head, statement)) for number, head in heads.items()}
    for number, lines in groupby(transaction.direct.stream(_LINES, first), itemgetter(1)):
        texts = [_text(line, statement_line) for line in lines]
        digests[number] = chain.link(_text(heads[number], statement), *texts) if number in heads else ""
    return {
        str(number): {
            "statement": f"{head.format} {head.number}".strip(),
            "kind": head.kind,
            "day": head.day,
            "digest": digests[number],
        }
        for number, head in heads.items()
    }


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
    trail.record(
        transaction, "statement", str(new.id), "import", None, statement_states(transaction, new.id)[str(new.id)]
    )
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
    for seen in sightings(transaction, new.lines) if new.lines else ():
        earlier.setdefault((seen.line.isin, abs(seen.line.quantity)), []).append(seen)
    found, warnings = dict[int, int](), list[Problem]()
    for key in alike.keys() & earlier.keys():
        known = Known(earlier[key], deals)
        found |= {id(alike[key][place].line): number for place, number in known.recognised(alike[key]).items()}
        warnings += known.warnings
    return found, sorted(warnings, key=lambda one: one.origin or ())


def sightings(transaction: Transaction, lines: Sequence[Movement]) -> Iterator[Sighting]:
    """What may bear on these lines: a security's since their first day in it, and a reversal's size's past."""
    first, (activity, nature) = dict[str, date](), lines[0].place
    for line in lines:
        first[line.isin] = min(line.day, first.get(line.isin, line.day))
    undone = {(line.isin, sign * line.quantity) for line in lines if line.reversal for sign in (1, -1)}
    # As an expression, so that the search starts from the days and not from all the account's statements.
    query = reported_movements().where(statement.c.activity.concat("") == activity, statement.c.nature == nature)
    wanted: list[tuple[Condition, Condition]] = [
        (statement_line.c.isin.in_(first), statement_line.c.day >= min(first.values()))
    ]
    if undone:
        isins, sizes = map(set, zip(*undone, strict=True))
        wanted.append((statement_line.c.isin.in_(isins), statement_line.c.quantity.in_(sizes)))
    rows = {row.id: row for some in wanted for row in transaction.execute(query.where(*some))}
    for _, row in sorted(rows.items()):
        if row.day >= first[row.isin] or (row.isin, row.quantity) in undone:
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


@built_once
def _uncarried_where(wanted: Condition) -> Query:
    return _uncarried().where(wanted).order_by(statement_line.c.id)


def unbooked(transaction: Transaction, wanted: Condition, **values: object) -> list[Movement]:
    """Movements that no step carries. One that the Depository has itself reversed needs none, while that stands."""
    rows = transaction.execute(_uncarried_where(wanted), **values)
    found: dict[int, Movement] = {}
    for row in rows:
        # The line that says most of a movement stands for it.
        if row.movement_id not in found or len(row.links) >= len(
            "\n".join(map(" ".join, found[row.movement_id].links))
        ):
            found[row.movement_id] = movement_of(row)
    return list(found.values())
