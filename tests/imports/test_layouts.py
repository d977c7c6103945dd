"""Another system's export goes in unedited, today with a layout and tomorrow with nothing."""

import pytest

from imports import limits
from tests.firm import OTHER_SHARE, SHARE, S, T
from tests.tui.clerk import at_the_desk

HEADINGS = "Exec;Deal;Way;Symbol;Acct;Filled;Px;State\n"
MONDAY = HEADINGS + "13/03/2025;D-1;K;APG1L;0042;10;2,95;Done\n13/03/2025;D-2;P;APG1L;0042;5;3,05;Cancelled\n"
TUESDAY = HEADINGS + "03/04/2025;D-3;P;APG1L;0042;1 000;1,250;Done\n"
LAYOUT = [
    "--column",
    "date=Exec",
    "--column",
    "reference=Deal",
    "--column",
    "side=Way",
    "--column",
    "client=Acct",
    "--column",
    "quantity=Filled",
    "--column",
    "price=Px",
    "--word",
    "side:K=buy",
    "--word",
    "side:P=sell",
    "--word",
    "client:0042=ONA",
    "--set",
    "market=block",
    "--skip",
    "State=Cancelled",
]
OURS = "date,reference,side,isin,client,quantity,price\n"


@pytest.fixture
def broker(firm):
    firm.hold("ONA", 2000)
    firm.ok("securities", "change", SHARE, "--ticker", "apg1l")
    return firm


def booked(firm):
    names = ("reference", "date", "operation", "isin", "client", "quantity", "amount")
    return [" ".join(row[name] for name in names) for row in firm.table("operations")]


def trades(firm, content, *options):
    return "import", "trades", firm.file("export.csv", content), *options


def test_a_layout_is_remembered_with_what_its_cells_showed(broker, either_firm):
    firm = either_firm
    assert "Remembered the layout 'desk'" in firm.ok(*trades(firm, MONDAY, *LAYOUT, "--remember", "desk")).err
    assert "layout 'desk'" in firm.ok(*trades(firm, TUESDAY)).err
    assert booked(firm) == [
        f"D-1 2025-03-13 block-buy {SHARE} ONA 10 29.50",
        f"D-3 2025-04-03 block-sell {SHARE} ONA 1000 1250.00",
    ]
    assert "--word side:K=buy" in firm.table("layouts", "list")[0]["rules"]
    firm.ok("verify")
    assert "no column" in firm.refused(*trades(firm, TUESDAY, "--layout", "none"))
    firm.ok("layouts", "forget", "desk")
    assert "no column" in firm.refused(*trades(firm, TUESDAY))
    firm.ok("verify")


def test_the_refusal_proposes_the_columns(broker):
    said = broker.refused(*trades(broker, MONDAY))
    for pair in ("date=Exec", "reference=Deal", "quantity=Filled", "price=Px"):
        assert f"--column {pair}" in said


def test_a_layout_is_kept_only_with_a_real_import_even_of_nothing_new(broker):
    broker.ok(*trades(broker, MONDAY, *LAYOUT, "--remember", "desk", "--dry-run"))
    broker.refused(*trades(broker, MONDAY.replace("0042", "7"), *LAYOUT, "--remember", "desk"))
    assert broker.table("layouts", "list") == []
    broker.ok(*trades(broker, MONDAY, *LAYOUT))
    assert "Nothing changed" not in broker.ok(*trades(broker, MONDAY, *LAYOUT, "--remember", "desk")).err
    assert len(broker.table("layouts", "list")) == 1


def test_an_export_that_gains_a_column_keeps_its_layout_and_options_go_over_it(broker):
    broker.ok(*trades(broker, MONDAY, *LAYOUT, "--remember", "desk"))
    wider = TUESDAY.replace("\n", ";X\n")
    assert "Columns not used: X" in broker.ok(*trades(broker, wider, "--set", "market=central", "--layout", "desk")).err
    assert "central-sell" in booked(broker)[-1]


def test_two_layouts_with_the_same_headings_are_never_chosen_between(firm):
    row = f"{OURS}{T},T1,buy,{SHARE},ONA,1,2\n"
    for market in ("block", "central"):
        firm.ok(*trades(firm, row.replace("T1", market), "--set", f"market={market}", "--remember", market))
    assert "--layout" in firm.refused(*trades(firm, row))
    firm.ok(*trades(firm, row, "--layout", "block"))
    assert "T1 2025-03-03 block-buy" in booked(firm)[-1]


