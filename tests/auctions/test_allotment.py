"""Orders (§20-23), allotment (§25-29), switches (§18), terminations (§38) and what is published."""

import csv
import io
import json
from decimal import Decimal
from pathlib import Path

import pytest

from tests.firm import tierbook

# 360 days, so a yield of 25 gives a price of 80.
BILL = "--kind bill --settlement 2025-01-08 --maturity 2026-01-03"
HEADINGS = "order,participant,time,yield,nominal"


def table(name, headings, rows):
    Path(name).write_text("\n".join([headings, *rows.split()]))
    return name


def run(rows, options, headings=HEADINGS, terms=BILL, form="json"):
    result = tierbook(
        "auction", "allot", table("orders.csv", headings, rows), *f"{terms} {options} --format {form}".split()
    )
    assert result.code == 0, result.err
    return json.loads(result.out) if form == "json" else list(csv.DictReader(io.StringIO(result.out)))


def sizes(result):
    return {order["order"]: int(Decimal(order["allotted"])) for order in result["orders"]}


def reasons(result):
    return {order["order"]: order["reason"].split(":")[0] for order in result["orders"] if order["reason"]}


def test_26_and_27_the_lowest_yield_first_and_pro_rata_at_the_threshold():
    result = run("a,A,09:30,25,300 b,B,09:31,0,500 c,C,09:32,25,300 d,D,09:33,25,300 e,E,09:15,30,900", "--amount 1000")
    assert sizes(result) == {"b": 500, "a": 200, "c": 200, "d": 100, "e": 0}
    assert (Decimal(result["average_yield"]), Decimal(result["turnover"])) == (Decimal("12.5"), 500 + 5 * 80)


def test_26_an_early_redemption_takes_the_highest_yield_first():
    result = run("a,A,09:30,2,300 b,B,09:31,3,300 c,C,09:32,1,300", "--amount 900 --redemption --threshold 2")
    assert sizes(result) == {"a": 300, "b": 300, "c": 0}


@pytest.mark.parametrize(("announced", "amount"), [("", "240.00"), ("--announced-yield 0", "300.00")])
def test_28_non_competitive_orders_share_their_amount_at_the_average_or_announced_yield(announced, amount):
    result = run(
        "a,A,09:30,25,100 n,B,09:31,,600 m,C,09:32,,200", f"--amount 100 --non-competitive-amount 400 {announced}"
    )
    assert sizes(result) == {"a": 100, "n": 300, "m": 100}
    assert result["orders"][1]["amount"] == amount


def test_23_the_order_that_passes_the_cap_goes_with_all_later_ones():
    rows = "a,A,09:20,2,100 n1,B,09:21,,200 n2,B,09:22,,200 n3,B,09:23,,100 n4,C,09:24,,300"
    result = run(rows, "--amount 100 --non-competitive-amount 9000 --non-competitive-cap 300")
    assert sizes(result) == {"a": 100, "n1": 200, "n2": 0, "n3": 0, "n4": 300}
    assert reasons(result) == {"n2": "§23", "n3": "§23"}


def test_21_and_22_an_order_that_breaks_a_rule_is_listed_and_takes_no_part():
    rows = "ok,A,10:30:00,2.005,100 tick,A,09:30,1.001,100 size,A,09:30,1,150 late,A,10:30:01,1,100 early,A,08:59,1,100"
    result = run(rows, "--amount 9000")
    assert reasons(result) == {"tick": "§21.2", "size": "§21.3", "late": "§22", "early": "§22"}
    assert Decimal(result["allotted"]) == 100
    eurobond = "--kind eurobond --coupon 1 --settlement 2025-01-08 --maturity 2030-01-03"
    assert "tick" not in reasons(run(rows, "--amount 9000", terms=eurobond))


def test_21_a_clients_order_needs_the_clients_fields():
    rows = "a,A,09:30,2,100,client,legal, b,A,09:30,2,100,client,,X c,A,09:30,2,100,own,, d,A,09:30,2,100,house,,"
    result = run(rows, "--amount 900", f"{HEADINGS},category,client_type,investment_decision")
    assert reasons(result) == {"b": "§21.9", "c": "§21.11", "d": "§21.5"}


def test_20_orders_change_and_are_cancelled_until_the_close():
    rows = "a,A,09:20,2,100, a,A,09:40,1,300,change b,A,09:20,1,100, b,A,10:00,,,cancel "
    rows += "c,A,09:20,3,100, c,A,10:45,,,cancel"
    orders = run(rows, "--amount 900", f"{HEADINGS},action")["orders"]
    assert {order["order"]: int(order["allotted"]) for order in orders if not order["reason"]} == {"a": 300, "c": 100}


@pytest.mark.parametrize(
    ("rows", "paragraph"), [("n,A,09:30,,100", "§29.1"), ("a,A,09:30,3,100 n,A,09:30,,100", "§29.2")]
)
def test_29_an_auction_that_does_not_take_place(rows, paragraph):
    result = run(rows, "--amount 100 --non-competitive-amount 100 --threshold 2.5")
    assert (result["held"], result["reason"][:5], sum(sizes(result).values())) == (False, paragraph, 0)


