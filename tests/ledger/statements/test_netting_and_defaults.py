"""Netted lines (§22), offsetting deals (§55), and deals that fail and are cured (§47–49)."""

import pytest

from tests.firm import S, T
from tests.statements import NEXT_DAY, Move, deal, mt536, mt537, mt548, refuse, steps, take


@pytest.fixture
def seller(firm):
    firm.hold("BEN", 500)
    return firm


def entries_in_21(firm):
    return [entry for entry in firm.entries("--from", S) if "21" in entry.split()[:3]]


@pytest.mark.parametrize(("bought", "sold", "entry"), [(100, 30, "21 / 2231 70"), (30, 100, "2231 / 21 70")])
def test_22_a_netted_line_is_one_entry_in_21(seller, bought, sold, entry):
    deal(seller, "T-1", bought)
    deal(seller, "T-2", -sold, "BEN")
    take(seller, mt536(Move(bought - sold, netted=True)))
    assert entries_in_21(seller) == [entry]
    assert seller.balances() == {"21": -(500 + bought - sold), "11:ONA": bought, "11:BEN": 500 - sold}


def test_a_book_with_a_netted_line_verifies(either_firm):
    firm = either_firm
    deal(firm, "T-1", 100)
    take(firm, mt536(Move(100, netted=True)))
    firm.ok("verify")


def test_a_net_leaves_out_block_trades_later_deals_and_other_accounts(firm):
    deal(firm, "T-1", 100)
    deal(firm, "T-2", 20, market="block")
    deal(firm, "T-3", 30, settlement_date=NEXT_DAY)
    deal(firm, "T-4", 40, "OWN")
    take(firm, mt536(Move(100, netted=True)))
    assert ["settle" in steps(firm, f"T-{number}") for number in (1, 2, 3, 4)] == [True, False, False, False]


def test_a_net_that_differs_is_a_break_and_never_goes_to_243(firm):
    deal(firm, "T-1", 100)
    deal(firm, "T-2", 50)
    assert "net to +150" in refuse(firm, mt536(Move(100, netted=True)))


def test_a_net_leaves_out_a_deal_reported_pending_and_a_later_net_cures_it(firm):
    deal(firm, "T-1", 100)
    deal(firm, "T-2", 50, "BEN")
    take(firm, mt536(Move(100, netted=True)), mt537(Move(50, "T-2")))
    assert firm.balances() == {"21": -100, "11:ONA": 100, "244": -50, "234:BEN": 50}
    take(firm, mt536(Move(50, netted=True, day=NEXT_DAY), day=NEXT_DAY))
    assert firm.balances() == {"21": -150, "11:ONA": 100, "11:BEN": 50}


def test_a_net_does_not_guess_which_of_two_suspended_deals_it_cures(firm):
    deal(firm, "T-1", 50)
    deal(firm, "T-2", 50, "BEN")
    take(firm, mt537(Move(50, "T-1"), Move(50, "T-2")))
    net = mt536(Move(50, netted=True, day=NEXT_DAY), day=NEXT_DAY)
    refuse(firm, net)
    take(firm, net, mt537(Move(50, "T-1"), day=NEXT_DAY))
    assert firm.balances() == {"21": -50, "11:BEN": 50, "244": -50, "234:ONA": 50}


def test_a_reversed_net_reopens_all_its_deals(seller):
    deal(seller, "T-1", 100)
    deal(seller, "T-2", -30, "BEN")
    take(seller, mt536(Move(70, "N-1", netted=True)))
    take(seller, mt536(Move(-70, "N-1", netted=True, reversal=True, day=NEXT_DAY), day=NEXT_DAY))
    assert seller.balances() == {"21": -500, "11:BEN": 500, "234:ONA": 100, "234:BEN": -30, "2231": -70}


