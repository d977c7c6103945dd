"""A long file is written in parts, in the background, and is still booked whole or not at all."""

import os
import signal
import sqlite3

import pytest

from ledger.posting import routine
from ledger.storage.direct import Direct
from tests.firm import SHARE, S, T

HEADINGS = "date,operation,step,reference,isin,client,quantity,document\n"
PURCHASES = 1300


@pytest.fixture
def long_file(firm, monkeypatch):
    """Its last rows repeat its first, whose operations have long been finished and written by then."""
    monkeypatch.setattr(routine, "_PART", 700)
    steps = [
        f"{T},central-buy,{step},B{number},{SHARE},ONA,2,ST\n"
        for number in range(PURCHASES)
        for step in ("trade", "prepare", "settle")
    ]
    unnamed = [f"{S},fop-in,,,{SHARE},BEN,1,ST\n"] * 800
    return firm.file("long.csv", HEADINGS + "".join(steps + unnamed + steps[:3]))


def test_what_was_written_in_an_earlier_part_is_still_known(either_firm, long_file):
    assert "3 already in the book" in either_firm.ok("import", "operations", long_file, "--alike", "once").err
    assert either_firm.balances() == {"11:ONA": 2 * PURCHASES, "11:BEN": 800, "21": -2 * PURCHASES - 800}
    either_firm.ok("verify")


def test_a_bad_last_row_takes_back_all_the_parts(firm, long_file):
    long_file.write_text(long_file.read_text() + f"{S},fop-out,,F,{SHARE},BEN,801,\n")
    assert "800 are free" in firm.refused("import", "operations", long_file)
    assert firm.entries() == []


def full_disk():
    raise sqlite3.OperationalError("disk I/O error")


@pytest.mark.parametrize(("fault", "code"), [(full_disk, 1), (lambda: os.kill(os.getpid(), signal.SIGINT), 130)])
def test_a_fault_or_ctrl_c_during_a_background_write_leaves_the_book_untouched(
    firm, long_file, monkeypatch, fault, code
):
    before, insert, seen = firm.path.read_bytes(), Direct._insert, []

    def faulty(self, table, rows):
        seen.append(table.name)
        if table.name == "step" and seen.count("step") == 2:
            fault()
        insert(self, table, rows)

    monkeypatch.setattr(Direct, "_insert", faulty)
    result = firm.run("import", "operations", long_file)
    assert (result.code, "Nothing was booked" in result.err) == (code, True)
    assert firm.path.read_bytes() == before
