"""Books that earlier releases stored. Both were written by the first release, and their people are invented."""

import lzma
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from uuid import uuid4

import psycopg
import pytest
from sqlalchemy import MetaData, select

from ledger.book import Book, database_at
from ledger.storage import schema, sqlite
from tests.faults.harness import next_format
from tests.firm import SHARE, Firm, S, tierbook
from tests.statements import Move, confirmation, mt536, take

FIRST_FORMAT = Path(__file__).with_name("format-0001.book")
# It has approvals in every state, remarks on breaks, two auctions and a closed day.
OFFICE = Path(__file__).with_name("format-0001-office.book.xz")
SEAL = "4b8f68c3bd8e1629b49bd638660a23b1eb1a99847b5f2cb3b52a2399be33ba97"


@pytest.fixture
def office(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite, "system_login", lambda: "vera")
    firm = Firm(tmp_path)
    firm.path.write_bytes(lzma.decompress(OFFICE.read_bytes()))
    return firm


@pytest.fixture
def office_on_server(office, empty_postgres):
    """The same rows in the tables of the first format."""
    with database_at(office.path).transaction(False) as old, database_at(empty_postgres).transaction(True) as new:
        schema.migrate(new, "0001")
        (described := MetaData()).reflect(old)
        for table in described.sorted_tables:
            if table.name != "alembic_version" and (rows := old.execute(select(table)).mappings().all()):
                new.execute(table.insert(), rows)
    office.path = empty_postgres
    return office


def ask(firm, query):
    with firm.book.read() as transaction:
        return [tuple(row) for row in transaction.connection.exec_driver_sql(query)]


def test_a_book_of_the_first_format_opens_whole(tmp_path):
    firm = Firm(tmp_path)
    shutil.copy(FIRST_FORMAT, firm.path)
    firm.ok("verify")
    assert firm.balances() == {"11:ONA": 400, "11:BEN": 250, "121:ONA": 100, "234:BEN": 30, "2211": -30, "21": -750}
    firm.ok("settle", "run", "--through", "2025-03-10")
    assert firm.balances()["11:BEN"] == 280
    firm.ok("estonia", "order", "accept", "order_reference=IN")
    assert firm.balances()["11:BEN"] == 285
    assert [row["needs"] for row in firm.table("auction", "bids", "A")] == ["100.00"]


def test_a_migration_backs_up_first_and_a_newer_book_is_refused(firm, tmp_path):
    firm.hold("ONA", 10)
    with next_format(tmp_path):
        assert firm.balances() == {"11:ONA": 10, "21": -10}
    assert "newer Tierbook" in firm.refused("balances")
    firm.path = next(tmp_path.glob("book.db.format-*"))
    firm.ok("verify")
    with closing(sqlite3.connect(firm.path)) as connection:
        assert connection.execute("SELECT count(*) FROM entry").fetchone() == (1,)


@pytest.mark.parametrize("where", ["office", "office_on_server"])
def test_what_the_trail_held_gets_tables_and_the_seal_still_holds(request, where):
    firm = request.getfixturevalue(where)
    firm.ok("verify", "--seal", SEAL)
    decided = "SELECT id, maker, verdict, decided_by, reason FROM approval LEFT JOIN decision ON id = approval_id"
    assert ask(firm, f"{decided} ORDER BY id") == [
        (1, "klara", "approve", "vera", ""),
        (2, "klara", "reject", "vera", "Wrong client"),
        (3, "klara", None, None, None),
        (4, "klara", None, None, None),
    ]
    assert ask(firm, "SELECT auction, order_number, client, nominal, cancelled, executed FROM bid ORDER BY id") == [
        ("Z", "B1", "ONA", "2000", 0, "2000"),
        ("A", "B1", "BEN", "300", 0, None),
        ("Z", "B2", "BEN", "100", 1, None),
    ]
    assert ask(firm, "SELECT kind, owner, note FROM break_remark WHERE difference = -7 ORDER BY id") == [
        ("note", "Klara", "Ieškoma"),
        ("explain", "", "The Depository is tracing it"),
    ]
    assert [(row["auction"], row["status"]) for row in firm.table("auction", "list")] == [
        ("Z", "allotted"),
        ("A", "taking bids"),
    ]
    assert ask(firm, "SELECT coupon, frequency FROM debt_terms") == [("4", 1)]


