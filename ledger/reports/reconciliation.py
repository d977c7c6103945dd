"""The book against the Depository, and the breaks between them."""

from dataclasses import asdict
from datetime import date

from charts.accounts import ISSUER
from ledger.queries.report import Report, listing
from ledger.reconciliation.breaks import open_breaks
from ledger.reconciliation.holdings import ISSUED, book_holdings, compare
from ledger.transaction import Transaction


def reconciliation(transaction: Transaction, day: date) -> Report:
    names = "isin activity nature book# depository# difference# statement_date@ status"
    rows = [row._asdict() for row in compare(transaction, day)]
    if transaction.settings.role == ISSUER:
        names += " account_20# account_25#"
        issues = book_holdings(transaction, day, ISSUED)
        for row in rows:
            issued = issues[row["isin"], (row["activity"], row["nature"])]
            row |= {"account_20": issued, "account_25": issued - row["book"]}
    return listing(
        f"Reconciliation at the end of {day}", names, rows, "Neither the book nor a statement holds anything."
    )


def breaks_report(transaction: Transaction, day: date) -> Report:
    rows = [
        asdict(one) | {"age": (day - one.since).days, "status": "explained" if one.explained else "open"}
        for one in open_breaks(transaction, day)
    ]
    names = "id kind isin difference# age% status cause owner notes (activity) (nature) (since@) match"
    return listing(f"Breaks at the end of {day}", names, rows, "There are no breaks.")
