"""Breaks: their age, owner, notes and cause, and how they close."""

import re
from datetime import date, timedelta

import pytest

from ledger.storage.sqlite import SqliteFile
from tests.firm import SHARE, S, T
from tests.statements import NEXT_DAY, Move, deal, mt535, mt536, steps, take

LATER = "2025-03-10"


def breaks(firm, day=LATER):
    return firm.table("breaks", "list", "--as-of", day)


def only(firm, *names, day=LATER):
    [row] = breaks(firm, day)
    return tuple(row[name] for name in names) if len(names) > 1 else row[names[0]]


@pytest.fixture
def short(firm):
    """The book has 100, and the Depository 90."""
    firm.hold("ONA", 100)
    take(firm, mt535({SHARE: 90}))
    return firm


def test_a_holding_break_names_the_open_deal_and_closes_itself(short):
    deal(short, "T-88", -10)
    assert only(short, "kind", "difference", "cause") == ("holding", "10", "equals open deal T-88")
    take(short, mt536(Move(-10, "T-88")))
    assert breaks(short) == []


def test_the_cause_may_be_a_net_of_deals(short):
    deal(short, "T-1", -25)
    deal(short, "T-2", 15, "BEN")
    assert only(short, "cause").startswith("equals the net of open deals T-1")


def test_the_cause_may_be_the_other_general_account(short):
    take(short, mt535({SHARE: 10}, account="1234-01-01"))
    assert sorted(row["cause"] for row in breaks(short)) == [
        f"general account {place} differs the other way" for place in ("01-01", "02-01")
    ]


def test_a_break_keeps_its_age_owner_and_notes_from_day_to_day(short):
    name = only(short, "id")
    short.ok("breaks", "note", name, "Asked the Depository", "--owner", "Rasa")
    take(short, mt535({SHARE: 90}, NEXT_DAY))
    short.ok("breaks", "note", name.lower(), "No answer yet")
    assert only(short, "id", "age", "owner") == (name, "5", "Rasa")
    assert [note.partition(": ")[2] for note in only(short, "notes").split(" | ")] == [
        "Asked the Depository",
        "No answer yet",
    ]
    assert breaks(short, T) == []


def test_a_break_that_comes_back_is_a_new_one(short):
    short.ok("breaks", "note", only(short, "id"), "--owner", "Rasa")
    take(short, mt535({SHARE: 100}, NEXT_DAY), mt535({SHARE: 90}, "2025-03-07"))
    assert only(short, "age", "owner") == ("3", "")


def test_an_explanation_lets_the_day_close_until_the_difference_changes(short):
    assert "break" in short.refused("day", "close", "--date", S)
    short.ok("breaks", "explain", only(short, "id"), "The Depository's slip")
    short.ok("day", "close", "--date", S)
    take(short, mt535({SHARE: 80}, NEXT_DAY))
    assert only(short, "status", "difference") == ("open", "20")
    short.refused("day", "close", "--date", NEXT_DAY)


def test_a_remark_needs_a_break_and_words(short):
    assert "no open break" in short.refused("breaks", "note", "M99", "Text")
    assert "note is missing" in short.refused("breaks", "explain", only(short, "id"), " ")


def test_a_kept_movement_explains_the_holding_and_is_matched_once_its_deal_is_booked(short):
    take(short, mt536(Move(-10, "T-1")), options=["--keep-breaks"])
    rows = {row["kind"]: row for row in breaks(short)}
    name = rows["movement"]["id"]
    assert (rows["movement"]["difference"], rows["holding"]["cause"]) == ("10", f"equals break {name}")
    assert "still has no match" in short.refused("breaks", "match", name)
    deal(short, "T-1", -10)
    short.ok("breaks", "match", name)
    assert (breaks(short), short.balances()) == ([], {"21": -90, "11:ONA": 90})


def test_a_receipt_leaves_243_for_the_deal_that_a_clerk_chooses(firm):
    deal(firm, "T-1", 100)
    deal(firm, "T-2", 100, "BEN")
    deal(firm, "T-3", 99)
    take(firm, mt536(Move(100)))
    name, kind, cause = only(firm, "id", "kind", "cause")
    assert (kind, cause) == ("in 243", "equals open deal T-1 or T-2")
    assert "does not fit" in firm.refused("breaks", "match", name, "T-3")
    assert "no operation 'T-4'" in firm.refused("breaks", "match", name, "T-4")
    firm.ok("breaks", "match", name, "T-2")
    assert firm.balances() == {"21": -100, "11:BEN": 100, "2211": -199, "234:ONA": 199}
    assert breaks(firm) == []
    firm.refused("breaks", "match", name, "T-1")
    firm.ok("verify")


@pytest.mark.parametrize("closed", [False, True])
def test_one_receipt_completes_several_deals_even_after_its_day_has_closed(firm, closed):
    deal(firm, "T-1", 60)
    deal(firm, "T-2", 40, "BEN")
    take(firm, mt536(Move(100)), mt535({SHARE: 100}))
    if closed:
        firm.ok("day", "close", "--date", S)
    firm.ok("breaks", "match", only(firm, "id"), "T-1", "T-2")
    assert firm.balances() == {"21": -100, "11:ONA": 60, "11:BEN": 40}
    assert firm.table("breaks", "list") == []
    firm.ok("reconcile", "--as-of", S)
    firm.ok("reconcile")