def test_55_deals_that_offset_never_reach_21(seller):
    deal(seller, "T-1", 100)
    deal(seller, "T-2", -100, "BEN")
    for _ in range(2):
        seller.ok("day", "offset", "--date", S, "--document", "ST-1")
        assert entries_in_21(seller) == []
        assert seller.balances() == {"21": -500, "11:ONA": 100, "11:BEN": 400}


def test_55_deals_that_do_not_offset_are_left_open(seller):
    deal(seller, "T-1", 100)
    deal(seller, "T-2", -90, "BEN")
    assert "net to +10" in seller.ok("day", "offset", "--date", S, "--document", "ST-1").err
    assert seller.entries("--from", S) == []


@pytest.mark.parametrize("report", [mt537, mt548])
@pytest.mark.parametrize("reference", ["T-1", ""])
def test_47_48_a_purchase_is_suspended_and_cured(firm, report, reference):
    deal(firm, "T-1", 100)
    take(firm, report(Move(100, reference)))
    assert firm.entries("--from", S) == ["2231 / 2211 100", "244 / 2231 100"]
    take(firm, mt536(Move(100, reference, day=NEXT_DAY), day=NEXT_DAY))
    assert firm.entries("--from", NEXT_DAY) == ["234:ONA / 11:ONA 100", "21 / 244 100"]


def test_47_48_a_sale_is_suspended_once_and_cured(seller):
    deal(seller, "T-1", -60, "BEN")
    take(seller, mt537(Move(-60, "T-1")))
    take(seller, mt537(Move(-60, "T-1"), day=NEXT_DAY))
    take(seller, mt536(Move(-60, "T-1", day="2025-03-07"), day="2025-03-07"))
    assert seller.entries("--from", S) == ["2221 / 2231 60", "2231 / 244 60", "11:BEN / 234:BEN 60", "244 / 21 60"]


@pytest.mark.parametrize(
    "report",
    [mt537(Move(100, "T-1"), day=T), mt548(Move(100, "T-1"), "MTCH//MACH"), mt548(Move(100, "T-1"), "IPRC//CAND")],
    ids=["not yet due", "matched", "cancelled before any default"],
)
def test_other_reports_book_nothing(firm, report):
    deal(firm, "T-1", 100)
    take(firm, report)
    assert steps(firm, "T-1") == ["trade"]


def test_a_pending_line_does_not_choose_between_two_deals(firm):
    deal(firm, "T-1", 100)
    deal(firm, "T-2", 100, "BEN")
    assert "fits no one open operation" in take(firm, mt537(Move(100)))
    assert firm.entries("--from", S) == []


@pytest.mark.parametrize("reference", ["T-1", ""])
def test_two_like_pending_lines_suspend_two_like_deals(firm, reference):
    deal(firm, "T-1", 100)
    deal(firm, "T-1", 100, "BEN")
    take(firm, mt537(Move(100, reference), Move(100, reference)))
    assert firm.balances()["244"] == -200


def test_a_line_that_names_a_settled_deal_is_no_twin_of_an_unnamed_one(firm):
    for reference in ("T-1", "T-2", "T-3"):
        deal(firm, reference, 100)
    take(firm, mt536(Move(100, "T-1")), mt537(Move(100, "T-1"), Move(100)))
    assert "244" not in firm.balances()


def test_a_named_pending_line_leaves_one_deal_for_the_unnamed(firm):
    deal(firm, "T-1", 100)
    deal(firm, "T-2", 100, "BEN")
    take(firm, mt537(Move(100), Move(100, "T-1")))
    assert firm.balances()["244"] == -200


def test_49_a_suspended_deal_that_is_cancelled_is_terminated(firm):
    deal(firm, "T-1", 100, market="block")
    take(firm, mt548(Move(100, "T-1"), bare=True))
    take(firm, mt548(Move(100, "T-1"), "IPRC//CAND", NEXT_DAY, "A2", bare=True))
    assert firm.entries("--from", NEXT_DAY) == ["231:ONA / 244 100"]
    assert firm.balances() == {}
