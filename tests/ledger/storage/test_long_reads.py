"""A long read gives way to a writer, and still sees one state of the book."""

import csv
import io
import sqlite3
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date
from decimal import Decimal
from unittest.mock import patch

import pytest

from exports import text
from ledger.actions.operations import book_requests
from ledger.book import Book
from ledger.model.request import Request
from ledger.safekeeping.verification import checks, verify
from ledger.storage import long_reads, sqlite
from tests.firm import SHARE, T

ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1e9) SELECT max(i) FROM n"


@pytest.fixture
def colleague(firm, monkeypatch):
    """Gives what starts one deposit in another thread, and returns once that wants to commit."""
    monkeypatch.setattr(long_reads, "PATIENCE", 0)
    monkeypatch.setattr(long_reads, "_LOOK_EVERY", 0)
    book, work = Book.open(firm.path), []

    def deposit():
        with book.write() as transaction:
            book_requests(
                transaction, [Request(date.fromisoformat(T), "cash-deposit", client="ONA", amount=Decimal(1))]
            )

    def start():
        work.append(threads.submit(deposit))
        while not (firm.folder / "book.db-journal").exists() and not work[-1].done():
            time.sleep(0.005)
        return work[-1]

    with ThreadPoolExecutor(1) as threads:
        yield start
    for one in work:
        one.result()


def deposits(transaction):
    return transaction.connection.exec_driver_sql("SELECT count(*) FROM cash_entry").scalar()


def test_with_no_writer_nothing_is_copied(firm):
    assert firm.book.read_at_length(lambda transaction: transaction.file) == firm.path


def test_a_statement_that_runs_is_broken_off_and_the_work_goes_on_in_a_copy(firm, colleague):
    files, booking = [], []

    def work(transaction):
        files.append(transaction.file)
        if not booking:
            booking.append(colleague())
            transaction.connection.exec_driver_sql(ENDLESS).all()
        before = deposits(transaction)
        booking[0].result()
        colleague().result()
        return deposits(transaction) - before

    assert firm.book.read_at_length(work) == 0
    assert [file == firm.path for file in files] == [True, False]
    assert not files[1].parent.exists()
    assert firm.table("cash", "balances")[0]["free"] == "2.00"


def test_with_no_room_for_a_copy_the_book_itself_is_read(firm, colleague):
    files = []

    def work(transaction):
        files.append(transaction.file)
        if len(files) == 1:
            colleague()
        transaction.give_way()

    with patch("shutil.disk_usage") as usage:
        usage.return_value.free = 1000
        firm.book.read_at_length(work)
    assert files == [firm.path, firm.path]


def test_a_report_that_gave_way_is_printed_once(firm, colleague):
    firm.hold("ONA", 100)
    write, tries = text.write_csv, []

    def disturbed(report, file):
        tries.append(write(report, file))
        if len(tries) == 1:
            colleague()
            write(report, file)
        return tries[-1]

    with patch.object(text, "write_csv", disturbed), patch.object(sqlite, "STEPS_A_LOOK", 1):
        rows = list(csv.DictReader(io.StringIO(firm.ok("journal", "--format", "csv").out)))
    assert ([(row["isin"], row["quantity"]) for row in rows], len(tries)) == ([(SHARE, "100")], 2)


def test_a_copy_that_every_commit_overtakes_still_ends(firm, colleague, monkeypatch):
    # More than SQLite keeps in memory, so that a copy which is broken off has reached its file.
    with closing(sqlite3.connect(firm.path)) as connection, connection:
        connection.execute("CREATE TABLE ballast AS SELECT zeroblob(12000000)")
    monkeypatch.setattr(sqlite, "PAGES_A_STEP", 1000)
    step = sqlite._Steps.__call__

    def overtaken(*given):
        step(*given)
        colleague().result()

    with patch.object(sqlite._Steps, "__call__", overtaken):
        firm.book.database.copy_to(firm.folder / "copy.db")
    assert firm.table("cash", "balances")[0]["free"] == "4.00"
    firm.path = firm.folder / "copy.db"
    assert firm.table("cash", "balances")[0]["free"] == "4.00"
    firm.ok("verify")


def test_other_processes_find_what_one_would(firm, monkeypatch):
    firm.hold("ONA", 100)
    with closing(sqlite3.connect(firm.path)) as connection, connection:
        connection.execute("UPDATE account SET balance = 5 WHERE client = 'ONA'")
        connection.execute("UPDATE client SET name = 'Ž' WHERE client = 'ONA'")
    alone = firm.refused("verify")
    assert "3 findings" in alone
    monkeypatch.setattr(verify, "SHARED_FROM", 0)
    with patch.object(checks, "run", side_effect=AssertionError("checked here")):
        assert firm.refused("verify") == alone
    # Where no other process starts, or one dies, the checks are still made.
    for program in ("/no/such/python", "/bin/false"):
        monkeypatch.setattr(sys, "executable", program)
        assert firm.refused("verify") == alone
