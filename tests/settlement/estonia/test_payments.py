"""§3.2 and §3.3: transfers against payment, and exchange transfers."""

from decimal import Decimal

import pytest

from tests.firm import tierbook
from tests.settlement.estonia.register import COMPANY, SHARE, day, fop, terms
from tests.settlement.markets import event, outcomes, simulate, trade


def agreed(tallinn, name="N", source="A1", target="B1", **figures):
    seller, buyer, size = source[:-1], target[:-1], figures.get("quantity", 60)
    tallinn.do(f"{seller} {terms('sell', buyer, **figures)} reference={name}")
    tallinn.do(f"{buyer} {terms('buy', seller, **figures)} reference={name}")
    tallinn.do(f"{seller} allocate reference={name}-D order_reference={name} side=sell folio={source} quantity={size}")
    tallinn.do(f"{buyer} allocate reference={name}-C order_reference={name} side=buy folio={target} quantity={size}")


def traded(tallinn, name, source, target, size=60, price=2, sold="", bought=""):
    seller, buyer = source[:-1], target[:-1]
    figures = f"isin={SHARE} quantity={size} price={price} settlement_date={day(0)}"
    tallinn.do(f"EXCHANGE trade reference={name} member={seller} counter_party={buyer} {figures}")
    tallinn.do(f"{seller} allocate order_reference={name} side=sell folio={source} quantity={size} {sold}")
    tallinn.do(f"{buyer} allocate order_reference={name} side=buy folio={target} quantity={size} {bought}")


@pytest.mark.parametrize(
    ("change", "difference"),
    [({"price": "2.01"}, "price is 2 here and 2.01"), ({"quantity": 61}, "quantity is 60 here and 61"),
     ({"currency": "EEK"}, "currency is EUR here and EEK"), ({"on": 1}, "settlement_date is 2025-03-05 here")],
)  # fmt: skip
def test_3_2_3_an_unmatched_instruction_says_which_field_differs(tallinn, change, difference):
    tallinn.do(f"A {terms('sell', 'B')} reference=S")
    assert "B has given no terms" in tallinn.rows("orders", "reason")[-1][0]
    tallinn.do(f"B {terms('buy', 'A', **change)}")
    assert difference in tallinn.rows("orders", "reason")[-2][0]
    assert "§3.2.3" in tallinn.refused("A allocate order_reference=S side=sell folio=A1 quantity=60")
    tallinn.do(f"B {terms('buy', 'A', price='2.00')}")
    assert tallinn.state("S") == "pending §3.2.3"


def test_3_2_4_the_debit_order_freezes_and_annex_1_clears_at_12_50_and_pays_at_13_45(tallinn):
    agreed(tallinn)
    assert tallinn.held() == {"A1": (100, 60)}
    assert "frozen for transfers" in tallinn.refused(f"A {fop('A1', 'A2', 41)}")
    assert "§3.1.7" in tallinn.at(0, "12:50").refused("A withdraw order_reference=N-D")
    assert tallinn.at(0, "13:44").state("N") == "cleared §3.2.7"
    assert tallinn.at(0, "13:45").held() == {"A1": 40, "B1": 60}
    assert tallinn.cash() == {"A": 12000, "B": -12000}


def test_3_1_7_until_then_an_order_is_withdrawn_and_3_2_6_the_transfer_waits_for_another(tallinn):
    agreed(tallinn)
    tallinn.at(0, "12:49").do("A withdraw order_reference=N-D")
    assert (tallinn.at(30).state("N"), tallinn.held()) == ("pending §3.2.6", {"A1": 100})
    tallinn.at(31, "09:00").do("DEPO cancel order_reference=A/N")
    assert tallinn.state("N") == "terminated §3.1.4"


def test_annex_2_2_3_a_side_is_allocated_over_several_accounts(tallinn):
    tallinn.do(f"A {terms('both', 'A', quantity=3, price='0.333')} reference=N")
    tallinn.do(
        "A allocate order_reference=N side=sell folio=A1 quantity=3",
        "A allocate order_reference=N side=buy folio=A2 quantity=2",
    )
    assert "only 1 left" in tallinn.refused("A allocate order_reference=N side=buy folio=A2 quantity=2")
    assert "§2.2.1" in tallinn.refused("A allocate order_reference=N side=buy folio=B1 quantity=1")
    tallinn.do("A allocate order_reference=N side=buy folio=A1 quantity=1")
    assert (tallinn.at(0).held(), tallinn.cash()) == ({"A1": 98, "A2": 2}, {"A": 0, "B": 0})


def test_3_2_8_kroons_convert_at_the_rules_rate(tallinn):
    agreed(tallinn, quantity=100, price="15.64664", currency="EEK")
    assert tallinn.at(0).rows("amounts", "agent", "amount", "kroons")[0] == ("A", 100, Decimal("1564.66"))


