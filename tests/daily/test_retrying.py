"""The commands printed for a refused file, pasted as they are."""

import shlex

import pytest

from daily.retrying import commands_in, ways_past
from ledger.problems import Problem
from tests.bank import IBAN, camt
from tests.daily.office import TRADES, trade
from tests.firm import SHARE, S
from tests.statements import Move, mt536

LATER = "2025-03-07"


def paste(office, ending):
    (task,) = office.stops()["to_do"]
    (command,) = (one for one in task["commands"] if one.endswith(ending))
    office.firm.ok(*shlex.split(command)[1:])


@pytest.mark.parametrize(("choice", "deals"), [("fills", 2), ("once", 1)])
def test_like_rows_have_a_command_for_each_meaning(office, choice, deals):
    office.drop(a=TRADES + trade(settles=LATER) * 2)
    paste(office, f"--alike {choice}")
    assert office.finishes()["taken_before"] == 1
    assert len(office.firm.table("operations")) == deals


def test_a_movement_that_fits_nothing_is_kept_as_a_break(office):
    office.drop(a=mt536(Move(-5, "UNKNOWN")))
    paste(office, "--keep-breaks")
    assert "tierbook breaks match" in office.stops()["told"]


@pytest.mark.parametrize(("option", "unowned"), [("--replace", 90), ("--supplement", 100 + 90)])
def test_a_second_statement_is_imported_after_the_first(office, option, unowned):
    office.drop(a=mt536(Move(100), number="M1"), b=mt536(Move(90), number="M2"))
    paste(office, option)
    assert office.firm.balances()["243"] == unowned


def test_a_heading_from_the_file_is_quoted_for_the_shell(office):
    rows = trade(settles=LATER).replace("\n", ",Done\n") + trade("T2", settles=LATER).replace("\n", ",Cancelled\n")
    office.drop(a=TRADES.replace("\n", ",Status of $ORDER\n") + rows)
    paste(office, "--skip 'Status of $ORDER=Cancelled'")
    assert [(row["reference"], row["isin"]) for row in office.firm.table("operations")] == [("T1", SHARE)]


def test_a_command_that_the_refusal_names_takes_the_place_of_the_import(office):
    office.drop(a=camt(S, 0))
    (task,) = office.stops()["to_do"]
    assert task["commands"] == [f"tierbook cash link {IBAN} --activity 02"]
    assert "Correct the file" not in task["remedy"]
    assert "Replace" not in office.firm.run(*office.words()).out
    paste(office, "02")
    office.finishes()


def test_a_file_of_unknown_kind_is_named_in_its_command(office):
    office.drop(a="valid,pct,least\n1,2,3\n")
    page = office.firm.run(*office.words()).out
    assert f"  tierbook import KIND {office.inbox / 'a'} --remember NAME\n  Replace KIND and NAME with your" in page


@pytest.mark.parametrize(
    ("remedy", "commands"),
    [
        ("Say which with `tierbook accounts link 'A 1' --nature 01`.", [("accounts", "link", "A 1", "--nature", "01")]),
        ("Say which with `tierbook accounts link 'A'1' --nature 01`.", []),
        ("Reverse the event: `tierbook reverse CA-1`.", [("reverse", "CA-1", "--reason", "WHY")]),
        ("Add it first, with `tierbook import securities`, or correct `tierbook accounts link --isins`.", []),
        ("Run `tierbook clients change C-1 --iban …`, or `tierbook post short absorb|pass --reference T1`.", []),
    ],
)
def test_only_a_command_that_is_spelled_out_is_taken_from_a_remedy(remedy, commands):
    assert list(commands_in(remedy)) == commands


BOTH = "If both happened, give --alike fills. If one only repeats the other, give --alike once."
ORDER = "Say which with --date-order dmy or --date-order mdy."


@pytest.mark.parametrize(
    ("kind", "remedies", "ways"),
    [
        ("trades", ["Add the client."], [""]),
        ("trades", [BOTH, "If it is one more, give --alike fills."], ["--alike fills"]),
        ("trades", [ORDER, "If a minus marks a sale, give --signed.", ORDER],
         ["--signed --date-order dmy", "--signed --date-order mdy"]),
        ("trades", ["Name it with --encoding (cp1257, cp775, cp1252…), or save it as UTF-8."], ["--encoding NAME"]),
        ("trades", ["Use buy or sell. Or say what it means with --word side:k=…"], ["--word side:k=WORD"]),
        ("trades", ["Say which with --column price=Rate or --column price=Kaina."],
         ["--column price=Rate", "--column price=Kaina"]),
        ("trades", ["Use `tierbook correct --set a=b, or so`, or give --another."], [""]),
        ("statement", ["Add a direction column, or give --signed. For holdings, --ignore those columns."],
         ["--signed", "--ignore HEADING"]),
        ("estonian-orders", [BOTH], [""]),
    ],
)  # fmt: skip
def test_each_way_answers_every_problem_that_names_an_option(kind, remedies, ways):
    assert [" ".join(way) for way in ways_past([Problem("", remedy) for remedy in remedies], kind)] == ways
