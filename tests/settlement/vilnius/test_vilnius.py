"""The Settlement Rules, a paragraph at a time."""

from pathlib import Path

import pytest

from tests.firm import OTHER_SHARE, SHARE, tierbook
from tests.settlement.markets import DAY, RICH, event, outcomes, simulate, trade

SALE, MANUAL = [trade("central", "A", "B", 100)], [trade("manual", "A", "B", 100)]
PAID_IN_KIND = {"price": 0, "payment_isin": OTHER_SHARE, "payment_quantity": 50}


def offer(kind, minimum, *sides, **more):
    return [trade(kind, *side, batch="7", minimum=minimum, **more) for side in sides]


def more_shares(day, who, quantity):
    return event(day, "deposit-securities", who, isin=SHARE, quantity=quantity)


def on_t1(day, name, who="", **more):
    return event(day, name, who, trade="T1", **more)


# fmt: off
CASES = {
    "§5 no cash inside one participant": ({}, {"A": 100}, [trade("central", "A", "A", 100)], [], ["settled S §84"]),
    "§47 confirmed on S-1": ({"B": RICH}, {"A": 100}, SALE, [on_t1(-1, "withhold", "A"), on_t1(-1, "confirm", "A")],
                             ["settled S §84"]),
    "§54 confirmed too late for S": ({"B": RICH}, {"A": 100}, SALE,
                                     [on_t1(-1, "withhold", "A"), on_t1(0, "confirm", "A")], ["settled S+1 §84"]),
    "§55 terminated by both": ({"B": RICH}, {"A": 100}, SALE, [on_t1(-1, "cancel")], ["terminated S-1 §59"]),
    "§55 never an offer": ({"B": RICH}, {"A": 100}, offer("ipo", 1, ("A", "B", 100)), [on_t1(-1, "cancel")],
                           ["settled S §113"]),
    "§56 postponed": ({"B": RICH}, {"A": 100}, MANUAL, [on_t1(-1, "postpone", quantity=2)], ["settled S+2 §70"]),
    "§56 not past S+2": ({"B": RICH}, {"A": 100}, MANUAL, [on_t1(-1, "postpone", quantity=3)], ["settled S §70"]),
    "§56 only manual trades": ({"B": RICH}, {"A": 100}, SALE, [on_t1(-1, "postpone")], ["settled S §84"]),
    "§57 one party is not enough": ({"B": RICH}, {"A": 100}, SALE, [on_t1(-1, "cancel", "A")], ["settled S §84"]),
    "§57 too late on S": ({"B": RICH}, {"A": 100}, SALE, [on_t1(0, "cancel")], ["settled S §84"]),
    "§61 manual, unconfirmed": ({"B": RICH}, {"A": 100}, MANUAL, [on_t1(-1, "withhold", "B")], ["terminated S+2 §61"]),
    "§62 the seller never confirms": ({"B": RICH}, {"A": 100}, SALE, [on_t1(-1, "withhold", "A")],
                                      ["terminated S+10 §62"]),
    "§63 the buyer never confirms": ({"B": RICH}, {"A": 100}, SALE, [on_t1(-1, "withhold", "B")],
                                     ["terminated S+3 §63"]),
    "§65 netted with the Latvian depository": (
        {"LCD": 0}, {}, [trade("manual", "A", "LCD", 9), trade("manual", "LCD", "A", 9)], [], ["settled S §84"] * 2),
    "§71 first in, first out": ({"B": RICH}, {"A": 100}, [trade("manual", "A", "B", n) for n in (60, 50, 50)], [],
                                ["settled S §70", "terminated S+2 §75", "terminated S+2 §75"]),
    "§72 retried after the batch": ({"B": RICH, "C": RICH}, {"A": 100}, [trade("manual", "B", "C", 100), *SALE], [],
                                    ["settled S §70", "settled S §84"]),
    "§78 manual, no cash": ({"B": "299.99"}, {"A": 100}, MANUAL, [], ["terminated S+2 §78"]),
    "§85 the greatest value": ({"B": RICH}, {"A": 10}, [trade("central", "A", "B", n) for n in (7, 6, 4)], [],
                               ["terminated S+10 §62", "settled S §84", "settled S §84"]),
    "§85 then the most movements": ({"B": RICH}, {"A": 10}, [trade("central", "A", "B", n) for n in (10, 6, 4)], [],
                                    ["terminated S+10 §62", "settled S §84", "settled S §84"]),
    "§85 then the older": ({"B": RICH}, {"A": 10}, [trade("central", "A", "B", 10)] * 2, [],
                           ["settled S §84", "terminated S+10 §62"]),
    "§87 a chain waits for its first seller": ({"C": 300}, {}, [*SALE, trade("central", "B", "C", 100)],
                                               [more_shares(4, "A", 100)], ["settled S+4 §84"] * 2),
    "§92 the Fund delivers": ({"B": RICH, "FUND": 0}, {"FUND": 100}, SALE, [], ["settled S+9 §92"]),
    "§92 once for a whole chain": ({"B": RICH, "C": RICH, "FUND": 0}, {"FUND": 100},
                                   [trade("central", "B", "C", 100), *SALE],
        [], ["settled S+9 §84", "settled S+9 §92"]),
    "§94 the Fund has too few": ({"B": RICH, "FUND": 0}, {"FUND": 99}, SALE, [], ["terminated S+10 §62"]),
    "§101 the cash comes": ({}, {"A": 100}, SALE, [event(1, "deposit-cash", "B", amount=300)], ["settled S+1 §84"]),
    "§103 the Fund pays for one who never confirms": ({"FUND": 300}, {"A": 100}, SALE, [on_t1(-1, "withhold", "B")],
                                                      ["settled S+3 §103"]),
    "§103 the Fund's payment lets the seller pay too": (
        {"FUND": 300}, {"A": 100, ("B", OTHER_SHARE): 50}, [*SALE, trade("central", "B", "A", 50, isin=OTHER_SHARE)],
        [], ["settled S+3 §103", "settled S+3 §84"]),
    "§92 only for the one who is short": ({"A": RICH, "B": RICH, "FUND": 0}, {"FUND": 150},
                                          [*SALE, trade("central", "B", "A", 50)],
                                          [], ["settled S+9 §92", "settled S+9 §84"]),
    "§63 cash lacks when the securities come": ({"FUND": 300}, {}, SALE, [more_shares(4, "A", 100)],
                                                ["terminated S+4 §63"]),
    "§105 the Fund has too little": ({"FUND": 299}, {"A": 100}, SALE, [], ["terminated S+3 §63"]),
    "§116 an offering is cured": ({"B": RICH}, {"A": 99}, offer("ipo", 1, ("A", "B", 60), ("A", "B", 40)),
                                  [more_shares(1, "A", 1)], ["settled S+1 §113"] * 2),
    "§117 or ends whole": ({"B": RICH}, {"A": 99}, offer("ipo", 1, ("A", "B", 60), ("A", "B", 40)), [],
                           ["terminated S+2 §117"] * 2),
    "§134.1 a public sale goes on": ({"B": RICH}, {"A": 90}, offer("public-sale", 70, ("A", "B", 70), ("A", "C", 20)),
        [],
                                     ["settled S+2 §134.1", "terminated S+2 §134.1"]),
    "§134.2 or misses its minimum": ({"B": RICH}, {"A": 90}, offer("public-sale", 71, ("A", "B", 70), ("A", "C", 20)),
        [],
                                     ["terminated S+2 §134.2"] * 2),
    "§142 and §146": ({}, {"A": 70}, offer("tender-mandatory", "", ("A", "C", 70), ("B", "C", 20)), [],
                      ["terminated S+2 §146", "terminated S §142"]),
    "§150.1 a voluntary offer": ({"C": 210}, {"A": 70}, offer("tender-voluntary", 70, ("A", "C", 70), ("B", "C", 20)),
        [],
                                 ["settled S+2 §150.1", "terminated S+2 §150.1"]),
    "§150.2 below its minimum": ({"C": RICH}, {"A": 70}, offer("tender-voluntary", 71, ("A", "C", 70), ("B", "C", 20)),
                                 [], ["terminated S+2 §150.2"] * 2),
    "§154 no cash": ({}, {"A": 70}, offer("tender-voluntary", 1, ("A", "C", 70)), [], ["terminated S+2 §154"]),
    "§155 paid in securities": ({}, {"A": 70, ("C", OTHER_SHARE): 50},
                                offer("tender-voluntary", 1, ("A", "C", 70), **PAID_IN_KIND), [], ["settled S §141"]),
    "§159 which are lacking": ({}, {"A": 70, ("C", OTHER_SHARE): 49},
                               offer("tender-voluntary", 1, ("A", "C", 70), **PAID_IN_KIND),
        [], ["terminated S+2 §159"]),
}
# fmt: on


