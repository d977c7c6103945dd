"""What the strict reading refuses, face amounts, and the original that the book keeps."""

from hashlib import sha256

import pytest

from tests.firm import BOND, SHARE, S
from tests.statements import Move, deal, mt535, mt536, refuse, take


def page(mark, quantity=1):
    return mt536(Move(quantity), page=mark, number=f"M{mark[0]}")


WHOLE = mt536(Move(100), Move(5))
REFUSED = {
    "missing page 2": page("1/MORE") + page("3/LAST"),
    "missing page 1": page("2/LAST"),
    "missing its last page": page("1/MORE"),
    "marked as its last": page("1/MORE") + page("2/LAST") + page("3/LAST"),
    "delta statement": mt535({SHARE: 1}, update="DELT"),
    "not on a settled basis": mt535({SHARE: 1}, basis="TRAD"),
    "'9999-02-01' is foreign": mt536(Move(1), account="9999-02-01"),
    "'8888-02-01' is foreign": mt535({}, account="8888-02-01"),
    "US0378331005": mt536(Move(1, isin="US0378331005")),
    "10.5 is a fractional quantity": mt536(Move("10.5")),
    "0.5 is a fractional quantity": mt535({SHARE: "0.5"}),
    "at 100 each is a fractional quantity": mt536(Move(250, isin=BOND, unit="FAMT")),
    "no quantity in units or face amount": mt536(Move(100, isin=BOND, unit="AMOR")),
    "does not fit 11 digits": mt536(Move(10**11)),
    "has no ISIN": WHOLE.replace(f"ISIN {SHARE}", "/LT/APG1L"),
    "no clear direction": WHOLE.replace(":22H::REDE//RECE\n", ""),
    "truncated": WHOLE[: WHOLE.rindex(":16R:FIN")],
    "never closed": WHOLE.removesuffix("-}\n"),
    "a header and no text": WHOLE + WHOLE[:45],
    "goes from 10 to 120": mt536(Move(100), balances=(10, 120)),
    "simulated": mt536(Move(1), number="TBSIM1"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_is_refused_by_name_with_the_good_file_beside_it(firm, cause):
    assert cause in refuse(firm, mt536(Move(3), number="GOOD", account="1234-01-01"), REFUSED[cause])


def test_every_fault_is_listed_with_its_line(firm):
    statement = mt536(Move("1.5"), Move(1, isin="US0378331005"))
    said = refuse(firm, statement)
    places = [number for number, line in enumerate(statement.splitlines(), 1) if line == ":16R:TRAN"]
    assert all(f"statement-1, line {place}:" in said for place in places)


def test_pages_come_in_any_order_and_file_and_one_sent_twice_counts_once(firm):
    take(firm, page("3/LAST", 4), page("1/MORE", 1) + page("2/MORE", 2), page("2/MORE", 2))
    assert firm.balances() == {"21": -7, "243": 7}


def test_a_delta_statement_of_movements_adds_to_the_day(firm):
    take(firm, mt536(Move(100), update="DELT", number="M1"))
    take(firm, mt536(Move(100), update="DELT", number="M2"))
    take(firm, mt536(Move(100), Move(100), number="M3"))
    assert firm.balances() == {"21": -200, "243": 200}


def test_a_linked_account_is_ours(firm):
    firm.ok("accounts", "link", "LT-CSD-77", "--activity", "01", "--nature", "01")
    take(firm, mt536(Move(5), account="LT-CSD-77"))
    assert [row["debit_activity"] for row in firm.table("journal")] == ["01"]


def test_a_face_amount_becomes_units_through_the_nominal_value(firm):
    deal(firm, "T-1", 250, isin=BOND)
    take(firm, mt536(Move(25_000, isin=BOND, unit="FAMT")), mt535({BOND: 25_000}, unit="FAMT"))
    assert firm.balances() == {"21": -250, "11:ONA": 250}
    firm.ok("reconcile", "--as-of", S)


def test_a_face_amount_is_divided_exactly(firm):
    take(firm, mt536(Move("0.87", unit="FAMT")))
    assert firm.entries() == ["21 / 243 3"]


def test_a_face_amount_needs_a_nominal_value(firm):
    firm.ok("import", "securities", firm.file("more.csv", "isin,name\nUS0378331005,No par\n"))
    assert "no nominal value" in refuse(firm, mt536(Move(100, isin="US0378331005", unit="FAMT")))


def test_a_movement_on_a_closed_day_is_refused(firm):
    firm.ok("day", "close", "--date", S)
    assert "closed" in refuse(firm, mt536(Move(100)))


def test_the_original_is_kept_with_its_hash_and_its_entries(firm):
    deal(firm, "T-1", 100)
    original = mt536(Move(100, "T-1")).replace("\n", "\r\n").encode("utf-16")
    take(firm, original, mt536(Move(5), account="1234-01-01"))
    kept = next(row for row in firm.table("statement", "list") if sha256(original).hexdigest() in row.values())
    number = kept["file"]
    assert firm.entries("--source", number) == ["2231 / 2211 100", "234:ONA / 11:ONA 100", "21 / 2231 100"]
    firm.ok("statement", "save", number, "--output", firm.folder / "again")
    assert (firm.folder / "again").read_bytes() == original
