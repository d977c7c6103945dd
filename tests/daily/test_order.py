"""The order of the files, and what holds up the close."""

import pytest

from tests.bank import IBAN, camt, money
from tests.daily.office import OPERATIONS, TRADES, Office, holdings, trade
from tests.firm import CLIENTS, OPENING, SECURITIES, SHARE, Firm, S, T
from tests.statements import NEXT_DAY, Move, mt535, mt536, mt537

BALANCES = f"date,isin,client,quantity,document\n{OPENING},{SHARE},ONA,1000,ST-0\n"
MIDDLE = "2025-03-04"


def empty_office(folder, *more):
    firm = Firm(folder)
    firm.ok("init", "--participant", "1234", "--name", "UAB Bandymas", "--role", "intermediary", *more)
    return Office(firm)


def test_a_new_book_is_filled_from_files_whose_names_sort_the_wrong_way(tmp_path):
    office = empty_office(tmp_path)
    office.firm.ok("cash", "link", IBAN)
    # Ona sells 400 at 2.00 for 800.00, and pays 1% of it.
    office.drop(
        a=camt(S, 0, (800, "T1")),
        b=mt535({SHARE: 600}),
        c=mt536(Move(-400, "T1")),
        d=TRADES + trade(side="sell", client="ONA", quantity=400, day=T).replace(SHARE, "APG1L"),
        e=BALANCES,
        f=f"date,isin,price\n{S},{SHARE},2\n",
        g=f"since,percent,client\n{OPENING},1,ONA\n",
        h=CLIENTS.format(own="01"),
        i=f"isin,name,ticker\n{SHARE},Apranga,APG1L\n",
    )
    summary = office.finishes()
    assert summary["states"] == dict.fromkeys("abcdefghi", "booked")
    assert (office.held, money(office.firm)["ONA"]) == ({"ONA": 600}, "792.00")
    assert summary["securities"] == {"state": "agrees", "detail": "1 holding agrees."}
    assert summary["money"]["detail"].startswith("1 cash balance agrees.")
    office.firm.ok("verify", "--seal", summary["seal"])


def test_tables_are_booked_oldest_first(office):
    office.drop(a=TRADES + trade("NEW", settles=NEXT_DAY), b=TRADES + trade("OLD", day=T, settles=NEXT_DAY))
    office.finishes()
    assert [row["reference"] for row in office.firm.table("operations")] == ["OLD", "NEW"]


def test_a_payment_waits_for_the_banks_deposit(office):
    office.firm.ok("cash", "link", IBAN)
    office.drop(a=f"{OPERATIONS}{S},cash-withdrawal,,W1,,BEN,,30,Order\n", b=camt(S, 0, (100, "BEN"), (-30, "W1")))
    summary = office.finishes()
    assert (summary["states"], money(office.firm)["BEN"]) == ({"a": "booked", "b": "booked"}, "70.00")
    assert "break" not in str(summary["booking_warnings"])


def test_the_bank_does_not_book_a_deposit_that_a_refused_file_has(office):
    office.firm.ok("cash", "link", IBAN)
    deposit = f"{OPERATIONS}{S},cash-deposit,,D1,,BEN,,100,Slip\n"
    office.drop(a=f"{deposit}{S},cash-deposit,,D2,,NOBODY,,5,Slip\n", b=camt(S, 0, (100, "BEN")))
    assert office.stops()["states"] == {"a": "refused", "b": "held back"}
    office.drop(a=deposit)
    office.finishes()
    assert money(office.firm)["BEN"] == "100.00"


def test_an_operation_gets_the_receipt_that_it_assigns(office):
    office.drop(a=f"{OPERATIONS}{S},unidentified-receipt,assign,R1,,BEN,,,Letter\n", b=mt536(Move(70, "R1")))
    assert office.finishes()["states"] == {"a": "booked", "b": "booked"}
    assert office.held == {"ONA": 1000, "BEN": 70}


def test_statements_are_parted_when_a_table_lies_between_them(office):
    assigned = f"{OPERATIONS}{T},unidentified-receipt,assign,R1,,BEN,,,Letter\n"
    office.drop(
        a=mt536(Move(-70, "T1")),
        b=TRADES + trade(side="sell", quantity=70, day=MIDDLE),
        c=assigned,
        d=mt536(Move(70, "R1", day=T), day=T),
    )
    assert office.finishes()["states"] == dict.fromkeys("abcd", "booked")
    assert (office.held, office.firm.table("operations")) == ({"ONA": 1000}, [])