@pytest.mark.parametrize("name", CASES)
def test_paragraph(tmp_path, name):
    *scenario, wanted = CASES[name]
    assert outcomes(tmp_path, *scenario) == wanted


def assets(*arguments, **options):
    rows, _ = simulate(*arguments, "--report", "assets", **options)
    return {(row["participant"], row["asset"]): row["balance"] for row in rows}


def test_41_standard_conditions_follow_the_owner_category_and_custodians_may_differ(tmp_path):
    conditions = [
        {"member": "M", "category": "main", "securities_custodian": "B", "cash_custodian": "B"},
        {"member": "M", "category": "client", "securities_custodian": "C", "cash_custodian": "D"},
    ]
    trades = [
        trade("central", "A", "M", 10, buyer_category="client"),
        trade("central", "A", "M", 1, buyer_category="own"),
    ]
    found = assets(tmp_path, {"B": 3, "D": 30}, {"A": 11}, trades, [], conditions=conditions)
    assert found == {("A", "EUR"): "33.00", ("B", SHARE): "1", ("C", SHARE): "10"}


def test_51_an_ad_hoc_custodian_who_does_not_confirm_gives_way(tmp_path):
    trades = [trade("central", "A", "B", 10, buyer_securities_custodian="C")]
    assert assets(tmp_path, {"B": 30}, {"A": 10}, trades, [])["C", SHARE] == "10"
    assert assets(tmp_path, {"B": 30}, {"A": 10}, trades, [on_t1(-1, "withhold", "C")])["B", SHARE] == "10"


