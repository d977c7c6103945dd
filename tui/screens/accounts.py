"""The chart of accounts as a tree, with balances as of any date."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget

from charts.accounts import ACCOUNTS
from ledger.queries.report import Report, Row, listing
from ledger.reports.accounts import chart_balances, trial_balance
from ledger.reports.balances import balances
from ledger.transaction import Transaction
from tui.screens.drill_down import ReportScreen
from tui.screens.filtered import FilteredScreen
from tui.table import PagedTable


def _attached(rows: Sequence[Row]) -> list[Row]:
    """An issuer has no account 11, so the accounts below it hang from the heading above."""
    shown = {row["account"] for row in rows} | {""}
    return [row if row["parent"] in shown else row | {"parent": ACCOUNTS[row["parent"]].parent} for row in rows]


def _branches(rows: Sequence[Row], parent: str, indent: str, folded: frozenset[str]) -> Iterator[Row]:
    children = [row for row in rows if row["parent"] == parent]
    for row in children:
        is_last, number = row is children[-1], row["account"]
        branch = "" if not parent else "└ " if is_last else "├ "
        is_folded = number in folded and any(other["parent"] == number for other in rows)
        # 11 takes entries of its own, and so does not add up those below it as a heading does.
        hidden = [one for one in rows if one["parent"] == number] * (is_folded and ACCOUNTS[number].side != "heading")
        sizes = {side: sum(one[side] for one in (row, *hidden)) or None for side in ("debit", "credit")}
        yield row | sizes | {"chart": f"{indent}{branch}{number}{' +' * is_folded}"}
        if not is_folded:
            yield from _branches(rows, number, indent + ("" if not parent else "  " if is_last else "│ "), folded)


class AccountsScreen(FilteredScreen):
    FILTERS = ("isin", "client", "activity", "nature")
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "fold", "Fold", key_display="←", priority=True),
        Binding("B", "balances", "Balances"),
        Binding("T", "trial_balance", "Trial balance", show=False),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._folded = frozenset[str]()

    def _tree(self, transaction: Transaction) -> Report:
        report = chart_balances(transaction, self.selection)
        scope = str(replace(self.selection, last=None)) or "all securities added together"
        return listing(
            f"{report.title}: {scope}",
            "chart (account) name debit# credit#",
            list(_branches(_attached(list(report)), "", "", self._folded)),
        )

    def body(self) -> Iterable[Widget]:
        yield PagedTable(self._tree)

    def open(self, row: Row) -> None:
        self.action_balances(row["account"])

    def action_fold(self) -> None:
        if self.row:
            self._folded ^= {self.row["account"]}
            self.table.turn("stay")

    def action_balances(self, account: str = "") -> None:
        self.app.push_screen(
            ReportScreen(lambda transaction: balances(transaction, replace(self.selection, account=account)))
        )

    def action_trial_balance(self) -> None:
        self.app.push_screen(ReportScreen(lambda transaction: trial_balance(transaction, self.selection)))
