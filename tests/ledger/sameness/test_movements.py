"""Movements: each books once, whatever marks and kinds of reference its messages have."""

from itertools import permutations

import pytest

from tests.firm import OTHER_SHARE, SHARE, S, T
from tests.statements import NEXT_DAY, Move, confirmation, deal, mt535, mt536, mt537, mt548, refuse, steps, take
from tests.statements_xml import semt017, sese024, sese025, tag

IN = Move(100, "IN1")


def in_21(firm):
    return -firm.balances().get("21", 0)


def linked(message, *links):
    blocks = "".join(f":16R:LINK\n:20C::{link}\n:16S:LINK\n" for link in links)
    return message.replace(":16R:LINK\n", blocks + ":16R:LINK\n", 1)


def paying(message, amount):
    return message.replace(":16S:SETDET", f":16R:AMT\n:19A::ESTT//EUR{amount},\n:16S:AMT\n:16S:SETDET")


def headed(document, number, *marks):
    return tag("AppHdr", tag("BizMsgIdr", number), *marks) + document


def fills(firm, *figures):
    for quantity, price in figures:
        terms = f"--reference ORD --client ONA --isin {SHARE} --date {T} --quantity {quantity} --price {price}"
        firm.ok("post", "block-buy", *terms.split(), "--another")


def states(firm):
    return [row["state"] for row in firm.table("operations", "--all")]


