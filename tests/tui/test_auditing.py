"""An auditor's inquiry: from a figure to its evidence, on any date, without writing."""

import csv
import sqlite3
from decimal import Decimal

from ledger.queries.report import columns
from tests.firm import OPENING, SHARE, Firm, S, T
from tests.tui.clerk import at_the_desk
from tui.fitting import fit


def many_receipts(firm, count):
    rows = "".join(f"{T},fop-in,R{number},{SHARE},BEN,{number},ST\n" for number in range(1, count + 1))
    firm.ok(
        "import", "operations", firm.file("many.csv", "date,operation,reference,isin,client,quantity,document\n" + rows)
    )


def test_enter_descends_from_a_balance_to_the_operation_and_escape_returns_to_the_row(firm):
    firm.hold("BEN", 5)
    firm.hold("ONA", 1000)
    firm.post("fop-in", date=T, reference="F7", isin=SHARE, client="ONA", quantity=234, document="ST-77")

    async def task(clerk):
        await clerk.press("5", "down", "enter", "down", "enter")
        assert [row["balance"] for row in clerk.desk.screen.table.rows] == [1234, 1000]
        await clerk.press("enter")
        shown = {row["field"]: row["value"] for row in clerk.desk.screen.table.rows}
        assert (shown["Debit"][:2], shown["Credit"][:2], shown["Quantity"], shown["Document"]) == (
            "21",
            "11",
            "234",
            "ST-77",
        )
        await clerk.press("enter")
        assert "Dr 21 Bal" in clerk.text
        await clerk.press("escape", "escape", "escape")
        assert (clerk.row["client"], clerk.row["credit"]) == ("ONA", 1234)

    at_the_desk(firm.path, task)


def test_the_as_of_date_holds_on_every_screen(firm):
    firm.hold("ONA", 1000)
    firm.post("fop-in", date=S, isin=SHARE, client="ONA", quantity=5, document="ST")

    async def task(clerk):
        await clerk.press("4", "d")
        await clerk.fill(T)
        assert f"As of {T}" in clerk.text
        assert clerk.row["held"] == 1000
        await clerk.press("6")
        assert [str(row["date"]) for row in clerk.desk.screen.table.rows] == [OPENING]
        await clerk.press("d")
        await clerk.fill("")
        assert len(clerk.desk.screen.table.rows) == 2

    at_the_desk(firm.path, task)


def test_paging_reaches_every_row_and_holds_only_a_page(firm):
    many_receipts(firm, 150)

    async def task(clerk):
        await clerk.press("6")
        table = clerk.desk.screen.table
        assert (clerk.row["quantity"], len(table.rows)) == (150, 60)
        await clerk.go_to(quantity=91)
        await clerk.press("down")
        assert clerk.row["quantity"] == 90
        await clerk.press("up")
        assert clerk.row["quantity"] == 91
        await clerk.press("end")
        assert (clerk.row["quantity"], len(table.rows)) == (1, 60)
        await clerk.press("home")
        assert clerk.row["quantity"] == 150

    at_the_desk(firm.path, task)


def test_the_filtered_journal_is_saved_whole(firm):
    many_receipts(firm, 70)
    firm.hold("ONA", 1000)

    async def task(clerk):
        await clerk.press("6", "f")
        await clerk.set("client", "benas")
        await clerk.press("enter", "w")
        await clerk.fill("saved.csv")

    at_the_desk(firm.path, task)
    with (firm.folder / "saved.csv").open(encoding="utf-8") as file:
        assert [int(row["quantity"]) for row in csv.DictReader(file)] == list(range(1, 71))


def test_search_ignores_case_and_accents(firm):
    async def task(clerk):
        await clerk.press("3", "slash")
        await clerk.fill("SIMKUTE")
        assert [row["client"] for row in clerk.desk.screen.table.rows] == ["ONA"]

    at_the_desk(firm.path, task)


def test_a_read_only_desk_writes_nothing(firm):
    firm.post("central-buy", date=T, reference="T1", isin=SHARE, client="BEN", quantity=10)
    before = firm.path.read_bytes()

    async def task(clerk):
        await clerk.press("b", "2", "n")
        assert "read-only" in clerk.text
        assert ("Next step" in clerk.text, len(clerk.desk.screen_stack)) == (False, 1)
        assert clerk.row["reference"] == "T1"

    at_the_desk(firm.path, task, read_only=True)
    assert firm.path.read_bytes() == before


def test_another_clerks_entries_appear_without_a_restart(firm):
    async def task(clerk):
        await clerk.press("6")
        assert "no entries yet" in clerk.text
        firm.hold("ONA", 4321)
        clerk.desk.look_for_changes()
        await clerk.settle()
        assert "4,321" in clerk.text

    at_the_desk(firm.path, task)


def test_a_busy_database_is_a_message(firm):
    async def task(clerk):
        clerk.desk.book.database.wait_seconds = 0.05
        other = sqlite3.connect(firm.path, isolation_level=None)
        other.execute("BEGIN EXCLUSIVE")
        await clerk.press("3")
        assert "Someone else has been using the book" in clerk.text
        other.close()
        await clerk.press("f5")
        assert "Ona Šimkutė" in clerk.text

    at_the_desk(firm.path, task)


def test_a_narrow_screen_leaves_columns_out_but_cuts_no_figure():
    row = {"name": "A very long name " * 5, "note": "x" * 30, "held": 99_999_999_999, "cash": Decimal("1234567.89")}
    fitted = fit(columns("name note held# cash$"), [row], 50)
    assert {column.name: width for column, width in fitted.columns} == {"name": 18, "held": 14, "cash": 12}
    assert fitted.left_out == 1


def test_the_chart_of_an_issuer_shows_its_holders_accounts(issuer):
    async def task(clerk):
        await clerk.press("5")
        charts = [row["chart"] for row in clerk.desk.screen.table.rows]
        assert charts[:5] == ["1", "├ 111", "├ 115", "├ 116", "├ 12"]

    at_the_desk(issuer.path, task)


def test_a_figure_is_never_shortened_as_a_text_of_the_same_name_is():
    row = {"security": "A very long name " * 5, "value": Decimal("1234567890123.45")}
    # 1,234,567,890,123.45 takes 20 cells. The gaps take 4, which leaves 14 of the 38.
    fitted = fit(columns("security value$"), [row], 38)
    assert {column.name: width for column, width in fitted.columns} == {"security": 14, "value": 20}


def test_a_read_only_desk_offers_no_key_that_changes_a_local_depository(tmp_path):
    firm = Firm(tmp_path)
    firm.ok("init", "--participant", "1234", "--name", "UAB", "--role", "intermediary", "--depository", "local")

    async def task(clerk):
        await clerk.press("9")
        keys = set(clerk.desk.screen.active_bindings)
        assert (keys & set("nyHeOXG"), keys & set("NFM")) == (set(), set("NFM"))

    at_the_desk(firm.path, task, read_only=True)
