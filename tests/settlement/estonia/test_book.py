"""The register under `settle run`: one book with Lithuanian and Estonian securities."""

from random import Random

import pytest

from sample_data.demo import FILES, build_demo
from tests.firm import SHARE, Firm, S, T, tierbook
from tests.settlement.estonia.practice import OUT, PLEDGE, deal
from tests.settlement.estonia.register import COMPANY, FUND, PERSON, VOUCHER, day
from tests.settlement.estonia.register import SHARE as TALLINN
from tests.tui.clerk import at_the_desk


def test_the_books_own_operations_settle_in_the_market_of_their_security(local):
    deal(local, "central-sell", "LT", "ONA", 100, isin=SHARE)
    deal(local, "central-sell", "EE1", "ONA", 600)
    deal(local, "block-buy", "EE2", "BEN", 250)
    deal(local, "otc-buy", "EE3", "OWN", 40)
    deal(local, "cross-transfer", "EE4", "ONA", 5, counterparty="OWN")
    deal(local, "fop-out", "EE5", "ONA", 100)
    deal(local, "subscription-firm", "EE6", "BEN", 7)
    deal(local, "transfer", "EE7", "ONA", 1, counterparty="BEN")
    local.run_through(S)
    assert local.balances("--isin", TALLINN) == {"11:ONA": 294, "11:BEN": 258, "11:OWN": 45, "21": -597}
    assert local.in_register() == {"ONA": (294, 0), "BEN": (258, 0), "OWN": (45, 0)}
    reasons = {row["trade"]: row["reason"].partition(":")[0] for row in local.table("estonia", "report", "outcomes")}
    assert (reasons["EE1"], reasons["EE3"], reasons["EE5"], "LT" in reasons) == ("§3.3.14", "§3.2.12", "§3.4.5", False)
    assert local.balances("--isin", SHARE)["11:ONA"] == 900
    local.ok("day", "close", "--date", S)


def test_3_1_4_a_failed_purchase_is_suspended_until_the_registrar_cancels_it(local):
    deal(local, "central-buy", "CURED", "BEN", 10)
    deal(local, "central-buy", "NEVER", "BEN", 20)
    local.ok("settle", "fail", "CURED", "--until", day(2))
    local.ok("settle", "fail", "NEVER")
    assert {row["deadline"] for row in local.table("settle", "forecast")} == {""}
    local.run_through(day(12))
    local.order("cancel order_reference=NEVER")
    assert [row["step"] for row in local.table("steps", "CURED")] == ["trade", "prepare", "suspend", "cure"]
    assert [row["step"] for row in local.table("steps", "NEVER")] == ["trade", "prepare", "suspend", "terminate"]


def test_3_1_3_estonia_settles_on_easter_monday_and_not_on_its_independence_day(local):
    deal(local, "central-buy", "EASTER", "BEN", 10, settlement_date="2025-04-18")
    deal(local, "central-buy", "AUGUST", "BEN", 10, settlement_date="2025-08-20", date="2025-04-22")
    local.run_through("2025-04-22")
    assert local.table("steps", "EASTER")[-1]["date"] == "2025-04-21"
    assert [row["settlement_date"] for row in local.table("settle", "movements")] == ["2025-08-21"]


def test_3_2_orders_against_payment_are_booked_as_an_otc_sale(local):
    terms = f"isin={TALLINN} quantity=100 price=31.29328 currency=EEK settlement_date={S} bargain_type=repo"
    assert "unmatched" in local.order(f"match reference=N side=sell counter_party=SWED {terms}")
    local.run_through(T)
    local.order("allocate reference=D order_reference=N side=sell folio=ONA quantity=100")
    assert local.in_register() == {"ONA": (1000, 100)}
    local.run_through(S)
    assert local.since_t() == ["235:ONA / 2223 100", "11:ONA / 235:ONA 100", "2223 / 21 100"]
    assert [row["free"] for row in local.table("cash", "balances")] == ["200.00"]


