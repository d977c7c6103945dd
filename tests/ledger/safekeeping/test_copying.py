"""Backups, restores, closings and seals."""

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
