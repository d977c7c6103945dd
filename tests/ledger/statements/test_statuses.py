"""Statuses as their standards mean them, and messages with nothing to book."""

import pytest

from tests.firm import SHARE, S
from tests.statements import NEXT_DAY, Move, confirmation, deal, envelope, mt536, mt537, mt548, steps, take
from tests.statements_xml import document, semt017, semt018, sese024, tag

DEAL = Move(100, "T1")


@pytest.mark.parametrize(
    ("message", "suspends"),
    [
        (mt548(DEAL, "SETT//PEND"), False),
        (mt537(DEAL, status="SETT//PEND"), False),
        (semt018(DEAL), False),
        (sese024(DEAL, "SttlmSts/Pdg"), False),
        (mt537(DEAL._replace(day=NEXT_DAY), status="SETT//PEND", day=NEXT_DAY), False),
        (mt548(DEAL, "SETT/XCSD/PENF"), False),
        (sese024(DEAL, "SttlmSts/Prtry"), False),
        (f"isin,quantity,date,direction,reference,status\n{SHARE},100,{S},receive,T1,pending\n", False),
        (mt548(DEAL, "SETT//PENF"), True),
        (semt018(DEAL, statuses=["SttlmSts/Flng"]), True),
        (mt537(DEAL, status="SETT//PEND", day=NEXT_DAY), True),
        (mt548(DEAL, "SETT//PEND", NEXT_DAY), True),
    ],
)
def test_47_only_a_deal_that_can_no_longer_settle_on_its_day_is_suspended(firm, message, suspends):
    deal(firm, "T1", 100)
    take(firm, message)
    assert ("suspend" in steps(firm, "T1")) == suspends


def test_a_senders_own_status_ends_no_deal_and_is_named(firm):
    deal(firm, "T1", 100)
    take(firm, mt548(DEAL))
    assert "XCSD's own code" in take(firm, mt548(DEAL, "IPRC/XCSD/CAND", NEXT_DAY, "A2"))
    assert steps(firm, "T1")[-1] == "suspend"


@pytest.mark.parametrize(("net", "settled"), [(100, {"11:ONA": 100}), (150, {"11:ONA": 100, "11:BEN": 50})])
def test_a_net_leaves_out_what_is_pending_unless_that_has_settled_since(firm, net, settled):
    deal(firm, "T1", 100)
    deal(firm, "T2", 50, "BEN")
    take(firm, mt537(Move(50, "T2"), status="SETT//PEND"))
    take(firm, mt536(Move(net, netted=True)))
    assert firm.balances("--account", "11") == settled


def test_a_net_does_not_wait_for_the_statement_of_the_day_before(firm):
    deal(firm, "T1", 100)
    deal(firm, "T2", 50, "BEN", settlement_date=NEXT_DAY)
    take(firm, mt536(Move(50, day=NEXT_DAY, netted=True), day=NEXT_DAY))
    assert firm.balances("--account", "11") == {"11:BEN": 50}


@pytest.mark.parametrize(
    "idle",
    [
        envelope(578, ":16R:GENL", ":20C::SEME//A", ":23G:CANC", ":16S:GENL"),
        envelope(599, ":20:X", ":79:Closed on Friday", ":smile"),
        envelope(950, ":20:X", ":25:LT1"),
        confirmation(Move(5), "P").replace("NEWM", "PREA"),
        mt548(Move(5, "X", "LT0000111650")),
        mt548(Move(5, "X"), "MTCH//MACH").replace("1234-02-01", "FOREIGN"),
        document("sese.028.001.10", "SctiesSttlmTxAllgmtNtfctn", tag("TxId", "A")),
    ],
)
@pytest.mark.parametrize("joined", [False, True])
def test_a_message_with_nothing_to_book_is_named_and_holds_up_nothing(firm, idle, joined):
    deal(firm, "T1", 100)
    day = semt017(DEAL) if idle.startswith("<") else mt536(DEAL)
    assert "nothing to book" in take(firm, *([idle + day] if joined else [idle, day]))
    assert firm.balances() == {"21": -100, "11:ONA": 100}
