"""A seeded history, paged under every filter, against its own file."""

import csv

import pytest

from ledger.queries.report import Page
from ledger.queries.selection import Selection
from ledger.reports import journal as module
from sample_data import history
from tests.firm import Firm


@pytest.fixture(scope="module")
def long_firm(tmp_path_factory):
    firm = Firm(tmp_path_factory.mktemp("history"))
    history.write_history(firm.folder, 4000, priced=True)
    firm.ok("init", "--participant", "1234", "--name", "UAB Istorija", "--role", "intermediary")
    for kind in ("securities", "clients", "operations"):
        firm.ok("import", kind, firm.folder / f"{kind}.csv")
    return firm


def test_a_history_has_just_the_entries_asked_for_and_books_once(long_firm):
    assert "4,000 entries" in long_firm.ok("verify").out
    with (long_firm.folder / "operations.csv").open() as file:
        rows = len(list(csv.DictReader(file)))
    assert (
        f"All {rows:,} rows are already"
        in long_firm.ok("import", "operations", long_firm.folder / "operations.csv").err
    )


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(
    ("few", "not_too_many"), [(10**6, 10**6), (1, 10**6), (1, 1)], ids=["fetched", "near", "walked"]
)
def test_pages_give_every_match_once_and_in_order_whichever_way_they_are_found(
    long_firm, monkeypatch, backwards, few, not_too_many
):
    for name, value in (("_FEW", few), ("_NOT_TOO_MANY", not_too_many), ("_NEAR", module.timedelta(2))):
        monkeypatch.setattr(module, name, value)
    isin = history.ISINS[3]
    filters = (
        (Selection(account="2232"), lambda row: "2232" in (row["debit"], row["credit"])),
        (Selection(operation="transfer"), lambda row: row["operation"] == "transfer"),
        (
            Selection(isin=isin, account="21", operation="central-buy"),
            lambda row: (row["isin"], row["debit"], row["operation"]) == (isin, "21", "central-buy"),
        ),
    )
    with long_firm.book.read() as transaction:
        everything = list(module.journal(transaction, Selection()))[:: -1 if backwards else 1]
        for selection, matches in filters:
            report, found = module.journal(transaction, selection), []
            while page := list(report.rows(Page(found[-1] if found else None, 9, backwards))):
                found += page
            assert found == list(filter(matches, everything)) != []
