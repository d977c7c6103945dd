"""Roles, and bookings that wait for a second person."""

import json

import pytest

from ledger.storage import sqlite
from tests.firm import OPENING, SHARE, T
from tests.tui.clerk import at_the_desk

MANUAL = ("manual", "--debit", "2215", "--credit", "2224", "--isin", SHARE, "--quantity", "5", "--reason", "Announced")
SALE = {"date": T, "isin": SHARE, "client": "ONA"}


@pytest.fixture
def acting(firm, monkeypatch):
    """Switches the system's login. Vera supervises, Klara and Kostas are clerks, and Audra audits."""

    def switch(name):
        monkeypatch.setattr(sqlite, "system_login", lambda: name)
        return firm

    switch("vera").hold("ONA", 1000, reference="O1")
    for name, role in (("vera", "supervisor"), ("klara", "clerk"), ("kostas", "clerk"), ("audra", "auditor")):
        firm.ok("users", "add", name, "--role", role)
    return switch


@pytest.fixture
def four_eyes(acting):
    acting("vera").ok("settings", "four-eyes", "on")
    acting("vera").ok("settings", "four-eyes-quantity", "500")
    acting("vera").ok("settings", "four-eyes-amount", "10000")
    return acting


def test_nobody_can_lock_everyone_out(firm):
    assert "first user must be yourself" in firm.refused("users", "add", "someone", "--role", "supervisor")
    firm.ok("users", "add", firm.book.user, "--role", "supervisor")
    firm.ok("users", "add", "klara", "--role", "clerk")
    assert "last supervisor" in firm.refused("users", "remove", firm.book.user)


@pytest.mark.parametrize("name", ["audra", "stranger"])
def test_an_auditor_or_a_stranger_books_nothing(acting, name):
    assert "takes a clerk" in acting(name).try_post("central-sell", quantity=1, **SALE).err
    assert acting(name).balances() == {"11:ONA": 1000, "21": -1000}


@pytest.mark.parametrize(
    "call",
    [
        MANUAL,
        (
            "post",
            "central-sell",
            "--isin",
            SHARE,
            "--client",
            "BEN",
            "--quantity",
            "1",
            "--short-reason",
            "It happened",
        ),
        ("users", "add", "ema", "--role", "clerk"),
        ("settings", "four-eyes", "on"),
        ("day", "reopen", "--reason", "A late trade"),
        ("accounts", "link", "X", "--activity", "02", "--nature", "01"),
    ],
)
def test_what_takes_a_supervisor(acting, call):
    acting("klara").ok("day", "close", "--date", OPENING)
    assert "takes a supervisor" in acting("klara").refused(*call)
    acting("vera").ok(*call)
    acting("audra").ok("verify")


def test_a_reversal_waits_and_its_maker_cannot_approve_it(four_eyes):
    assert "waits, as number 1" in four_eyes("klara").ok("reverse", "O1", "--reason", "Wrong client").err
    assert four_eyes("klara").balances() == {"11:ONA": 1000, "21": -1000}
    assert "cannot also approve" in four_eyes("klara").refused("approvals", "approve", "1")
    assert "takes a clerk" in four_eyes("audra").refused("approvals", "approve", "1")
    firm = four_eyes("kostas")
    firm.ok("approvals", "approve", "1")
    assert firm.balances() == {}
    assert [(row["recorded_by"], row["approved_by"]) for row in firm.table("journal")] == [
        ("vera", ""),
        ("klara", "kostas"),
    ]
    assert "Nothing waits" in firm.refused("approvals", "approve", "1")
    firm.ok("verify")


def test_a_clerks_manual_entry_needs_a_supervisors_approval(four_eyes):
    assert "for a supervisor" in four_eyes("klara").ok(*MANUAL).err
    assert "takes a supervisor" in four_eyes("kostas").refused("approvals", "approve", "1")
    four_eyes("vera").ok("approvals", "approve", "1")
    assert four_eyes("vera").entries()[-1] == "2215 / 2224 5"


@pytest.mark.parametrize(("quantity", "price", "waits"), [(500, "20", False), (501, "1", True), (500, "20.01", True)])
def test_only_what_is_above_a_threshold_waits(four_eyes, quantity, price, waits):
    firm = four_eyes("klara")
    firm.post("central-sell", reference="T1", quantity=quantity, price=price, **SALE)
    assert (len(firm.table("approvals", "list")), len(firm.table("operations"))) == (waits, not waits)


def test_the_checks_run_again_at_approval(four_eyes):
    four_eyes("klara").post("central-sell", reference="BIG", quantity=600, **SALE)
    four_eyes("klara").post("central-sell", reference="SMALL", quantity=401, **SALE)
    assert "599 are free" in four_eyes("kostas").refused("approvals", "approve", "1")
    four_eyes("kostas").ok("approvals", "reject", "1", "--reason", "No longer covered")
    assert four_eyes("kostas").table("approvals", "list") == []


def test_an_approval_never_reverses_a_later_step(four_eyes):
    firm = four_eyes("klara")
    firm.post("central-sell", reference="T1", quantity=5, **SALE)
    firm.ok("reverse", "T1", "--reason", "Never traded")
    firm.post("central-sell", "prepare", reference="T1", date=T)
    assert "has changed since" in four_eyes("kostas").refused("approvals", "approve", "1")


def test_a_file_waits_whole_once_and_then_books_its_rows_once(four_eyes):
    rows = "".join(f"{T},fop-in,{SHARE},BEN,{quantity},ST\n" for quantity in (1, 501))
    firm = four_eyes("klara")
    file = firm.file("in.csv", "date,operation,isin,client,quantity,document\n" + rows)
    for _ in range(2):
        assert "number 1" in firm.ok("import", "operations", file).err
    assert "11:BEN" not in firm.balances()
    four_eyes("kostas").ok("approvals", "approve", "1")
    assert "Nothing changed" in four_eyes("klara").ok("import", "operations", file).err
    assert firm.balances()["11:BEN"] == 502


def test_a_stock_event_waits_and_is_approved_in_the_desk(four_eyes):
    four_eyes("klara").ok("event", "split", SHARE, "--record-date", OPENING, "--ratio", "2:1", "--document", "N")

    async def task(clerk):
        await clerk.go_to(list="approvals")
        await clerk.press("enter", "y")
        assert "11 ONA" in clerk.text
        await clerk.press("enter")

    at_the_desk(four_eyes("kostas").path, task)
    assert four_eyes("kostas").balances() == {"11:ONA": 2000, "21": -2000}


def test_the_trail_has_changes_and_exports_with_who_before_and_after(acting):
    acting("klara").ok("clients", "change", "BEN", "--name", "Benas Naujas")
    acting("audra").ok("export", "vpjud", "--from", OPENING, "--to", T)
    acting("audra").ok("balances", "--output", "balances.xlsx")
    change, *exports = acting("audra").table("trail")[-3:]
    assert (change["recorded_by"], json.loads(change["before"])["name"]) == ("klara", "Benas Žukas")
    assert json.loads(change["after"])["name"] == "Benas Naujas"
    assert [(row["recorded_by"], row["key"]) for row in exports] == [("audra", "VPJUD.DBF"), ("audra", "balances.xlsx")]
    assert "not in the audit trail" in acting("audra").ok("--read-only", "balances", "--output", "other.csv").err
