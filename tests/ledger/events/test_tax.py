"""Income that is booked gross. The rates are invented."""

import pytest

from tests.bank import cash_accounts
from tests.firm import SHARE
from tests.ledger.events.test_adjusting import PAID, breaks, event, give, money

RATES = """since,income,tax_class,percent,country
2025-01-01,dividend,person,15,
2025-04-01,dividend,person,20,
2025-01-01,dividend,legal entity,0,
2025-01-01,dividend,person,7,EE
"""


@pytest.fixture
def taxed(firm):
    firm.hold("ONA", 333)
    firm.hold("BEN", 100)
    firm.ok("import", "tax-rates", firm.file("rates.csv", RATES))
    firm.ok("clients", "change", "ONA", "--tax-class", "Person", "--date", "2025-01-01")
    return firm


def withheld(firm, *period):
    names = ("date", "client", "gross", "percent", "tax", "net")
    return [" ".join(row[name] for name in names) for row in firm.table("cash", "tax", *period)]


def test_a_holder_with_no_class_or_no_rate_is_refused_by_name(taxed):
    words = ("event", "dividend", SHARE, "--record-date", "2025-03-10", "--date", PAID, "--gross", "0.11")
    assert "no tax class for BEN" in taxed.refused(*words)
    taxed.ok("clients", "change", "BEN", "--tax-class", "fund", "--date", "2025-01-01")
    assert "class 'fund' of BEN" in taxed.refused(*words)
    assert money(taxed) == {}


def test_tax_is_withheld_by_holder_and_follows_differences_and_reversals(taxed):
    taxed.ok("clients", "change", "BEN", "--tax-class", "Legal entity", "--date", "2025-01-01")
    event(taxed, "dividend", "--gross", "0.11")
    # 36.63 at 15% is 5.4945.
    assert sorted(withheld(taxed)) == [f"{PAID} BEN 11.00 0 0.00 11.00", f"{PAID} ONA 36.63 15 5.49 31.14"]
    assert cash_accounts(taxed)["clients tax"] == "5.49"
    give(taxed, 33)
    taxed.ok("events", "adjust", "CA", "--date", "2025-04-02")
    assert money(taxed) == {"ONA": "28.05", "BEN": "14.63"}
    assert "2025-04-02 ONA -3.63 15 -0.54 -3.09" in withheld(taxed, "--from", "2025-04-01")
    march = withheld(taxed, "--to", "2025-03-31")
    taxed.ok("reverse", "CA", "--reason", "Withdrawn", "--date", "2025-04-03")
    assert withheld(taxed, "--to", "2025-03-31") == march
    assert sum(int(row["tax"].replace(".", "")) for row in taxed.table("cash", "tax")) == 0
    assert money(taxed) == {}
    taxed.ok("verify")


def test_no_more_tax_is_paid_than_was_withheld(taxed):
    taxed.ok("clients", "change", "BEN", "--tax-class", "person", "--date", "2025-01-01")
    event(taxed, "dividend", "--gross", "1")
    assert taxed.try_post("tax-payment", date="2025-03-20", amount="64.96").code == 1
    taxed.post("tax-payment", date="2025-03-20", amount="64.95")
    assert "clients tax" not in cash_accounts(taxed)
    assert "64.95 EUR more tax" in taxed.ok("reverse", "CA", "--reason", "Withdrawn").err


def test_a_back_dated_class_makes_a_break_in_the_tax_alone(taxed):
    taxed.ok("day", "close", "--date", "2025-03-05")
    taxed.ok("clients", "change", "BEN", "--tax-class", "person", "--date", "2025-04-01")
    event(taxed, "dividend", "--gross", "1")
    assert money(taxed) == {"ONA": "283.05", "BEN": "85.00"}
    taxed.ok("clients", "change", "ONA", "--tax-class", "legal entity", "--date", "2025-03-06")
    assert breaks(taxed) == [("event", "49.95")]
    taxed.ok("events", "adjust", "CA")
    assert (money(taxed), breaks(taxed)) == ({"ONA": "333.00", "BEN": "85.00"}, [])
    taxed.ok("verify")
