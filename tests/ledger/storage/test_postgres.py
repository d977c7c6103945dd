"""A book on PostgreSQL does all that one in a file does."""

import socket
from uuid import uuid4

import psycopg
import pytest

from ledger.problems import Refusal
from sample_data.demo import APRANGA, build_demo
from tests.faults.harness import next_format
from tests.firm import SHARE, Firm, T, tierbook
from tests.tui.clerk import at_the_desk

DAYS_WORK = f"""
import trades demo/inbox/trades-2026-11-27.csv
import statement demo/inbox/statement-2026-11-27.fin
post unidentified-receipt assign --reference KLP-77310 --client C-1004 --quantity 50
reverse F-3 --reason Never
post pledge-release --isin {APRANGA} --client C-1001 --quantity 5
event bonus {APRANGA} --record-date 2026-11-26 --ratio 1:7 --document N --date 2026-11-30
accounts open C-1001
accounts close C-1001 --running-number 2
import codes demo/code-lists.csv
settle receive --isin {APRANGA} --quantity 9
settle run --through 2026-12-01
day close --date 2026-12-01
cash link LT601010012345678901
import bank demo/inbox/bank-2026-11-27.xml
cash assign B4 --client C-1008
correct T-2002 --price 2.91 --reason Slip
"""
REPORTS = f"""
journal --client C-1001
journal --account 22 --operation central-buy
journal --entry-code T-1031
balances --as-of 2026-11-12
trial-balance --from 2026-11-10
register --account 21 --isin {APRANGA}
holders {APRANGA} --as-of 2026-11-26
pledges
operations --all
operations --only suspended --as-of 2026-11-27
exceptions
cash balances
cash accounts
cash bank
cash reconcile --as-of 2026-11-27
events list
restrictions
clients statement C-1001
securities list
notice distribution --from 2026-11-01
reconcile --as-of 2026-11-26
breaks list
breaks in-flight
statement list
settle forecast
auction bids BILL-1127
"""


def test_a_moved_book_keeps_its_chain_and_gives_the_same_answers(tmp_path, empty_postgres):
    file, server = Firm(tmp_path), Firm(tmp_path)
    file.path, server.path = build_demo(tmp_path / "demo").book, empty_postgres
    file.ok("backup", "twin.db")
    file.ok("move", empty_postgres)
    assert server.ok("verify").out == file.ok("verify").out
    assert "has moved" in file.refused("day", "close", "--date", "2026-11-26")
    file.path = tmp_path / "twin.db"
    for firm in (file, server):
        for call in DAYS_WORK.strip().splitlines():
            firm.ok(*call.split())
        firm.ok("export", "vpjud", "--from", "2026-10-01", "--to", "2026-12-31", "--output", f"{firm is file}.dbf")
    assert (tmp_path / "True.dbf").read_bytes() == (tmp_path / "False.dbf").read_bytes()
    unlike = dict.fromkeys(("recorded_at", "recorded_by"))
    for call in REPORTS.strip().splitlines():
        tables = (firm.table(*call.split()) for firm in (server, file))
        ours, theirs = ([row | unlike for row in rows if row.get("kind") != "change of controls"] for rows in tables)
        assert ours == theirs != [], call

    async def task(clerk):
        for key in "12345679":
            await clerk.press(key, "end", "slash")
            await clerk.fill("a")
            assert "F5 tries again" not in clerk.text, key

    at_the_desk(empty_postgres, task)


def test_init_and_restore_need_an_empty_database(firm, empty_postgres):
    assert "tierbook init" in tierbook("--book", empty_postgres, "balances").err
    firm.hold("ONA", 10)
    firm.ok("backup", "copy.db")
    firm.path = empty_postgres
    firm.ok("restore", "copy.db")
    assert "not empty" in firm.refused("restore", "copy.db", "--overwrite")
    assert "not empty" in firm.refused("init", "--participant", "1234", "--name", "X", "--role", "issuer")
    assert firm.balances() == {"11:ONA": 10, "21": -10}


@pytest.mark.parametrize("statement", ["UPDATE entry SET quantity = 1", "DELETE FROM step", "TRUNCATE entry"])
def test_the_database_refuses_to_change_a_record(postgres_firm, statement):
    postgres_firm.hold("ONA", 10)
    with psycopg.connect(postgres_firm.path) as connection, pytest.raises(psycopg.Error, match="never change"):
        connection.execute(statement)


def test_grants_let_a_clerk_book_and_keep_an_auditor_from_writing(postgres_firm):
    owner, url = postgres_firm, postgres_firm.path
    names = {role: f"{role}_{uuid4().hex[:8]}" for role in ("clerk", "auditor")}
    urls = {role: url.replace(f"//{owner.book.user}@", f"//{name}@") for role, name in names.items()}
    with psycopg.connect(url, autocommit=True) as connection:
        owner.ok("users", "add", owner.book.user, "--role", "supervisor")
        for role, name in names.items():
            connection.execute(f"CREATE ROLE {name} LOGIN")
            owner.ok("users", "add", name, "--role", role)
        owner.ok("users", "grant")
        owner.path = urls["clerk"]
        owner.hold("ONA", 10)
        owner.ok("day", "close", "--date", T)
        owner.path = urls["auditor"]
        assert owner.table("journal")[0]["recorded_by"] == names["clerk"]
        owner.ok("verify")
        owner.path = url
        owner.ok("settings", "four-eyes", "on")
        assert "waits" in owner.ok("settings", "four-eyes", "off").err
        owner.path = urls["clerk"]
        assert "must now repeat it" in owner.ok("approvals", "approve", "1").err
        owner.path = url
        assert "is now 'off'" in owner.ok("settings", "four-eyes", "off").err
        owner.ok("verify")
        for role, statement in (
            ("auditor", "DELETE FROM setting"),
            ("clerk", "DELETE FROM book_user"),
            ("clerk", "UPDATE setting SET value = 'off'"),
            ("clerk", "SELECT advance_day('closed-through', '2025-01-01')"),
        ):
            with psycopg.connect(urls[role]) as theirs, pytest.raises(psycopg.errors.InsufficientPrivilege):
                theirs.execute(statement)
        for name in names.values():
            connection.execute(f"DROP OWNED BY {name}; DROP ROLE {name}")


def test_a_lost_connection_is_a_clear_error(postgres_firm):
    with pytest.raises(Refusal, match="was lost"), postgres_firm.book.write() as transaction:
        transaction.connection.exec_driver_sql("SELECT pg_terminate_backend(pg_backend_pid())")


def test_a_migration_on_the_server_copies_the_tables_first(postgres_firm, tmp_path):
    postgres_firm.post("fop-in", date=T, isin=SHARE, client="ONA", quantity=3, document="ST")
    with next_format(tmp_path):
        postgres_firm.ok("verify")
    with psycopg.connect(postgres_firm.path) as connection:
        (schema,) = connection.execute("SELECT nspname FROM pg_namespace WHERE nspname ~ '^format_'").fetchone()
        assert connection.execute(f"SELECT quantity FROM {schema}.entry").fetchall() == [(3,)]


@pytest.mark.parametrize(
    "url", ["postgresql://u:s3cr%40t@{}/x", "postgresql://u@{}/x?password=s3cr", "mysql://u:s3cr@{}/x"]
)
def test_a_password_never_shows(url):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        result = tierbook("--book", url.format(f"127.0.0.1:{unanswered.getsockname()[1]}"), "balances")
    assert result.code == 1
    assert "s3cr" not in result.err + result.out
