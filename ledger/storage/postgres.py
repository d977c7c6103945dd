"""A book in a PostgreSQL database."""

import weakref
from collections.abc import Iterable, Mapping
from functools import cached_property
from urllib.parse import unquote

from sqlalchemy import URL, Connection, create_engine, make_url
from sqlalchemy.exc import ArgumentError

from ledger.problems import Problem, Refusal, Undecided, listed, refusal
from ledger.storage import tables
from ledger.storage.database import WAIT_SECONDS, Database

# One advisory lock a book: its number is "Tier" in ASCII, and PostgreSQL keeps it apart for each database.
_LOCK = 0x54696572
# A hash covers dates as text.
_ALWAYS = "SET LOCAL jit = off; SET LOCAL datestyle = 'ISO'"
_FOR_SUPERVISORS = ("book_user", "code", "setting", "bank_account", "tax_rate")
# All that a clerk may do to the settings: move the closed day, or a practice book's today, forward.
_ADVANCE = """
CREATE OR REPLACE FUNCTION advance_day(which text, day date) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = {schema}, pg_temp AS $$BEGIN
IF which NOT IN ('closed-through', 'today') OR EXISTS (
    SELECT FROM setting WHERE name = which AND value COLLATE "C" > to_char(day, 'YYYY-MM-DD')
) THEN RAISE insufficient_privilege; END IF;
DELETE FROM setting WHERE name = which;
INSERT INTO setting VALUES (which, to_char(day, 'YYYY-MM-DD'));
END$$"""


class Postgres(Database):
    def __init__(self, location: str, read_only: bool = False, wait_seconds: float = WAIT_SECONDS) -> None:
        super().__init__(read_only, wait_seconds)
        try:
            import psycopg
        except ImportError:
            raise refusal(
                "PostgreSQL needs the postgres extra.", "Install Tierbook with `pipx install '.[postgres]'`."
            ) from None
        try:
            self._url = make_url(location).set(drivername="postgresql+psycopg")
            if (self._url.port is not None and not 0 < self._url.port < 65536) or "@" in (self._url.host or ""):
                raise ValueError
        except (ArgumentError, ValueError):
            remedy = "Write it as postgresql://user@host:5432/database, with any @ or / in a password as %40 or %2F."
            raise refusal("The book's URL cannot be read.", remedy) from None
        given = [
            self._url.password or "",
            *(value for name, values in self._url.normalized_query.items() if "password" in name for value in values),
        ]
        self._secrets = sorted(
            {form for secret in given if secret for form in (secret, unquote(secret))}, key=len, reverse=True
        )
        self.errors = psycopg.Error
        timeout = {} if "connect_timeout" in self._url.query else {"connect_timeout": 10}
        # A new connection takes longer than a booking, so one is kept. It is tried before each use.
        pool = {"pool_size": 1, "max_overflow": -1, "pool_pre_ping": True}
        self.engine = create_engine(self._url, paramstyle="format", connect_args=timeout, **pool)
        weakref.finalize(self, self.engine.dispose)

    def __str__(self) -> str:
        url = self._url
        return str(URL.create("postgresql", url.username, None, url.host, url.port, url.database))

    @cached_property
    def _role(self) -> str:
        with self.transaction(write=False) as connection:
            return str(connection.exec_driver_sql("SELECT session_user").scalar())

    def login(self) -> str:
        return self._role

    def begin(self, connection: Connection, write: bool) -> None:
        if not write:
            connection.exec_driver_sql(f"SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY; {_ALWAYS}")
            return
        # Each statement then sees all that the writer before has committed, whatever the server's defaults.
        connection.exec_driver_sql(
            f"SET TRANSACTION ISOLATION LEVEL READ COMMITTED; {_ALWAYS}; SET LOCAL synchronous_commit = on; "
            f"SET LOCAL lock_timeout = {max(int(self.wait_seconds * 1000), 1)}; SELECT pg_advisory_xact_lock({_LOCK})"
        )

    def explained(self, error: BaseException) -> Refusal:
        state, text = getattr(error, "sqlstate", None) or "", " ".join(str(error).strip().partition("\n")[0].split())
        for secret in self._secrets:
            text = text.replace(secret, "***")
        if state == "55P03":
            return self.busy()
        if state == "53100":
            return refusal(f"The disk that holds {self} is full.", "Free some space and try again.")
        if state in ("42501", "25006"):
            return refusal(
                f"PostgreSQL does not let you do that in {self}: {text}.",
                "A supervisor can run `tierbook users grant`.",
            )
        if not state and (
            text.startswith(("connection failed", "connection timeout", "connection is bad", "failed to resolve"))
            or "Name or service" in text
        ):
            return refusal(
                f"{self} cannot be reached: {text}.", "Check the server, the database's name and your password."
            )
        if state.startswith(("08", "57P")) or (not state and "connection" in text):
            remedy = (
                "What you were booking is there whole or not at all. Run it again: "
                "nothing books twice by its reference."
            )
            return Undecided([Problem(f"The connection to {self} was lost.", remedy)])
        return refusal(f"The database {self} reported: {text}.", "Try again, then run `tierbook verify`.")


