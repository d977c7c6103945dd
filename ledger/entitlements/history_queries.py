"""What `basis.py` asks of one security's history. Each is run with `isin`, and with the values that it names."""

from datetime import date
from functools import cache

from sqlalchemy import bindparam, exists, func, select

from ledger.model.records import AccountKey
from ledger.queries.building import built_once
from ledger.queries.conditions import balance_on
from ledger.queries.paging import Condition, Query
from ledger.storage.tables import account, entry, match, operation, statement_line, step

ACCOUNTS = select(account.c.id, *account.c[AccountKey._fields]).where(account.c.asset == bindparam("isin"))
STEP = select(step).where(step.c.id == bindparam("number"))
FIRST_STEP = select(step).where(step.c.operation_id == bindparam("number")).order_by(step.c.id).limit(1)


def _moves(*wanted: Condition) -> Query:
    undoing = step.alias()
    is_undone = exists().where(undoing.c.reverses == step.c.id).label("is_undone")
    query = select(*step.c["id", "name", "day", "reverses", "bundle", "operation_id"], operation.c.reference, is_undone)
    query = query.add_columns(*entry.c["debit_id", "credit_id", "quantity"])
    query = query.select_from(entry.join(step).join(operation)).where(entry.c.asset == bindparam("isin"), *wanted)
    return query.order_by(entry.c.day, entry.c.id)


@cache
def odd_moves() -> Query:
    """From `since` on, those that may have taken effect on another day than their own. `events` are the security's."""
    peer = step.alias()
    carries = select(match.c.step_id).join(statement_line).where(statement_line.c.day < step.c.day)
    is_netted_with = peer.c.bundle == step.c.bundle, step.c.paragraph.endswith(" 55")
    is_late = exists(carries.where(match.c.step_id == step.c.id)) | exists(
        carries.where(match.c.step_id == peer.c.id, *is_netted_with)
    )
    is_of_an_event = step.c.bundle.in_(bindparam("events"))
    is_odd = step.c.reverses.is_not(None) | is_of_an_event | (step.c.name == "assign") | is_late
    return _moves(entry.c.day >= bindparam("since"), is_odd)


@cache
def rebooked_moves() -> Query:
    """Those of that `day`, `reference` and step's `name` that come after the step `number`, and carry no movement."""
    like = operation.c.reference == bindparam("reference"), step.c.name == bindparam("name")
    is_carrying = exists().where(match.c.step_id == step.c.id).correlate(step)
    return _moves(entry.c.day == bindparam("day"), step.c.id > bindparam("number"), *like, ~is_carrying)


@cache
def recorded_moves() -> Query:
    """Those of one step, later than `after` and no later than `day`."""
    return _moves(entry.c.day > bindparam("after"), entry.c.day <= bindparam("day"), step.c.name == "record")


@cache
def stated_day() -> Query:
    """Of the first movement, or `reversal`, that the step `number` or its `bundle` carries."""
    own = select(step.c.id).where((step.c.id == bindparam("number")) | (step.c.bundle == bindparam("bundle")))
    days = select(func.min(statement_line.c.day)).join(match)
    return days.where(match.c.step_id.in_(own), statement_line.c.reversal == bindparam("reversal"))


@built_once
def balances(day: date, numbers: frozenset[str]) -> Query:
    own = account.c.asset == bindparam("isin"), account.c.number.in_(numbers)
    return select(account.c.id, balance_on(day)).where(*own)
