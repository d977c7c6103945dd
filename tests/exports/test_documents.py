"""Confirmations, statements, certificates and lists of holders."""

import csv
from hashlib import sha256
from pathlib import Path

import pytest
from pypdf import PdfReader

from tests.firm import BOND, OTHER_SHARE, SHARE, S, T
from tests.statements import deal
from tests.tui.clerk import at_the_desk

PERIOD = ("clients", "statements", "--from", T, "--to", "2025-03-31", "--folder", "out")
DAY = ("clients", "confirmations", "--date", T, "--folder", "out")


def text_of(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def issued(firm, *words):
    """By client, the index's row with the document's text."""
    with Path(firm.ok(*words).err.split("The index is ")[1].rstrip(".\n")).open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["sha256"] for row in rows] == [
        sha256(Path("out", row["file"]).read_bytes()).hexdigest() for row in rows
    ]
    return {row["client"]: row | {"text": text_of(Path("out", row["file"]))} for row in rows}


@pytest.fixture
def valued(firm):
    for isin, size in ((SHARE, 1500), (OTHER_SHARE, 7), (BOND, 10)):
        firm.hold("ONA", size, isin)
    firm.hold("BEN", 500)
    firm.post("cash-deposit", date=T, client="ONA", amount="1234.50")
    firm.post("cash-deposit", date=T, client="ONA", amount="10", currency="USD")
    rows = f"{T},{SHARE},2.91,\n2025-04-01,{SHARE},9,\n{S},{BOND},,98.5\n"
    firm.ok("import", "prices", firm.file("prices.csv", f"date,isin,price,price_percent\n{rows}"))
    return firm


def test_holdings_are_valued_at_the_latest_price_that_is_of_these_securities(valued):
    def values(day):
        return [
            (row["value"], row["price_date"]) for row in valued.table("holdings", "--client", "ONA", "--as-of", day)
        ]

    assert values("2025-03-31") == [("4365.00", T), ("", "no price"), ("985.00", S)]
    valued.ok("event", "split", SHARE, "--record-date", S, "--date", S, "--ratio", "2:1", "--document", "ST")
    assert values("2025-03-31")[0] == ("", "no price")


def test_a_statement_is_in_its_clients_language_and_has_nothing_of_anothers(valued):
    valued.ok(
        "clients",
        "change",
        "ONA",
        "--language",
        "lt",
        "--email",
        "ona@example.com",
        "--address",
        "Ąžuolų g. 1 <b>",
        "--date",
        T,
    )
    valued.post("transfer", date=S, client="ONA", counterparty="BEN", isin=SHARE, quantity=100)
    ona, ben = (issued(valued, *PERIOD)[code] for code in ("ONA", "BEN"))
    # 1,400 at 2.91 and 10 at 98.50 are 5,059.00.
    for words in (
        "Sąskaitos išrašas",
        "Ąžuolų g. 1 <b>",
        "EUR 5 059,00 1 234,50 6 293,50 1",
        "USD 0,00 10,00 10,00",
        "kainos nėra",
    ):
        assert words in ona["text"]
    assert "600 0 0 0 2.91 3 Mar 2025 1,746.00 EUR" in ben["text"]
    assert (ona["email"], "Žukas" in ona["text"], "ONA" in ben["text"]) == ("ona@example.com", False, False)
    assert "example.com" not in str(valued.table("trail"))
    valued.ok("verify")


def test_a_correction_gives_a_new_confirmation_that_names_the_old(firm):
    deal(firm, "T1", 100, price="2.90", commission="3", time="10:15:07", order_type="limit")
    first = issued(firm, *DAY)["ONA"]
    for words in (
        "Purchase T1",
        "central market",
        "10:15:07",
        "limit",
        "100 2.90 0.00 290.00 3.00 293.00 EUR 5 Mar 2025",
    ):
        assert words in first["text"]
    assert issued(firm, *DAY)["ONA"] == first | {"status": "issued before"}
    firm.ok("correct", "T1", "--price", "3", "--reason", "A slip")
    second = issued(firm, *DAY)["ONA"]
    assert ("303.00" in second["text"], f"Replaces {first['file'][:-4]}" in second["text"]) == (True, True)
    firm.ok("reverse", "T1", "--whole", "--reason", "Never made")
    assert "No trade of this day stands" in issued(firm, *DAY)["ONA"]["text"]
    assert (len(list(Path("out").glob("*.pdf"))), len(firm.table("trail", "--subject", "document"))) == (3, 3)


