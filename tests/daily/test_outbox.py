"""What a closed day writes, and running it again: finished, interrupted, reopened, or twice at once."""

import csv
import errno
import io
import json
import os
import signal
from contextlib import redirect_stdout
from datetime import date
from hashlib import sha256
from unittest.mock import patch

import pytest
from dbfread import DBF

from cli import main
from daily import run
from daily.folders import turn_at
from daily.run import run_day
from ledger.book import Book
from ledger.problems import Refusal
from ledger.storage import files
from ledger.storage.database import Database
from tests.daily.office import TRADES, Office, contents, holdings, logged_in, trade
from tests.faults.harness import in_child
from tests.firm import OPENING, S, T, tierbook
from tests.statements import NEXT_DAY, Move, mt536

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")

BENS, ONAS = (f"confirmations-{S}/confirmation-{S}-{client}.pdf" for client in ("BEN", "ONA"))
VPJUD, BACKUP, INDEX = f"VPJUD-{S}.DBF", f"backup-{S}.db", f"confirmations-{S}/index-confirmation-{S}.csv"
OUTPUTS = sorted([VPJUD, BACKUP, BENS, ONAS, INDEX, f"summary-{S}.json", f"summary-{S}.txt"])


def fill(office):
    """Ben buys 100, which settle at once. Ona sells 30, which settle tomorrow."""
    deals = trade() + trade("T2", "sell", "ONA", 30, settles=NEXT_DAY)
    office.drop(a=holdings(1100), b=mt536(Move(100, "T1")), c=TRADES + deals)
    return office


@pytest.fixture
def day(office):
    return fill(office)


def days_in(path):
    return sorted({str(next(iter(record.values()))) for record in DBF(path)})


def test_the_outputs_and_their_lines_in_the_trail(day):
    result = day.firm.ok(*day.words())
    assert (day.sent, result.err) == (OUTPUTS, "")
    assert result.out == (day.outbox / f"summary-{S}.txt").read_text() and len(result.out.splitlines()) < 40
    seal = json.loads((day.outbox / f"summary-{S}.json").read_text())["seal"]
    assert seal in result.out and day.firm.ok("day", "close", "--date", S).out.strip() == seal
    assert tierbook("--book", day.outbox / BACKUP, "--read-only", "verify", "--seal", seal).code == 0
    day.firm.ok("check", "vpjud", day.outbox / VPJUD)
    assert len(DBF(day.outbox / VPJUD)) == len(day.firm.table("journal"))
    noted = {json.loads(row["after"])["sha256"] for row in day.firm.table("trail", "--subject", "export")}
    assert noted == {sha256((day.outbox / name).read_bytes()).hexdigest() for name in set(OUTPUTS) - {BENS, ONAS}}


def test_a_finished_day_run_again_changes_nothing(day):
    seal = day.finishes()["seal"]
    day.firm.ok("clients", "change", "BEN", "--name", "Benas Kitoks", "--date", NEXT_DAY)
    before, summary = day.everything, day.finishes()
    assert (day.everything, summary["seal"], summary["closed_before"]) == (before, seal, True)
    assert {output["state"] for output in summary["outputs"]} == {"kept"}


@pytest.mark.parametrize("name", OUTPUTS)
def test_a_missing_output_is_written_again_and_no_other(day, name):
    day.finishes()
    before = contents(day.outbox)
    (day.outbox / name).unlink()
    day.finishes()
    after = contents(day.outbox)
    assert day.sent == OUTPUTS
    assert {one for one in OUTPUTS if after[one] != before[one]} == {name, *[INDEX] * name.endswith(".pdf")}
    assert [after[one][0] for one in (BENS, ONAS)] == [before[one][0] for one in (BENS, ONAS)]


def test_a_damaged_output_is_put_aside_and_written_again(day):
    day.finishes()
    whole = (day.outbox / VPJUD).read_bytes()
    (day.outbox / VPJUD).write_bytes(whole[:-200])
    assert day.finishes()["displaced"] == [f"replaced/VPJUD-{S}.1.DBF"]
    assert (day.outbox / VPJUD).read_bytes()[4:] == whole[4:]


