"""What is taken from the inbox, what is passed over, and what is never taken twice."""

import os
from unittest.mock import patch

import pytest

from daily import run
from ledger.master_data.prices import all_prices
from tests.daily.office import OPERATIONS, TRADES, contents, holdings, logged_in, trade
from tests.firm import OPENING, SHARE, S, T
from tests.imports.test_kinds import workbook
from tests.statements import NEXT_DAY, Move, mt535, mt536

LATER = "2025-03-07"


def price(figure, day=T):
    return f"date,isin,price\n{day},{SHARE},{figure}\n"


def prices(office):
    with office.firm.book.read() as transaction:
        return [str(one.price) for one in all_prices(transaction)]


def test_what_is_passed_over_is_named_and_the_inbox_is_never_changed(office):
    office.drop(**dict.fromkeys((".hidden", "~$lock.xlsx", "a.csv.part", "b.TMP", "Thumbs.db"), TRADES + trade()))
    office.drop(one=holdings(1000), two=holdings(1000))
    (office.inbox / "old").mkdir()
    (office.inbox / "old" / "trades.csv").write_text(TRADES + trade())
    before, summary = contents(office.inbox), office.finishes()
    passed = (".hidden", "~$lock.xlsx", "a.csv.part", "b.TMP", "Thumbs.db", "old", "two")
    assert summary["states"] == dict.fromkeys(passed, "passed over") | {"one": "booked"}
    assert (contents(office.inbox), office.firm.table("operations")) == (before, [])


def test_an_empty_unknown_or_unreadable_file_stops_the_day_and_the_rest_is_booked(office):
    office.drop(empty="", letter="Dear colleagues,\nhello\n", scan=b"%PDF-1.4", noise=b"\0\1\2", good=price(2))
    os.mkfifo(office.inbox / "pipe")
    (office.inbox / "link").symlink_to("nowhere")
    summary = office.stops()
    bad = ("empty", "letter", "scan", "noise", "pipe", "link")
    assert summary["states"] == dict.fromkeys(bad, "refused") | {"good": "booked"}
    assert ["out of the inbox" in str(task) for task in summary["to_do"]] == [True] * 6
    for name in bad:
        (office.inbox / name).unlink()
    assert office.finishes()["taken_before"] == 1


def test_a_taken_file_is_only_hashed_under_any_name(office):
    office.drop(a=TRADES + trade(), b=mt536(Move(100, "T1")), c=price(2), d="isin,name\n" + f"{SHARE},Apranga\n")
    office.finishes()
    (office.inbox / "a").rename(office.inbox / "renamed")
    with patch("imports.limits.read_file", side_effect=AssertionError):
        summary = office.finishes(NEXT_DAY)
    assert (summary["files"], summary["taken_before"]) == ([], 4)


def test_an_old_price_file_does_not_undo_a_later_change(office):
    office.drop(old=price(2))
    office.finishes()
    office.firm.ok("import", "prices", office.firm.file("new.csv", price(3)))
    office.finishes(NEXT_DAY)
    assert prices(office) == ["3"]
    office.drop(corrected=price(4))
    (warning,) = office.finishes(LATER)["booking_warnings"]
    assert warning.startswith(f"corrected: It replaced what the book had for {SHARE} {T}.")
    assert prices(office) == ["4"]


def test_nor_does_one_that_was_imported_by_hand(office):
    office.drop(old=price(2))
    office.firm.ok("import", "prices", office.inbox / "old")
    office.firm.ok("import", "prices", office.firm.file("new.csv", price(3)))
    assert "back as it was before a later change" in office.stops()["told"]
    assert prices(office) == ["3"]
    office.firm.ok("import", "prices", office.inbox / "old")
    assert office.finishes()["states"] == {"old": "unchanged"}


@pytest.mark.parametrize("form", [str, lambda text: workbook(deals=text)], ids=["csv", "xlsx"])
def test_a_file_that_was_imported_by_hand_with_options_is_taken(office, form):
    office.drop(a=form(TRADES + trade(settles=LATER) + trade("TEST", settles=LATER)))
    office.firm.ok("import", "trades", office.inbox / "a", "--skip", "reference=TEST")
    assert office.finishes()["taken_before"] == 1
    with patch("imports.limits.read_file", side_effect=AssertionError):
        assert office.finishes(NEXT_DAY)["taken_before"] == 1
    assert [row["reference"] for row in office.firm.table("operations")] == ["T1"]


def test_a_remembered_layout_is_used(office):
    theirs = "When,Deal,Way,Paper,Who,Size,At\n{},{},K,{},BEN,5,2\n".format
    office.drop(a=theirs(S, "D1", SHARE))
    assert "--remember" in office.stops()["told"]
    names = ("date=When", "reference=Deal", "side=Way", "isin=Paper", "client=Who", "quantity=Size", "price=At")
    options = [f"--column={name}" for name in names]
    office.firm.ok("import", "trades", office.inbox / "a", *options, "--word=side:K=buy", "--remember=desk")
    office.drop(b=theirs(S, "D2", SHARE))
    assert office.finishes()["states"] == {"b": "booked"}
    assert [row["reference"] for row in office.firm.table("operations")] == ["D1", "D2"]


def test_a_later_days_files_are_left_for_that_day(office):
    office.drop(a=TRADES + trade(day=NEXT_DAY, settles=NEXT_DAY), b=mt536(Move(100, "T1", day=NEXT_DAY), day=NEXT_DAY))
    assert office.finishes()["states"] == office.finishes()["states"] == dict.fromkeys("ab", "left for later")
    assert office.held == {"ONA": 1000}
    office.finishes(NEXT_DAY)
    assert office.held == {"ONA": 1000, "BEN": 100}


