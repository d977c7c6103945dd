"""Which operation a movement completes."""

import pytest

from tests.firm import OTHER_SHARE, SHARE, S, T
from tests.statements import NEXT_DAY, Move, confirmation, deal, mt536, refuse, steps, take


@pytest.mark.parametrize("reference", ["T-1", ""], ids=["by reference", "by figures"])
def test_a_receipt_completes_a_purchase_with_44_first(firm, reference):
    deal(firm, "T-1", 100)
    take(firm, mt536(Move(100, reference)))
    assert firm.entries("--from", S) == ["2231 / 2211 100", "234:ONA / 11:ONA 100", "21 / 2231 100"]


def test_a_delivery_completes_a_prepared_block_sale_by_45_alone(firm):
    firm.hold("ONA", 100)
    deal(firm, "T-1", -60, market="block")
    firm.post("block-sell", "prepare", reference="T-1", date=T)
    take(firm, mt536(Move(-60, "T-1")))
    assert firm.entries("--from", S) == ["11:ONA / 231:ONA 60", "2232 / 21 60"]


def test_the_reference_chooses_between_like_deals(firm):
    deal(firm, "T-1", 100)
    deal(firm, "T-2", 100, "BEN")
    take(firm, mt536(Move(100, "T-2")))
    assert (steps(firm, "T-1"), steps(firm, "T-2")) == (["trade"], ["trade", "prepare", "settle"])


def test_a_named_line_goes_first_and_leaves_one_deal_for_the_unnamed(firm):
    deal(firm, "T-1", 100)
    deal(firm, "T-2", 100, "BEN")
    take(firm, mt536(Move(100), Move(100, "T-1")))
    assert firm.balances() == {"21": -200, "11:ONA": 100, "11:BEN": 100}


def test_a_receipt_that_fits_two_deals_goes_to_243(firm):
    deal(firm, "T-1", 100)
    deal(firm, "T-2", 100, "BEN")
    said = take(firm, mt536(Move(100)))
    assert all(word in said for word in ("T-1", "T-2", "243"))
    assert firm.entries("--from", S) == ["21 / 243 100"]


def test_a_delivery_that_fits_two_deals_is_refused(firm):
    for reference, client in (("T-1", "ONA"), ("T-2", "BEN")):
        firm.hold(client, 100)
        deal(firm, reference, -100, client)
    said = refuse(firm, mt536(Move(-100)))
    assert all(word in said for word in ("T-1", "T-2", "--keep-breaks"))


def test_two_like_lines_complete_two_like_deals(firm):
    deal(firm, "T-1", 100)
    deal(firm, "T-2", 100, "BEN")
    take(firm, mt536(Move(100), Move(100)))
    assert firm.balances() == {"21": -200, "11:ONA": 100, "11:BEN": 100}


def test_two_like_lines_do_not_choose_among_three_deals(firm):
    for reference in ("T-1", "T-2", "T-3"):
        deal(firm, reference, 100)
    take(firm, mt536(Move(100), Move(100)))
    assert firm.entries("--from", S) == ["21 / 243 100"] * 2


@pytest.mark.parametrize("move", [Move(99), Move(100, isin=OTHER_SHARE), Move(100, day=NEXT_DAY)])
def test_every_figure_must_agree(firm, move):
    deal(firm, "T-1", 100)
    take(firm, mt536(move, day=move.day))
    assert firm.entries("--from", S) == [f"21 / 243 {move.quantity}"]


def test_a_movement_of_another_general_account_does_not_complete_a_deal(firm):
    deal(firm, "T-1", 100)
    take(firm, mt536(Move(100), account="1234-01-01"))
    assert [(row["credit"], row["credit_activity"]) for row in firm.table("journal", "--from", S)] == [("243", "01")]


@pytest.mark.parametrize("move", [Move(99, "T-1"), Move(-100, "T-1"), Move(100, "T-1", OTHER_SHARE)])
def test_figures_that_differ_from_the_named_deal_are_a_break(firm, move):
    deal(firm, "T-1", 100)
    assert "T-1" in refuse(firm, mt536(move))


def test_a_break_refuses_the_whole_import_unless_it_is_kept(firm):
    deal(firm, "T-1", 100)
    statement = mt536(Move(100, "T-1"), Move(-7))
    assert "fits no open operation" in refuse(firm, statement)
    assert "1 kept as a break" in take(firm, statement, options=["--keep-breaks"])
    assert firm.balances() == {"21": -100, "11:ONA": 100}


def test_28_3_a_receipt_in_243_is_assigned_in_parts(firm):
    take(firm, mt536(Move(100, "X-9")))
    firm.post("unidentified-receipt", "assign", reference="X-9", date=S, client="ONA", quantity=30)
    assert firm.balances() == {"21": -100, "243": 70, "11:ONA": 30}


@pytest.mark.parametrize("reference", ["T-1", ""])
def test_a_step_booked_from_paper_is_only_linked(firm, reference):
    deal(firm, "T-1", 100)
    firm.post("central-buy", "prepare", reference="T-1", date=T)
    firm.post("central-buy", "settle", reference="T-1", date=S, document="Paper")
    take(firm, mt536(Move(100, reference)))
    assert firm.balances() == {"21": -100, "11:ONA": 100}
    assert firm.table("breaks", "list") == []


def test_a_trade_between_two_of_our_clients_shares_its_reference(firm):
    firm.hold("BEN", 100)
    deal(firm, "T-1", 100)
    deal(firm, "T-1", -100, "BEN")
    take(firm, mt536(Move(100, "T-1"), Move(-100, "T-1")))
    assert firm.balances() == {"21": -100, "11:ONA": 100}


def test_a_confirmation_completes_its_deal(firm):
    deal(firm, "T-1", 100)
    take(firm, confirmation(Move(100, "T-1")))
    assert firm.balances() == {"21": -100, "11:ONA": 100}


def test_an_issuers_unknown_receipt_comes_from_25(issuer):
    issuer.post("issue-increase-elsewhere", date=T, isin=SHARE, quantity=500, document="D")
    take(issuer, mt536(Move(40), account="1234-03-01"))
    assert issuer.entries("--from", S) == ["25 / 243 40"]


def test_a_dry_run_keeps_nothing(firm):
    assert "Would import" in take(firm, mt536(Move(100)), options=["--dry-run"])
    assert firm.entries() == firm.table("statement", "list") == []
