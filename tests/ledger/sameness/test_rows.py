"""Rows and steps typed by hand: fills, twins, cumulative exports, and references that come again."""

import pytest

from tests.firm import BOND, OPENING, OTHER_SHARE, SHARE, S, T
from tests.tui.clerk import at_the_desk

NEXT, LATER = "2025-03-04", "2025-04-08"
STEPS = "date,operation,step,reference,isin,client,counterparty,quantity,price,document\n"


def trades(firm, *fills, day=T, isin=SHARE):
    """Purchases of ONA under ORD-7, each a quantity and a price."""
    rows = "".join(f"{day},ORD-7,buy,{isin},ONA,{fill},block\n" for fill in fills)
    return "import", "trades", firm.file("trades.csv", "date,reference,side,isin,client,quantity,price,market\n" + rows)


def operations(firm, *rows):
    return "import", "operations", firm.file("steps.csv", STEPS + "".join(f"{row}\n" for row in rows))


def bought(firm):
    return [
        f"{row['quantity']},{row['price']}" for row in firm.table("operations", "--all") if row["status"] != "reversed"
    ]


def states(firm):
    return [row["state"] for row in firm.table("operations", "--all")]


def test_unlike_rows_under_one_reference_are_fills_with_one_entry_code(either_firm):
    firm = either_firm
    firm.ok(*trades(firm, "100,2.5", "250,2.52"))
    assert "Nothing changed" in firm.ok(*trades(firm, "250,2.52", "100,2.5")).err
    assert firm.entries("--entry-code", "ORD-7") == ["2212 / 231:ONA 100", "2212 / 231:ONA 250"]
    assert [row["name"] for row in firm.table("operations")] == ["ORD-7#1", "ORD-7#2"]


@pytest.mark.parametrize(("choice", "count"), [("fills", 3), ("once", 1)])
def test_like_rows_are_refused_until_a_person_says_what_they_are(firm, choice, count):
    call = trades(firm, *["100,2.5"] * 3)
    said = firm.refused(*call)
    assert all(word in said for word in ("line 3", "line 2", "ORD-7", "--alike fills", "--alike once"))
    firm.ok(*call, "--alike", choice)
    for again in ((), ("--alike", choice)):
        assert "Nothing changed" in firm.ok(*call, *again).err
    assert bought(firm) == ["100,2.5"] * count


@pytest.mark.parametrize("order", [1, -1], ids=["oldest first", "newest first"])
def test_a_cumulative_export_books_only_its_new_fills(firm, order):
    firm.ok(*trades(firm, "100,2.5", "100,2.5"), "--alike", "fills")
    said = firm.ok(*trades(firm, *["100,2.5", "100,2.5", "30,2.6"][::order])).err
    assert "Booked 1 row" in said and "2 already" in said
    more = trades(firm, *["100,2.5", "100,2.5", "30,2.6", "100,2.5"][::order])
    assert "--alike fills" in firm.refused(*more)
    firm.ok(*more, "--alike", "fills")
    assert bought(firm) == ["100,2.5", "100,2.5", "30,2.6", "100,2.5"]


def test_a_file_that_changes_a_booked_fill_is_refused(firm):
    firm.ok(*trades(firm, "100,2.5", "250,2.52"))
    said = firm.refused(*trades(firm, "100,2.5", "260,2.52"))
    assert "line 3" in said and "quantity 250, not 260" in said
    firm.ok("reverse", "ORD-7#2", "--reason", "It was 260")
    firm.ok(*trades(firm, "100,2.5", "260,2.52"))
    assert bought(firm) == ["100,2.5", "260,2.52"]


def test_an_order_that_fills_over_two_days_takes_one_word_from_a_person(firm):
    firm.ok(*trades(firm, "100,2.5"))
    firm.refused(*trades(firm, "40,2.6", day=NEXT))
    firm.ok(*trades(firm, "40,2.6", day=NEXT), "--alike", "fills")
    firm.ok(*trades(firm, "40,2.6", "10,2.7", day=NEXT))
    assert bought(firm) == ["100,2.5", "40,2.6", "10,2.7"]


def test_a_reversed_fill_does_not_come_back_with_the_next_export(firm):
    firm.ok(*trades(firm, "100,2.5", "250,2.52"))
    assert "ORD-7#1 (block-buy 100" in firm.refused("reverse", "ORD-7", "--reason", "Not ours")
    firm.ok("reverse", "ORD-7#1", "--reason", "Not ours")
    assert "was not booked again" in firm.ok(*trades(firm, "100,2.5", "250,2.52", "5,2.5")).err
    assert bought(firm) == ["250,2.52", "5,2.5"]