@pytest.mark.parametrize(("confirms", "wanted"), [(-1, "settled S §84"), (1, "settled S+1 §84")])
def test_51_54_the_standard_custodian_may_fail_to_confirm_too(tmp_path, confirms, wanted):
    trades = [trade("central", "A", "B", 10, buyer_cash_custodian="C", buyer_securities_custodian="C")]
    events = [on_t1(-1, "withhold", "C"), on_t1(-1, "withhold", "B"), on_t1(confirms, "confirm", "B")]
    assert outcomes(tmp_path, {"B": 30}, {"A": 10}, trades, events) == [wanted]


def test_52_a_standard_receiver_need_not_confirm(tmp_path):
    conditions = [{"member": "M", "category": "main", "securities_custodian": "C", "cash_custodian": "D"}]
    trades, events = [trade("central", "A", "M", 10)], [on_t1(-1, "withhold", "C")]
    assert outcomes(tmp_path, {"D": 30}, {"A": 10}, trades, events, conditions=conditions) == ["settled S §84"]


@pytest.mark.parametrize(
    ("change", "payer", "warning"),
    [
        (on_t1(-1, "change", "B", cash_custodian="D"), "D", ""),
        (on_t1(0, "change", "B", cash_custodian="D"), "B", "§42 allows it until 15:30 on 2025-03-04"),
        (on_t1(-1, "change", "A", side="buyer", cash_custodian="D"), "B", "only B may (§45)"),
    ],
)
def test_42_45_who_may_change_what_and_until_when(tmp_path, change, payer, warning):
    rows, messages = simulate(tmp_path, {"B": 300, "D": 300}, {"A": 100}, SALE, [change], "--report", "assets")
    assert {row["participant"] for row in rows if row["asset"] == "EUR"} == {"A", "B", "D"} - {payer}
    assert warning in messages


def test_73_74_a_securities_default_is_notified_once(tmp_path):
    rows, _ = simulate(tmp_path, {"B": RICH}, {}, MANUAL, [], "--report", "history")
    assert [row["date"] for row in rows if row["paragraph"] == "73"] == [DAY[0]]


def test_160_a_penalty_for_each_failing_day(tmp_path):
    trades = [trade("manual", "A", "B", 100_000), trade("manual", "C", "D", 120_000)]
    rows, _ = simulate(
        tmp_path, {"B": RICH}, {"C": 120_000}, trades, [], "--report", "penalties", "--overnight-rate", "2"
    )
    # 300,000 at 0.5 basis points; 360,000 at 2% for one day of 360.
    assert [(row["participant"], row["amount"]) for row in rows] == [("A", "15.00"), ("D", "20.00")] * 3


def test_63_160_both_parties_fail_to_confirm(tmp_path):
    market = tmp_path, {"B": RICH}, {"A": 100}, SALE, [on_t1(-1, "withhold", "A"), on_t1(-1, "withhold", "B")]
    assert simulate(*market)[0][0]["reason"] == "§63: A and B did not confirm in time"
    rows, _ = simulate(*market, "--report", "penalties")
    assert [(row["participant"], row["default"]) for row in rows] == [("A", "securities"), ("B", "cash")] * 4


