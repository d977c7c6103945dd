"""Settlement days, the chart, and the code lists that a firm loads."""

import dbfread
import pytest

from tests.bank import IBAN
from tests.firm import OPENING, SHARE, Firm, T, tierbook


def due(firm, day):
    firm.post("central-buy", reference=day, client="ONA", isin=SHARE, quantity=1, date=day)
    return next(row["settlement_date"] for row in firm.table("operations") if row["reference"] == day)


@pytest.mark.parametrize(
    ("struck", "settles"),
    [
        ("2014-10-03", "2014-10-08"),  # T+3
        ("2014-10-06", "2014-10-08"),  # T+2
        ("2025-04-17", "2025-04-23"),  # Good Friday and Easter Monday
        ("2025-03-10", "2025-03-12"),  # 11 March is a Lithuanian holiday, and a TARGET day
        ("2027-10-11", "2027-10-12"),  # T+1
    ],
)
def test_the_cycle_follows_the_trade_date_on_target_days(firm, struck, settles):
    assert due(firm, struck) == settles


def test_a_firm_chooses_its_calendar_and_corrects_it(firm):
    firm.ok("settings", "calendar", "lithuania")
    firm.ok("settings", "closing-days", "2025-03-12")
    assert due(firm, "2025-03-10") == "2025-03-14"


def test_the_chart_needs_no_book_and_has_section_ivs_accounts():
    listed = {line.split(",")[0] for line in tierbook("chart", "--format", "csv").out.splitlines()}
    personal = {"11", "111", "115", "116", "12", "121", "122", "13"}
    in_flight = {f"221{digit}" for digit in "12345"} | {f"222{digit}" for digit in "12345"} | {"2231", "2232", "2233"}
    others = {"20", "21", "231", "232", "233", "234", "235", "236", "2411", "2412", "242", "243", "244", "25"}
    assert personal | in_flight | others <= listed


def test_a_loaded_operation_code_takes_the_placeholders_place_in_the_export(firm):
    firm.hold("ONA", 5)
    firm.ok("import", "codes", firm.file("codes.csv", "list,code,name,meaning\noperation,A17,Opening,opening\n"))
    warnings = firm.ok("export", "vpjud", "--from", OPENING, "--to", T, "--output", "VPJUD.DBF").err
    assert [row["OT"] for row in dbfread.DBF("VPJUD.DBF")] == ["A17"]
    assert "placeholder activity and nature codes" in warnings


def test_a_code_that_is_in_use_cannot_be_dropped(firm):
    codes = "list,code,name,meaning\nactivity,71,Own,own\nactivity,72,Clients,clients\nactivity,73,Register,issuer\n"
    firm.refused("import", "codes", firm.file("codes.csv", codes))
    assert "72" not in {row["code"] for row in firm.table("codes")}


def test_nor_can_the_activity_of_a_linked_bank_account(tmp_path):
    firm = Firm(tmp_path)
    firm.ok("init", "--participant", "1234", "--name", "UAB Bandymas", "--role", "intermediary")
    firm.ok("cash", "link", IBAN, "--activity", "02")
    codes = "list,code,name,meaning\nactivity,71,Own,own\nactivity,72,Clients,clients\nactivity,73,Register,issuer\n"
    assert "already uses activity 02" in firm.refused("import", "codes", firm.file("codes.csv", codes))