def test_what_waited_before_the_upgrade_can_be_approved_after_it(office):
    office.ok("approvals", "approve", "3")
    office.ok("approvals", "approve", "4")
    # ONA had 1,000, gave BEN 60 and 80, and her purchase of 100 is unsettled again.
    assert [office.balances("--isin", SHARE)[name] for name in ("11:ONA", "11:BEN")] == [860, 140]
    office.ok("verify", "--seal", SEAL)


def test_an_older_book_is_read_and_restored_without_being_touched(office, tmp_path):
    before = office.path.read_bytes()
    office.ok("--read-only", "verify", "--seal", SEAL)
    assert len(office.table("--read-only", "approvals", "list")) == 2
    assert tierbook("--book", "restored.db", "restore", office.path).code == 0
    assert tierbook("--book", "restored.db", "verify", "--seal", SEAL).code == 0
    assert (office.path.read_bytes(), list(tmp_path.glob("*.format-*"))) == (before, [])


def test_a_reader_of_an_older_book_sees_what_is_booked_later(office):
    def newest_step():
        with reader.read() as transaction:
            return transaction.connection.exec_driver_sql("SELECT max(id) FROM step").scalar()

    reader = Book.open(office.path, read_only=True)
    before = newest_step()
    office.post("cash-deposit", client="ONA", amount=1, date=S)
    assert newest_step() == before + 1


def test_a_damaged_trail_does_not_stop_the_upgrade_and_is_named(office):
    office.path.write_bytes(office.path.read_bytes().replace(b'{"difference": -7', b'["difference": -7'))
    assert "does not match its hash" in office.refused("verify")


def test_on_a_server_the_owner_upgrades_and_clerks_keep_their_rights(office_on_server):
    owner, clerk = office_on_server.path, f"clerk_{uuid4().hex[:8]}"
    theirs = psycopg.conninfo.conninfo_to_dict(owner)["user"].join(("//", "@"))
    theirs = owner.replace(theirs, f"//{clerk}@")
    with psycopg.connect(owner, autocommit=True) as connection:
        connection.execute(f"CREATE ROLE {clerk} LOGIN; GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA public TO {clerk}")
        assert "login that owns its tables" in tierbook("--book", theirs, "verify").err
        office_on_server.ok("verify")
        assert tierbook("--book", theirs, "verify").code == 0
        rights = (
            f"SELECT has_table_privilege('{clerk}', 'decision', name) FROM unnest('{{INSERT,UPDATE}}'::text[]) name"
        )
        assert connection.execute(rights).fetchall() == [(True,), (False,)]
        connection.execute(f"DROP OWNED BY {clerk}; DROP ROLE {clerk}")


def test_an_upgrade_says_where_the_old_book_is_once(office, tmp_path):
    said = office.ok("balances").err
    assert str(next(tmp_path.glob("book.db.format-0001-*"))) in said
    assert office.ok("balances").err == ""


def test_a_restore_leaves_the_older_book_that_it_displaces_as_it_was(office, tmp_path, monkeypatch):
    (tmp_path / "same.db").write_bytes(before := office.path.read_bytes())
    monkeypatch.setattr(sqlite, "system_login", lambda: "klara")
    assert "takes a supervisor" in office.refused("restore", FIRST_FORMAT, "--overwrite")
    monkeypatch.setattr(sqlite, "system_login", lambda: "vera")
    office.ok("restore", "same.db", "--overwrite")
    # SQLite counts its own changes in the first hundred bytes.
    assert [path.read_bytes()[100:] for path in tmp_path.glob("book.db.*")] == [before[100:]]


def test_movements_of_the_first_format_are_still_recognised(office):
    """The book has confirmations of T1 with MITI M1, and of IN1 with ASRF A7."""
    before = office.entries()
    take(office, confirmation(Move(100, "T1", theirs="M1"), "C1"))
    take(office, mt536(Move(100, "T1", theirs="M1"), Move(40, "IN1", theirs="M9")))
    assert office.entries() == before
    office.ok("verify", "--seal", SEAL)