def test_a_receipt_is_listed_until_all_of_it_has_an_owner(firm):
    deal(firm, "T-1", 100, settlement_date=LATER)
    take(firm, mt536(Move(100, "X-9")))
    name = only(firm, "id")
    firm.post("unidentified-receipt", "assign", reference="X-9", date=S, client="ONA", quantity=30)
    assert only(firm, "id", "kind", "difference") == (name, "in 243", "70")
    assert "partly" in firm.refused("breaks", "match", name, "T-1")
    firm.post("unidentified-receipt", "assign", reference="X-9", date=S, client="BEN", quantity=70)
    assert breaks(firm) == []


def test_a_step_from_paper_that_the_full_statement_lacks_is_a_break(firm):
    deal(firm, "T-1", 100)
    firm.post("central-buy", "prepare", reference="T-1", date=T)
    firm.post("central-buy", "settle", reference="T-1", date=S, document="Paper")
    take(firm, mt536(update="DELT", number="M0"))
    assert breaks(firm) == []
    take(firm, mt536())
    assert only(firm, "kind", "difference") == ("entry", "100")
    firm.ok("reverse", "T-1", "--reason", "It has not settled")
    assert breaks(firm) == []


def test_a_movement_whose_step_a_clerk_reverses_is_a_break_again(firm):
    deal(firm, "T-1", 100)
    deal(firm, "T-2", 100, "BEN")
    take(firm, mt536(Move(100, "T-1")))
    firm.ok("reverse", "T-1", "--reason", "The wrong deal")
    assert only(firm, "kind", "difference") == ("movement", "-100")
    firm.ok("breaks", "match", only(firm, "id"), "T-2")
    assert ("settle" in steps(firm, "T-2"), breaks(firm)) == (True, [])


def kinds_of_break(firm):
    return sorted((row["kind"], row["difference"]) for row in firm.table("breaks", "list"))


def test_a_closing_hides_no_break_whatever_happens_to_earlier_days_afterwards(either_firm):
    firm, paper = either_firm, {"isin": SHARE, "client": "ONA", "document": "Paper"}
    firm.post("fop-in", reference="SHOWN", quantity=10, date=S, **paper)
    firm.post("fop-in", reference="NOT", quantity=20, date=S, **paper)
    firm.post("fop-in", reference="EARLIER", quantity=30, date=T, **paper)
    firm.ok("import", "statement", "--keep-breaks", firm.file("s.fin", mt536(Move(10, "SHOWN"), Move(-7))))
    firm.ok("day", "close", "--date", "2025-03-04")
    known = [("entry", "20"), ("movement", "7")]
    assert kinds_of_break(firm) == known
    firm.post("fop-in", reference="LATE", quantity=40, date=S, **paper)
    firm.ok("import", "statement", "--keep-breaks", firm.file("t.fin", mt536(Move(-8, day=T), day=T)))
    known += [("entry", "30"), ("entry", "40"), ("movement", "8")]
    assert kinds_of_break(firm) == sorted(known)
    firm.ok("reverse", "SHOWN", "--reason", "A slip")
    assert kinds_of_break(firm) == sorted([*known, ("movement", "-10")])


def test_the_work_of_a_days_statement_and_of_the_breaks_does_not_grow_with_the_closed_days(firm, monkeypatch):
    """Counted in SQLite's own instructions."""
    ticks, connect = [], SqliteFile.connect

    def counting(self):
        connection = connect(self)
        connection.set_progress_handler(lambda: ticks.append(1), 100)
        return connection

    def work_after(first, last):
        days = [str(date(2025, 1, 1) + timedelta(number)) for number in range(first, last + 1)]
        rows = [f"{day},fop-in,{day}-{number},{SHARE},ONA,1,Paper" for day in days for number in range(20)]
        firm.ok(
            "import",
            "operations",
            firm.file("o.csv", "\n".join(["date,operation,reference,isin,client,quantity,document", *rows])),
        )
        files = [mt536(*(Move(1, f"{day}-{number}", day=day) for number in range(20)), day=day) for day in days]
        take(firm, "".join(files[:-1]))
        firm.ok("day", "close", "--date", days[-2])
        ticks.clear()
        take(firm, files[-1])
        assert kinds_of_break(firm) == []
        return len(ticks)

    monkeypatch.setattr(SqliteFile, "connect", counting)
    assert work_after(0, 3) * 1.5 > work_after(4, 40)


def test_the_refusal_to_close_names_the_day_of_a_difference_that_has_since_changed(short):
    take(short, mt535({SHARE: 50}, day=NEXT_DAY))
    command = re.search("`tierbook (breaks explain .*?)`", short.refused("day", "close", "--date", S))[1]
    assert "The note is missing" in short.refused(*command.split())
    short.ok(*command.replace("WHY", "Asked").split())
    short.ok("breaks", "explain", breaks(short)[0]["id"], "So is this")
    short.ok("day", "close", "--date", S)
