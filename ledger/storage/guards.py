"""The triggers by which the database itself refuses to change a record."""

from collections.abc import Sequence

from sqlalchemy import Connection

_MESSAGE = "The book''s records never change. Correct a mistake with a reversal."


def guard(connection: Connection, table: str, columns: Sequence[str] = ()) -> None:
    """Refuse deletes from the table, and updates of these columns, or of any if none is named."""
    update = f"UPDATE OF {', '.join(columns)}" if columns else "UPDATE"
    if connection.dialect.name == "postgresql":
        run = connection.exec_driver_sql
        run(
            f"CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN "
            f"RAISE '{_MESSAGE}'; END$$"
        )
        for name, event in (("changes", update), ("goes", "DELETE OR TRUNCATE")):
            run(f'CREATE TRIGGER {table}_never_{name} BEFORE {event} ON "{table}" EXECUTE FUNCTION refuse_change()')
        return
    refuse = f"BEGIN SELECT RAISE(ABORT, '{_MESSAGE}'); END"
    connection.exec_driver_sql(f'CREATE TRIGGER {table}_never_changes BEFORE {update} ON "{table}" {refuse}')
    connection.exec_driver_sql(f'CREATE TRIGGER {table}_never_goes BEFORE DELETE ON "{table}" {refuse}')


def guard_against_replace(connection: Connection, table: str) -> None:
    """SQLite's INSERT OR REPLACE deletes a row without running the delete trigger."""
    if connection.dialect.name != "sqlite":
        return
    connection.exec_driver_sql(
        f'CREATE TRIGGER {table}_never_replaced BEFORE INSERT ON "{table}" '
        f'WHEN EXISTS (SELECT 1 FROM "{table}" WHERE id = NEW.id) '
        f"BEGIN SELECT RAISE(ABORT, '{_MESSAGE}'); END"
    )


def unguarded(connection: Connection, tables: Sequence[str]) -> list[str]:
    triggers = "SELECT name FROM sqlite_master WHERE type = 'trigger'"
    if connection.dialect.name == "postgresql":
        triggers = "SELECT tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A') AND pg_table_is_visible(tgrelid)"
    present = set(connection.exec_driver_sql(triggers).scalars())
    return [table for table in tables if not {f"{table}_never_changes", f"{table}_never_goes"} <= present]


def damage(connection: Connection) -> list[str]:
    """What the database's own checks find. Reports read through indexes, so those are checked too."""
    if connection.dialect.name != "sqlite":
        return []
    found = [text for text in connection.exec_driver_sql("PRAGMA integrity_check(20)").scalars() if text != "ok"]
    orphans = {(row[0], row[2]) for row in connection.exec_driver_sql("PRAGMA foreign_key_check")}
    return found + [f"a row of {table} refers to a missing {parent}" for table, parent in sorted(orphans)]