def test_by_hand_a_second_like_step_needs_to_be_called_another(firm):
    deposit = ("post", "cash-deposit", "--client", "ONA", "--date", T, "--reference", "D", "--amount")
    firm.ok(*deposit, "5")
    assert "already in the book" in firm.ok(*deposit, "5").err
    assert "--another" in firm.refused(*deposit, "6")
    firm.ok(*deposit, "5", "--another")
    assert firm.table("cash", "balances")[0]["free"] == "10.00"


@pytest.mark.parametrize(
    ("figures", "expected"),
    [
        ({}, ["prepare"] * 3),
        ({"quantity": 450}, ["prepare"] * 3),
        ({"quantity": 250}, ["trade", "trade", "prepare"]),
        ({"quantity": 100, "price": "2.6"}, ["trade", "prepare", "trade"]),
        ({"reference": "ORD-7#1"}, ["prepare", "trade", "trade"]),
    ],
)
def test_a_later_step_takes_one_fill_or_all_and_only_once(firm, figures, expected):
    firm.ok(*trades(firm, "100,2.5", "100,2.6", "250,2.5"))
    for _ in range(2):
        firm.post("block-buy", "prepare", **{"reference": "ORD-7", "date": S} | figures)
    assert states(firm) == expected


def test_between_fills_at_two_prices_a_later_step_asks(firm):
    firm.ok(*trades(firm, "100,2.5", "100,2.6"))
    assert "ORD-7#2" in firm.try_post("block-buy", "prepare", reference="ORD-7", date=S, quantity=100).err
    assert {row["name"] for row in firm.table("steps", "ORD-7")} == {"ORD-7#1", "ORD-7#2"}


def test_like_rows_of_a_later_step_each_take_a_like_fill(firm):
    firm.ok(*trades(firm, *["100,2.5"] * 3), "--alike", "fills")
    row = f"{S},block-buy,prepare,ORD-7,,,,100,,"
    firm.ok(*operations(firm, row, row))
    assert "Nothing changed" in firm.ok(*operations(firm, row, row, "")).err
    assert states(firm) == ["prepare", "prepare", "trade"]


def test_a_step_for_the_whole_order_leaves_the_fills_that_are_not_due(firm):
    firm.ok(*trades(firm, "100,2.5"))
    firm.ok(*trades(firm, "40,2.6", day=NEXT), "--alike", "fills")
    for _ in range(2):
        firm.post("block-buy", "prepare", reference="ORD-7", date=S)
    assert states(firm) == ["prepare", "trade"]


@pytest.mark.parametrize(("isin", "settled"), [(SHARE, True), (OTHER_SHARE, True), (OTHER_SHARE, False)])
def test_a_trade_number_comes_again(firm, isin, settled):
    firm.ok(*trades(firm, "100,2.5"))
    for step in ("prepare", "settle") * settled:
        firm.post("block-buy", step, reference="ORD-7", date=S, document="ST")
    firm.ok(*trades(firm, "70,1.5", day=LATER, isin=isin))
    for day, security, fill in ((T, SHARE, "100,2.5"), (LATER, isin, "70,1.5")):
        assert "Nothing changed" in firm.ok(*trades(firm, fill, day=day, isin=security)).err
    firm.post("block-buy", "prepare", reference="ORD-7", date="2025-04-10", isin=isin)
    assert states(firm) == ["settle" if settled else "trade", "prepare"]


def test_one_certificate_passes_two_securities_to_two_heirs(firm):
    firm.hold("ONA", 100)
    firm.hold("ONA", 10, OTHER_SHARE)
    firm.ok(*operations(firm, *(f"{T},transfer,,CERT-5,{SHARE},ONA,{heir},50,," for heir in ("BEN", "WED"))))
    for heir in ("BEN", "WED"):
        firm.post("transfer", reference="CERT-5", date=T, isin=OTHER_SHARE, client="ONA", counterparty=heir, quantity=5)
    assert firm.balances() == {"21": -110, "11:BEN": 55, "116:WED": 55}


def test_an_opening_balance_is_not_booked_again_under_a_later_date(firm):
    def balances(day):
        return "import", "balances", firm.file("b.csv", f"date,isin,client,quantity,document\n{day},{SHARE},ONA,9,ST\n")

    firm.ok(*balances(OPENING))
    assert "already has" in firm.refused(*balances(T))


def test_a_part_is_known_by_its_figures_like_any_row(firm):
    firm.post("unidentified-receipt", reference="R", isin=SHARE, quantity=100, date=T, document="ST")
    part = f"{T},unidentified-receipt,assign,R,,BEN,,10,,"
    firm.ok(*operations(firm, part))
    firm.ok(*operations(firm, part, f"{T},unidentified-receipt,assign,R,,ONA,,10,,"))
    assert "--alike" in firm.refused(*operations(firm, part, part))
    firm.ok(*operations(firm, part, part), "--alike", "fills")
    assert firm.balances() == {"21": -100, "243": 70, "11:BEN": 20, "11:ONA": 10}


