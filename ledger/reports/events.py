"""Stock events: their terms, each holder's share, the claims on open deals, and the tax withheld."""

from collections import Counter
from dataclasses import asdict, replace
from datetime import date
from decimal import Decimal

from sqlalchemy import select

from ledger.entitlements import register
from ledger.entitlements.standing import stale_among
from ledger.events.preview import preview
from ledger.master_data.clients import name_on
from ledger.master_data.tax_rates import all_rates
from ledger.model.share import summed
from ledger.posting.batch import Batch
from ledger.queries.conditions import as_of, check_selection
from ledger.queries.report import Report, Row, listing
from ledger.queries.selection import Selection
from ledger.reconciliation.claims import claims_of
from ledger.sameness.events import BookedEvent
from ledger.storage.tables import entitlement, operation, step, stock_event
from ledger.transaction import Transaction
from ledger.values import money


def _booked(transaction: Transaction, selection: Selection) -> list[BookedEvent]:
    check_selection(transaction, selection)
    wanted = [stock_event.c.isin == selection.isin] * bool(selection.isin)
    return register.events_where(transaction, stock_event.c.day <= (selection.last or date.max), *wanted)


def events(transaction: Transaction, selection: Selection) -> Report:
    booked, day = _booked(transaction, selection), selection.last or date.max
    stale = {one.booked.id for one in stale_among(transaction, booked) if one.due.basis.known_on <= day}
    rows: list[Row] = [
        asdict(event)
        | {"id": f"V{number}", "date": event.day}
        | {"status": "reversed" if undone and undone <= day else "break" if number in stale else "booked"}
        for event, undone, number in booked
    ]
    names = "id reference kind isin record_date@ date@ ratio price$ gross$ status (into) (ex_date@) (paid$) (document)"
    return listing(as_of("Stock events", selection.last), names, rows, "There are no stock events.")


def shares(transaction: Transaction, name: str) -> Report:
    """With the differences that have been booked since, and money for fractions."""
    booked, taxes = register.find_event(transaction, name), Counter[str]()
    rows = register.rows_of(transaction, booked.id, register.SHARE, register.FRACTION, register.SALE)
    if not rows or rows[0].step_id != booked.id:
        given = summed(register.from_entries(transaction, booked, 2**31 - 1))
        return preview(booked.event, given)
    for row in rows:
        taxes.update({row.client: row.tax} if row.rate and row.kind == register.SHARE else {})
    return preview(booked.event, register.shares_in(rows, booked.event.isin), taxes)


def claims(transaction: Transaction, selection: Selection) -> Report:
    """Sizes above zero are owed to the client. Money is before tax."""
    batch, rows = Batch(transaction), list[Row]()
    for booked in (one for one in _booked(transaction, replace(selection, last=None)) if one.reversed_on is None):
        rows += (
            {"event": booked.event.code, "id": f"V{booked.id}", "kind": booked.event.kind}
            | {"reference": claim.name, "client": claim.deal.terms.client}
            | {
                "isin": booked.event.isin,
                "unsettled": claim.unsettled,
                "quantity": claim.due.received or claim.due.change or None,
            }
            | {"amount": money(claim.due.cents) if claim.due.cents else None, "status": claim.status}
            for claim in claims_of(batch, booked)
            if selection.client in ("", claim.deal.terms.client)
        )
    names = "event kind reference client isin unsettled# quantity# amount$ status (id)"
    return listing("Claims, as they now stand", names, rows, "No deal was open over a record date.")


def tax(transaction: Transaction, selection: Selection) -> Report:
    """A correction or a reversal is a row of its own on its own day, so a past period's figures never change."""
    check_selection(transaction, selection)
    undoing, found = step.alias(), dict[object, Row]()
    query = select(
        entitlement, step.c.day, undoing.c.day.label("undone"), *stock_event.c["isin", "reference"],
        stock_event.c.kind.label("income"), name_on(entitlement.c.client, selection.last).label("client_name"),
        select(operation.c.currency).where(operation.c.id == step.c.operation_id).scalar_subquery().label("currency"),
    ).select_from(
        entitlement.join(stock_event, stock_event.c.id == entitlement.c.event_id)
        .join(step, step.c.id == entitlement.c.step_id).outerjoin(undoing, undoing.c.reverses == step.c.id)
    )  # fmt: skip
    taxed = entitlement.c.rate != "", entitlement.c.kind.in_((register.SHARE, register.CLAIM))
    for row in transaction.execute(query.where(*taxed).order_by(entitlement.c.id)):
        for day, sign in ((row.day, 1), (row.undone, -1)):
            is_asked = selection.client in ("", row.client) and selection.isin in ("", row.isin)
            if day and is_asked and (selection.first or date.min) <= day <= (selection.last or date.max):
                line = row._asdict() | {"date": day, "percent": Decimal(row.rate), "gross": 0, "tax": 0}
                line = found.setdefault((row.step_id, row.client, sign), line)
                line["gross"], line["tax"] = line["gross"] + sign * row.cents, line["tax"] + sign * row.tax
    rows = [
        line | {"gross": money(line["gross"]), "tax": money(line["tax"]), "net": money(line["gross"] - line["tax"])}
        for line in sorted(found.values(), key=lambda line: line["date"])
        if line["gross"] or line["tax"]
    ]
    names = "date@ client isin gross$ percent$ tax$ net$ currency (client_name) (income) (reference)"
    return listing("Tax withheld", names, rows, "No income was booked gross in this period.")


def tax_rates(transaction: Transaction) -> Report:
    rows = [one._asdict() for one in all_rates(transaction)]
    return listing("Rates of tax", "since@ income tax_class percent$ country", rows, "There are none. Import them.")
