"""From a client's bid to their account, and on to coupons and redemption (Accounting Instruction §68-71)."""

import pytest

from sample_data.demo import build_demo
from tests.firm import BOND, Firm, S, T
from tests.tui.clerk import at_the_desk

TERMS = (
    f"--kind bond --coupon 4 --maturity 2027-03-05 --isin {BOND} --date {T} --amount 5000 --non-competitive-amount 500"
)
NOTICE = "nominal,yield,executed,price,turnover,transaction\n"


@pytest.fixture
def bidding(firm):
    firm.post("cash-deposit", client="ONA", amount=3000, date=T)
    firm.ok("auction", "add", "A", *TERMS.split())
    firm.ok("auction", "bid", "A", "--client", "ONA", "--nominal", "2000", "--yield", "4")
    return firm


def bid(firm, client, nominal, *more):
    return firm.run("auction", "bid", "A", "--client", client, "--nominal", nominal, *more)


def settle(firm, *references):
    for reference in references:
        firm.post("auction-buy", "settle", reference=reference, date=S, document="ST")


def test_a_bid_shows_the_cash_that_it_needs(bidding):
    # At no yield a bond costs its two coupons and its nominal value: 108.
    assert "lacks 80.00 EUR" in bid(bidding, "ONA", 1000, "--yield", "0").err
    assert "§21.2" in bid(bidding, "BEN", 1000, "--yield", "4.001").err
    assert [(row["needs"], row["short"]) for row in bidding.table("auction", "bids", "A")] == [
        ("2000.00", ""),
        ("1080.00", "80.00"),
    ]
    assert [row["yield"] for row in bidding.table("auction", "bids", "A")] == ["4.000", "0.000"]
    bidding.ok("auction", "cancel", "A", "B2")
    assert [row["order"] for row in bidding.table("auction", "orders", "A")] == ["B1"]


def test_the_order_file_is_allotted_and_its_notice_comes_back_as_a_workbook(bidding):
    bid(bidding, "BANK", 1000, "--forward")
    bidding.ok("auction", "orders", "A", "--output", "orders.csv")
    bidding.ok("auction", "allot", "orders.csv", *TERMS.split(), "--notice", "1234", "--output", "notice.xlsx")
    for _ in range(2):
        bidding.ok("auction", "results", "A", "notice.xlsx")
    assert bidding.entries() == ["2214 / 236:ONA 20", "2214 / 236:BANK 5"]
    assert {row["settlement_date"] for row in bidding.table("operations")} == {S}
    settle(bidding, *(row["reference"] for row in bidding.table("operations")))
    assert bidding.balances() == {"11:ONA": 20, "11:BANK": 5, "21": -25}
    assert [row["free"] for row in bidding.table("cash", "balances", "--client", "ONA")] == ["1000.00"]
    for _ in range(2):
        bidding.ok("auction", "forward", "A", "--date", S)
    assert bidding.entries("--operation", "fop-out") == ["233:BANK / 2225 5"]
    assert "§22" in bid(bidding, "BEN", 100).err


def test_a_notice_is_never_guessed_between_two_bids(bidding):
    bid(bidding, "BEN", 2000, "--yield", "4")
    notice = bidding.file("notice.csv", NOTICE + "2000,4,1100,100,1100.00,N1\n2000,4,1000,100,1000.00,N2\n")
    assert "`order` column" in bidding.refused("auction", "results", "A", notice)
    assert "No bid of ours" in bidding.refused(
        "auction", "results", "A", bidding.file("other.csv", NOTICE + "700,4,700,100,700,N1")
    )
    assert bidding.entries() == []


def test_a_simulated_auction_never_enters_a_real_book(bidding):
    assert "real record" in bidding.refused("auction", "run", "A")
    assert [row["allotted"] for row in bidding.table("auction", "run", "A", "--dry-run")] == ["2000"]
    assert bidding.entries() == []


