"""Orders that cross with what clerks book by hand. The day must still run, and the book agree with the register."""

from tests.firm import S, T
from tests.settlement.estonia.practice import PLEDGE, deal
from tests.settlement.estonia.register import COMPANY, PERSON, day
from tests.settlement.estonia.register import SHARE as TALLINN

INSIDE = f"fop isin={TALLINN} broker_in=1234 bargain_type=without-payment"
TRADE = f"trade reference=E member=1234 counter_party=SWED isin={TALLINN} price=2 settlement_date={S}"


def state(firm, reference):
    row = next(row for row in firm.table("estonia", "report") if row["reference"] == reference)
    return f"{row['status']} {row['reason'].partition(':')[0]}"


def test_annex_2_2_1_nothing_is_sold_from_a_pledgees_details(local):
    local.order(f"open-account reference=B client=BANK account_category=pledgee {COMPANY}", f"{TRADE} quantity=10")
    words = "allocate reference=D order_reference=E side=sell folio=B quantity=10"
    assert "Annex 2 §2.1" in local.refused("estonia", "order", *words.split())
    local.run_through(S)


def test_1_5_3_a_debit_order_that_the_book_cannot_cover_names_its_section(local):
    local.order(f"{TRADE} quantity=10")
    words = "allocate reference=D order_reference=E side=sell folio=BEN quantity=10"
    assert "§1.5.3" in local.refused("estonia", "order", *words.split())


def test_3_4_5_a_transfer_whose_settlement_is_reversed_is_made_again(local):
    local.order(f"{INSIDE} folio_out=ONA folio_in=OWN quantity=400 reference=F", "accept order_reference=F")
    for number in (-2, -1, 0):
        local.ok("reverse", "F", "--reason", "Practice")
        local.run_through(day(number))
    assert local.balances("--isin", TALLINN) == {"11:ONA": 600, "11:OWN": 400, "21": -1000}
    assert local.in_register() == {"ONA": (600, 0), "OWN": (400, 0)}


def test_3_1_5_2_an_accepted_transfer_waits_while_the_book_has_the_securities_reserved(local):
    local.order(f"{INSIDE} folio_out=ONA folio_in=BEN quantity=600 reference=F execution_date={day(-1)}")
    local.order("accept order_reference=F")
    deal(local, "central-sell", "SOLD", "ONA", 700, settlement_date=day(1))
    local.run_through(S)
    assert state(local, "F") == "pending §3.1.5"
    local.order("cancel order_reference=SOLD")
    local.run_through(day(1))
    assert local.in_register() == {"ONA": (400, 0), "BEN": (600, 0)}


def test_3_5_5_an_account_moves_once_its_booked_sale_has_settled(local):
    local.order("move-account reference=M folio_out=ONA broker_in=SWED")
    deal(local, "central-sell", "SOLD", "ONA", 700)
    local.run_through(day(1))
    assert (state(local, "SOLD"), state(local, "M")) == ("settled §3.3.14", "done §3.5.5")
    assert local.balances("--isin", TALLINN) == {}


def test_3_5_5_an_account_does_not_move_ahead_of_what_is_booked_for_a_later_day(local):
    local.order("move-account reference=M folio_out=ONA broker_in=SWED")
    deal(local, "transfer", "GIFT", "ONA", 700, counterparty="BEN", date=S)
    local.run_through(day(1))
    assert local.balances("--isin", TALLINN) == {"11:BEN": 700, "21": -700}


def test_2_4_2_an_account_that_a_booked_purchase_needs_is_not_closed(local):
    deal(local, "central-buy", "BOUGHT", "BEN", 10)
    assert "§2.4.2" in local.refused("estonia", "order", "close-account", "folio=BEN")


def test_4_3_1_a_pledge_that_is_released_by_hand_is_not_transferred(local):
    local.order(PLEDGE, "consent order_reference=P")
    local.order(f"{INSIDE} folio_out=ONA folio_in=BEN quantity=400 pledge=P reference=F")
    deal(local, "pledge-release", "R", "ONA", 300)
    local.order("accept order_reference=F")
    local.run_through(T)
    assert local.in_register() == {"ONA": (1000, 100)}


