"""The notices to the Depository on savings notes: those distributed (§63.2) and those to be redeemed early (§65.2)."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from sqlalchemy import select

from ledger.master_data.clients import group_on
from ledger.master_data.securities import all_securities
from ledger.model.records import Terms
from ledger.posting.directory import Directory
from ledger.problems import choose_from, refusal
from ledger.queries.conditions import check_selection
from ledger.queries.report import Report, Row, listing
from ledger.queries.selection import Selection
from ledger.statements.archive import step_stands
from ledger.storage.tables import operation, step
from ledger.transaction import Transaction
from ledger.values import money

NOTICES = {
    "distribution": ("savings-buy", "pay", "Notice of savings notes distributed (§63.2)"),
    "redemption": ("savings-early-redemption", "request", "Notice of savings notes for early redemption (§65.2)"),
}


def notice(transaction: Transaction, kind: str, selection: Selection) -> Report:
    """One row for each day, issue, general account and investor group, with money as corrected. No client is named."""
    if kind not in NOTICES:
        raise refusal(f"There is no notice '{kind}'.", choose_from(kind, NOTICES))
    check_selection(transaction, selection)
    (name, first_step, title), settings = NOTICES[kind], transaction.settings
    last = selection.last or settings.today
    first = selection.first or last
    query = select(operation, group_on(operation.c.client, operation.c.day).label("investor_group")).join(step)
    query = query.where(operation.c.name == name, operation.c.day.between(first, last), step.c.name == first_step)
    directory, groups = Directory(transaction), dict[tuple[date, str, str, int], list[Terms]]()
    for row in transaction.execute(query.where(step_stands(step.c.id))):
        if selection.isin in ("", row.isin) and (order := directory.operation(row.id)):
            general_account = settings.general_account(row.activity, row.nature)
            groups.setdefault((row.day, row.isin, general_account, row.investor_group), []).append(order.terms)
    rows: list[Row] = []
    for (day, isin, general_account, group), orders in sorted(groups.items()):
        security, quantity = all_securities(transaction, day, isin)[isin], sum(terms.quantity for terms in orders)
        cents = [terms.cents for terms in orders]
        rows.append({
            "date": day, "participant": settings.participant, "general_account": general_account, "isin": isin,
            "security": security.name, "investor_group": group, "orders": len(orders), "quantity": quantity,
            "nominal_total": security.nominal and security.nominal * Decimal(quantity), "currency": security.currency,
            "amount": money(sum(cents)) if all(cents) else None,
        })  # fmt: skip
    names = (
        "date@ (participant) general_account isin security investor_group% orders# quantity# nominal_total$ "
        "amount$ currency"
    )
    report = listing(f"{title}, {first} to {last}", names, rows, "There is nothing to notify for this period.")
    return replace(report, preface=(f"From {settings.name}, participant {settings.participant}, to the Depository",))
