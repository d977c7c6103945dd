"""The book's format: creating it, recognising it, and bringing an older one up to date."""

from pathlib import Path

from sqlalchemy import Connection, inspect

# Every format that this version can open, oldest first.
REVISIONS: tuple[str, ...] = ("0001", "0002")
MIGRATIONS = Path(__file__).with_name("migrations")


def has_tables(connection: Connection) -> bool:
    return bool(inspect(connection).get_table_names())


def revision_of(connection: Connection) -> str | None:
    """The stored format, or None if the database holds no book."""
    if not all(map(inspect(connection).has_table, ("alembic_version", "entry"))):
        return None
    return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()


def migrate(connection: Connection, revision: str = "head") -> None:
    """Run the missing migrations inside the caller's transaction."""
    from alembic import command  # Slow to import, and a current book does not need it.
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    config.attributes["connection"] = connection
    command.upgrade(config, revision)