@pytest.mark.parametrize("bad", [TRADES + trade() + trade("T2", client="NOBODY"), TRADES[:17] + "\n"])
def test_a_bad_table_is_not_booked_in_part_and_its_receipt_does_not_go_to_243(office, bad):
    office.drop(a=bad, b=mt536(Move(100, "T1")), c=holdings(1100))
    summary = office.stops()
    assert summary["states"] == {"a": "refused", "b": "held back", "c": "held back"}
    assert (len(summary["to_do"]), office.firm.balances()) == (1, {"21": -1000, "11:ONA": 1000})
    office.drop(a=TRADES + trade())
    office.finishes()
    assert office.held == {"ONA": 1000, "BEN": 100}


def test_word_that_a_deal_has_failed_waits_for_that_deal(office):
    office.drop(a=TRADES + trade(day=T, client="NOBODY"), b=mt537(Move(100, "T1")))
    assert office.stops()["states"] == {"a": "refused", "b": "held back"}
    office.drop(a=TRADES + trade(day=T))
    office.finishes()
    assert [row["state"] for row in office.firm.table("operations")] == ["suspend"]


def test_a_statement_that_needs_no_bad_table_is_booked(office):
    office.drop(a=TRADES + trade(), b=TRADES + trade("T2", client="NOBODY"), c=mt536(Move(100, "T1")))
    assert office.stops()["states"] == {"a": "booked", "b": "refused", "c": "booked"}


def test_trades_wait_for_a_refused_tariff(office):
    office.drop(a=TRADES + trade(), b=f"since,percent\n{OPENING},much\n")
    assert office.stops()["states"] == {"a": "held back", "b": "refused"}


def test_statements_are_booked_together_or_not_at_all(office):
    pages = [mt535({SHARE: 1000}, page="1/MORE"), mt535({}, page="2/LAST", number="H2")]
    office.drop(a=pages[0], b=pages[1], c=mt536(Move(-5, "UNKNOWN")))
    summary = office.stops()
    assert summary["states"] == {"a": "held back", "b": "held back", "c": "refused"}
    paths = " ".join(str(office.inbox / name) for name in "abc")
    assert summary["to_do"][0]["commands"] == [f"tierbook import statement {paths} --keep-breaks"]
    (office.inbox / "c").unlink()
    assert office.finishes()["securities"]["state"] == "agrees"


def test_a_break_keeps_the_day_open_until_it_is_explained(office):
    office.drop(a=holdings(990))
    summary, name = office.stops(), f"H250305-{SHARE}-02-01"
    assert summary["securities"]["state"] == "differs"
    assert f"Break {name}: {SHARE} differs by +10" in summary["told"]
    assert f"tierbook breaks explain {name} WHY" in summary["told"]
    assert summary["to_do"][0]["what"] in (office.outbox / f"summary-{S}.txt").read_text()
    office.firm.ok("breaks", "explain", name, "The Depository is correcting it")
    assert office.finishes()["warnings"][0] == f"Explained, and still open: 1 break, {name}."


def test_a_break_in_money_keeps_the_day_open(office):
    office.firm.ok("cash", "link", IBAN)
    office.drop(a=camt(S, 0, (25, "For shares")))
    assert "tierbook cash assign B1 --client CLIENT" in office.stops()["told"]
    office.firm.ok("cash", "assign", "B1", "--client", "BEN")
    assert office.finishes()["money"] == {"state": "agrees", "detail": "1 cash balance agrees."}


def test_a_receipt_without_an_owner_is_a_warning(office):
    office.drop(a=mt536(Move(70, "R1")))
    assert "Account 243" in office.finishes()["warnings"][0]


def test_what_has_no_statement_is_said_to_be_not_compared(office):
    office.firm.post("cash-deposit", client="BEN", amount=5, date=T)
    office.drop(a=holdings(1000, T))
    page = office.firm.ok(*office.words()).out
    assert f"Securities: not compared. 1 holding not compared: there is no statement of holdings for {S}." in page
    assert "Money:      not compared. 1 cash balance not compared: no bank account is linked." in page


def test_money_without_a_bank_account_is_named_when_other_money_has_one(office):
    office.firm.ok("cash", "link", IBAN, "--activity", "01")
    office.firm.post("cash-deposit", client="BEN", amount=5, date=T)
    assert office.finishes()["money"]["detail"].endswith("no bank account is linked for clients' money.")


