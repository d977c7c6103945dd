"""Settlement in parts, and the money that a statement says has settled."""

from itertools import permutations

import pytest

from tests.bank import cash_accounts, money
from tests.firm import BOND, SHARE, S, T
from tests.statements import NEXT_DAY, Move, confirmation, deal, mt536, mt537, refuse, take

THIRD_DAY = "2025-03-07"


def part(move, number, earlier=0, rest=0, amount=None, mark=True):
    sizes = "".join(
        f":36B::{name}//{move.unit}/{size},\n" for name, size in (("PSTT", earlier), ("RSTT", rest)) if size
    )
    message = confirmation(move, number).replace(":97A:", f"{sizes}:97A:")
    if mark:
        message = message.replace(":16R:LINK", f":22F::PARS//{'PAIN' if rest else 'PARC'}\n:16R:LINK", 1)
    return (
        message.replace(":16S:SETDET", f":16R:AMT\n:19A::ESTT//{amount}\n:16S:AMT\n:16S:SETDET") if amount else message
    )


def paid(quantity, amount, reference="T1"):
    return part(Move(quantity, reference), "C1", amount=amount, mark=False)


def left(firm, *filters):
    return [(row["remaining"], row["state"]) for row in firm.table("operations", *filters)]


def holding(firm, day):
    return [(row["held"], row["reserved"]) for row in firm.table("holdings", "--client", "ONA", "--as-of", day)]


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_parts_book_on_their_own_days_in_whatever_order_they_come(firm, order):
    firm.hold("ONA", 1000)
    deal(firm, "T1", -900, market="block", amount="1000.00", commission="1.00")
    days = (S, NEXT_DAY, THIRD_DAY)
    messages = [
        part(Move(-300, "T1", day=day, theirs="M"), f"C{at}", 300 * at, 600 - 300 * at) for at, day in enumerate(days)
    ]
    for at in (*order, *order):
        take(firm, messages[at])
    assert [holding(firm, day) for day in (T, *days)] == [
        [("1000", "900")],
        [("700", "600")],
        [("400", "300")],
        [("100", "0")],
    ]
    assert (money(firm), left(firm), left(firm, "--as-of", S)[0][0]) == ({"ONA": "999.00"}, [], "600")
    firm.ok("verify")


def test_the_last_part_takes_the_rounding_and_the_rest_is_ended_alone(either_firm):
    firm = either_firm
    deal(firm, "T1", 3, market="block", amount="10.00", commission="1.00")
    take(firm, part(Move(1, "T1"), "C1", rest=2), mt537(Move(2, "T1")))
    assert (left(firm), money(firm, column="total")) == ([("2", "suspend")], {"ONA": "-3.66"})
    firm.ok("day", "close", "--date", S)
    firm.post("block-buy", "cure", reference="T1", quantity=1, date=NEXT_DAY, document="paper")
    firm.post("block-buy", "terminate", reference="T1", date=THIRD_DAY)
    assert (firm.balances(), money(firm)) == ({"21": -2, "11:ONA": 2}, {"ONA": "-7.32"})
    assert firm.entries()[-1] == "231:ONA / 244 1"
    firm.ok("verify")


@pytest.mark.parametrize("separately", [False, True])
def test_an_unmarked_part_books_if_its_rest_is_reported_pending(firm, separately):
    deal(firm, "T1", 1000, market="block")
    messages = mt537(Move(600, "T1")), mt536(Move(400, "T1"))
    for some in [messages[:1], messages[1:]] if separately else [messages]:
        take(firm, *some)
    assert (firm.balances()["11:ONA"], left(firm)) == (400, [("600", "suspend")])
    take(firm, mt536(Move(600, day=NEXT_DAY), day=NEXT_DAY))
    assert firm.balances() == {"21": -1000, "11:ONA": 1000}


def test_a_smaller_movement_is_a_break_that_matching_books_as_a_part(firm):
    deal(firm, "T1", 1000, market="block")
    assert "break" in refuse(firm, mt536(Move(400, "T1")))
    take(firm, mt536(Move(400, "T1")), options=["--keep-breaks"])
    (found,) = firm.table("breaks", "list")
    assert "600 of block-buy T1 remain" in firm.ok("breaks", "match", found["id"], found["match"]).err
    assert firm.table("breaks", "list") == []


def test_a_marked_part_is_never_another_deal_of_its_size(firm):
    deal(firm, "T1", 100, market="block")
    deal(firm, "T2", 300, "BEN", market="block")
    take(firm, part(Move(100), "C1", rest=200))
    assert left(firm) == [("100", "trade"), ("200", "prepare")]


def test_parts_in_face_amount_and_then_their_sum(firm):
    deal(firm, "T1", 10, market="block", isin=BOND)
    move = Move(400, isin=BOND, unit="FAMT", theirs="M")
    take(firm, part(move, "C1", rest=600), part(move._replace(quantity=600), "C2", earlier=400))
    take(firm, mt536(Move(10, "T1", BOND)))
    assert firm.balances() == {"21": -10, "11:ONA": 10}


def test_parts_by_hand_are_confirmed_by_their_statement(firm):
    firm.hold("ONA", 1000)
    firm.post("fop-out", client="ONA", isin=SHARE, quantity=800, date=T, reference="F")
    step = {"reference": "F", "date": S, "document": "paper"}
    firm.post("fop-out", "settle", quantity=400, **step)
    assert "already" in firm.post("fop-out", "settle", quantity=400, **step).err
    assert "only 400 left" in firm.try_post("fop-out", "settle", quantity=800, **step).err
    take(firm, mt536(Move(-400, "F")))
    assert holding(firm, S) == [("600", "400")]
    firm.post("fop-out", "settle", **step)
    assert holding(firm, S) == [("200", "0")]
    firm.ok("reverse", "F", "--whole", "--reason", "No")
    assert firm.balances() == {"21": -1000, "11:ONA": 1000}
    firm.ok("verify")


