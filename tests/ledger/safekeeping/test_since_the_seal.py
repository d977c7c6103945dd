"""A closing verifies and reconciles what has come since the last seal, and finds what the whole history would."""

import sqlite3
from contextlib import closing
from datetime import date
from unittest.mock import patch

import pytest

from ledger.reconciliation.breaks import checkpoint_after
from ledger.reports.checklist import checklist
from tests.bank import IBAN, bank_files, camt
from tests.firm import SHARE, S, T
from tests.statements import NEXT_DAY, Move, deal, mt536, take
from tests.year.run import Story, play


def edit(firm, *statements):
    with closing(sqlite3.connect(firm.path)) as connection:
        triggers = connection.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
        script = [*(f"DROP TRIGGER {name}" for name, _ in triggers), *statements, *(sql for _, sql in triggers)]
        connection.executescript(f"BEGIN; {'; '.join(script)}; COMMIT")


def kinds(firm):
    return [row["kind"] for row in firm.table("breaks", "list")]


def give(firm, day):
    firm.post("transfer", date=day, client="ONA", counterparty="BEN", isin=SHARE, quantity=1)


@pytest.fixture
def sealed(firm):
    firm.hold("ONA", 100)
    give(firm, T)
    firm.ok("day", "close", "--date", T)
    return firm


def test_an_edit_behind_the_seal_is_for_the_whole_verification(sealed):
    edit(sealed, "UPDATE step SET note = 'x' WHERE id = 1")
    sealed.ok("day", "close", "--date", S)
    assert "Step 1" in sealed.refused("verify")
    assert "Step 1" in sealed.refused("backup", "copy.db")


def test_a_reopened_day_is_verified_again(sealed):
    sealed.ok("day", "reopen", "--reason", "Late paper")
    edit(sealed, "UPDATE step SET note = 'x' WHERE id = 1")
    assert "Step 1" in sealed.refused("day", "close", "--date", T)


@pytest.mark.parametrize(
    ("change", "found"),
    [
        ("UPDATE step SET hash = 'x' WHERE id = 2", "sealed with 2025-03-03"),
        ("UPDATE client_group SET investor_group = 9 WHERE client = 'BEN'", "client 'BEN' differs"),
        ("UPDATE account SET balance = 50 WHERE client = 'BEN'", "stored balances"),
        ("UPDATE day_balance SET balance = balance + 1 WHERE day = '2025-03-03'", "stored balances"),
        ("UPDATE setting SET value = 'X' WHERE name = 'name'", "setting 'name' differs"),
    ],
)
def test_what_the_new_entries_rest_on_is_verified_with_them(sealed, change, found):
    give(sealed, S)
    edit(sealed, change)
    assert found in sealed.refused("day", "close", "--date", S)


def test_what_was_booked_ahead_of_a_closing_is_in_the_next(either_firm):
    either_firm.hold("ONA", 100)
    give(either_firm, NEXT_DAY)
    deal(either_firm, "T1", -10, price=2)
    for day in (T, S, NEXT_DAY):
        give(either_firm, day)
        either_firm.ok("day", "close", "--date", day)
    assert either_firm.balances()["11:BEN"] == 4


def test_a_match_that_is_reversed_after_the_closing_is_a_break_again(firm):
    deal(firm, "T1", 10)
    take(firm, mt536(Move(10, "T1")))
    firm.ok("day", "close", "--date", S)
    firm.ok("reverse", "T1", "--reason", "Another's", "--date", NEXT_DAY)
    assert kinds(firm) == ["movement"]
    firm.ok("breaks", "explain", firm.table("breaks", "list")[0]["id"], "Asked")
    firm.ok("day", "close", "--date", NEXT_DAY)
    assert kinds(firm) == ["movement"]


def test_a_deposit_that_is_reversed_after_the_closing_is_a_break_again(firm):
    firm.ok("cash", "link", IBAN)
    firm.ok(*bank_files(firm, camt(T, 0, ("100", "ONA"))))
    firm.ok("day", "close", "--date", T)
    firm.ok("reverse", "BANK-1", "--reason", "Not hers", "--date", S)
    assert kinds(firm) == ["bank"]
    firm.ok("breaks", "explain", "B1", "Asked")
    firm.ok("day", "close", "--date", S)
    assert kinds(firm) == ["bank"]


def test_a_class_of_tax_that_changes_after_the_closing_upsets_the_dividend(firm):
    firm.hold("ONA", 100)
    rates = f"since,income,tax_class,percent\n{T},dividend,a,10\n{T},dividend,b,20\n"
    firm.ok("import", "tax-rates", firm.file("rates.csv", rates))
    firm.ok("clients", "change", "ONA", "--tax-class", "a", "--date", T)
    firm.ok("event", "dividend", SHARE, "--record-date", T, "--date", S, "--gross", "1")
    firm.ok("day", "close", "--date", T)
    firm.ok("clients", "change", "ONA", "--tax-class", "b", "--date", S)
    assert [(row["kind"], row["amount"]) for row in firm.table("breaks", "list")] == [("event", "10.00")]


def checked_against_the_history(transaction, since):
    found = checkpoint_after(transaction, since)
    assert found == checkpoint_after(transaction, None)
    return found


@pytest.mark.parametrize("seed", [5, 9])
def test_each_checkpoint_of_a_firms_disorder_is_what_the_whole_history_gives(seed):
    with patch("ledger.safekeeping.closing.checkpoint_after", side_effect=checked_against_the_history) as closings:
        assert play(Story(seed, 12)).failure is None
    assert closings.called


def test_today_says_when_the_whole_book_was_last_verified(sealed):
    def said():
        with sealed.book.read() as transaction:
            return next(row["how_far"] for row in checklist(transaction, None) if row["list"] == "verify")

    assert said() == "never yet"
    sealed.ok("--read-only", "verify")
    assert said() == "never yet"
    sealed.ok("verify")
    assert said() == f"last on {date.today()}"


def test_verifying_a_backup_leaves_it_as_it_is_until_it_is_used_as_a_book(sealed):
    sealed.ok("backup", copy := sealed.folder / "copy.db")
    assert [row["subject"] for row in sealed.table("trail")][-2:] == ["verification", "export"]
    before, sealed.path = copy.read_bytes(), copy
    sealed.ok("verify")
    assert copy.read_bytes() == before
    give(sealed, S)
    sealed.ok("verify")
    assert sealed.table("trail")[-1]["subject"] == "verification"