def test_a_late_statement_stops_the_day_and_closing_by_hand_is_the_way_out(office):
    office.drop(a=TRADES + trade(day=T), b=holdings(1000, MIDDLE))
    (task,) = office.stops()["to_do"]
    assert task["what"] == f"The Depository's statement for {S} is late: 1 deal (T1) should have settled by then."
    office.firm.ok(*task["commands"][0].split()[1:])
    office.finishes()
    assert (office.outbox / f"VPJUD-{S}.DBF").exists()


def test_a_deal_is_not_late_if_it_is_suspended_or_the_depository_has_spoken(office):
    office.drop(a=TRADES + trade(day=T), b=holdings(1000))
    assert "neither settled nor suspended what was due: 1 deal (T1)" in office.finishes()["warnings"][0]
    office.drop(c=mt537(Move(100, "T1"), day=NEXT_DAY))
    office.finishes(NEXT_DAY)
    office.finishes("2025-03-07")


def test_deals_that_net_to_zero_need_a_person_and_a_document(office):
    deals = trade(day=T, market="central") + trade("T2", "sell", "ONA", day=T, market="central")
    office.drop(a=TRADES + deals, b=holdings(1000))
    (task,) = office.stops()["to_do"]
    assert task["commands"] == [f"tierbook day offset --date {S} --document REPORT"]
    assert office.held == {"ONA": 1000}
    office.firm.ok(*task["commands"][0].split()[1:])
    office.finishes()
    assert office.held == {"ONA": 900, "BEN": 100}


def test_a_files_warning_outlasts_the_run_that_booked_it(office):
    office.drop(a=f"isin,name\n{SHARE},Another name\n", b=holdings(990))
    (warning,) = office.stops()["booking_warnings"]
    office.firm.ok("breaks", "explain", f"H250305-{SHARE}-02-01", "Known")
    assert office.finishes()["booking_warnings"] == [warning]


@pytest.fixture
def local(tmp_path):
    office = empty_office(tmp_path, "--depository", "local")
    office.drop(securities=SECURITIES, clients=CLIENTS.format(own="01"), balances=BALANCES)
    return office


def test_a_local_depository_runs_through_the_day_once_the_trades_are_in(local):
    local.drop(a=TRADES + trade(day=T, client="NOBODY"))
    assert local.stops()["cycle"] == "It waits for a."
    local.drop(a=TRADES + trade(day=T))
    summary = local.finishes()
    assert (local.held, summary["securities"]["state"]) == ({"ONA": 1000, "BEN": 100}, "agrees")
    assert summary["cycle"].startswith(f"Ran 4 business days to {S}: 1 settled")


def test_a_local_depository_settles_the_purchase_that_a_transfer_needs(local):
    moved = f"date,operation,isin,client,counterparty,quantity,reference\n{S},transfer,{SHARE},BEN,WED,40,G1\n"
    local.drop(a=TRADES + trade(day=T), b=moved)
    local.finishes()
    assert local.held == {"ONA": 1000, "BEN": 60, "WED": 40}


def test_a_local_depository_stops_for_a_table_that_needs_one_day_and_settles_on_another(local):
    moved = f"date,operation,isin,client,counterparty,quantity,reference\n{MIDDLE},transfer,{SHARE},BEN,WED,40,G1\n"
    sold = trade("T2", "sell", "WED", 15, day=S)
    local.drop(a=TRADES + trade(day=T, settles=T), b=moved, c=TRADES + sold)
    local.finishes()
    assert local.held == {"ONA": 1000, "BEN": 60, "WED": 25}


def test_a_local_depositorys_own_statement_does_not_hide_a_break(local):
    local.drop(a=holdings(990))
    assert "differs by +10" in local.stops()["told"]


def test_an_issuers_book(issuer):
    office = Office(issuer)
    moved = f"date,operation,isin,client,counterparty,quantity,reference\n{S},transfer,{SHARE},ONA,BEN,40,G1\n"
    office.drop(a=moved, b=BALANCES, c=holdings(1000))
    assert office.finishes()["securities"]["state"] == "agrees"
    assert office.held == {"ONA": 960, "BEN": 40}
    issuer.ok("check", "vpjud", office.outbox / f"VPJUD-{S}.DBF")