def test_119_an_unconfirmed_subscription_is_not_called_a_lack_of_cash(tmp_path):
    market = tmp_path, {"B": RICH}, {"A": 9}, offer("ipo", 1, ("A", "B", 9)), [on_t1(-1, "withhold", "B")]
    assert simulate(*market, through=DAY[0])[0][0]["reason"] == "§118: B did not confirm in time"


@pytest.mark.parametrize(("held", "events"), [(49, []), (50, [on_t1(-1, "withhold", "C")])])
def test_156_157_the_offerors_securities_custodian_answers_for_a_payment_in_securities(tmp_path, held, events):
    conditions = [{"member": "M", "category": "main", "securities_custodian": "C", "cash_custodian": "D"}]
    trades = offer("tender-voluntary", 1, ("A", "M", 70), **PAID_IN_KIND)
    market = tmp_path, {}, {"A": 70, ("C", OTHER_SHARE): held}, trades, events
    assert outcomes(*market, conditions=conditions) == ["terminated S+2 §159"]
    rows, _ = simulate(*market, "--report", "penalties", conditions=conditions)
    assert [(row["participant"], row["default"]) for row in rows] == [("C", "securities")] * 3


@pytest.mark.parametrize(
    ("kinds", "wanted"), [(("manual", "manual"), ["300.00"]), (("central", "ipo"), ["300.00"]), (("central",) * 2, [])]
)
def test_29_67_112_what_settles_apart_is_not_netted_in_the_amount_to_accumulate(tmp_path, kinds, wanted):
    trades = [trade(kinds[0], "A", "B", 100), trade(kinds[1], "B", "A", 100)]
    options = ("--report", "positions", "--participant", "B")
    rows, _ = simulate(tmp_path, {}, {"A": 100}, trades, [], *options, through=DAY[-1])
    assert [row["to_accumulate"] for row in rows] == wanted


@pytest.mark.parametrize(
    ("report", "through", "column", "wanted"),
    [
        ("to-confirm", -1, "trade", ["T3"]),
        ("confirmed", -1, "trade", ["T1", "T2"]),
        ("positions", -1, "to_accumulate", ["0.00", "30"]),
        ("journal", 0, "change", ["100", "-100"]),
        ("summary", 0, "trade", ["T1", "T3", "T2"]),
        ("pending", 0, "trade", ["T2", "T3"]),
        ("account", 0, "balance", ["0"]),
        ("balances", -1, "balance", ["100"]),
        ("fails", 0, "defaulter", ["A", "A"]),
        ("changed", 0, "trade", ["T1"]),
    ],
)
def test_27_36_the_messages(tmp_path, report, through, column, wanted):
    trades = [*SALE, trade("central", "A", "B", 30), trade("manual", "A", "B", 1)]
    events = [event(-1, "withhold", "A", trade="T3"), on_t1(-1, "change", "B", cash_custodian="D")]
    options = ("--report", report, "--participant", "A")
    rows, _ = simulate(tmp_path, {"B": RICH, "D": RICH}, {"A": 100}, trades, events, *options, through=DAY[through])
    assert [row[column] for row in rows] == wanted


def test_every_bad_row_of_a_scenario_is_named(tmp_path):
    trades = [trade("central", "A", "NOBODY", 1), trade("swap", "A", "B", 1), trade("central", "A", "B", 0)]
    rows, messages = simulate(tmp_path, {}, {}, trades)
    assert rows == []
    for place in ("line 2, column buyer", "line 3, column kind", "line 4, column quantity"):
        assert f"trades.csv, {place}" in messages


@pytest.mark.parametrize(("folder", "settled"), [("defaults", 5), ("offers", 2)])
def test_the_examples_run(folder, settled):
    path = Path(__file__).parents[3] / "sample_data/markets" / folder
    assert (
        tierbook("settle", "simulate", path, "--through", "2026-11-30", "--format", "csv").out.count(",settled,")
        == settled
    )


def test_an_empty_table_of_events_is_not_passed_over_in_silence(tmp_path):
    (tmp_path / "events.csv").touch()
    rows, messages = simulate(tmp_path, {"B": 300}, {"A": 100}, [trade("central", "A", "B", 100)])
    assert (rows[0]["status"], "events.csv: The file is empty" in messages) == ("settled", True)
