"""A book with a local Depository, and the forecast of any book."""

from random import Random

import pytest

from tests.firm import CLIENTS, OTHER_SHARE, SECURITIES, SHARE, Firm, S, T
from tests.settlement.markets import DAY
from tests.tui.clerk import at_the_desk


@pytest.fixture
def local(tmp_path):
    (tmp_path / "local").mkdir()
    firm = Firm(tmp_path / "local")
    firm.ok(
        "init", "--participant", "1234", "--name", "UAB Pratybos", "--role", "intermediary", "--depository", "local"
    )
    firm.ok("import", "securities", firm.file("securities.csv", SECURITIES))
    firm.ok("import", "clients", firm.file("clients.csv", CLIENTS.format(own="01")))
    firm.hold("ONA", 1000)
    return firm


def deal(firm, operation, reference, client, quantity, **more):
    firm.post(
        operation,
        **{"date": T, "isin": SHARE, "price": "3"} | more,
        reference=reference,
        client=client,
        quantity=quantity,
    )


def run(firm, through, *options):
    firm.ok("settle", "run", "--through", through, *options)
    firm.ok("reconcile", "--as-of", through)


def steps(firm, reference):
    return [(row["step"], row["date"]) for row in firm.table("steps", reference)][1:]


@pytest.mark.parametrize("standard", ["mt", "xml"])
def test_trades_transfers_and_orders_settle_through_statements(local, standard):
    deal(local, "central-sell", "T1", "ONA", 600)
    deal(local, "block-buy", "a reference_that SWIFT cannot carry", "BEN", 250)
    deal(local, "otc-buy", "O1", "OWN", 40)
    deal(local, "cross-transfer", "X1", "ONA", 5, counterparty="OWN")
    local.post("fop-out", date=T, reference="F1", isin=SHARE, client="ONA", quantity=100)
    run(local, S, "--statements", standard, "--folder", local.folder / "out")
    assert local.balances() == {"11:ONA": 295, "11:BEN": 250, "11:OWN": 45, "21": -590}
    assert steps(local, "T1") == [("prepare", S), ("settle", S)]
    assert (
        local.table("statement", "show", next((local.folder / "out").glob(f"{S}-1234-02-01-STHOLD.*")))[0]["quantity"]
        == "545"
    )
    assert "Nothing changed" in local.ok("settle", "run", "--through", S).err
    local.ok("verify")


@pytest.mark.parametrize("standard", ["mt", "xml"])
def test_47_49_a_default_is_suspended_and_then_cured_or_terminated(local, standard):
    deal(local, "central-buy", "CURED", "BEN", 10)
    deal(local, "block-buy", "ENDED", "BEN", 20)
    deal(local, "central-sell", "UNPAID", "ONA", 30)
    deal(local, "central-sell", "GUARANTEED", "ONA", 40)
    local.ok("settle", "fail", "CURED", "--until", DAY[2])
    for name, *fund in (("ENDED",), ("UNPAID",), ("GUARANTEED", "--fund")):
        local.ok("settle", "fail", name, *fund)
    for day in range(5):
        run(local, DAY[day], "--statements", standard)
    suspended = [("prepare", S), ("suspend", S)]
    assert steps(local, "CURED") == [*suspended, ("cure", DAY[2])]
    assert steps(local, "ENDED") == [*suspended, ("terminate", DAY[2])]
    assert steps(local, "UNPAID") == [*suspended, ("terminate", DAY[3])]
    assert steps(local, "GUARANTEED") == [*suspended, ("cure", DAY[3])]
    assert local.balances() == {"11:ONA": 960, "11:BEN": 10, "21": -970}


def test_a_sale_never_settles_with_other_clients_securities(local):
    deal(local, "block-buy", "IN", "BEN", 10)
    deal(local, "central-sell", "OUT", "BEN", 10)
    local.ok("settle", "fail", "IN")
    run(local, DAY[10])
    assert steps(local, "OUT")[-1] == ("terminate", DAY[10])
    assert local.balances() == {"11:ONA": 1000, "21": -1000}
    local.ok("verify")


def test_a_withheld_movement_waits_and_a_cancelled_one_is_withdrawn(local):
    deal(local, "central-sell", "LATE", "ONA", 10)
    deal(local, "block-sell", "MOVED", "ONA", 20)
    deal(local, "central-sell", "OFF", "ONA", 40)
    local.ok("settle", "withhold", "LATE")
    local.ok("settle", "postpone", "MOVED", "--to", DAY[2])
    run(local, DAY[-1])
    local.post("central-sell", "cancel", date=DAY[-1], reference="OFF")
    assert "no open movement" in local.refused("settle", "withhold", "OFF")
    local.ok("settle", "confirm", "LATE")
    run(local, DAY[2])
    assert (steps(local, "LATE")[-1], steps(local, "MOVED")[-1]) == (("cure", DAY[1]), ("settle", DAY[2]))
    assert local.balances() == {"11:ONA": 970, "21": -970}