@pytest.mark.parametrize("client", ["ONA", "BEN"])
def test_what_is_booked_anew_never_stands_beside_what_was_reversed_later(firm, client):
    receipt = {"reference": "R1", "isin": SHARE, "document": "ST"}
    firm.post("fop-in", date=T, client="ONA", quantity=100, **receipt)
    firm.ok("day", "close", "--date", T)
    assert "It is dated 2025-03-06" in firm.ok("reverse", "R1", "--reason", "Wrong", "--date", "2025-03-06").err
    assert "Date it 2025-03-06 or later" in firm.try_post("fop-in", date=S, client=client, quantity=110, **receipt).err
    firm.post("fop-in", date="2025-03-06", client=client, quantity=110, **receipt)
    assert [firm.balances("--as-of", day)["21"] for day in (S, "2025-03-06")] == [-100, -110]


def test_reverse_says_that_it_chose_the_steps_own_day(firm):
    firm.hold("ONA", 5, reference="O")
    assert f"It is dated {OPENING}, the step's own day." in firm.ok("reverse", "O", "--reason", "Wrong").err


def test_two_auctions_may_give_one_client_the_same_transaction_number(firm):
    terms = f"--kind bond --coupon 4 --maturity 2027-03-05 --isin {BOND} --date {T} --amount 5000".split()
    notice = firm.file("notice.csv", "nominal,yield,executed,price,turnover,transaction\n2000,4,2000,100,2000,1\n")
    for code in "AB":
        firm.ok("auction", "add", code, *terms)
        firm.ok("auction", "bid", code, "--client", "ONA", "--nominal", "2000", "--yield", "4", "--forward")
    for code in "ABAB":
        firm.ok("auction", "results", code, notice)
    firm.post("auction-buy", "settle", reference="1#2", date=S, document="ST")
    assert [firm.table("auction", "bids", code)[0]["status"] for code in "AB"] == ["allotted", "settled"]
    firm.post("auction-buy", "settle", reference="1", date=S, document="ST")
    for code in "ABAB":
        firm.ok("auction", "forward", code, "--date", S)
    assert firm.balances() == {"11:ONA": 40, "21": -40, "233:ONA": -40, "2225": 40}


def test_the_desk_asks_what_like_rows_are(firm):
    file = trades(firm, "100,2.5", "100,2.5")[-1]

    async def task(clerk):
        await clerk.press("i")
        await clerk.fill("trades", str(file))
        assert "like line 2" in " ".join(clerk.text.split())
        await clerk.set("alike", "fills")
        await clerk.press("enter", "enter")

    at_the_desk(firm.path, task, size=(160, 40))
    assert bought(firm) == ["100,2.5"] * 2


def test_fills_that_were_taken_as_one_can_be_booked_from_the_same_file(firm):
    command = trades(firm, "100,2", "100,2", "100,2")
    firm.ok(*command, "--alike", "once")
    assert "booked once" in firm.ok(*command).err
    firm.ok(*command, "--alike", "fills")
    assert "Nothing changed" in firm.ok(*command, "--alike", "fills").err
    assert bought(firm) == ["100,2"] * 3


def test_a_fill_that_may_correct_a_booked_one_is_named(firm):
    firm.ok(*trades(firm, "100,2", "50,2"))
    assert "beside block-buy ORD-7, of 50" in firm.ok(*trades(firm, "100,2", "55,2"), "--alike", "fills").err


def test_a_trade_sent_again_for_another_client_is_named(firm):
    command = trades(firm, "100,2")
    firm.ok(*command)
    both = command[2].read_text() + f"{T},ORD-7,buy,{SHARE},PAIR,100,2,block\n"
    assert "beside" not in firm.ok("import", "trades", firm.file("both.csv", both)).err
    corrected = firm.file("again.csv", command[2].read_text().replace("ONA", "BEN"))
    assert "beside block-buy ORD-7, of 100 for ONA" in firm.ok("import", "trades", corrected).err


def test_a_transfer_sent_again_with_another_day_and_quantity_is_named(firm):
    firm.hold("ONA", 500)
    firm.ok(*operations(firm, f"{NEXT},transfer,,G1,{SHARE},ONA,BEN,100,,D"))
    assert "quantity 100, not 110" in firm.ok(*operations(firm, f"{S},transfer,,G1,{SHARE},ONA,BEN,110,,D")).err