def test_annex_2_9_the_coupon_is_the_average_yield_rounded_down():
    bond = "--kind bond --settlement 2025-01-08 --maturity 2026-01-08"
    result = run("a,A,09:30,2.5,100 b,B,09:30,2.695,100", "--amount 200", terms=bond)
    assert (result["average_yield"], result["coupon"], result["orders"][0]["amount"]) == ("2.598", "2.5", "100.00")


def test_38_a_termination_reduces_the_amount_distributed_and_nothing_else():
    rows = run("a,A,09:30,0,100 b,B,09:30,25,300 c,C,09:30,30,100", "--amount 400 --terminated b --results", form="csv")
    published = {row["paragraph"]: row["value"] for row in rows}
    figures = {"12.8": 500, "12.10": 0, "12.11": Decimal("18.75"), "12.12": 25, "12.13": 100, "12.14": 340}
    assert {name: Decimal(published[name]) for name in figures} == figures


def test_18_a_switch_executes_matching_orders_whole_in_both_auctions_or_not_at_all():
    rows = "issue,bill,2025-01-08,2026-01-03,1000 redemption,bill,2025-01-08,2025-03-03,500"
    files = (
        table("terms.csv", "auction,kind,settlement,maturity,amount", rows),
        table("bids.csv", HEADINGS, "a,A,09:30,2,300 b,B,09:31,2,300 c,C,09:32,1,100"),
        table("offers.csv", HEADINGS, "a,A,09:30,3,300 b,B,09:31,2,300 c,C,09:32,4,200"),
    )
    both = json.loads(tierbook("auction", "switch", *files, "--format", "json").out)
    for result in both.values():
        assert (sizes(result), reasons(result)) == ({"a": 300, "b": 0, "c": 0}, {"b": "§18", "c": "§18"})


def test_10_the_announcement_settles_a_eurobond_on_the_fifth_lithuanian_business_day():
    words = "--kind eurobond --coupon 2 --maturity 2027-06-01 --date 2025-03-10 --amount 1000 --format json"
    items = {row["item"]: row["value"] for row in json.loads(tierbook("auction", "announce", *words.split()).out)}
    assert (items["Settlement date"], items["Coupon dates"]) == ("2025-03-18", "2025-06-01, 2026-06-01, 2027-06-01")


def refused(rows, options, terms=BILL):
    result = tierbook("auction", "allot", table("orders.csv", HEADINGS, rows), *f"{terms} {options}".split())
    assert result.code == 1
    return result.err


def test_38_two_participants_may_use_one_order_number():
    rows = "1,A,09:30,2,100 1,B,09:31,2,300"
    assert "A/1 or B/1" in refused(rows, "--amount 400 --terminated 1")
    assert Decimal(run(rows, "--amount 400 --terminated B/1")["allotted"]) == 100


def test_20_a_change_sets_the_fields_that_it_gives_and_never_a_size_of_zero():
    rows = "a,A,09:20,2,100,, a,A,09:40,2,,change,X b,A,09:20,2,100,,X b,A,09:41,1,0,change,"
    orders = run(rows, "--amount 900", f"{HEADINGS},action,client")["orders"]
    found = [(one["order"], one["yield"], one["allotted"], one["reason"][:5]) for one in orders]
    assert found == [("b", "2", "100", ""), ("a", "2", "100", ""), ("b", "1", "0", "§21.3")]


def test_22_an_order_of_another_day_takes_no_part():
    rows = "a,A,2025-01-06T09:30,2,100 b,B,2025-01-07T09:30,1,100"
    assert reasons(run(rows, "--amount 900 --date 2025-01-06")) == {"b": "§22"}


def test_an_auction_is_held_on_a_business_day():
    assert "not a business day" in refused("a,A,09:30,2,100", "--amount 100 --date 2025-01-01")


def test_annex_2_9_a_bond_that_has_paid_a_coupon_needs_it_given():
    bond = "--kind bond --first-coupon 2025-08-31 --settlement 2025-10-01 --maturity 2027-08-31"
    assert "Give the coupon" in refused("a,A,09:30,2,100", "--amount 100", bond)


@pytest.mark.parametrize(("size", "offer"), [(300, "0.5"), (600, "3")])
def test_18_a_pair_that_can_never_be_executed_does_not_push_out_another(size, offer):
    rows = f"issue,bill,2025-01-08,2026-01-03,{size + 100}, redemption,bill,2025-01-08,2025-03-03,500,1"
    files = (
        table("terms.csv", "auction,kind,settlement,maturity,amount,threshold", rows),
        table("bids.csv", HEADINGS, f"a,A,09:30,1,{size} b,B,09:31,2,300"),
        table("offers.csv", HEADINGS, f"a,A,09:30,{offer},{size} b,B,09:31,4,300"),
    )
    both = json.loads(tierbook("auction", "switch", *files, "--format", "json").out)
    assert [sizes(result) for result in both.values()] == [{"a": 0, "b": 300}] * 2