def test_71_coupons_and_the_redemption_follow_from_the_terms(bidding):
    bidding.ok("auction", "results", "A", bidding.file("notice.csv", NOTICE + "2000,4,2000,100,2000.00,N1"))
    settle(bidding, "N1")
    due = bidding.table("auction", "payments", "--as-of", "2026-03-05")
    assert [(row["date"], row["kind"], row["amount"], row["status"]) for row in due] == [
        ("2026-03-05", "coupon", "80.00", "due"), ("2027-03-05", "coupon", "80.00", ""),
        ("2027-03-05", "redemption", "2000.00", ""),
    ]  # fmt: skip
    for _ in due:
        bidding.ok("auction", "pay", BOND, "--date", "2027-03-05", "--document", "ST")
    assert "is due" in bidding.refused("auction", "pay", BOND, "--date", "2027-03-05")
    assert bidding.balances() == {}
    assert [row["free"] for row in bidding.table("cash", "balances", "--client", "ONA")] == ["3160.00"]


def test_annex_3_a_eurobond_needs_a_receiving_agent(firm):
    words = TERMS.replace("bond", "eurobond").split()
    assert "Annex 3" in firm.refused("auction", "add", "E", *words)
    firm.ok("settings", "receiving-agent", "CEDELULLXXX")
    firm.ok("settings", "receiving-account", "12345")
    firm.ok("auction", "add", "E", *words)
    times = {row["paragraph"]: row["value"] for row in firm.table("auction", "deadlines", "E")}
    assert [times[f"Annex 3 §{number}"] for number in ("1.4", "2.2", "2.3.3")] == [
        "CEDELULLXXX 12345",
        "2025-03-07 17:00",
        "2025-03-10 15:00",
    ]


def test_the_demos_auction_is_run_in_the_desk_and_settles_two_days_later(tmp_path):
    demo = Firm(tmp_path / "demo")
    demo.path = build_demo(demo.folder).book

    async def task(clerk):
        await clerk.press("0", "P")
        await clerk.fill("bill", "2025-01-08", "2026-01-03", "", "25")
        assert "price 80.000000" in clerk.text
        await clerk.press("escape", "enter", "a")
        await clerk.fill("C-1005", "1000", "1.5")
        await clerk.press("enter")
        assert "1.500%" in clerk.text
        await clerk.press("u")
        await clerk.fill("auction-orders.csv")
        await clerk.press("enter")
        assert {row["status"] for row in clerk.desk.screen.table.rows} <= {"allotted", "not executed"}

    at_the_desk(demo.path, task)
    demo.ok("settle", "run", "--through", "2026-12-01")
    assert demo.balances("--isin", "LT0000999922")["11:C-1005"] == 10


def test_a_tap_cannot_restart_the_interest_of_a_bond_that_the_book_knows(bidding):
    tap = TERMS.replace(T, "2025-06-02").split()
    assert "tierbook auction terms" in bidding.refused("auction", "add", "TAP", *tap, "--issue", "2025-06-04")
    bidding.ok("auction", "add", "TAP", *tap, "--issue", S)
    assert "tierbook auction terms" in bidding.refused("auction", "add", "TAP2", *tap, "--issue", "2025-02-05")


def test_17_a_correction_leaves_no_invalid_bid_for_the_order_file(bidding):
    bid(bidding, "BEN", 100)
    competitive_only = TERMS.partition(" --non-competitive")[0].split()
    assert "B2 would be invalid. §17" in bidding.refused("auction", "add", "A", *competitive_only)
    bidding.ok("auction", "cancel", "A", "B2")
    bidding.ok("auction", "add", "A", *competitive_only)


def test_30_one_line_is_not_guessed_between_two_non_competitive_bids(bidding):
    for client in ("ONA", "BEN"):
        bid(bidding, client, 100)
    notice = bidding.file("notice.csv", NOTICE + "100,4,100,100,100.00,N1")
    assert "`order` column" in bidding.refused("auction", "results", "A", notice)


