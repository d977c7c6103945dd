"""What a command says and returns follows from what it committed, and no input gives a traceback."""

import os
import signal
import subprocess
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path, PureWindowsPath

import pytest
from sqlalchemy import Connection

from cli import main
from ledger.problems import UNEXPECTED
from ledger.storage.sqlite import uri_of
from tests.bank import money
from tests.cli.walk import commands
from tests.firm import SHARE, T, tierbook

DEPOSIT = ("post", "cash-deposit", "--client", "ONA", "--amount", "5", "--date", T)
PROGRAM = f"{sys.executable} -c 'import sys, cli; sys.exit(cli.main())' --book book.db"


def test_ctrl_c_during_the_commit_says_that_it_is_kept(firm, monkeypatch):
    commit = Connection.commit
    monkeypatch.setattr(Connection, "commit", lambda self: (signal.raise_signal(signal.SIGINT), commit(self)))
    result = firm.run(*DEPOSIT)
    assert (result.code, "Do not repeat it" in result.err, money(firm)) == (0, True, {"ONA": "5.00"})


def test_ctrl_c_before_the_commit_says_that_nothing_is(firm, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("ledger.posting.batch.Batch.finish", stop)
    result = firm.run(*DEPOSIT)
    assert (result.code, result.err, money(firm)) == (130, "Stopped. Nothing was booked.\n", {})


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="it needs a device that is always full")
@pytest.mark.parametrize("redirection", [">/dev/full", ">&-", ">/dev/full 2>&-"])
def test_a_failed_printout_does_not_make_a_booking_fail(firm, redirection):
    def run(words):
        environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
        return subprocess.run(
            f"{PROGRAM} {words} {redirection}", shell=True, stderr=subprocess.PIPE, env=environment, check=False
        )

    booked, read = run(" ".join(DEPOSIT)), run("cash balances")
    assert (booked.returncode, read.returncode, money(firm)) == (0, 1, {"ONA": "5.00"})
    assert b"Traceback" not in booked.stderr + read.stderr


def test_what_nothing_foresaw_is_one_line_and_a_log(firm, monkeypatch, capsys):
    monkeypatch.setattr("ledger.posting.batch.Batch.finish", lambda *_: 1 / 0)
    assert main(["--book", str(firm.path), *DEPOSIT]) == 1
    said = capsys.readouterr().err
    assert (UNEXPECTED in said, "Traceback" in said, said.endswith("Nothing was booked.\n")) == (True, False, True)


GIVEN = {
    "client": "ONA", "isin": SHARE, "kind": "dividend", "operation": "fop-in", "account": "11", "price": "1",
    "quantity": "1", "document": "D", "reason": "R", "reference": "R1", "name": "CA", "heir": "BEN",
}  # fmt: skip


@pytest.mark.parametrize("edge", ["0001-01-01", "9999-12-31", "9" * 20, "-" + "9" * 20])
def test_no_command_is_upset_by_a_date_or_a_number_at_the_edge(firm, edge):
    firm.hold("ONA", 10, reference="R1")
    firm.ok("event", "dividend", SHARE, "--record-date", T, "--date", T, "--price", "1", "--reference", "CA")
    tried = 0
    for path, command in commands():
        is_day = {one.name: one.type_descriptor.annotation is date for one in command.params}
        is_number = {one.name: one.type_descriptor.annotation in (int, Decimal) for one in command.params}
        for target in (
            one for one in command.params if (is_day if "-0" in edge or "-1" in edge else is_number)[one.name]
        ):
            words = []
            for one in command.params:
                usual = T if is_day[one.name] else "1" if is_number[one.name] else GIVEN.get(one.name, "X")
                if (
                    one is target
                    or one.required
                    or (path in (("post",), ("event",)) and one.name in ("client", "isin", "price", "document"))
                ):
                    value = edge if one is target else usual
                    words.append(f"{one.opts[0]}={value}" if one.opts[0].startswith("-") else value)
            assert firm.run(*path, *words).code in (0, 1, 2)
            tried += 1
    assert tried > 30


def test_an_option_without_effect_is_named(firm):
    assert "--amount is given more than once" in firm.ok(*DEPOSIT, "--amount", "6").err
    assert "--overwrite has no effect" in firm.ok("balances", "--overwrite").err
    assert "--format has no effect" in firm.ok("balances", "--format", "json", "--output", "b.csv").err
    assert "more than once" not in firm.run("verify", "--seal", "a", "--seal", "b").err


def test_a_control_code_in_a_files_name_is_shown():
    Path("day\x1b[2J.csv").write_text(f"date,isin,quantity\n{T},{SHARE},1\n")
    result = tierbook("statement", "show", "day\x1b[2J.csv")
    assert ("\x1b" in result.out + result.err, "day\\x1b[2J" in result.out) == (False, True)


@pytest.mark.parametrize(
    ("path", "uri"),
    [(r"\\server\share\a b.db", "file:////server/share/a%20b.db"), (r"C:\Knyga\#1.db", "file:///C:/Knyga/%231.db")],
)
def test_a_windows_path_has_no_host_in_its_uri(path, uri):
    assert uri_of(PureWindowsPath(path)) == uri