def test_a_date_is_not_remembered(firm):
    row = f"reference,side,isin,client,quantity,price\nT1,buy,{SHARE},ONA,1,2\n"
    assert "is not remembered" in firm.ok(*trades(firm, row, "--set", f"date={T}", "--remember", "undated")).err
    assert "no column date" in firm.refused(*trades(firm, row.replace("T1", "T2")))


def test_a_code_page_is_remembered(firm):
    def clients(code):
        return "import", "clients", firm.file("c.csv", f"Код;Имя\n{code};Иван Петров\n".encode("cp1251"))

    layout = "--encoding cp1251 --column client=Код --column name=Имя --set investor_group=11 --remember old"
    firm.ok(*clients("A"), *layout.split())
    firm.ok(*clients("B"))
    assert [row["client"] for row in firm.table("clients", "list") if row["name"] == "Иван Петров"] == ["A", "B"]


@pytest.mark.parametrize(
    ("options", "code", "cause"),
    [
        (("--column", "qty=X"), 1, "not a column"),
        (("--column", "note=Nowhere"), 1, "not a heading"),
        (("--skip", "Nowhere=1"), 1, "not a heading"),
        (("--set", "settlement_date=soon"), 1, "--set settlement_date=soon"),
        (("--layout", "x"), 1, "no layout"),
        (("--word", "side=buy"), 2, "COLUMN:THEIRS=OURS"),
        (("--set", "note=a", "--set", "note=b"), 2, "twice"),
    ],
)
def test_no_option_is_ignored(firm, options, code, cause):
    result = firm.run(*trades(firm, f"{OURS}{T},T1,buy,{SHARE},ONA,1,2\n", *options))
    assert (result.code, cause in result.err) == (code, True)


def test_a_sign_stands_for_the_side_only_when_that_is_said(broker):
    rows = f"date,reference,isin,client,quantity,price\n{T},T1,{SHARE},ONA,-7,2\n{T},T2,{SHARE},BEN,8,2\n"
    assert "--signed" in broker.refused(*trades(broker, rows))
    broker.ok(*trades(broker, rows, "--signed"))
    assert broker.entries("--from", T) == ["234:ONA / 2221 7", "2211 / 234:BEN 8"]
    assert "means sell" in broker.refused(*trades(broker, f"{OURS}{T},T3,buy,{SHARE},ONA,-1,2\n", "--signed"))


def test_a_statements_table_has_layouts_too(broker):
    def statement(day, quantity):
        return "import", "statement", broker.file("s.csv", f"Päev;Väärtpaber;Muutus\n{day};APG1L;{quantity}\n")

    broker.ok(
        *statement(T, 5),
        *[
            "--column",
            "date=Päev",
            "--column",
            "isin=Väärtpaber",
            "--column",
            "quantity=Muutus",
            "--signed",
            "--remember",
            "csd",
        ],
    )
    broker.ok(*statement(S, 6))
    assert broker.balances()["243"] == 11


@pytest.mark.parametrize(
    ("headings", "buy"),
    [
        ("Darījuma datums;Darījuma numurs;Pirkšana/pārdošana;ISIN kods;Klienta kods;Daudzums;Cena", "Pirkšana"),
        ("Tehingupäev;Viide;Ost/müük;ISIN;Kliendi kood;Kogus;Hind", "Ost"),
    ],
)
def test_latvian_and_estonian_need_no_layout(firm, headings, buy):
    firm.ok(*trades(firm, f"{headings}\n03.03.2025;T1;{buy};{SHARE};ONA;10;2,5\n"))
    assert booked(firm) == [f"T1 {T} central-buy {SHARE} ONA 10 25.00"]


def test_a_surname_joins_its_name(firm):
    firm.ok("import", "clients", firm.file("c.csv", "Klientas;Vardas;Pavardė;Grupė\nA;Ona;Petraitė;11\n"))
    assert firm.table("clients", "list")[0]["name"] == "Ona Petraitė"


def test_a_securities_table_brings_tickers_and_never_moves_one(broker):
    table = f"isin,name,ticker\n{OTHER_SHARE},Telia Lietuva,TEL1L\n{OTHER_SHARE},Telia Lietuva,APG1L\n"
    assert f"stays with {SHARE}" in broker.ok("import", "securities", broker.file("s.csv", table)).err
    assert [row["ticker"] for row in broker.table("securities", "list")][:2] == ["APG1L", "TEL1L"]


def test_a_trade_that_is_cancelled_after_it_was_booked_is_named(broker):
    broker.ok(*trades(broker, MONDAY.replace("Cancelled", "Done"), *LAYOUT))
    assert "the book has block-sell D-2" in broker.ok(*trades(broker, MONDAY, *LAYOUT)).err