def test_annex_1_2_1_the_latest_time_is_12_49(tallinn):
    assert "12:49" in tallinn.refused(f"A {terms('sell', 'B')} settlement_time=12:50")
    assert "Annex 1 §2.1" in tallinn.at(0, "12:50").refused(f"A {terms('sell', 'B')}")


def test_3_2_11_exchange_amounts_settle_first_and_their_proceeds_pay_for_the_others(tallinn):
    tallinn.deposit("B2", 100)
    traded(tallinn, "SMALL", "A1", "B1", 10, 60)
    agreed(tallinn, "LARGE", quantity=10, price=90)
    agreed(tallinn, "FUNDED", "B2", "A2", quantity=10, price=150, on=1)
    tallinn.at(0)
    assert [tallinn.state(name) for name in ("SMALL", "LARGE")] == ["settled §3.3.14", "pending §3.1.6.4"]
    assert tallinn.at(1).cash() == {"A": 0, "B": 0}


def test_3_3_8_only_the_difference_of_an_accounts_debits_and_credits_is_frozen(tallinn):
    tallinn.deposit("B1", 30)
    traded(tallinn, "IN", "A1", "B1", 50)
    traded(tallinn, "OUT", "B1", "A2", 70)
    assert tallinn.at(0, "12:44").held() == {"A1": 100, "B1": 30}
    assert tallinn.at(0, "12:45").held() == {"A1": (100, 50), "B1": (30, 20)}
    assert tallinn.at(0, "13:30").held() == {"A1": 50, "A2": 70, "B1": 10}


def test_3_3_4_a_members_sale_needs_an_a_confirmation_or_the_right_to_give_a_b(tallinn):
    tallinn.do(f"A open-account reference=MANAGED account_category=ordinary {COMPANY} coacop=BROKER")
    tallinn.deposit("MANAGED", 10)
    for name in ("BY-A", "BY-B"):
        tallinn.do(
            f"EXCHANGE trade reference={name} member=BROKER counter_party=B isin={SHARE} quantity=10 price=1 "
            f"settlement_date={day(0)}"
        )
        tallinn.do(f"B allocate order_reference={name} side=buy folio=B1 quantity=10")
    sale = "BROKER allocate side=sell quantity=10"
    assert "§3.3.4.2" in tallinn.refused(f"{sale} order_reference=BY-A folio=A1 confirmation=B")
    tallinn.do(f"{sale} order_reference=BY-A folio=A1 reference=D", f"{sale} order_reference=BY-B folio=MANAGED")
    assert [tallinn.at(0).state(name) for name in ("BY-A", "BY-B")] == ["pending §3.3.7.1", "settled §3.3.14"]
    assert "§3.3.4.1" in tallinn.at(1, "09:00").refused("B accept order_reference=D")
    tallinn.do("A accept order_reference=D")
    assert (tallinn.at(1).state("BY-A"), tallinn.cash()) == ("settled §3.3.14", {"A": 2000, "B": -2000})


def test_3_3_11_an_agent_answers_for_own_and_clients_positions_apart(tallinn):
    traded(tallinn, "OWN", "A1", "BROKER1", 10, bought="capacity=own")
    traded(tallinn, "CLIENT", "A1", "BROKER1", 20)
    assert "§3.3.11" in tallinn.at(0, "13:00").refused("A position member=BROKER answer=refuse")
    tallinn.do("B position member=BROKER answer=refuse capacity=own")
    assert "13:15" in tallinn.at(0, "13:15").refused("B position member=BROKER answer=confirm")
    assert [tallinn.at(0).state(name) for name in ("OWN", "CLIENT")] == ["pending §3.3.7.3", "settled §3.3.14"]
    assert tallinn.rows("positions", "capacity", "amount", "answer") == [
        ("client", -40, "confirmed"),
        ("own", -20, "refused"),
    ]
    assert tallinn.at(1).cash() == {"A": 6000, "B": -6000}


def test_annex_1_3_1_an_exclusion_is_followed_by_a_recalculation(tallinn):
    traded(tallinn, "BUYS", "A1", "BROKER1", 50, 3)
    traded(tallinn, "SELLS-ON", "BROKER1", "B1", 50, 2)
    traded(tallinn, "APART", "A1", "B2", 5, 2)
    tallinn.at(0, "13:00").do("B position member=BROKER answer=refuse")
    states = [tallinn.at(0).state(name) for name in ("BUYS", "SELLS-ON", "APART")]
    assert states == ["pending §3.3.7.3", "pending §3.3.7.2", "settled §3.3.14"]
    assert (tallinn.rows("amounts", "agent", "amount"), tallinn.held()) == (
        [("A", 10), ("B", -10)],
        {"A1": 95, "B2": 5},
    )


