"""What a newcomer meets first."""

import subprocess
import sys
from pathlib import Path

from tests.firm import SHARE, T, tierbook


def test_a_missing_book_says_how_to_create_one(tmp_path):
    result = tierbook("--book", tmp_path / "none.db", "balances")
    assert result.code == 1
    assert "tierbook init" in result.err
    assert not (tmp_path / "none.db").exists()


def test_init_never_overwrites_a_book(firm):
    firm.hold("ONA", 10)
    assert "already exists" in firm.refused("init", "--participant", "9999", "--name", "X", "--role", "issuer")
    assert firm.balances() == {"11:ONA": 10, "21": -10}


def test_a_file_that_is_no_book_is_named(firm):
    result = tierbook("--book", firm.file("notes.txt", "hello " * 100), "journal")
    assert (result.code, "not a Tierbook book" in result.err) == (1, True)


def test_a_wrong_call_exits_2(firm):
    assert firm.run("balances", "--as-of", "03/04/2025").code == 2
    assert firm.run("no-such-command").code == 2


def test_every_bad_row_is_listed_and_nothing_is_booked(firm):
    rows = [f"{T},T1,buy,{SHARE},ONA,5,2.90", f"{T},T2,buy,{SHARE},NOBODY,5,2.90", f"{T},T3,buy,{SHARE},ONA,1.5,x"]
    file = firm.file("trades.csv", "date,reference,side,isin,client,quantity,price\n" + "\n".join(rows) + "\n")
    errors = firm.refused("import", "trades", file)
    assert "trades.csv, line 3, column client: The book has no client 'NOBODY'" in errors
    assert "line 4, column quantity" in errors
    assert "line 4, column price" in errors
    assert firm.entries() == []


def test_help_does_not_load_the_database_layer():
    code = "import sys, cli; cli.main(['--help']); sys.exit('sqlalchemy' in sys.modules or 'textual' in sys.modules)"
    assert (
        subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2], capture_output=True).returncode == 0
    )
