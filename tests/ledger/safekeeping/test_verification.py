"""The database refuses to change a record, and `verify` finds what was changed behind its back."""

import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from ledger.storage.tables import metadata
from tests.firm import BOND, SHARE, T


@pytest.fixture
def database(firm):
    firm.hold("ONA", 100)
    firm.post("central-sell", reference="S", client="ONA", isin=SHARE, quantity=60, price=2, date=T)
    firm.post("transfer", client="ONA", counterparty="BEN", isin=SHARE, quantity=10, date=T)
    with closing(sqlite3.connect(firm.path, isolation_level=None)) as connection:
        yield connection


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE entry SET quantity = 1", "DELETE FROM entry", "UPDATE step SET recorded_by = 'x'", "DELETE FROM step",
        "UPDATE operation SET client = 'BEN'", "UPDATE cash_entry SET quantity = 1", "DELETE FROM trail",
        "UPDATE account SET client = 'BANK' WHERE client = 'BEN'", "INSERT OR REPLACE INTO entry SELECT * FROM entry",
    ],
)  # fmt: skip
def test_the_database_itself_refuses(database, change):
    with pytest.raises(sqlite3.IntegrityError, match="never change"):
        database.execute(change)


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE entry SET quantity = 11 WHERE id = 3", "UPDATE entry SET day = '2025-03-04' WHERE id = 3",
        "DELETE FROM entry WHERE id = 3", "UPDATE step SET recorded_by = 'x' WHERE id = 1",
        "UPDATE step SET document = 'x' WHERE id = 1", "UPDATE operation SET entry_code = 'x' WHERE id = 2",
        "UPDATE cash_entry SET quantity = 1", "UPDATE account SET client = 'BANK' WHERE client = 'BEN'",
        "UPDATE account SET balance = 11 WHERE client = 'BEN'",
        "UPDATE day_balance SET balance = 91 WHERE balance = 90",
        "DELETE FROM day_balance WHERE balance = 10", "DELETE FROM span", "UPDATE client SET name = 'x'",
        "UPDATE client_group SET investor_group = 9", "UPDATE trail SET recorded_by = 'x' WHERE id = 2",
        "INSERT INTO entry SELECT 4, step_id, day, asset, quantity, debit_id, credit_id FROM entry WHERE id = 3",
    ],
)  # fmt: skip
def test_verify_finds_a_change_even_when_the_triggers_are_put_back(firm, database, change):
    assert_found(firm, database, change)


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE approval SET arguments = replace(arguments, 'BEN', 'WED')", "UPDATE approval SET maker = 'x'",
        "DELETE FROM decision", "UPDATE decision SET decided_by = 'x'", "UPDATE break_remark SET kind = 'explain'",
        "DELETE FROM break_remark", "UPDATE bid SET nominal = '900'", "UPDATE bid SET id = 9 - id",
        "DELETE FROM bid WHERE id = 2", "UPDATE auction SET amount = '1'", "UPDATE debt_terms SET coupon = '5'",
    ],
)  # fmt: skip
def test_verify_holds_approvals_remarks_and_auctions_against_the_trail(firm, database, change):
    firm.ok("import", "statement", firm.file("held.csv", f"isin,quantity,date\n{SHARE},9,{T}\n"))
    firm.ok("breaks", "note", firm.table("breaks", "list")[0]["id"], "Asked")
    firm.ok(
        *f"auction add A --kind bond --coupon 4 --maturity 2027-03-05 --isin {BOND} --date {T} --amount 900".split()
    )
    for client in ("ONA", "BEN"):
        firm.ok("auction", "bid", "A", "--client", client, "--nominal", "100", "--yield", "4")
    firm.ok("settings", "four-eyes", "on")
    firm.ok("settings", "four-eyes-amount", "1")
    firm.post("cash-deposit", client="BEN", amount=5, date=T)
    firm.ok("approvals", "reject", "1", "--reason", "Not ours")
    assert_found(firm, database, change)


def assert_found(firm, database, change):
    firm.ok("verify")
    triggers = database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
    for name, _ in triggers:
        database.execute(f"DROP TRIGGER {name}")
    assert database.execute(change).rowcount
    for _, sql in triggers:
        database.execute(sql)
    assert "fails verification" in firm.refused("verify")


def test_verify_notices_a_missing_trigger(firm, database):
    database.execute("DROP TRIGGER entry_never_goes")
    assert "entry_never_goes is gone" in firm.refused("verify")


def test_the_migrations_build_the_tables_that_the_code_describes(either_firm):
    with either_firm.book.read() as transaction:
        assert compare_metadata(MigrationContext.configure(transaction.connection), metadata) == []
