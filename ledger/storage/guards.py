"""The triggers by which the database itself refuses to change a record."""

import re
from collections.abc import Iterator, Sequence

from sqlalchemy import CheckConstraint, Connection

from ledger.storage import tables

_MESSAGE = "The book''s records never change. Correct a mistake with a reversal."


_REFUSE_CHANGE = f"BEGIN RAISE '{_MESSAGE}'; END"
_ABORT = f"BEGIN SELECT RAISE(ABORT, '{_MESSAGE}'); END"
# The columns that never change in the tables that are no records.
_KEYS = {
    "account": ("id", "asset", "number", "activity", "nature", "client", "running_number", "pledgee"),
    "security": ("isin",),
    "client": ("client",),
}
_NEVER_REPLACED = (
    "trail", "operation", "step", "entry", "cash_entry", "approval", "break_remark", "bank_statement", "bank_entry",
    "stock_event", "entitlement", "witness",
)  # fmt: skip


def _triggers(dialect: str, table: str, columns: Sequence[str] = ()) -> dict[str, str]:
    update = f"UPDATE OF {', '.join(columns)}" if columns else "UPDATE"
    delete, action = (
        ("DELETE", _ABORT) if dialect == "sqlite" else ("DELETE OR TRUNCATE", "EXECUTE FUNCTION refuse_change()")
    )
    events = {f"{table}_never_changes": update, f"{table}_never_goes": delete}
    return {name: f'CREATE TRIGGER {name} BEFORE {event} ON "{table}" {action}' for name, event in events.items()}


def _against_replace(table: str) -> str:
    return (
        f'CREATE TRIGGER {table}_never_replaced BEFORE INSERT ON "{table}" '
        f'WHEN EXISTS (SELECT 1 FROM "{table}" WHERE id = NEW.id) {_ABORT}'
    )


def guard(connection: Connection, table: str, columns: Sequence[str] = ()) -> None:
    """Refuse deletes from the table, and updates of these columns, or of any if none is named."""
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql(
            f"CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $${_REFUSE_CHANGE}$$"
        )
    for statement in _triggers(connection.dialect.name, table, columns).values():
        connection.exec_driver_sql(statement)


def guard_against_replace(connection: Connection, table: str) -> None:
    """SQLite's INSERT OR REPLACE deletes a row without running the delete trigger."""
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql(_against_replace(table))


def _present(connection: Connection) -> dict[str, str]:
    """Each trigger that works, as it would be written to create it."""
    run = connection.exec_driver_sql
    if connection.dialect.name == "sqlite":
        return {row[0]: row[1] for row in run("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")}
    rows = run(
        "SELECT tgname, pg_get_triggerdef(t.oid), prosrc FROM pg_trigger t JOIN pg_proc p ON p.oid = tgfoid "
        "WHERE tgenabled IN ('O', 'A') AND NOT tgisinternal AND pg_table_is_visible(tgrelid)"
    )
    return {
        name: re.sub(r' ON \S+\."?(\w+)"? FOR EACH STATEMENT', r' ON "\1"', text) * (body == _REFUSE_CHANGE)
        for name, text, body in rows
    }


def weakened(connection: Connection) -> Iterator[str]:
    """Triggers, indexes and constraints that are gone or are not as they were made, and triggers that are strangers."""
    dialect, present, wanted = connection.dialect.name, _present(connection), dict[str, str]()
    for table, columns in ({table.name: () for table in tables.RECORDS} | _KEYS).items():
        wanted |= _triggers(dialect, table, columns)
    wanted |= {f"{table}_never_replaced": _against_replace(table) for table in _NEVER_REPLACED if dialect == "sqlite"}
    for name in sorted(wanted.keys() | present.keys()):
        if present.get(name) != wanted.get(name):
            state = "is gone" if name not in present else "has been changed" if name in wanted else "is not Tierbook's"
            yield f"The trigger {name} {state}."
    schema = "SELECT name, sql FROM sqlite_master WHERE sql IS NOT NULL"
    if dialect != "sqlite":
        schema = (
            "SELECT indexname, indexdef FROM pg_indexes WHERE schemaname = current_schema() UNION ALL "
            "SELECT conname, '' FROM pg_constraint WHERE convalidated AND pg_table_is_visible(conrelid)"
        )
    made = {row[0]: row[1] for row in connection.exec_driver_sql(schema)}
    for one in tables.metadata.tables.values():
        for index in one.indexes:
            if str(index.name) not in made or (index.unique and "UNIQUE" not in made[str(index.name)]):
                yield f"The index {index.name} is gone or has been changed."
        for rule in (rule for rule in one.constraints if isinstance(rule, CheckConstraint)):
            if (
                f"CHECK ({rule.sqltext})" not in made.get(one.name, "")
                if dialect == "sqlite"
                else rule.name not in made
            ):
                yield f"The constraint {rule.name} is gone or has been changed."


def damage(connection: Connection) -> list[str]:
    """What the database's own checks find. Reports read through indexes, so those are checked too."""
    if connection.dialect.name != "sqlite":
        return []
    found = [text for text in connection.exec_driver_sql("PRAGMA integrity_check(20)").scalars() if text != "ok"]
    orphans = {(row[0], row[2]) for row in connection.exec_driver_sql("PRAGMA foreign_key_check")}
    return found + [f"a row of {table} refers to a missing {parent}" for table, parent in sorted(orphans)]