def test_3_3_7_3_a_position_that_is_not_negative_needs_no_confirmation(tallinn):
    traded(tallinn, "BUYS", "A1", "BROKER1", 50, 2)
    traded(tallinn, "SELLS-ON", "BROKER1", "A2", 50, 2)
    tallinn.at(0, "13:00").do("B position member=BROKER answer=refuse")
    assert tallinn.at(0).held() == {"A1": 50, "A2": 50}


def test_3_3_7_4_a_special_order_of_the_exchange_takes_a_failing_orders_place(tallinn):
    traded(tallinn, "T", "B1", "A2")
    special = "EXCHANGE allocate order_reference=T side=sell folio=A1 quantity=60"
    assert "from 11:00" in tallinn.at(0, "10:59").refused(special)
    tallinn.at(0, "11:00").do(special)
    assert tallinn.at(0).held() == {"A1": 40, "A2": 60}


@pytest.mark.parametrize(
    ("order", "section"),
    [("suspend member=B ground=moratorium", "3.1.6.3"), ("block folio=A1", "3.1.5.1"),
     (f"block folio=A1 isin={SHARE} quantity=41", "3.1.5.1")],
)  # fmt: skip
def test_3_1_5_and_3_1_6_stop_even_a_cleared_transfer(tallinn, order, section):
    agreed(tallinn)
    tallinn.at(0, "13:00").do(f"DEPO {order}")
    assert (tallinn.at(0).state("N"), tallinn.cash()) == (f"pending §{section}", {"A": 0, "B": 0})


def test_3_1_8_an_agent_is_a_credit_institution(tallinn):
    assert "§3.1.8" in tallinn.refused("A agreement counter_party=BROKER")
    assert "§3.1.8" in tallinn.refused("B agreement counter_party=A")
    tallinn.do("BROKER agreement counter_party=A")
    tallinn.deposit("B1", 60)
    agreed(tallinn, "N", "B1", "BROKER1")
    assert tallinn.at(0).cash() == {"A": -12000, "B": 12000}


def in_estonia(folder, *scenario):
    return outcomes(folder, *scenario, "--market", "estonia")


def test_a_simulations_trades_are_postponed_without_end_until_they_are_cancelled(tmp_path):
    trades = [trade("central", "A", "B", 100), trade("manual", "A", "B", 100), trade("central", "C", "B", 5)]
    events = [event(10, "cancel", trade="T3")]
    assert in_estonia(tmp_path, {"B": 10**6}, {"A": 100}, trades, events) == [
        "settled S §3.3.14", "pending  §3.2.6", "terminated S+10 §3.1.4",
    ]  # fmt: skip


def test_a_simulations_events(tmp_path):
    trades = [trade(kind, "A", "B", 10) for kind in ("central", "manual", "transfer")]
    events = [
        event(-1, "withhold", "B", trade="T1"),
        event(2, "confirm", "B", trade="T1"),
        event(-1, "postpone", trade="T2"),
    ]
    assert in_estonia(tmp_path, {"B": 60}, {"A": 30}, trades, events) == [
        "settled S+2 §3.3.14", "settled S+1 §3.2.12", "settled S §3.4.5",
    ]  # fmt: skip


def test_3_1_8_a_simulation_refuses_an_agent_that_has_an_agent(tmp_path):
    (tmp_path / "participants.csv").write_text("participant,cash,agent\nBANK,5,\nA,5,BANK\nB,5,A\n")
    (tmp_path / "orders.csv").write_text("order\n")
    result = tierbook("settle", "simulate", tmp_path, "--market", "estonia", "--through", "2025-03-05")
    assert (result.code, "§3.1.8" in result.err) == (1, True)


def test_a_row_of_totals_is_not_a_participant(tmp_path):
    (tmp_path / "participants.csv").write_text("participant,cash\nA,5\nB,5\nTotal,10\n")
    (tmp_path / "orders.csv").write_text("order\n")
    result = tierbook("settle", "simulate", tmp_path, "--market", "estonia", "--through", "2025-03-05")
    assert (result.code, "row of totals" in result.err) == (1, True)


def test_3_1_8_a_member_that_is_no_participant_pays_through_its_cash_custodian(tmp_path):
    member = {"member": "M", "category": "main", "securities_custodian": "B", "cash_custodian": "C"}
    market = tmp_path, {"C": 1000}, {"A": 100}, [trade("central", "A", "M", 100)], ()
    rows, _ = simulate(*market, "--market", "estonia", "--report", "amounts", conditions=[member])
    assert {row["agent"]: row["amount"] for row in rows} == {"A": "300.00", "C": "-300.00"}
