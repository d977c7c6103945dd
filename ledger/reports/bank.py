"""The firm's bank accounts, and the entries of their statements."""

from collections.abc import Iterator
from datetime import date

from sqlalchemy import func, select

from ledger.bank.archive import MATCH_STANDS
from ledger.bank.pairing import paired
from ledger.master_data.bank_accounts import linked
from ledger.queries.conditions import check_selection
from ledger.queries.paging import holding_words, paged
from ledger.queries.report import Page, Report, Row, columns, listing
from ledger.queries.selection import Selection
from ledger.storage.folding import Folded
from ledger.storage.tables import bank_entry, bank_match, bank_statement, operation, step
from ledger.transaction import Transaction
from ledger.values import money


def links(transaction: Transaction) -> Report:
    own = transaction.settings.codes.activity("own")
    rows = [
        {"iban": iban, "activity": code, "whose": "firm" if code == own else "clients"}
        for iban, code in linked(transaction).items()
    ]
    return listing("Bank accounts", "iban activity whose", rows, "None is linked. Use `tierbook cash link`.")


def bank_entries(transaction: Transaction, selection: Selection) -> Report:
    check_selection(transaction, selection)
    first = select(func.min(bank_match.c.step_id)).where(bank_match.c.entry_id == bank_entry.c.id, MATCH_STANDS)
    query = select(
        bank_entry,
        *bank_statement.c["currency", "source_id"],
        bank_statement.c.account.label("iban"),
        first.scalar_subquery().label("first_step"),
    )
    query = query.select_from(bank_entry.join(bank_statement)).where(
        bank_entry.c.day.between(selection.first or date.min, selection.last or date.max)
    )

    def rows(page: Page) -> Iterator[Row]:
        matches, loose = paired(transaction)
        breaks = {entry.id for entry in loose}
        searched = holding_words(Folded(bank_entry.c.party + " " + bank_entry.c.text), page.search)
        for row in list(paged(transaction, query.where(searched), {"id": bank_entry.c.id}, page)):
            number = row["first_step"] or next(iter(matches.get(row["id"], ())), None)
            paid = number and transaction.execute(select(operation).join(step).where(step.c.id == number)).one()
            yield row | {
                "name": f"B{row['id']}", "date": row["day"], "amount": money(row["cents"]), "file": row["source_id"],
                "status": "matched" if paid else "break" if row["id"] in breaks else "",
                "operation_id": paid and paid.id,
                "booked_as": f"{paid.name} {paid.reference}" if paid else "",
            }  # fmt: skip

    names = "name date@ amount$ currency party text status booked_as (iban) (reference) (party_account) (file%) (line%)"
    return Report("The bank's entries", columns(names), rows, "No bank statement has any.")
