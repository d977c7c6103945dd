"""Personal accounts against the general accounts, with the items in flight that make up the difference."""

from collections import Counter
from datetime import date

from sqlalchemy import select

from charts.accounts import DEPOSITORY, PERSONAL, TRANSIT
from ledger.model.movement import Place
from ledger.problems import listed
from ledger.queries.conditions import open_on
from ledger.queries.report import Report, Row, listing
from ledger.reconciliation.holdings import book_holdings
from ledger.storage.tables import account, entry, operation, span, step
from ledger.transaction import Transaction


def _in_flight(transaction: Transaction, day: date) -> dict[tuple[str, Place], Counter[str]]:
    """By how much each open operation has put the personal accounts ahead of the general account."""
    items: dict[tuple[str, Place], Counter[str]] = {}
    unfinished = select(span.c.operation_id).where(*open_on(day))
    for side, sign in ((entry.c.debit_id, 1), (entry.c.credit_id, -1)):
        rows = transaction.execute(
            select(
                *account.c["asset", "number", "activity", "nature"],
                operation.c.name,
                operation.c.reference,
                entry.c.quantity,
            )
            .select_from(entry.join(step).join(operation).outerjoin(account, account.c.id == side))
            .where(step.c.operation_id.in_(unfinished), step.c.day <= day)
        )
        for isin, number, activity, nature, name, reference, quantity in rows:
            if number in TRANSIT:
                items.setdefault((isin, (activity, nature)), Counter())[f"{name} {reference}"] += sign * quantity
    return items


def personal_against_general(transaction: Transaction, day: date) -> Report:
    owned, general = book_holdings(transaction, day, PERSONAL), book_holdings(transaction, day, DEPOSITORY)
    in_flight = _in_flight(transaction, day)
    rows: list[Row] = []
    for isin, place in sorted(owned.keys() | general.keys()):
        personal, held = -owned[isin, place], general[isin, place]
        items = {name: size for name, size in in_flight.get((isin, place), {}).items() if size}
        if personal or held or items:
            figures = {"personal": personal, "general": held, "difference": personal - held}
            figures["unexplained"] = personal - held - sum(items.values())
            explanation = listed((f"{name} ({size:+,})" for name, size in items.items()), most=20)
            rows.append({"isin": isin, "activity": place[0], "nature": place[1], "in_flight": explanation} | figures)
    names = "isin activity nature personal# general# difference# unexplained# in_flight"
    return listing(f"Personal accounts against the general accounts at the end of {day}", names, rows)
