"""Backups, restores, closings and seals."""

from pathlib import Path

from tests.firm import OPENING, SHARE, S, T, tierbook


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


def deposit(firm, amount):
    firm.post("cash-deposit", date=T, client="ONA", amount=amount)


def test_a_backup_never_destroys_what_it_does_not_have(firm, issuer):
    firm.ok("backup", "monday.db")
    deposit(firm, 7)
    assert "swapped" in tierbook("--book", "monday.db", "backup", firm.path, "--overwrite").err
    firm.ok("backup", "monday.db", "--overwrite")
    assert list(firm.folder.glob("*before*")) == []
    kept = issuer.ok("backup", "monday.db", "--overwrite").err.split("is now ")[1].rstrip(".\n")
    assert "7.00" in tierbook("--book", kept, "cash", "balances").out


def test_copies_keep_rights_and_links(firm):
    firm.path.chmod(0o640)
    Path("link.db").symlink_to(firm.path)
    Path("hard.db").hardlink_to(firm.path)
    firm.ok("backup", "copy.db")
    deposit(firm, 7)
    assert tierbook("--book", "link.db", "restore", "copy.db", "--overwrite").code == 0
    assert (Path("link.db").is_symlink(), firm.path.samefile("hard.db"), firm.table("cash", "balances")) == (
        True,
        True,
        [],
    )
    firm.ok("move", "moved.db")
    assert {path.stat().st_mode & 0o777 for path in firm.folder.glob("*.db*")} == {0o640}


def test_another_firms_backup_needs_a_second_word(firm):
    tierbook("--book", "other.db", "init", "--participant", "4321", "--name", "Kita", "--role", "intermediary")
    assert "--other-firm" in firm.refused("restore", "other.db", "--overwrite")
    firm.ok("restore", "other.db", "--overwrite", "--other-firm")
    assert firm.table("clients", "list") == []


def test_a_move_is_taken_back_only_while_nothing_would_be_lost(firm):
    firm.ok("move", "first.db")
    firm.ok("move", "--undo")
    deposit(firm, 7)
    assert "has moved" in tierbook("--book", "first.db", "settings", "name", "X").err
    firm.ok("move", "second.db")
    tierbook("--book", "second.db", "settings", "name", "X")
    assert "Work has been done" in firm.refused("move", "--undo")
    Path("second.db").unlink()
    assert "--lost" in firm.refused("move", "--undo")
    assert "is not where" in firm.refused("move", "--undo", "first.db")
    firm.ok("move", "--undo", "--lost")
    deposit(firm, 1)


def test_a_move_that_would_lock_everyone_out_is_refused(firm, empty_postgres, monkeypatch):
    monkeypatch.setattr("ledger.storage.sqlite.system_login", lambda: "vera")
    firm.ok("users", "add", "vera", "--role", "supervisor")
    firm.ok(*firm.refused("move", empty_postgres).split("`")[1].split()[1:])
    firm.ok("move", empty_postgres)


def test_a_report_never_replaces_its_input(firm):
    firm.hold("ONA", 1)
    firm.ok("export", "vpjud", "--from", OPENING, "--to", T, "--output", "old.dbf")
    assert "what this command reads" in firm.refused(
        "vpjud", "compare", "old.dbf", "--output", "old.dbf", "--overwrite"
    )


def test_a_move_that_is_stopped_leaves_one_book(firm, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("ledger.safekeeping.moving.store_setting", stop)
    assert (firm.run("move", "new.db").code, Path("new.db").exists()) == (130, False)


def test_a_backup_keeps_a_damaged_book_and_leaves_a_moved_one_and_a_journal_alone(firm):
    firm.ok("backup", "copy.db")
    assert "SQLite keeps" in firm.refused("backup", "book.db-journal")
    Path("damaged.db").write_bytes(damaged := bytes(16) + firm.path.read_bytes()[16:])
    firm.ok("backup", "damaged.db", "--overwrite")
    assert [path.read_bytes() for path in firm.folder.glob("damaged.db.*")] == [damaged]
    firm.ok("move", "new.db")
    assert "may not replace" in tierbook("--book", "copy.db", "backup", firm.path, "--overwrite").err
    assert "had moved to" in firm.ok("restore", "copy.db", "--overwrite").err