def test_vpjud_and_confirmations_cover_every_day_of_the_closing_also_on_a_rerun(office):
    office.finishes(OPENING)
    office.drop(a=TRADES + trade(day=T, settles=NEXT_DAY) + trade("T2", settles=NEXT_DAY))
    assert office.finishes()["from"] == "2025-03-01"
    office.drop(b=mt536(Move(100, "T1", day=NEXT_DAY), Move(100, "T2", day=NEXT_DAY), day=NEXT_DAY))
    office.finishes(NEXT_DAY)
    (office.outbox / VPJUD).unlink()
    office.finishes()
    covered = [days_in(office.outbox / f"VPJUD-{one}.DBF") for one in (OPENING, S, NEXT_DAY)]
    assert covered == [[OPENING], [T, S], [NEXT_DAY]]
    assert {BENS, f"confirmations-{T}/confirmation-{T}-BEN.pdf"} < set(office.sent)
    assert f"was closed together with {S}" in office.firm.refused(*office.words(T))


def test_a_closed_day_whose_vpjud_was_never_written_is_named(office):
    office.firm.ok("day", "close", "--date", T)
    assert f"{T} is closed, but its VPJUD.DBF was never written" in office.finishes()["warnings"][0]
    assert "never written" not in str(office.finishes(NEXT_DAY)["warnings"])


def test_a_reopened_day_gets_fresh_outputs_and_the_old_ones_are_kept(day):
    old_seal = day.finishes()["seal"]
    old, records = contents(day.outbox), len(DBF(day.outbox / VPJUD))
    day.firm.ok("day", "reopen", "--reason", "A trade came late")
    day.drop(d=TRADES + trade("T3", client="NOBODY", settles=NEXT_DAY))
    day.stops()
    day.drop(d=TRADES + trade("T3", settles=NEXT_DAY))
    seal = day.finishes()["seal"]
    assert seal != old_seal and seal in (day.outbox / f"summary-{S}.txt").read_text()
    assert len(DBF(day.outbox / VPJUD)) == records + 1
    assert tierbook("--book", day.outbox / BACKUP, "verify", "--seal", seal).code == 0
    assert day.sent == sorted({*OUTPUTS, BENS.replace(".pdf", ".v2.pdf")} - {BENS})
    with (day.outbox / INDEX).open(encoding="utf-8-sig") as index:
        assert [row["replaces"] for row in csv.DictReader(index)] == [f"confirmation-{S}-BEN", ""]
    kept = {content for content, _ in contents(day.outbox / "replaced").values()}
    assert {old[name][0] for name in set(OUTPUTS) - {ONAS}} <= kept


def test_an_earlier_day_that_was_reopened_leaves_no_vpjud_of_its_own(office):
    office.finishes(T)
    office.firm.ok("day", "reopen", "--reason", "Too early")
    office.finishes()
    assert [name for name in office.sent if T in name] == []
    assert days_in(office.outbox / VPJUD) == [OPENING]


def test_a_day_that_is_reopened_during_the_run_is_not_called_finished(day):
    def close(*arguments, real=run._close):
        real(*arguments)
        day.firm.ok("day", "reopen", "--reason", "Too early")

    with patch.object(run, "_close", close):
        assert "Someone reopened" in day.stops()["told"]


def refused_untouched(office, *words):
    before = office.firm.path.read_bytes(), contents(office.inbox)
    result = office.firm.run(*words)
    assert (result.code, result.out) == (1, "")
    assert (office.firm.path.read_bytes(), contents(office.inbox)) == before
    return result.err


def test_a_call_that_cannot_work_is_refused_before_anything_is_booked(day):
    def refused(inbox, outbox, when=S):
        return refused_untouched(day, "day", "run", "--date", when, "--inbox", inbox, "--outbox", outbox)

    (link := day.firm.folder / "link").symlink_to(day.inbox)
    assert "has not come yet" in refused(day.inbox, day.outbox, "2099-01-01")
    assert "is not a folder" in refused("nowhere", day.outbox)
    for outbox in (day.inbox, link, day.inbox / "out"):
        assert "The outbox is the inbox or lies in it" in refused(day.inbox, outbox)
    assert "lies in the inbox" in refused(day.firm.folder, day.firm.folder.parent / "elsewhere")
    assert "cannot be written" in refused(day.inbox, day.firm.file("taken", "A file") / "out")
    assert "read-only" in refused_untouched(day, "--read-only", *day.words())
    assert not day.outbox.exists()


