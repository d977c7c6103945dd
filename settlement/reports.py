"""The reports that every market gives."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from charts.calendars import Calendar
from ledger.queries.report import Row
from ledger.values import money
from settlement.market import Account, Market, Movement

ACCOUNT = "participant general_account asset"
# Each report's title and columns.
OUTCOMES = "Outcome of each trade", "trade status date@ reason (kind) (isin) (quantity#) (amount$)"
HISTORY = "Changes of status", "date@ trade change paragraph detail"
ASSETS = "Securities and cash", f"{ACCOUNT} balance$"


class View(NamedTuple):
    """The market at the close of its last day, as one participant sees it, or with none as the Depository does."""

    market: Market
    calendar: Calendar
    participant: str = ""

    @property
    def day(self) -> date:
        return self.market.day or date.min

    def movements(self, found: Iterable[Movement]) -> list[Movement]:
        return [movement for movement in found if not self.participant or movement.involves(self.participant)]

    def owns(self, account: Account) -> bool:
        return self.participant in ("", account.participant)

    def changed_today(self, *changes: str) -> list[Movement]:
        names = (event.movement for event in self.market.events if event.day == self.day and event.change in changes)
        return self.movements(self.market.movements[name] for name in dict.fromkeys(names))


def movement_row(movement: Movement) -> Row:
    return {
        "trade": movement.id, "kind": movement.kind, "isin": movement.isin, "quantity": movement.quantity,
        "amount": money(movement.cents), "settlement_date": movement.due, "trade_date": movement.trade_date,
        "seller": "/".join(dict.fromkeys(movement.seller.custodians)),
        "buyer": "/".join(dict.fromkeys(movement.buyer.custodians)), "status": movement.status,
        "date": movement.finished, "reason": movement.reason, "default": movement.default,
        "defaulter": movement.defaulter,
    }  # fmt: skip


def account_row(account: Account, **sizes: int) -> Row:
    return {"participant": account.participant, "general_account": account.name, "asset": account.asset} | {
        name: money(size) if account.is_cash else size for name, size in sizes.items()
    }


def outcomes(view: View) -> list[Row]:
    return list(map(movement_row, view.movements(view.market.movements.values())))


def balances(view: View, with_cash: bool = False) -> list[Row]:
    held = sorted(view.market.balances.items())
    return [
        account_row(one, balance=size)
        for one, size in held
        if size and view.owns(one) and (with_cash or not one.is_cash)
    ]


def history(view: View) -> list[Row]:
    ours = {movement.id for movement in view.movements(view.market.movements.values())}
    return [
        one._asdict() | {"date": one.day, "trade": one.movement} for one in view.market.events if one.movement in ours
    ]
