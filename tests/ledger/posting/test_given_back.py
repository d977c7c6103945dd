"""A late file whose rows take securities that later days need."""

import pytest

from tests.firm import SHARE, T

HEAD = "date,operation,reference,client,isin,quantity,pledgee\n"
PLEDGE = f"{T},pledge,P,ONA,{SHARE},280,BANK\n"


@pytest.fixture
def sold(firm):
    firm.hold("ONA", 400)
    firm.post("central-sell", date="2025-03-06", reference="T5", client="ONA", isin=SHARE, quantity=250)
    return firm


def release(day, quantity=280):
    return f"{day},pledge-release,P,ONA,{SHARE},{quantity},BANK\n"


def test_a_pledge_and_its_release_book_together_before_a_sale_that_needs_them(sold):
    assert "book both from one file" in sold.refused("import", "operations", sold.file("a.csv", HEAD + PLEDGE))
    sold.ok("import", "operations", sold.file("b.csv", HEAD + PLEDGE + release("2025-03-04")))
    assert (sold.balances("--as-of", T)["121:ONA"], sold.balances()["11:ONA"]) == (280, 400)
    sold.ok("verify")


@pytest.mark.parametrize("second", [release("2025-03-07"), release("2025-03-04", 129)])
def test_not_if_the_release_is_too_late_or_too_small(sold, second):
    before = sold.entries()
    said = sold.refused("import", "operations", sold.file("b.csv", HEAD + PLEDGE + second))
    assert "line 2, column quantity: ONA cannot part with 280" in said
    assert said.count("line ") == 1
    assert sold.entries() == before