def test_an_auditor_may_not_run_the_day(watched):
    with logged_in("aldas"):
        assert "aldas is an auditor" in refused_untouched(fill(watched), *watched.words())
    assert not watched.outbox.exists()


def test_an_outbox_that_fills_up_during_the_run_is_seen_before_the_close(day):
    full = OSError(errno.ENOSPC, "No space left on device")
    with patch("daily.folders.TemporaryFile", side_effect=[io.BytesIO(), full]):
        assert "No space left" in day.stops()["told"]
    day.finishes()


def test_an_output_that_fails_after_the_close_is_said_and_the_next_run_writes_it(day):
    (day.outbox / BACKUP).mkdir(parents=True)
    summary = day.run()
    assert (summary["closed"], summary["to_do"][0]["what"]) == (True, "The backup could not be written.")
    (day.outbox / BACKUP).rmdir()
    day.finishes()
    assert day.sent == OUTPUTS and json.loads((day.outbox / f"summary-{S}.json").read_text())["finished"]


def test_a_finished_day_exits_0_even_if_its_summary_cannot_be_printed(day):
    with open("/dev/full", "w") as full, redirect_stdout(full):  # noqa: PTH123
        assert main(["--book", str(day.firm.path), *map(str, day.words())]) == 0
    assert day.sent == OUTPUTS


def check_finished_once(office):
    assert office.sent == OUTPUTS
    assert office.held == {"ONA": 1000, "BEN": 100}
    assert len(office.firm.table("operations", "--all")) == 3
    assert [len(office.firm.table("trail", "--subject", name)) for name in ("day", "document", "inbox")] == [1, 2, 3]
    office.firm.ok("verify")


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT], ids=["kill", "ctrl-c"])
def test_a_run_that_is_stopped_at_any_step_is_finished_by_the_next(new_firm, how):
    """A step is the start of a write to the book, or putting a file in its place."""

    def stopped_at(office, number):
        left = [number]

        def counting(real):
            def step(*arguments, **named):
                left[0] -= bool(named.get("keep", True) and named.get("write", True))
                if left[0] == 0:
                    left[0] = -1
                    os.kill(os.getpid(), how)
                return real(*arguments, **named)

            return step

        with (
            patch.object(Database, "transaction", counting(Database.transaction)),
            patch.object(files, "_place", counting(files._place)),
        ):
            result = office.firm.run(*office.words())
        return 98 if "Nothing was booked" in result.err else result.code

    for number in range(1, 40):
        (firm := new_firm()).hold("ONA", 1000)
        office = fill(Office(firm))
        code = os.waitstatus_to_exitcode(os.waitpid(in_child(lambda: stopped_at(office, number)), 0)[1])  # noqa: B023
        assert code in (0, 130 if how == signal.SIGINT else -how)
        office.finishes()
        check_finished_once(office)
        if not code:
            break
    assert 14 < number < 39


def test_two_runs_at_once_do_the_work_once(either_firm):
    either_firm.hold("ONA", 1000)
    office = fill(Office(either_firm))
    runs = [in_child(lambda: either_firm.run(*office.words()).code) for _ in range(2)]
    assert [os.waitstatus_to_exitcode(os.waitpid(one, 0)[1]) for one in runs] == [0, 0]
    check_finished_once(office)


def test_a_run_does_not_wait_for_another_for_ever(day):
    with turn_at(day.outbox, 0), pytest.raises(Refusal, match="Another run of the day is at work"):
        run_day(Book.open(day.firm.path, wait_seconds=0), date.fromisoformat(S), day.inbox, day.outbox)


def test_the_help_has_an_example():
    assert "tierbook day run --date 2026-11-27 --inbox" in tierbook("day", "run", "--help").out


def test_the_backup_can_be_left_out_and_written_by_a_later_run(day):
    words = ("day", "run", "--date", S, "--inbox", day.inbox, "--outbox", day.outbox)
    day.firm.ok(*words, "--no-backup")
    assert [(day.outbox / name).exists() for name in (VPJUD, BACKUP)] == [True, False]
    day.firm.ok(*words)
    assert (day.outbox / BACKUP).exists()
