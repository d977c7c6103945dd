"""Who holds what: a client's securities, an issue's holders, and pledges."""

from collections.abc import Iterator
from datetime import date

from sqlalchemy import BigInteger, case, cast, func, select

from charts.accounts import CURRENT, PERSONAL, PLEDGED, RESTRICTED
from ledger.master_data.clients import find_client, group_on, name_on
from ledger.master_data.freezes import frozen_on
from ledger.master_data.securities import all_securities, find_security
from ledger.model.cover import RESERVING
from ledger.queries.conditions import accounts_like, as_of, balance_on, check_selection, open_on, securities_accounts
from ledger.queries.paging import paged
from ledger.queries.report import Page, Report, Row, columns, listing
from ledger.queries.selection import Selection
from ledger.reports.valuation import latest_quotes, valued
from ledger.statements.archive import step_stands
from ledger.storage.tables import account, operation, span, step
from ledger.transaction import Transaction
from ledger.values import LAST_DAY

_FIGURES = "held# reserved# pledged# seized# free#"


def _holdings(transaction: Transaction, selection: Selection, title: str, names: str, empty: str) -> Report:
    """Held is all that the client owns. Free is what is in the current account and not reserved for delivery."""
    check_selection(transaction, selection)
    day, balance = selection.last, balance_on(selection.last)
    reserved = (
        select(func.coalesce(func.sum(span.c.quantity), 0))
        .where(span.c.holding_id == account.c.id, span.c.claim.in_(RESERVING), *open_on(day))
        .scalar_subquery()
    )
    parts = {
        "reserved": (CURRENT, reserved),
        "pledged": (PLEDGED, balance),
        "seized": ({"122"}, balance),
        "held": (PERSONAL, balance),
    }
    sums = {
        name: cast(func.sum(case((account.c.number.in_(numbers), size), else_=0)), BigInteger)
        for name, (numbers, size) in parts.items()
    }
    key = {"isin": account.c.asset} | {
        name: account.c[name] for name in ("client", "activity", "nature", "running_number")
    }
    query = (
        select(
            *(column.label(name) for name, column in (key | sums).items()),
            name_on(account.c.client, selection.last).label("client_name"),
        )
        .add_columns(group_on(account.c.client, day or date.max).label("investor_group"))
        .where(*securities_accounts(selection), account.c.number.in_(PERSONAL))
        .group_by(*key.values())
        .having((sums["held"] != 0) | (sums["reserved"] != 0))
    )

    quotes = latest_quotes(transaction, day or LAST_DAY)
    names += " value$ currency price_date (price$)" if quotes else " (value$) (currency) (price_date) (price$)"

    def rows(page: Page) -> Iterator[Row]:
        securities = all_securities(transaction, day or date.max)
        for row in paged(transaction, query.where(*accounts_like(page.search)), key, page):
            row |= valued(row["held"], quotes.get(row["isin"])) | {"currency": securities[row["isin"]].currency}
            free = row["held"] - row["reserved"] - row["pledged"] - row["seized"]
            yield row | {
                "free": free,
                "security": securities[row["isin"]].name,
                "nominal": securities[row["isin"]].nominal,
            }

    return Report(as_of(title, day), columns(names), rows, empty)


def holdings(transaction: Transaction, selection: Selection) -> Report:
    owner = "(client) (client_name)" if selection.client else "client client_name"
    names = f"isin security {owner} {_FIGURES} (activity) nature (running_number%) (nominal$)"
    title = f"Holdings of {selection.client}" if selection.client else "Holdings"
    return _holdings(transaction, selection, title, names, "No securities are held.")


def holders(transaction: Transaction, selection: Selection) -> Report:
    security = find_security(transaction, selection.isin, selection.last or date.max)
    names = f"client client_name {_FIGURES} investor_group% activity nature (running_number%) (isin) (security)"
    return _holdings(transaction, selection, f"Holders of {security.name} ({security.isin})", names, "Nobody holds it.")


def pledges(transaction: Transaction, selection: Selection) -> Report:
    check_selection(transaction, selection)
    balance = balance_on(selection.last)
    pledgee_name = name_on(account.c.pledgee, selection.last)
    query = select(account, account.c.asset.label("isin"), account.c.number.label("account"), balance.label("quantity"))
    query = query.add_columns(
        name_on(account.c.client, selection.last).label("client_name"), pledgee_name.label("pledgee_name")
    )
    in_any = Selection(isin=selection.isin, client=selection.client, account="1", pledgee=selection.pledgee)
    query = query.where(*securities_accounts(in_any), account.c.pledgee != "", balance != 0)
    names = "isin account client client_name pledgee pledgee_name quantity# (activity) (nature) (running_number%)"

    def rows(page: Page) -> Iterator[Row]:
        return paged(transaction, query.where(*accounts_like(page.search)), {"id": account.c.id}, page)

    return Report(as_of("Pledges", selection.last), columns(names), rows, "Nothing is pledged.")


def _in_force(latest_first: list[tuple[str, int]], seized: int) -> str:
    """A release names no order, so those that stand are taken to be the latest that cover what is seized."""
    names = []
    for name, quantity in latest_first:
        names += [name] * (seized > 0)
        seized -= quantity
    return ", ".join(dict.fromkeys(reversed(names)))


def restrictions(transaction: Transaction, selection: Selection) -> Report:
    """What is pledged, seized or frozen, and for whom."""
    check_selection(transaction, selection)
    day, balance = selection.last or date.max, balance_on(selection.last)
    seizures = (
        select(*operation.c["client", "isin", "creditor", "quantity"], step.c.document)
        .join(step)
        .order_by(step.c.id.desc())
    )
    orders: dict[tuple[str, str], list[tuple[str, int]]] = {}
    for row in transaction.execute(
        seizures.where(
            operation.c.name == "seize", operation.c.day <= day, step.c.reverses.is_(None), step_stands(step.c.id)
        )
    ):
        orders.setdefault((row.client, row.isin), []).append((row.creditor or row.document, row.quantity))
    own = securities_accounts(Selection(isin=selection.isin, client=selection.client, account="1"))
    query = select(account, balance.label("quantity"), name_on(account.c.client, selection.last).label("client_name"))
    rows: list[Row] = [
        row._asdict()
        | {"kind": "seized" if row.number == "122" else "pledged", "isin": row.asset, "account": row.number}
        | {"ordered_by": _in_force(orders.get((row.client, row.asset), []), row.quantity) * (row.number == "122")}
        for row in transaction.execute(
            query.where(*own, account.c.number.in_(RESTRICTED), balance != 0).order_by(account.c.client, account.c.id)
        )
    ]
    for code, reason in frozen_on(transaction, day).items():
        if selection.client in ("", code):
            owner = {"client": code, "client_name": find_client(transaction, code, day).name, "ordered_by": reason}
            rows.append(dict.fromkeys(("isin", "quantity", "pledgee")) | owner | {"kind": "frozen"})
    return listing(
        as_of("Restrictions", selection.last),
        "client client_name kind isin quantity# pledgee ordered_by",
        rows,
        "There are none.",
    )