def test_3_4_free_transfers_out_in_and_inside(local):
    local.order(f"{OUT} quantity=100 reference=OUT", f"{OUT} quantity=5 reference=NOT", "withdraw order_reference=NOT")
    free = f"fop isin={TALLINN} broker_in=1234 bargain_type=without-payment"
    local.order(
        f"{free} broker=SWED folio_out=99000777 folio_in=BEN quantity=30 reference=IN", "accept order_reference=IN"
    )
    local.order(f"{free} folio_out=BEN folio_in=PAIR quantity=8 reference=GIFT", "accept order_reference=GIFT")
    local.order(f"{free} folio_out=BEN folio_in=OWN quantity=2 reference=OVER", "accept order_reference=OVER")
    local.run_through(T)
    assert local.since_t() == [
        "233:ONA / 2225 100", "233:ONA / 2225 5", "2225 / 233:ONA 5", "21 / 11:BEN 30", "11:BEN / 115:PAIR 8",
        "11:BEN / 2223 2", "2223 / 11:OWN 2", "2223 / 21 2", "21 / 2223 2", "11:ONA / 233:ONA 100", "2225 / 21 100",
    ]  # fmt: skip
    local.ok("day", "close", "--date", T)


def test_3_5_a_client_leaves_with_their_whole_account(local):
    local.order("move-account reference=M folio_out=ONA broker_in=SWED")
    local.run_through(T)
    assert local.balances() == {"11:ONA": 1000, "21": -1000}


def test_3_6_5_a_back_transfer_is_a_receipt(local):
    where = "folio_in=99000003571 broker_in=DEPO bargain_ref_in=7670010112 bargain_ref_out=Ona"
    where += " bargain_type=foreign-register"
    local.order(
        f"list-security isin={VOUCHER} kind=voucher", f"fop reference=V isin={VOUCHER} quantity=9 folio_out=ONA {where}"
    )
    local.order("reject broker=EVP order_reference=V")
    local.run_through(T)
    assert local.since_t() == ["233:ONA / 2225 9", "11:ONA / 233:ONA 9", "2225 / 21 9", "21 / 11:ONA 9"]


def test_4_a_pledge_is_booked_follows_its_securities_and_is_deleted(local):
    local.order(
        f"open-account reference=B client=BANK account_category=pledgee {COMPANY}", PLEDGE, "consent order_reference=P"
    )
    local.order(f"{OUT} quantity=50 pledge=P reference=NOT", "withdraw order_reference=NOT")
    inside = OUT.replace("SWED", "1234").replace("99000123456", "BEN")
    local.order(f"{inside} quantity=150 pledge=P reference=F", "accept order_reference=F")
    assert local.since_t()[-1] == "121:ONA / 121:BEN 150"
    assert {row["client"]: row["pledgee"] for row in local.table("pledges")} == {"ONA": "BANK", "BEN": "BANK"}
    assert local.in_register() == {"ONA": (850, 250), "BEN": (150, 150)}
    local.order("free order_reference=P")
    assert local.balances("--isin", TALLINN) == {"11:ONA": 850, "11:BEN": 150, "21": -1000}


def test_what_is_pledged_seized_or_released_by_hand_binds_the_register_too(local):
    local.order(PLEDGE)
    deal(local, "seize", "S", "ONA", 100)
    deal(local, "pledge-release", "R", "ONA", 50)
    deal(local, "pledged-sell", "FORCED", "ONA", 200)
    local.run_through(S)
    assert local.in_register() == {"ONA": (800, 250)}
    local.order("free order_reference=P")
    assert local.balances("--isin", TALLINN) == {"11:ONA": 700, "122:ONA": 100, "21": -800}


def test_5_fund_units_are_issued_and_redeemed_with_their_cash(local):
    local.post("cash-deposit", client="BEN", amount=100, date=T)
    local.order(
        f"list-security isin={FUND} kind=fund-unit bank_account=221",
        f"fund-price isin={FUND} price=12.30 redemption_price=12",
    )
    local.order("contribute reference=C bank_account=221 folio=BEN amount=100")
    local.run_through(T)
    local.order(
        f"redeem reference=R isin={FUND} folio=BEN quantity=3", f"fund-price isin={FUND} price=13 redemption_price=12.5"
    )
    local.run_through(S)
    assert local.balances("--isin", FUND) == {"11:BEN": 5, "21": -5}
    assert [row["free"] for row in local.table("cash", "balances")] == ["39.10"]


