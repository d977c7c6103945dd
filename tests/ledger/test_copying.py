"""Backups, restores, seals, formats and the audit pack."""

import hashlib
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

from sample_data.demo import build_demo
from tests.faults.harness import next_format
from tests.firm import OPENING, SHARE, Firm, S, T, tierbook

FIRST_FORMAT = Path(__file__).with_name("format-0001.book")


def test_a_backup_is_a_sound_book_and_never_overwrites_unasked(either_firm):
    either_firm.hold("ONA", 10)
    either_firm.ok("backup", "copy.db")
    assert tierbook("--book", "copy.db", "verify").out == either_firm.ok("verify").out
    assert "already exists" in either_firm.refused("backup", "copy.db")


def test_a_backup_of_a_tampered_book_is_not_put_in_place(firm):
    firm.hold("ONA", 10, document="ST-ORIGINAL")
    firm.path.write_bytes(firm.path.read_bytes().replace(b"ST-ORIGINAL", b"ST-ORIGINAX"))
    assert "fails verification" in firm.refused("backup", "copy.db")
    assert list(firm.folder.glob("*copy*")) == []


def test_a_restore_overwrites_only_when_asked_and_keeps_what_it_displaces(firm):
    firm.hold("ONA", 10)
    firm.ok("backup", "copy.db")
    firm.hold("BEN", 5)
    assert "already exists" in firm.refused("restore", "copy.db")
    assert "11:BEN" in firm.balances()
    firm.ok("restore", "copy.db", "--overwrite")
    assert firm.balances() == {"11:ONA": 10, "21": -10}
    firm.ok("verify")
    firm.path = next(firm.folder.glob("book.db.before-restore-*"))
    assert "11:BEN" in firm.balances()


def test_a_seal_exposes_a_cut_off_tail_and_a_rewritten_history(firm):
    firm.hold("ONA", 10)
    firm.ok("backup", "earlier.db")
    firm.hold("BEN", 5)
    seal = firm.ok("day", "close", "--date", OPENING).out.strip()
    firm.post("fop-in", date=T, isin=SHARE, client="BEN", quantity=1, document="ST")
    firm.ok("verify", "--seal", seal)
    firm.path = firm.folder / "earlier.db"
    firm.ok("verify")
    assert "rewritten or cut off" in firm.refused("verify", "--seal", seal)
    firm.hold("BEN", 6)
    firm.ok("day", "close", "--date", OPENING)
    assert "rewritten or cut off" in firm.refused("verify", "--seal", seal)


def test_a_day_closes_with_a_warning_without_a_statement_but_not_on_a_break(either_firm):
    firm = either_firm
    firm.hold("ONA", 10)
    assert "no statement of holdings" in firm.ok("day", "close", "--date", OPENING).err
    firm.ok("import", "statement", firm.file("held.csv", f"isin,quantity,date\n{SHARE},9,{S}\n"))
    assert "differs by +1" in firm.refused("day", "close", "--date", S)
    firm.ok("breaks", "explain", firm.table("breaks", "list")[0]["id"], "The Depository is tracing it")
    firm.ok("day", "close", "--date", S)
    assert "is closed" in firm.try_post("fop-in", date=S, isin=SHARE, client="BEN", quantity=1, document="ST").err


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
        assert "cannot be upgraded read-only" in firm.refused("--read-only", "balances")
        assert firm.balances() == {"11:ONA": 10, "21": -10}
    assert "newer Tierbook" in firm.refused("balances")
    firm.path = next(tmp_path.glob("book.db.format-*"))
    firm.ok("verify")
    with closing(sqlite3.connect(firm.path)) as connection:
        assert connection.execute("SELECT count(*) FROM entry").fetchone() == (1,)


def test_the_audit_pack_has_everything_and_its_manifest_is_true(tmp_path):
    book = build_demo(tmp_path / "demo").book
    assert tierbook("--book", book, "export", "audit-pack", "--from", "2026-11-26", "--to", "2026-11-26").code == 0
    with zipfile.ZipFile("audit-pack.zip") as pack:
        manifest = dict(line.split("  ")[::-1] for line in pack.read("MANIFEST.sha256").decode().splitlines())
        assert manifest == {name: hashlib.sha256(pack.read(name)).hexdigest() for name in pack.namelist()[:-1]}
    assert {"VPJUD.DBF", "trial-balance.csv", "reconciliation.csv", "exceptions.csv"} < manifest.keys()
    statements = [name for name in manifest if name.startswith("statements/")]
    assert len(statements) == 5
    assert all("2026-11-26" in name for name in statements)