def test_odd_codes_stay_in_the_folder_and_five_hundred_lines_break_into_pages(firm):
    for code in ("../a", "..\\A"):
        firm.ok("clients", "add", code, "--name", "漢 & <i>", "--investor-group", "11")
    rows = "".join(f"{T},cash-deposit,D{number},../a,1\n" for number in range(500))
    firm.ok("import", "operations", firm.file("many.csv", f"date,operation,reference,client,amount\n{rows}"))
    firm.hold("..\\A", 1)
    found = issued(firm, *PERIOD)
    pages = len(PdfReader(Path("out", found["../a"]["file"])).pages)
    assert len({row["file"].lower() for row in found.values()}) == len(list(Path("out").glob("*.pdf"))) == 2
    assert found["../a"]["text"].count("Date Operation Reference") == pages > 5
    assert ("[U+6F22] & <i>" in found["../a"]["text"], f"Page {pages} of {pages}" in found["../a"]["text"]) == (
        True,
        True,
    )


def test_a_list_of_holders_includes_those_with_other_managers(issuer):
    issuer.hold("ONA", 300)
    issuer.post("pledge", date=T, client="ONA", pledgee="BANK", isin=SHARE, quantity=50)
    issuer.post("issue-increase-elsewhere", date=T, isin=SHARE, quantity=700, document="ST")
    for name in ("list.pdf", "list.xlsx"):
        issuer.ok("securities", "holders", SHARE, "--record-date", S, "--output", name)
    assert (
        "Ona Šimkutė 300 30.0000 50 pledged: AB Įkaito bankas With other account managers (25) 700 70.0000"
        in text_of("list.pdf")
    )


def test_a_wrong_lei_is_refused_and_a_wrong_company_code_is_doubted(firm):
    assert "valid lei" in firm.refused("clients", "change", "BANK", "--lei", "5493001KJTIIGC8Y1R13")
    company = ("--client-type", "company", "--country", "EE", "--lei", "5493001KJTIIGC8Y1R12")
    assert "fails its check" in firm.ok("clients", "change", "BANK", *company, "--personal-code", "12345679").err


def test_the_desk_prints_a_certificate(valued):
    async def task(clerk):
        await clerk.burst(
            "3/simkute", "<enter>", "<enter>", "pcertificate", "<enter>", "<enter>", "Notary", "<enter>", "<enter>"
        )

    at_the_desk(valued.path, task)
    assert "For Notary" in text_of("certificate.pdf")
    assert f"Apranga {SHARE} 1,500" in text_of("certificate.pdf")


def test_a_price_counts_only_for_the_securities_and_the_currency_that_it_is_of(valued):
    def value(day):
        return valued.table("holdings", "--client", "BEN", "--as-of", day)[0]["value"]

    valued.ok("import", "prices", valued.file("ex.csv", f"date,isin,price\n2025-03-07,{SHARE},1.5\n"))
    days = ("--record-date", "2025-03-10", "--ex-date", "2025-03-07", "--date", "2025-03-11")
    valued.ok("event", "split", SHARE, *days, "--ratio", "2:1", "--document", "ST")
    assert [value(day) for day in ("2025-03-06", "2025-03-10", "2025-03-11")] == ["1455.00", "", "1500.00"]
    valued.ok("securities", "change", SHARE, "--currency", "USD", "--date", "2025-03-12")
    assert value("2025-03-12") == ""


def test_a_list_of_holders_has_no_lifted_seizure_and_no_reason_for_a_freeze(firm):
    firm.hold("ONA", 100)
    for name, more in (("seize", {"creditor": "Old"}), ("seize-release", {}), ("seize", {"creditor": "New"})):
        firm.post(name, date=T, client="ONA", isin=SHARE, quantity=30, **more)
    firm.ok("clients", "freeze", "ONA", "--reason", "Suspected", "--date", T)
    firm.ok("securities", "holders", SHARE, "--record-date", S, "--output", "list.pdf")
    assert ("seized: New; frozen" in text_of("list.pdf"), "Suspected" in text_of("list.pdf")) == (True, False)
    assert "not come yet" in firm.refused("clients", "certificate", "ONA", "--date", "2099-01-01", "--output", "c.pdf")


def test_a_confirmation_asks_nothing_for_a_rest_that_was_terminated(firm):
    deal(firm, "T1", 100, price=10)
    for step, more in (("prepare", {}), ("settle", {"quantity": 40}), ("suspend", {}), ("terminate", {})):
        firm.post("central-buy", step, reference="T1", date=S, document="ST", **more)
    text = issued(firm, *DAY)["ONA"]["text"]
    assert ("EUR 400.00 0.00" in text, "cancelled 60" in text) == (True, True)