def test_a_new_file_for_a_closed_day_is_not_booked(office):
    office.finishes()
    office.drop(a=TRADES + trade(settles=LATER), b=mt535({SHARE: 999}), c=price(2))
    before, summary = office.everything, office.run()
    assert (summary["closed"], summary["finished"], office.everything) == (True, False, before)
    assert summary["states"] == {"a": "late", "b": "late", "c": "left for later"}
    assert "tierbook day reopen" in summary["told"]
    assert f"{S} is closed" in office.stops(NEXT_DAY)["told"]


def test_a_file_that_only_repeats_a_closed_day_holds_nothing_up(office):
    office.drop(a=TRADES + trade(settles=LATER))
    office.finishes()
    office.drop(b=(TRADES + trade(settles=LATER)).replace(",", ";"))
    assert office.finishes()["states"] == office.finishes(NEXT_DAY)["states"] == {"b": "unchanged"}


def test_a_file_that_comes_during_the_run_keeps_the_day_open(office):
    def reconcile(*arguments, real=run.reconcile):
        office.drop(a=TRADES + trade(settles=LATER))
        real(*arguments)

    with patch.object(run, "reconcile", reconcile):
        assert "a came or changed during the run" in office.stops()["told"]
    assert office.finishes()["states"] == {"a": "booked"}


def test_a_file_that_changes_once_it_is_hashed_is_not_booked_under_the_old_hash(office):
    def look_through(inbox, real=run.look_through):
        entries = real(inbox)
        office.drop(a=TRADES + trade(settles=LATER) + trade("T2", settles=LATER))
        return entries

    office.drop(a=TRADES + trade(settles=LATER))
    with patch.object(run, "look_through", look_through):
        assert "changed while it was being read" in office.stops()["told"]
    assert office.firm.table("operations") == []


def test_names_stay_text(office):
    office.drop(**{"[bold]\x1b[2J\nTo do": "?", "a b'c": TRADES + trade(client="NOBODY")})
    os.close(os.open(os.fsencode(office.inbox) + b"/\xff", os.O_CREAT))
    result = office.firm.run(*office.words())
    assert "\x1b" not in result.out + result.err and result.out.splitlines().count("To do") == 1
    assert "[bold]\\x1b[2J\\nTo do cannot be booked" in result.out
    for path in {*office.inbox.iterdir()} - {office.inbox / "a b'c"}:
        path.unlink()
    assert f"tierbook import trades '{office.inbox}/a b'\"'\"'c'" in office.firm.run(*office.words()).out


def approvals(office):
    return [row["id"] for row in office.firm.table("approvals", "list")]


def decide(office, *words):
    with logged_in("vera"):
        office.firm.ok("approvals", *words)


def test_a_file_that_waits_is_queued_once_and_holds_its_statement_back(watched):
    watched.drop(a=TRADES + trade(quantity=600), b=mt536(Move(600, "T1")))
    for _ in range(2):
        summary = watched.stops()
        assert summary["states"] == {"a": "waits", "b": "held back"}
        assert summary["to_do"][0]["commands"][-1] == "tierbook approvals approve 1"
        assert (approvals(watched), watched.firm.balances().get("243")) == (["1"], None)
    decide(watched, "approve", 1)
    assert watched.finishes()["states"] == {"b": "booked"}
    assert watched.held == {"ONA": 1000, "BEN": 600}


def test_a_file_that_waits_from_an_import_by_hand_is_not_taken(watched):
    watched.drop(a=TRADES + trade(quantity=600, settles=LATER))
    watched.firm.ok("import", "trades", watched.inbox / "a")
    assert (watched.stops()["states"], approvals(watched)) == ({"a": "waits"}, ["1"])


def test_a_typed_statement_waits_and_is_known_once_approved(watched):
    watched.drop(a=f"date,isin,quantity,direction\n{S},{SHARE},600,receive\n")
    assert watched.stops()["states"] == {"a": "waits"}
    watched.drop(b=mt535({SHARE: 1600}))
    assert (watched.stops()["states"], approvals(watched)) == ({"a": "waits", "b": "booked"}, ["1"])
    decide(watched, "approve", 1)
    assert watched.finishes()["taken_before"] == 2


def test_a_rejected_file_is_not_asked_for_again_and_stops_the_day_until_a_person_decides(watched):
    watched.drop(a=f"{OPERATIONS}{S},fop-in,,F1,{SHARE},BEN,600,,Letter\n")
    watched.stops()
    decide(watched, "reject", 1, "--reason", "No such letter")
    assert "vera rejected it, as number 1: No such letter." in watched.stops()["told"]
    watched.firm.ok("day", "close", "--date", S)
    assert (watched.finishes(NEXT_DAY)["states"], approvals(watched)) == ({"a": "passed over"}, [])
    assert watched.held == {"ONA": 1000}


@pytest.mark.parametrize("form", [str, lambda text: workbook(steps=text)], ids=["csv", "xlsx"])
def test_a_rejected_file_that_was_then_booked_by_hand_is_taken(watched, form):
    watched.drop(a=form(f"{OPERATIONS}{OPENING},fop-in,,F1,{SHARE},BEN,600,,Letter\n"))
    watched.stops()
    decide(watched, "reject", 1, "--reason", "A slip")
    watched.firm.ok("import", "operations", watched.inbox / "a")
    assert "as number 2" in watched.stops()["told"]
    decide(watched, "approve", 2)
    assert watched.finishes()["taken_before"] == watched.finishes(NEXT_DAY)["taken_before"] == 1