def test_the_depository_reverses_the_first_of_two_parts(firm):
    deal(firm, "T1", 1000, market="block", price=2)
    take(firm, part(Move(400, "T1"), "C1", rest=600), part(Move(600, "T1"), "C2", earlier=400))
    take(firm, confirmation(Move(400, "T1", day=NEXT_DAY, reversal=True), "C3"))
    assert (firm.balances()["11:ONA"], left(firm), money(firm, column="total")) == (
        600,
        [("400", "prepare")],
        {"ONA": "-1200.00"},
    )
    assert firm.table("breaks", "list") == []
    firm.ok("verify")


def test_a_net_position_may_hold_a_part(firm):
    firm.hold("BEN", 100)
    deal(firm, "T1", 1000)
    deal(firm, "T2", -100, "BEN")
    take(firm, mt536(Move(300, netted=True)), mt537(Move(600, "T1")))
    firm.ok("verify")
    take(firm, mt536(Move(600, netted=True, day=NEXT_DAY), day=NEXT_DAY))
    assert firm.balances() == {"21": -1000, "11:ONA": 1000}
    firm.ok("verify")


def test_a_transfer_between_general_accounts_settles_in_parts(firm):
    firm.hold("ONA", 100)
    firm.post("cross-transfer", client="ONA", counterparty="OWN", isin=SHARE, quantity=100, date=T, reference="X")
    take(firm, part(Move(-40, "X"), "C1", rest=60), part(Move(40, "X"), "C2", rest=60).replace("1234-02", "1234-01"))
    assert (firm.balances("--activity", "01")["21"], left(firm)) == (-40, [("60", "agree")])


@pytest.mark.parametrize(
    ("quantity", "price", "amount", "difference"),
    [(100, 2, "EUR202,", "-2.00"), (-100, 2, "EUR201,5", "1.50"), (-100, 1001, "EUR100075,", "-25.00")],
)
def test_the_firm_takes_a_difference_within_the_tolerance(firm, quantity, price, amount, difference):
    firm.hold("ONA", 100)
    deal(firm, "T1", quantity, market="block", price=price)
    assert "The firm" in take(firm, paid(quantity, amount))
    assert (cash_accounts(firm)["firm differences"], money(firm)["ONA"]) == (difference, f"{-quantity * price}.00")
    assert firm.table("breaks", "list") == []
    firm.ok("reverse", "T1", "--whole", "--reason", "No")
    assert cash_accounts(firm) == {}


@pytest.mark.parametrize(
    ("amount", "free", "ending", "then"),
    [
        (
            150,
            "150.00",
            ("correct", "T1", "--price", "1.5", "--reason", "Slip"),
            {"clients bank": "-150.00", "clients free": "150.00"},
        ),
        (150, "150.00", ("money-short", "pass"), {"clients bank": "-150.00", "clients free": "150.00"}),
        (150, "150.00", ("money-short", "repay"), {"clients bank": "-200.00", "clients free": "200.00"}),
        (
            150,
            "150.00",
            ("money-short", "absorb"),
            {
                "clients bank": "-150.00",
                "clients free": "200.00",
                "clients due": "-50.00",
                "firm due": "50.00",
                "firm differences": "-50.00",
            },
        ),
        (250, "200.00", ("money-over", "pass"), {"clients bank": "-250.00", "clients free": "250.00"}),
        (250, "200.00", ("money-over", "repay"), {"clients bank": "-200.00", "clients free": "200.00"}),
    ],
)
def test_beyond_it_the_securities_book_and_the_money_is_a_break(firm, amount, free, ending, then):
    firm.hold("ONA", 100)
    deal(firm, "T1", -100, market="block", price=2)
    take(firm, paid(-100, f"EUR{amount},"))
    assert (firm.balances(), money(firm), cash_accounts(firm)["clients bank"]) == ({}, {"ONA": free}, f"-{amount}.00")
    assert f"differs by {200 - amount:+}.00" in firm.refused("day", "close", "--date", S)
    firm.ok(*ending) if ending[0] == "correct" else firm.post(*ending, reference="DIFF-1", date=S)
    assert cash_accounts(firm) == then
    firm.ok("day", "close", "--date", S)


def test_an_amount_that_comes_only_with_the_second_message_counts(firm):
    deal(firm, "T1", 100, market="block", price=2)
    take(firm, mt536(Move(100, "T1")))
    take(firm, paid(100, "USD200,"))
    assert [(row["amount"], row["currency"]) for row in firm.table("breaks", "list")] == [
        ("-200.00", "EUR"),
        ("200.00", "USD"),
    ]


def test_a_nets_amount_is_held_against_all_its_deals(firm):
    firm.hold("BEN", 100)
    deal(firm, "T1", 300, price=2)
    deal(firm, "T2", -100, "BEN", price=3)
    take(firm, f"date,isin,direction,quantity,netted,amount\n{S},{SHARE},receive,200,yes,290\n")
    assert [row["amount"] for row in firm.table("breaks", "list")] == ["-10.00"]
    firm.ok("correct", "T2", "--price", "3.1", "--reason", "Slip")
    assert (firm.table("breaks", "list"), cash_accounts(firm)["clients bank"]) == ([], "290.00")
    firm.ok("verify")