def test_a_simulated_statement_never_enters_a_real_book(local, firm):
    assert "external Depository" in firm.refused("settle", "run", "--through", S)
    local.ok("settle", "receive", "--isin", SHARE, "--quantity", "7")
    run(local, T, "--folder", local.folder / "out")
    assert local.balances()["243"] == 7
    assert "simulated" in firm.refused("import", "statement", *(local.folder / "out").iterdir())
    assert firm.entries() == []


@pytest.mark.parametrize("seed", range(4))
def test_a_random_book_reconciles_with_the_engine_after_every_day(local, seed):
    random = Random(seed)
    for number in range(25):
        name, day = f"R{number}", (T, DAY[-1], S)[number * 3 // 25]
        operation = f"{random.choice(('central', 'block'))}-{random.choice(('buy', 'sell'))}"
        terms = {"client": random.choice(("ONA", "BEN", "OWN")), "isin": random.choice((SHARE, OTHER_SHARE))}
        terms |= {"short_reason": "It happened"} if "sell" in operation and random.random() < 0.3 else {}
        booked = local.try_post(operation, date=day, reference=name, quantity=random.randint(1, 400), price=2, **terms)
        if not booked.code and random.random() < 0.35:
            local.ok("settle", "fail", name, *random.choice(((), ("--fund",), ("--until", DAY[3]))))
    for day in [*DAY.values(), "2025-03-25"]:
        run(local, day)
    assert local.table("operations") == []
    local.ok("verify")


def test_the_forecast_names_the_shortage_the_deadline_and_the_penalty(firm):
    firm.hold("ONA", 1000)
    firm.post("cash-deposit", date=T, client="WED", amount=29)
    deal(firm, "central-sell", "FINE", "ONA", 600)
    deal(firm, "central-sell", "SHORT", "BEN", 100_000, short_reason="It happened")
    deal(firm, "block-buy", "POOR", "WED", 10)
    before = firm.path.read_bytes()
    rows = {row["reference"]: row for row in firm.table("settle", "forecast")}
    assert rows["FINE"]["outlook"] == "settles"
    # 300,000 at 0.5 basis points on each of the eleven days from S to S+10.
    assert [rows["SHORT"][name] for name in ("outlook", "whose", "deadline", "penalty")] == [
        "fails",
        "BEN",
        DAY[10],
        "165.00",
    ]
    assert (rows["POOR"]["reason"], rows["POOR"]["deadline"]) == ("WED lacks 1.00 EUR", DAY[2])
    needs = {row["asset"]: row["needed"] for row in firm.table("settle", "forecast", "--needs")}
    assert needs == {SHARE: str(100_600 - 10 - 1000), "EUR": "0.00"}
    assert firm.path.read_bytes() == before


def test_the_desk_makes_a_counterparty_fail_and_advances_the_days(local):
    deal(local, "central-buy", "T1", "BEN", 10)
    local.ok("settle", "run", "--through", T)

    async def task(clerk):
        await clerk.press("9")
        assert clerk.row["stage"] == "to confirm"
        await clerk.press("y", "enter", "X", "enter", "enter", "n", "enter", "n", "enter")
        assert (clerk.row["stage"], clerk.row["deadline"]) == ("securities default", DAY[10])

    at_the_desk(local.path, task)
    assert steps(local, "T1") == [("prepare", S), ("suspend", S)]


def test_5_the_money_of_a_transfer_between_our_general_accounts_is_counted_once(firm):
    firm.hold("ONA", 1000)
    firm.post("cash-deposit", date=T, client="OWN", amount=300)
    deal(firm, "cross-transfer", "INSIDE", "ONA", 100, counterparty="OWN")
    deal(firm, "central-buy", "POOR", "ONA", 150)
    # The only 300 in the firm have passed to ONA, whose purchase costs 450.
    assert [row["reason"] for row in firm.table("settle", "forecast")] == ["", "ONA lacks 150.00 EUR"]
    needs = [row for row in firm.table("settle", "forecast", "--needs") if row["asset"] == "EUR"]
    assert [(row["date"], row["deliver"], row["needed"]) for row in needs] == [(S, "450.00", "150.00")]


def test_44_the_history_gives_a_changed_code_as_it_was_typed(local):
    deal(local, "central-sell", "T1", "ONA", 10)
    local.ok("settle", "change", "T1", "--client", "C_1")
    assert local.table("settle", "report", "history")[-1]["detail"] == "1234 set the seller's client to C_1"
