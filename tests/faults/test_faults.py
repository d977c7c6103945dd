"""A short run of the fault harness, and many clerks at once."""

import os
from random import Random

import pytest
from dbfread import DBF

from ledger.book import Book
from ledger.problems import Refusal
from tests.faults.harness import COMMANDS, ServerTrial, Trial, in_child, with_room_for
from tests.firm import OPENING, SHARE, T

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


@pytest.mark.parametrize("name", COMMANDS)
def test_a_kill_or_a_failed_statement_leaves_nothing_half_booked(tmp_path, name):
    trial, random = Trial(tmp_path, name), Random(7)
    for _ in range(3):
        trial.kill(random)
    number = random.randrange(5)
    while trial.fail_statement(number):
        number += random.randrange(5, 12 + number)
    assert number > 10


@pytest.mark.parametrize("name", ["statement", "event", "day"])
def test_a_kill_leaves_nothing_half_booked_on_a_server(tmp_path, empty_postgres, name):
    trial, random = ServerTrial(tmp_path, name, empty_postgres), Random(7)
    try:
        assert {trial.kill(random) for _ in range(3)} <= {
            None,
            "untouched",
            "whole",
            *["whole steps"] * (name == "day"),
        }
    finally:
        trial.drop()


def test_a_full_disk_under_a_booking_and_an_export(tmp_path):
    trial = Trial(tmp_path, "import")
    trial.reset()
    assert with_room_for(trial.firm.path.stat().st_size + 20_000, trial.firm, *trial.words) == 1
    assert trial.check(succeeded=False) == "untouched"
    assert with_room_for(20_000, trial.firm, "export", "vpjud", "--from", OPENING, "--to", T) == 1
    assert list(tmp_path.glob("*VPJUD*")) == []


def exit_codes(processes):
    return [os.waitstatus_to_exitcode(os.waitpid(process, 0)[1]) for process in processes]


def test_eight_clerks_never_spend_one_holding_twice_or_fork_the_chain(either_firm):
    firm = either_firm
    firm.hold("ONA", 1000)

    def clerk():
        return sum(firm.try_post("fop-out", date=T, isin=SHARE, client="ONA", quantity=70).code == 0 for _ in range(3))

    assert sum(exit_codes([in_child(clerk) for _ in range(8)])) == 1000 // 70
    assert firm.balances()["233:ONA"] == -980
    firm.ok("verify")


def test_exports_and_backups_during_writes_are_consistent(either_firm):
    firm = either_firm

    def clerk():
        return sum(
            firm.try_post("fop-in", date=T, isin=SHARE, client="BEN", quantity=1, document="S").code for _ in range(15)
        )

    writers = [in_child(clerk) for _ in range(2)]
    for number in range(4):
        firm.ok("export", "vpjud", "--from", T, "--to", T, "--output", f"{number}.dbf")
        records = list(DBF(f"{number}.dbf"))
        assert {record["LIKUTIS_DP"] for record in records} <= {len(records)}
        firm.ok("backup", f"{number}.db")
    assert exit_codes(writers) == [0, 0]


def test_a_long_wait_ends_in_a_plain_message(either_firm):
    impatient = Book.open(either_firm.path, wait_seconds=0.05)
    with either_firm.book.write(), pytest.raises(Refusal, match="Someone else has been using"), impatient.write():
        pass
