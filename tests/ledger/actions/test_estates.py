"""Seizures, freezes and estates."""

from tests.firm import SHARE, S, T
from tests.ledger.events.test_adjusting import event, held, money

HEIRS = ("--heir", "BEN=1/3", "--heir", "WED=2/3", "--document", "Certificate 7", "--date", "2025-03-20")


def restrictions(firm, *day):
    names = ("client", "kind", "quantity", "pledgee", "ordered_by")
    return [tuple(row[name] for name in names) for row in firm.table("restrictions", *day)]


def test_a_seizure_of_pledged_securities_keeps_the_pledgee(either_firm):
    firm = either_firm
    firm.hold("ONA", 100)
    terms = {"client": "ONA", "isin": SHARE, "quantity": 100}
    firm.post("pledge", date=T, pledgee="BANK", **terms)
    firm.post("seize", date=S, creditor="Bailiff 12", **terms)
    assert restrictions(firm) == [("ONA", "seized", "100", "BANK", "Bailiff 12")]
    firm.post("seize-release", date="2025-03-06", **terms)
    assert restrictions(firm) == [("ONA", "pledged", "100", "BANK", "")]
    firm.ok("verify")


def test_a_seizure_of_reserved_securities_keeps_the_deal(firm):
    firm.hold("ONA", 100)
    firm.post("central-sell", date=T, client="ONA", isin=SHARE, quantity=80, price="2", reference="SALE")
    assert "SALE has lost its cover" in firm.post("seize", date=T, client="ONA", isin=SHARE, quantity=50).err
    assert [row["remaining"] for row in firm.table("operations")] == ["80"]
    firm.ok("verify")


def test_nothing_leaves_a_frozen_client_but_income_still_comes(firm):
    firm.hold("ONA", 100)
    firm.ok("clients", "freeze", "ONA", "--reason", "Died", "--date", S)
    event(firm, "dividend", "--price", "1")
    terms = {"date": "2025-03-13", "client": "ONA"}
    assert "ONA is frozen: Died" in firm.try_post("cash-withdrawal", amount="1", **terms).err
    assert "frozen" in firm.try_post("transfer", counterparty="BEN", isin=SHARE, quantity=1, **terms).err
    assert (restrictions(firm, "--as-of", T), restrictions(firm)) == ([], [("ONA", "frozen", "", "", "Died")])
    firm.ok("clients", "unfreeze", "ONA", "--date", "2025-03-13")
    firm.post("cash-withdrawal", amount="1", **terms)
    assert money(firm) == {"ONA": "99.00"}


def test_an_estate_is_shared_whole_and_once(either_firm):
    firm = either_firm
    firm.hold("ONA", 140)
    terms = {"date": T, "client": "ONA", "isin": SHARE}
    firm.post("pledge", pledgee="BANK", quantity=30, **terms)
    firm.post("seize", quantity=10, **terms)
    firm.post("cash-deposit", date=T, client="ONA", amount="100")
    firm.ok("clients", "freeze", "ONA", "--reason", "Died", "--date", S)
    before, said = held(firm), firm.ok("clients", "inherit", "ONA", *HEIRS).err
    assert "BEN 33 and WED 67" in said
    assert f"10 {SHARE} is held for a seizure" in said
    assert "nothing that can pass" in firm.ok("clients", "inherit", "ONA", *HEIRS).err
    assert sorted(held(firm).values()) == [10, 10, 20, 33, 67]
    assert money(firm) == {"BEN": "33.33", "WED": "66.67"}
    firm.ok("verify")
    firm.ok("reverse", said.split("Reference: ")[1].strip(".\n"), "--reason", "Another will")
    assert (held(firm), money(firm)) == (before, {"ONA": "100.00"})


def test_an_estate_needs_whole_parts_and_no_open_deal(firm):
    firm.hold("ONA", 100)
    assert "add up to 2/3" in firm.refused("clients", "inherit", "ONA", *HEIRS[2:])
    assert "not an heir's part" in firm.refused("clients", "inherit", "ONA", "--heir", "BEN=0.5", *HEIRS[2:])
    firm.post("central-sell", date=T, client="ONA", isin=SHARE, quantity=80, price="2", reference="SALE")
    assert "open deals: SALE" in firm.refused("clients", "inherit", "ONA", *HEIRS)


def test_a_closed_day_keeps_its_names(firm):
    firm.hold("ONA", 100)
    firm.ok("day", "close", "--date", T)
    reports = [
        (*words, "--as-of", T) for words in (["holdings"], ["balances"], ["clients", "list"], ["securities", "list"])
    ]
    before = [firm.table(*words) for words in reports]
    firm.ok("clients", "change", "ONA", "--name", "Ona Kita", "--personal-code", "1", "--date", S)
    firm.ok("securities", "change", SHARE, "--name", "Kita", "--date", S)
    assert [firm.table(*words) for words in reports] == before
    assert firm.table("holdings")[0]["client_name"] == "Ona Kita"
