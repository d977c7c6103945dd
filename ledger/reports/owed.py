"""The figures of the documents that clients and issuers are owed, for all clients in one pass."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from sqlalchemy import select

from charts.correspondence import OPERATIONS
from ledger.master_data.clients import Client, clients_on
from ledger.model.progress import Progress
from ledger.model.records import CORRECT
from ledger.posting.directory import Directory
from ledger.queries.conditions import balance_on, check_selection, eve_of
from ledger.queries.report import Report, Row, listing
from ledger.queries.selection import Selection
from ledger.reports.client_statement import OWNED
from ledger.reports.holdings import holders, restrictions
from ledger.storage.tables import account, cash_entry, entry, operation, step
from ledger.transaction import Transaction

_DEALS = [
    name
    for name, rules in OPERATIONS.items()
    if rules.first.name == "trade" or name.startswith("otc-") or name == "auction-buy"
]


class Change(NamedTuple):
    """Of what a client owns. Money is in cents."""

    day: date
    step: int
    asset: str
    size: int
    operation: str
    reference: str
    # `reversal`, `correction` or nothing.
    mark: str


def by_client(rows: Iterable[Row]) -> dict[str, list[Row]]:
    found = defaultdict[str, list[Row]](list)
    for row in rows:
        found[row["client"]].append(row)
    return found


def owners_on(transaction: Transaction, day: date) -> dict[str, Client]:
    return {row.client: Client(*row) for row in transaction.execute(clients_on(day))}


def owned_before(transaction: Transaction, day: date) -> dict[str, dict[str, int]]:
    found = defaultdict[str, dict[str, int]](dict)
    query = select(*account.c["client", "asset"], balance_on(eve_of(day)))
    for client, asset, size in transaction.execute(query.where(account.c.number.in_(OWNED))):
        found[client][asset] = found[client].get(asset, 0) + size
    return found


def changes_of_ownership(transaction: Transaction, first: date, last: date) -> dict[str, list[Change]]:
    """One for each step and asset. A pledge or a reservation changes nobody's ownership."""
    sums = defaultdict[tuple[str, Change], int](int)
    for table in (entry, cash_entry):
        for side, sign in ((table.c.debit_id, -1), (table.c.credit_id, 1)):
            query = select(
                account.c.client,
                *table.c["day", "step_id", "asset", "quantity"],
                *operation.c["name", "reference"],
                step.c.reverses,
                step.c.name.label("step"),
            )
            query = query.select_from(table.join(account, account.c.id == side).join(step).join(operation))
            for row in transaction.execute(query.where(table.c.day.between(first, last), account.c.number.in_(OWNED))):
                sums[
                    row.client,
                    Change(
                        row.day,
                        row.step_id,
                        row.asset,
                        0,
                        row.name,
                        row.reference,
                        "reversal" if row.reverses else "correction" * (row.step == CORRECT),
                    ),
                ] += sign * row.quantity
    found = defaultdict[str, list[Change]](list)
    for (client, change), size in sorted(sums.items()):
        found[client] += [change._replace(size=size)] * bool(size)
    return found


def trade_days(transaction: Transaction, first: date, last: date) -> list[date]:
    days = select(operation.c.day).where(operation.c.day.between(first, last), operation.c.name.in_(_DEALS))
    return sorted(transaction.execute(days.distinct()).scalars())


def days_of_changed_trades(transaction: Transaction, steps: range) -> list[date]:
    """The trade days of the deals that these steps correct or reverse."""
    is_change = (step.c.name == CORRECT) | step.c.reverses.is_not(None)
    changed = select(step.c.operation_id).where(step.c.id.between(steps.start, steps.stop - 1), is_change)
    rows = transaction.execute(select(*operation.c["day", "name"]).where(operation.c.id.in_(changed)))
    return sorted({day for day, name in rows if name in _DEALS})


def trades_of(transaction: Transaction, day: date) -> dict[str, list[Progress]]:
    """With their money as it has been corrected. A deal that a stock event put in another's place is no new trade."""
    directory, found = Directory(transaction), defaultdict[str, list[Progress]](list)
    numbers = (
        select(operation.c.id).where(operation.c.day == day, operation.c.name.in_(_DEALS)).order_by(operation.c.id)
    )
    for deal in filter(None, map(directory.operation, transaction.execute(numbers).scalars().all())):
        if not (deal.void or deal.steps[0].bundle):
            found[deal.terms.client].append(deal)
    return found


def _told_to_issuer(restriction: Row, owners: Mapping[str, Client]) -> str:
    """Why the firm froze an account is no business of the issuer's. What a stock event gave has no order of its own."""
    kind: str = restriction["kind"]
    for_whom = restriction["ordered_by"] or (restriction["pledgee"] and owners[restriction["pledgee"]].name)
    return f"{kind}: {for_whom}" if for_whom and kind != "frozen" else kind


def list_of_holders(transaction: Transaction, isin: str, day: date) -> Report:
    """The percentages are of all that the book has of the issue, with what has no owner or lies with other managers."""
    selection, owners, sums = Selection(last=day, isin=isin), owners_on(transaction, day), dict[str, Row]()
    check_selection(transaction, selection)
    own, limits = holders(transaction, selection), by_client(restrictions(transaction, selection))
    for row in own:
        owner = owners[row["client"]]
        said = (_told_to_issuer(one, owners) for one in limits.get(owner.client, ()))
        new = {
            "client": owner.client,
            "name": owner.name,
            "code": owner.personal_code,
            "lei": owner.lei,
            "address": owner.address,
        }
        new |= {"country": owner.country, "restrictions": "; ".join(said)}
        total = sums.setdefault(owner.client, new | dict.fromkeys(("held", "pledged", "seized"), 0))
        total |= {name: total[name] + row[name] for name in ("held", "pledged", "seized")}
    rows = sorted((row for row in sums.values() if row["held"]), key=lambda row: (-row["held"], row["client"]))
    others = select(account.c.number, balance_on(day)).where(
        account.c.asset == isin, account.c.number.in_(("25", "242", "243"))
    )
    found = transaction.execute(others).all()
    for numbers, name in ((("25",), "With other account managers (25)"), (("242", "243"), "Owner not yet known")):
        if held := sum(size for number, size in found if number in numbers):
            rows.append(
                dict.fromkeys(("client", "code", "lei", "address", "country", "restrictions"), "")
                | {"name": name, "held": held, "pledged": 0, "seized": 0}
            )
    whole = sum(row["held"] for row in rows) or 1
    rows = [row | {"percent": (Decimal(100 * row["held"]) / whole).quantize(Decimal("0.0001"))} for row in rows]
    return listing(
        own.title, "client name code lei address country held# percent$ pledged# seized# restrictions", rows, own.empty
    )
