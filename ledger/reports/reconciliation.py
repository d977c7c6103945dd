"""The book against the Depository and the bank, and the breaks between them."""

from dataclasses import asdict
from datetime import date

from charts.accounts import ISSUER
from ledger.queries.report import Report, listing
from ledger.reconciliation import money as against_bank
from ledger.reconciliation.breaks import open_breaks
from ledger.reconciliation.holdings import ISSUED, book_holdings, compare
from ledger.transaction import Transaction
from ledger.values import money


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
        asdict(one)
        | {"age": (day - one.since).days, "status": "explained" if one.explained else "open"}
        | ({"difference": None, "amount": money(one.difference)} if one.currency else {"amount": None})
        for one in open_breaks(transaction, day)
    ]
    names = "id kind isin difference# age% status cause owner notes (activity) (nature) (since@) match amount$ currency"
    return listing(f"Breaks at the end of {day}", names, rows, "There are no breaks.")


def cash_reconciliation(transaction: Transaction, day: date) -> Report:
    rows, own = [], transaction.settings.codes.activity("own")
    for purse, book, bank, stated, status, _ in against_bank.compare(transaction, day):
        debtors = against_bank.in_debit(transaction, purse, day) if purse.activity != own else {}
        rows.append({
            "currency": purse.currency, "activity": purse.activity,
            "whose": "firm" if purse.activity == own else "clients",
            "book": money(book), "bank": None if bank is None else money(bank), "statement_date": stated,
            "status": status,
            "difference": None if bank is None else money(book - bank), "account": "bank",
            "due_to_firm": money(-purse.balance(transaction, day, "due")) if purse.activity != own else None,
            "in_debit": money(sum(debtors.values())) if debtors else None,
            "clients_in_debit": ", ".join(f"{client} {money(cents)}" for client, cents in debtors.items()),
        })  # fmt: skip
    names = (
        "currency activity book$ bank$ difference$ whose statement_date@ status due_to_firm$ in_debit$ clients_in_debit"
    )
    return listing(f"The cash book against the bank at the end of {day}", names, rows, "Neither has any money.")