@pytest.mark.parametrize(
    ("first", "second", "total"),
    [
        (["RELA//IN1", "MITI//M1"], ["RELA//IN1", "ASRF//D7"], 100),
        (["MITI//M1"], ["ASRF//D7"], 100),
        (["TRRF//X1"], ["RELA//IN1"], 100),
        (["RELA//IN1", "MITI//M1"], ["RELA//IN1", "MITI//M2"], 200),
        (["RELA//IN1", "ASRF//D1"], ["RELA//IN1", "ASRF//D2"], 200),
        (["RELA//IN1"], ["RELA//IN2"], 200),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_only_references_of_one_kind_are_compared(firm, first, second, total, order):
    for message in [linked(confirmation(Move(100)), *first), linked(mt536(Move(100)), *second)][::order]:
        take(firm, message)
    assert in_21(firm) == total


def test_references_of_two_kinds_that_name_two_deals_are_two_movements(firm):
    deal(firm, "X1", 100, market="block")
    deal(firm, "X2", 100, "BEN", market="block")
    take(firm, linked(confirmation(Move(100)), "TRRF//X1"))
    take(firm, mt536(Move(100, "X2")))
    assert firm.balances() == {"21": -200, "11:ONA": 100, "11:BEN": 100}


PLAIN = confirmation(Move(100), "C1")
AGAIN = confirmation(Move(100), "C2")


@pytest.mark.parametrize(
    ("original", "marked"),
    [
        *((PLAIN, AGAIN.replace("NEWM", f"NEWM/{mark}")) for mark in ("DUPL", "COPY", "CODU")),
        *((PLAIN, AGAIN.replace("-}", f"-}}{{5:{{CHK:1}}{{{mark}:}}}}")) for mark in ("PDE", "PDM")),
        (headed(sese025(Move(100)), "C1"), headed(sese025(Move(100)), "C2", tag("CpyDplct", "DUPL"))),
        (headed(sese025(Move(100)), "C1"), headed(sese025(Move(100)), "C2", tag("PssblDplct", "true"))),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_a_marked_duplicate_books_once_whichever_comes_first(firm, original, marked, order):
    for message in (original, marked)[::order]:
        take(firm, message)
    assert in_21(firm) == 100
    take(firm, original.replace("C1", "C3"))
    assert in_21(firm) == 200


def test_a_trailer_marks_its_own_message_and_not_the_next(firm):
    take(firm, PLAIN + AGAIN.replace("-}", "-}{5:{PDE:}}") + confirmation(Move(100), "C3"))
    assert in_21(firm) == 200


def test_a_training_message_is_never_booked(firm):
    assert "training" in refuse(firm, PLAIN.replace("-}", "-}{5:{TNG:}}"))


def part(number, mark, *quantities):
    message = confirmation(Move(100, "IN1", theirs="M1"), number).replace(":23G:NEWM", f":23G:NEWM\n:22F::PARS//{mark}")
    return message.replace(":97A::SAFE", "".join(f":36B::{text},\n" for text in quantities) + ":97A::SAFE")


def xml_part(earlier, rest):
    more = tag("PrevslySttldQty/Unit", earlier) + tag("RmngToBeSttldQty/Unit", rest)
    return sese025(Move(100, "IN1", theirs="M1")).replace("<SfkpgAcct>", f"{more}<SfkpgAcct>")


@pytest.mark.parametrize(
    "parts",
    [
        (part("P1", "PAIN"), part("P2", "PARC")),
        (part("P1", "PAIN"), part("P2", "PAIN")),
        (part("P1", "PAIN", "RSTT//UNIT/200"), part("P2", "PAIN", "PSTT//UNIT/100", "RSTT//UNIT/100")),
        (xml_part("0", "100"), xml_part("100", "0")),
    ],
)
@pytest.mark.parametrize("statement_first", [False, True])
def test_like_parts_of_one_deal_are_two_movements(firm, parts, statement_first):
    day = [mt536(*[Move(100, "IN1", theirs="M1")] * 2)]
    for message in day * statement_first + [*parts, *parts]:
        take(firm, message)
    assert in_21(firm) == 200
    take(firm, *day)
    assert in_21(firm) == 200


SETTLED = Move(100, "T1", theirs="M1")
STORY = (
    confirmation(SETTLED, "S1"),
    linked(confirmation(SETTLED._replace(reversal=True), "S2"), "PREV//S1"),
    confirmation(SETTLED, "S3"),
)


@pytest.mark.parametrize("together", [False, True])
def test_a_deal_settles_again_after_its_reversal_and_the_statement_adds_nothing(either_firm, together):
    firm = either_firm
    deal(firm, "T1", 100, market="block")
    for files in [STORY] if together else zip(STORY):
        take(firm, *files)
    assert firm.balances() == {"21": -100, "11:ONA": 100}
    take(firm, mt536(SETTLED, SETTLED._replace(quantity=-100, reversal=True), SETTLED))
    assert (firm.balances(), firm.table("breaks", "list")) == ({"21": -100, "11:ONA": 100}, [])
    firm.ok("verify")


@pytest.mark.parametrize("order", list(permutations(range(4))), ids=str)
def test_in_any_order_the_story_and_its_statement_end_settled(firm, order):
    deal(firm, "T1", 100, market="block")
    messages = (*STORY, mt536(SETTLED, SETTLED._replace(quantity=-100, reversal=True), SETTLED))
    for place in order:
        take(firm, messages[place], options=["--keep-breaks"])
    while breaks := [row for row in firm.table("breaks", "list") if row["match"]]:
        firm.ok("breaks", "match", breaks[0]["id"], breaks[0]["match"])
    assert (firm.balances(), firm.table("breaks", "list")) == ({"21": -100, "11:ONA": 100}, [])


def test_a_duplicate_of_what_was_reversed_does_not_settle_it_again(firm):
    deal(firm, "T1", 100, market="block")
    take(firm, *STORY[:2])
    take(firm, STORY[2].replace("NEWM", "NEWM/DUPL"))
    take(firm, mt536(SETTLED))
    assert in_21(firm) == 0


def test_a_reversal_dated_two_ways_is_one_reversal(firm):
    deal(firm, "T1", 100, market="block")
    take(firm, *STORY[:2])
    take(firm, mt536(Move(-100, "T1", day=NEXT_DAY, theirs="M1", reversal=True), day=NEXT_DAY))
    assert (in_21(firm), firm.table("breaks", "list")) == (0, [])


def test_a_reversal_takes_back_the_fill_that_it_names(firm):
    fills(firm, (100, 2), (100, 3))
    take(firm, *(paying(confirmation(Move(100, "ORD", theirs=f"M{n}"), f"S{n}"), f"{n}00") for n in (2, 3)))
    take(firm, confirmation(Move(100, "ORD", theirs="M2", reversal=True), "R"))
    assert states(firm) == ["prepare", "settle"]


def test_a_stray_delivery_and_its_reversal_cancel_out(firm):
    take(firm, mt536(Move(-5, "X")), options=["--keep-breaks"])
    assert "cancel out" in take(firm, mt536(Move(5, "X", day=NEXT_DAY, reversal=True), day=NEXT_DAY))
    assert (firm.entries(), firm.table("breaks", "list")) == ([], [])


@pytest.mark.parametrize(
    ("quantity", "expected"),
    [(380, "sss"), (250, "-s-"), (130, "s-s"), (350, "ss-")],
)
def test_a_movement_settles_one_fill_some_or_all(firm, quantity, expected):
    fills(firm, (100, 2), (250, 2), (30, 2))
    take(firm, confirmation(Move(quantity, "ORD")))
    assert "".join("s" if state == "settle" else "-" for state in states(firm)) == expected


def test_like_fills_take_a_confirmation_each_and_one_more_is_a_repeat(firm):
    fills(firm, *[(100, 2)] * 3)
    for number, total in enumerate((100, 200, 300, 300)):
        said = take(firm, confirmation(Move(100, "ORD"), f"C{number}"))
        assert in_21(firm) == total
    assert "was not booked again" in said


def test_between_fills_at_two_prices_the_money_decides_or_else_a_person(firm):
    fills(firm, (100, 2), (100, 3), (100, 4))
    take(firm, paying(confirmation(Move(100, "ORD", theirs="M1")), 300))
    assert states(firm) == ["trade", "settle", "trade"]
    unpriced = confirmation(Move(100, "ORD", theirs="M2"), "C2")
    assert "ORD#1" in refuse(firm, unpriced)
    take(firm, unpriced, options=["--keep-breaks"])
    assert firm.table("breaks", "list")[0]["cause"] == "equals open deal ORD#1 or ORD#3"
    firm.ok("breaks", "match", "M2", "ORD#3")
    assert states(firm) == ["trade", "settle", "settle"]


def test_one_of_three_like_fills_fails_and_is_cured(firm):
    fills(firm, *[(100, 2)] * 3)
    take(firm, mt537(Move(100, "ORD")))
    take(firm, mt536(*[Move(100, "ORD")] * 2))
    take(firm, mt537(Move(100, "ORD"), day=NEXT_DAY))
    assert sorted(states(firm)) == ["settle", "settle", "suspend"]
    take(firm, mt536(Move(100, "ORD", day="2025-03-07"), day="2025-03-07"))
    assert firm.balances() == {"21": -300, "11:ONA": 300}


def test_a_repeated_cancellation_ends_only_one_of_two_like_fills(firm):
    fills(firm, *[(100, 2)] * 2)
    take(firm, mt537(*[Move(100, "ORD")] * 2))
    for number in "12":
        take(firm, mt548(Move(100, "ORD"), "IPRC//CAND", NEXT_DAY, number))
    assert sorted(states(firm)) == ["suspend", "terminate"]


def test_a_reference_that_a_finished_deal_once_had_does_not_hold_up_a_receipt(firm):
    deal(firm, "17", 100, market="block")
    take(firm, mt536(Move(100, "17")))
    take(firm, mt536(Move(7, "17", OTHER_SHARE, NEXT_DAY), day=NEXT_DAY))
    assert firm.balances("--isin", OTHER_SHARE) == {"21": -7, "243": 7}


@pytest.mark.parametrize(
    "message",
    [
        *(linked(confirmation(Move(100)), f"{kind}//X2") for kind in ("TRRF", "COMM", "PCTI", "POOL", "MITI")),
        confirmation(Move(100)).replace(":16S:SETPRTY", ":20C::PROC//X2\n:16S:SETPRTY"),
        sese025(Move(100)).replace("<TradDtls>", "<TradDtls><TradId>OTHER</TradId><TradId>X2</TradId>"),
        sese025(Move(100)).replace("</TxIdDtls>", "<PrcrTxId>X2</PrcrTxId></TxIdDtls>"),
        semt017(Move(100)).replace("<TxDtls>", "<TradId>X2</TradId><TxDtls>"),
        sese024(Move(100)).replace("<TxDtls>", "<TxDtls><TradId>X2</TradId>"),
    ],
)
def test_every_place_can_name_the_deal(firm, message):
    deal(firm, "X1", 100)
    deal(firm, "X2", 100, "BEN")
    take(firm, message)
    assert (steps(firm, "X1"), steps(firm, "X2")[:2]) == (["trade"], ["trade", "prepare"])


def test_two_ids_of_one_general_account_add_up(either_firm):
    firm = either_firm
    for name in ("N1", "N2"):
        firm.ok("accounts", "link", name, "--activity", "02", "--nature", "01")
        take(firm, mt536(Move(100), account=name), mt535({SHARE: 100}, account=name))
    assert in_21(firm) == 200
    firm.ok("reconcile", "--as-of", S)
    take(firm, mt535({SHARE: 200}, NEXT_DAY, account="N1"))
    assert [row["depository"] for row in firm.table("reconcile", "--as-of", NEXT_DAY)] == ["300"]
    assert f"N2 is of {S}" in firm.table("breaks", "list")[-1]["cause"]
    take(firm, f"account,isin,quantity,date\nN2,{SHARE},0,{NEXT_DAY}\n")
    firm.ok("reconcile", "--as-of", NEXT_DAY)
    firm.ok("verify")


def test_an_id_that_was_linked_by_mistake_stops_counting(firm):
    firm.hold("ONA", 100)
    firm.ok("accounts", "link", "N1", "--activity", "02", "--nature", "01")
    take(firm, mt535({SHARE: 7}, account="N1"), mt535({SHARE: 100}))
    firm.refused("reconcile", "--as-of", S)
    firm.ok("accounts", "link", "N1", "--activity", "01", "--nature", "01")
    firm.ok("reconcile", "--as-of", S)


def test_a_statement_that_repeats_a_reversal_does_not_undo_the_settlement_after_it(firm):
    deal(firm, "T1", 100, market="block")
    first = Move(100, "T1", theirs="M1")
    again = first._replace(day=NEXT_DAY)
    for move, number in ((first, "C1"), (first._replace(reversal=True), "C2"), (again, "C3")):
        take(firm, confirmation(move, number))
    take(firm, mt536(again._replace(quantity=-100, reversal=True), again, day=NEXT_DAY))
    assert firm.balances() == {"21": -100, "11:ONA": 100}


def test_a_depositorys_number_that_equals_a_later_trades_does_not_settle_it(firm):
    deal(firm, "17", 100, market="block", price=2)
    deal(firm, "18", 100, "BEN", market="block", price=3, settlement_date=NEXT_DAY)
    take(firm, paying(confirmation(Move(100, theirs="18")), 200))
    assert firm.balances()["11:ONA"] == 100
    assert "11:BEN" not in firm.balances()


def test_a_netted_line_is_not_the_confirmation_of_a_block_trade_of_its_size(firm):
    deal(firm, "T1", 100, market="block")
    deal(firm, "T2", 100, "BEN")
    take(firm, confirmation(Move(100, "T1")))
    take(firm, mt536(Move(100, netted=True), update="DELT"))
    assert firm.balances() == {"21": -200, "11:ONA": 100, "11:BEN": 100}


@pytest.mark.parametrize("order", [(0, 1, 2), (0, 2, 1), (1, 2), (2, 1)])
def test_a_copy_falls_with_its_cancelled_original(firm, order):
    copy = linked(confirmation(IN, "C1D"), "PREV//C1").replace(":23G:NEWM", ":23G:NEWM/DUPL")
    messages = confirmation(IN), copy, confirmation(IN, "X", cancels="C1")
    for place in order:
        take(firm, messages[place])
    assert in_21(firm) == 0


def test_two_ids_may_number_their_instructions_alike(firm):
    for name in ("N1", "N2"):
        firm.ok("accounts", "link", name, "--activity", "02", "--nature", "01")
        take(firm, linked(mt536(Move(100), account=name), "ASRF//1"))
    assert in_21(firm) == 200


def test_a_closed_days_movement_is_cancelled_on_the_first_open_day(firm):
    take(firm, mt536(IN))
    firm.ok("day", "close", "--date", S)
    assert f"reversed on {NEXT_DAY}" in take(firm, mt536(number="X", cancels="M20250305"))
    take(firm, mt536(IN._replace(day=NEXT_DAY), day=NEXT_DAY))
    assert firm.balances("--as-of", NEXT_DAY)["21"] == -100


def test_a_receipt_does_not_stand_beside_its_paper_booking_that_was_reversed_later(firm):
    firm.post("fop-in", reference="IN1", client="ONA", isin=SHARE, quantity=100, date=S, document="letter")
    firm.ok("reverse", "IN1", "--reason", "Wrong client", "--date", "2025-03-10")
    take(firm, confirmation(IN), options=["--keep-breaks"])
    firm.ok("breaks", "match", firm.table("breaks", "list")[0]["id"])
    assert [firm.balances("--as-of", day)["21"] for day in (NEXT_DAY, "2025-03-10")] == [-100, -100]


@pytest.mark.parametrize("order", [1, -1])
def test_fills_confirmed_singly_and_stated_as_one_line_book_once(firm, order):
    fills(firm, (100, 2), (250, 3))
    confirmed = confirmation(Move(100, "ORD"), "C1") + confirmation(Move(250, "ORD"), "C2")
    for message in [confirmed, mt536(Move(350, "ORD"))][::order]:
        take(firm, message)
    assert firm.balances() == {"21": -350, "11:ONA": 350}
    assert firm.table("breaks", "list") == []


def test_deals_confirmed_gross_and_stated_net_book_once(firm):
    firm.hold("BEN", 100)
    deal(firm, "T1", 300)
    deal(firm, "T2", -100, "BEN")
    take(firm, confirmation(Move(300, "T1"), "C1"), confirmation(Move(-100, "T2"), "C2"))
    take(firm, mt536(Move(200, netted=True)))
    take(firm, mt536(number="X", cancels="M20250305"))
    assert firm.balances() == {"21": -300, "11:ONA": 300}


def test_a_proposed_name_is_accepted_though_a_receipt_in_243_shares_it(firm):
    firm.hold("ONA", 100)
    take(firm, confirmation(Move(600, "T3")))
    take(firm, confirmation(Move(-100, theirs="Z", day=NEXT_DAY), "C2"), options=["--keep-breaks"])
    firm.post("fop-out", reference="T3", client="ONA", isin=SHARE, quantity=100, date=S)
    proposed = next(row for row in firm.table("breaks", "list") if row["match"])
    firm.ok("breaks", "match", proposed["id"], proposed["match"])
    assert firm.balances() == {"21": -600, "243": 600}


def test_a_person_may_say_that_a_receipt_is_not_the_one_in_243(firm):
    take(firm, confirmation(IN))
    again = "post", "fop-in", *f"--reference IN1 --client ONA --isin {SHARE} --quantity 100 --document S9".split()
    assert "--another" in firm.refused(*again, "--date", NEXT_DAY)
    firm.ok(*again, "--date", NEXT_DAY, "--another")
    assert in_21(firm) == 200