def test_rows_without_a_reference_are_known_by_their_lines_whatever_is_left_out(firm):
    file = firm.file("d.csv", f"date,operation,client,amount\n{T},cash-deposit,ONA,5\n{T},cash-deposit,BEN,7\n")
    for options in (("--only", "client=ONA"), (), ()):
        firm.ok("import", "operations", file, *options)
    assert [row["free"] for row in firm.table("cash", "balances")] == ["7.00", "5.00"]


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (1, 2, 0)])
def test_trades_book_alike_in_any_order(firm, order):
    rows = [f"{T},T1,buy,{SHARE},BEN,10,2\n", f"{T},T2,sell,{SHARE},BEN,4,2\n", f"{S},T3,sell,{SHARE},BEN,6,2\n"]
    firm.ok(*trades(firm, OURS + "".join(rows[place] for place in order)))
    assert firm.entries() == ["2211 / 234:BEN 10", "234:BEN / 2221 4", "234:BEN / 2221 6"]


@pytest.mark.parametrize(("limit", "value"), [("ROWS", 2), ("_memory_allowed", lambda: 2**20)])
def test_a_file_past_a_limit_is_refused_while_someone_else_has_the_book(firm, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    monkeypatch.setattr(limits, "_ROW_BYTES", 2**26)
    with firm.book.write():
        assert "limit of" in firm.refused(*trades(firm, OURS + f"{T},T1,buy,{SHARE},ONA,1,2\n" * 3))


def test_running_out_of_memory_is_a_plain_message(firm, monkeypatch):
    monkeypatch.setattr(limits, "read_file", lambda *_: bytes(2**60))
    assert "not enough memory" in firm.refused(*trades(firm, OURS))


def test_an_export_with_its_own_headings_reaches_the_book_from_the_desk_alone(broker):
    monday, tuesday = (
        broker.file(name, rows.replace("0042", "ONA"))
        for name, rows in (("desk-13.csv", MONDAY), ("desk-14.csv", TUESDAY))
    )

    async def task(clerk):
        await clerk.press("i")
        await clerk.fill("trades", str(monday))
        assert all(words in clerk.text for words in ("say which column is which", "D-1", "Exec"))
        for _ in range(10):
            if "If Cancelled" not in clerk.text:
                await clerk.press("enter")
        assert "If Cancelled" in clerk.text
        await clerk.press("enter")
        await clerk.fill("buy")
        await clerk.press("enter")
        assert "Would book 1 row" in clerk.text
        await clerk.press("enter", "i")
        await clerk.fill("trades", str(tuesday), "sell")
        await clerk.press("enter", "enter")

    at_the_desk(broker.path, task)
    assert booked(broker) == [
        f"D-1 2025-03-13 central-buy {SHARE} ONA 10 29.50",
        f"D-3 2025-04-03 central-sell {SHARE} ONA 1000 1250.00",
    ]


def row(reference, day=T, price="2.9"):
    return f"{day},{reference},buy,{SHARE},ONA,100,{price}\n"


def test_what_a_layout_learnt_does_not_override_a_file_of_another_form(broker):
    broker.ok(
        *trades(broker, (OURS + row("A", "03/13/2025")).replace(",", ";").replace("2.9", "2,9"), "--remember", "x")
    )
    broker.ok(*trades(broker, OURS + row("B", "04.03.2025", "2.905")))
    assert booked(broker)[1] == f"B 2025-03-04 central-buy {SHARE} ONA 100 290.50"


def test_a_value_that_was_set_from_a_title_lapses_with_it(broker):
    broker.ok(*trades(broker, "Trades in USD\n" + OURS + row("A"), "--set", "currency=USD", "--remember", "x"))
    broker.ok(*trades(broker, "Trades in USD\n" + OURS + row("B")))
    assert "speaks of GBP" in broker.refused(*trades(broker, "Trades in GBP\n" + OURS + row("C")))
    assert "--layout x" in broker.refused(*trades(broker, OURS.replace("\n", ",note\n") + row("D", price="2,n")))
    assert [one["currency"] for one in broker.table("operations")] == ["USD", "USD"]


def test_a_name_is_not_taken_from_another_systems_layout(broker):
    broker.ok(*trades(broker, MONDAY, *LAYOUT, "--remember", "x"))
    assert "other headings" in broker.refused(*trades(broker, OURS + row("A"), "--remember", "x"))


def test_nothing_is_remembered_from_a_file_that_waits(broker):
    for name, value in (("four-eyes-quantity", "5"), ("four-eyes", "on")):
        broker.ok("settings", name, value)
    assert "not remembered" in broker.ok(*trades(broker, MONDAY, *LAYOUT, "--remember", "x")).err
    assert broker.table("layouts", "list") == []