def test_26_a_notice_at_another_yield_than_the_bid_gets_a_warning(bidding):
    notice = bidding.file("notice.csv", f"order,{NOTICE}B1,2000,0,2000,108,2160.00,N1")
    assert "B1 was bid at 4%" in bidding.run("auction", "results", "A", notice).err


def test_annex_2_9_another_coupon_than_the_auctions_is_not_ignored(bidding):
    notice = bidding.file("notice.csv", NOTICE + "2000,4,2000,100,2000.00,N1")
    assert "has the coupon 4" in bidding.refused("auction", "results", "A", notice, "--coupon", "3.9")


def test_raising_an_earlier_bid_warns_of_what_all_the_clients_bids_lack(bidding):
    # At 4% the bond is at par, so 2,500 and 1,000 cost 500 more than the 3,000 deposited.
    assert "lacks" not in bid(bidding, "ONA", 1000, "--yield", "4").err
    assert "lacks 500.00 EUR" in bid(bidding, "ONA", 2500, "--yield", "4", "--order", "B1").err


def test_8_9_the_days_of_publication_are_lithuanian_business_days(firm):
    # 2 November and 24 December are Lithuanian holidays, and TARGET days.
    for code, day in (("NOV", "2026-11-16"), ("DEC", "2026-12-28")):
        firm.ok("auction", "add", code, *TERMS.replace(T, day).split())
    november, december = firm.table("auction", "calendar")
    assert (november["in_schedule_by"], december["in_calendar_by"]) == ("2026-11-03", "2026-12-23")


def test_an_auction_that_was_put_off_can_be_corrected_again(firm):
    later = TERMS.replace(T, "2025-06-02")
    for terms in (TERMS, later, later.replace("--coupon 4", "--coupon 5").replace("2027-03-05", "2026-06-04")):
        firm.ok("auction", "add", "A", *terms.split())
    firm.hold("ONA", 20, BOND, date="2025-06-04")
    assert [(row["date"], row["amount"]) for row in firm.table("auction", "payments")] == [
        ("2026-06-04", "100.00"),
        ("2026-06-04", "2000.00"),
    ]


def test_71_no_coupon_falls_before_the_settlement_of_an_auction_that_was_put_off(firm):
    for day in (T, "2025-06-02"):
        firm.ok("auction", "add", "A", *TERMS.replace(T, day).replace("2027-03-05", "2026-05-05").split())
    firm.hold("ONA", 20, BOND)
    # 5 May 2025 is after the first settlement date, 5 March, and before the corrected one, 4 June.
    assert {row["date"] for row in firm.table("auction", "payments")} == {"2026-05-05"}


def test_71_putting_off_a_tap_keeps_the_coupons_of_the_first_issue(firm):
    terms = TERMS.replace("2027-03-05", "2026-05-05")
    for code, day in (("A", T), ("TAP", "2025-04-01"), ("TAP", "2025-06-02")):
        firm.ok("auction", "add", code, *terms.replace(T, day).split())
    firm.hold("ONA", 20, BOND, date=S)
    first = firm.table("auction", "payments")[0]
    assert (first["date"], first["amount"]) == ("2025-05-05", "80.00")


def test_38_a_reversed_allotment_is_not_distributed_until_it_is_booked_again(bidding):
    def figures():
        (row,), (listed,) = bidding.table("auction", "calendar"), bidding.table("auction", "list")
        return row["executed"], row["terminated"], row["distributed"], listed["allotted"]

    bid(bidding, "BEN", 700, "--yield", "4")
    notice = bidding.file("notice.csv", NOTICE + "2000,4,2000,100,2000.00,N1\n700,4,700,100,700.00,N2\n")
    bidding.ok("auction", "results", "A", notice)
    bidding.ok("reverse", "N1", "--reason", "Booked by mistake", "--date", T)
    assert figures() == ("700", "0", "700", "700")
    bidding.ok("auction", "results", "A", notice)
    assert figures() == ("2700", "0", "2700", "2700")