def test_4_3_1_pledged_securities_that_arrive_do_not_cover_a_short_sale(local):
    deal(local, "central-sell", "SHORT", "BEN", 50, short_reason="It happened")
    local.order(f"pledge broker=SWED reference=P folio=S1 requesting_folio=BANK isin={TALLINN} quantity=100")
    local.order("consent order_reference=P")
    local.order(f"{INSIDE} broker=SWED folio_out=S1 folio_in=BEN quantity=100 pledge=P reference=F execution_date={S}")
    local.order("accept order_reference=F")
    local.run_through(day(1))
    assert local.in_register()["BEN"] == (100, 100)
    local.order("cancel order_reference=SHORT")
    assert local.balances("--client", "BEN") == {"121:BEN": 100}


def test_what_is_debited_by_hand_is_taken_from_all_of_a_clients_accounts(local):
    local.order(*(f"open-account reference={name} client=ONA account_category=ordinary {PERSON}" for name in "AB"))
    local.order(f"{INSIDE} folio_out=A folio_in=B quantity=400 reference=F", "accept order_reference=F")
    deal(local, "transfer", "GIFT", "ONA", 900, counterparty="BEN")
    local.run_through(T)
    rows = local.table("estonia", "report", "holdings")
    assert sorted(int(row["held"]) for row in rows if row["isin"] == TALLINN) == [100, 900]


def test_3_3_11_the_firms_own_trades_are_a_position_apart_from_its_clients(local):
    local.order("agreement counter_party=SWED")
    deal(local, "central-buy", "MINE", "OWN", 10)
    deal(local, "central-sell", "THEIRS", "ONA", 20)
    local.run_through(S)
    rows = local.table("estonia", "report", "positions")
    assert {row["capacity"]: row["amount"] for row in rows} == {"own": "-30.00", "client": "60.00"}


def test_4_3_1_a_pledge_does_not_pass_to_its_own_pledgee(local):
    local.order(PLEDGE, "consent order_reference=P")
    words = f"{INSIDE} folio_out=ONA folio_in=BANK quantity=400 pledge=P reference=F execution_date={S}"
    assert "§4.3.1" in local.refused("estonia", "order", *words.split())


def test_2_3_2_a_client_whose_activity_changes_needs_a_new_account(local):
    local.order(f"{INSIDE} folio_out=ONA folio_in=BEN quantity=400 reference=F execution_date={S}")
    local.order("accept order_reference=F")
    local.ok("clients", "change", "BEN", "--activity", "01", "--date", T)
    local.run_through(day(1))
    assert state(local, "F") == "pending §3.1.5"
    again = f"{INSIDE} folio_out=ONA quantity=400 reference=G"
    assert "§2.3.2" in local.refused("estonia", "order", *again.split(), "folio_in=BEN")
    local.order("withdraw order_reference=F", "close-account folio=BEN")
    local.order(f"open-account reference=NEW client=BEN account_category=ordinary {PERSON}")
    local.order(f"{again} folio_in=NEW", "accept order_reference=G")
    local.run_through(day(2))
    assert local.balances("--client", "BEN") == {"11:BEN": 400}


def test_4_3_1_a_pledge_follows_its_securities_to_another_general_account(local):
    local.order(PLEDGE, "consent order_reference=P")
    local.order(f"{INSIDE} folio_out=ONA folio_in=OWN quantity=400 pledge=P reference=F execution_date={S}")
    local.order("accept order_reference=F")
    local.run_through(day(1))
    assert local.balances("--client", "OWN") == {"121:OWN": 400}


def test_3_4_5_a_transfer_stays_made_until_the_day_of_its_reversal(local):
    local.order(f"{INSIDE} folio_out=ONA folio_in=OWN quantity=400 reference=F", "accept order_reference=F")
    local.ok("reverse", "F", "--reason", "Practice", "--date", day(1))
    for through in (T, day(2)):
        local.run_through(through)
        assert local.in_register() == {"ONA": (600, 0), "OWN": (400, 0)}