def test_a_table_is_submitted_whole_or_not_at_all_and_never_twice(local):
    good = f"order,reference,folio,requesting_folio,isin,quantity\npledge,P,ONA,BANK,{TALLINN},400\n"
    bad = f"pledge,Q,ONA,BANK,{TALLINN},601\nclose-account,R,ONA,,,\n"
    message = local.refused("import", "estonian-orders", local.file("bad.csv", good + bad))
    assert ("line 3" in message, "§4.1.1" in message, "line 4" in message, "§2.4.2" in message) == (True,) * 4
    assert (local.since_t(), local.table("estonia", "report")) == ([], [])
    for _ in range(2):
        local.ok("import", "estonian-orders", local.file("good.csv", good))
    assert local.since_t() == ["11:ONA / 121:ONA 400"]
    assert "§3.1.7" in local.refused("import", "estonian-orders", local.file("other.csv", good.replace(",400", ",1")))


def test_an_order_with_an_hour_runs_the_day_up_to_it(local):
    deal(local, "central-buy", "B", "BEN", 10, settlement_date=T)
    assert "§3.1.7" in local.refused("estonia", "order", "cancel", "order_reference=B", "time=13:00")
    local.order(f"open-account reference=A client=BEN account_category=ordinary {PERSON} time=14:00")
    assert local.balances("--client", "BEN") == {"11:BEN": 10}
    assert "It is 14:00" in local.refused("estonia", "order", *OUT.split(), "quantity=1", "reference=F", "time=09:00")
    local.run_through(T)


def test_four_eyes_hold_an_order_back_with_its_booking(local):
    for name, value in (("four-eyes", "on"), ("four-eyes-quantity", "100")):
        local.ok("settings", name, value)
    assert "second person" in local.order(PLEDGE)
    assert (local.since_t(), local.table("estonia", "report")) == ([], [])


def test_a_real_book_takes_no_orders(firm):
    assert "real record" in firm.refused("estonia", "order", *PLEDGE.split())


@pytest.mark.parametrize("seed", range(3))
def test_after_every_day_of_random_work_the_book_and_the_register_agree_for_every_client(local, seed):
    random, clients = Random(seed), ("ONA", "BEN", "OWN")
    for number in range(-2, 5):
        for turn in range(6):
            name, size, (client, other) = f"R{number + 2}{turn}", random.randint(1, 300), random.sample(clients, 2)
            kind = random.choice(
                ("central-buy", "central-sell", "otc-sell", "otc-buy", "fop-out", "seize", "transfer", "order")
            )
            if kind == "order":
                words = f"{OUT.replace('ONA', client)} quantity={size} reference={name}"
                local.run("estonia", "order", *words.split())
            else:
                local.try_post(
                    kind,
                    date=day(number),
                    isin=TALLINN,
                    price=2,
                    reference=name,
                    client=client,
                    quantity=size,
                    counterparty=other,
                )
                local.run("settle", "fail", name, "--until", day(number + 4)) if random.random() < 0.3 else None
        local.run_through(day(number))
        booked = {
            row["client"]: int(row["held"]) for row in local.table("holdings", "--isin", TALLINN) if int(row["held"])
        }
        assert {name: held for name, (held, _) in local.in_register().items()} == booked
    local.ok("verify")


def test_the_demo_has_a_tallinn_share_a_pledge_and_a_fund_and_the_desk_takes_an_order(tmp_path):
    demo = Firm(tmp_path / "demo")
    demo.path = build_demo(demo.folder).book

    async def task(clerk):
        await clerk.press("9", "N")
        assert "EE-PLEDGE" in clerk.text
        await clerk.go_to(reference="EE-PLEDGE")
        await clerk.press("a")
        await clerk.fill("Delete a pledge")
        await clerk.press("enter", "enter")

    assert demo.balances("--isin", "EE3100004466") == {
        "11:C-1007": 2000,
        "121:C-1007": 4000,
        "11:C-1008": 1500,
        "21": -7500,
    }
    at_the_desk(demo.path, task)
    assert demo.balances("--isin", "EE3100004466")["11:C-1007"] == 6000
    assert demo.balances("--isin", FUND) == {"11:C-1007": 121, "21": -121}


def test_the_sample_market():
    words = (
        "settle",
        "simulate",
        FILES.with_name("markets") / "tallinn",
        "--market",
        "estonia",
        "--through",
        "2026-11-06",
    )
    lines = [line.split(",")[:3] for line in tierbook(*words, "--format", "csv").out.splitlines()[1:]]
    days = {"E-1": 4, "E-2": 4, "E-3": 5, "N-1": 4, "N-3": 5}
    assert lines == [[name, "settled", f"2026-11-0{number}"] for name, number in days.items()]
