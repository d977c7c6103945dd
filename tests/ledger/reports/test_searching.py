"""A search finds text whatever its case and accents."""

import pytest

from ledger.queries.report import Page
from ledger.queries.selection import Selection
from ledger.reports.bank import bank_entries
from tests.bank import IBAN, bank_files, camt
from tests.firm import T


@pytest.mark.parametrize("search", ["Šimkutė", "simkute", "ŠIMKUTĖ"])
def test_a_banks_entry_is_found_by_a_name_with_accents(either_firm, search):
    firm = either_firm
    firm.ok("cash", "link", IBAN, "--activity", "02")
    firm.ok(*bank_files(firm, camt(T, 0, ("10", "Už akcijas, O. ŠIMKUTĖ"), ("20", "Rent"))))
    with firm.book.read() as transaction:
        rows = bank_entries(transaction, Selection()).rows(Page(search=search))
        assert [row["name"] for row in rows] == ["B1"]