def may_write_controls(connection: Connection) -> bool:
    if connection.dialect.name != "postgresql":
        return True
    may = "SELECT has_table_privilege('setting', 'INSERT') AND has_table_privilege('book_user', 'INSERT')"
    return bool(connection.exec_driver_sql(may).scalar())


def grant_like(connection: Connection, table: str, model: str) -> None:
    """Give a new table the owner and the rights that an older one has."""
    if connection.dialect.name != "postgresql":
        return
    quote, run = connection.dialect.identifier_preparer.quote, connection.exec_driver_sql
    of_model = f"FROM pg_class, aclexplode(relacl) WHERE oid = '{model}'::regclass AND grantee NOT IN (0, relowner)"
    for login, right in run(f"SELECT pg_get_userbyid(grantee), privilege_type {of_model}").all():
        run(f"GRANT {right} ON {quote(table)} TO {quote(login)}")
    owner = run(f"SELECT pg_get_userbyid(relowner) FROM pg_class WHERE oid = '{model}'::regclass").scalar_one()
    run(f"ALTER TABLE {quote(table)} OWNER TO {quote(owner)}")


def grant(connection: Connection, roles: Mapping[str, str], removed: Iterable[str]) -> None:
    """Give each login just the rights of its role. The tables' owner keeps all of its own."""
    quote, run = connection.dialect.identifier_preparer.quote, connection.exec_driver_sql
    logins = set(run("SELECT rolname FROM pg_roles").scalars())
    owner, may_grant = run(
        "SELECT pg_get_userbyid(relowner), pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = 'entry'::regclass"
    ).one()
    if not may_grant:
        raise refusal(f"Only {owner}, who owns the book's tables, can grant rights on them.", "Run it as that login.")
    if missing := sorted(roles.keys() - logins):
        raise refusal(
            f"PostgreSQL has no role {listed(missing, 'or')}.",
            "Create each with CREATE ROLE … LOGIN, or remove that user.",
        )
    names = [table.name for table in tables.metadata.sorted_tables]
    records = [table.name for table in tables.RECORDS]
    everything, schema = (
        ", ".join(map(quote, [*names, "alembic_version"])),
        quote(str(run("SELECT current_schema()").scalar())),
    )
    run(_ADVANCE.format(schema=schema))
    run(f"ALTER FUNCTION advance_day OWNER TO {quote(owner)}")
    run(f"REVOKE ALL ON {everything} FROM PUBLIC; REVOKE ALL ON FUNCTION advance_day FROM PUBLIC")
    for name in sorted((roles.keys() | set(removed)) & logins - {owner}):
        login, role = quote(name), roles.get(name)
        run(f"REVOKE ALL ON {everything} FROM {login}; REVOKE ALL ON FUNCTION advance_day FROM {login}")
        if role:
            run(f"GRANT USAGE ON SCHEMA {schema} TO {login}; GRANT SELECT ON {everything} TO {login}")
        if role in ("clerk", "supervisor"):
            run(f"GRANT EXECUTE ON FUNCTION advance_day TO {login}")
            own = [table for table in names if role == "supervisor" or table not in _FOR_SUPERVISORS]
            run(f"GRANT INSERT ON {', '.join(map(quote, own))} TO {login}")
            run(
                f"GRANT UPDATE, DELETE ON {', '.join(quote(table) for table in own if table not in records)} TO {login}"
            )
