"""Auctions, one auction's bids with a plot of their demand, and the payments that are due."""

from collections.abc import Iterable
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget

from auctions import publications
from auctions.book import bids, payments, records
from ledger.queries.report import Report, Row
from ledger.transaction import Transaction
from tui.base import reading
from tui.plots import Bars
from tui.screens.drill_down import DrillDownScreen, ReportScreen
from tui.table import PagedTable
from tui.tasks import auctions, exporting


class PaymentsScreen(DrillDownScreen):
    def _payments(self, transaction: Transaction) -> Report:
        return payments.payments(transaction, self.desk.as_of or transaction.settings.today)

    def body(self) -> Iterable[Widget]:
        yield PagedTable(self._payments, keep=("date", "kind", "status"))

    def open(self, row: Row) -> None:
        auctions.pay(self.desk, row)


class AuctionsScreen(PaymentsScreen):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("a", "add", "Add"), Binding("P", "calculator", "Price calculator")]

    def body(self) -> Iterable[Widget]:
        yield PagedTable(bids.auctions_report, backwards=True, keep=("auction", "date", "status"))
        yield from super().body()

    def open(self, row: Row) -> None:
        if "auction" in row:
            self.app.push_screen(AuctionScreen(row["auction"]))
        else:
            super().open(row)

    def action_add(self) -> None:
        auctions.add_auction(self.desk)

    def action_calculator(self) -> None:
        auctions.calculator(self.desk)


class AuctionScreen(DrillDownScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("a", "bid", "Add", tooltip="Take a bid"),
        Binding("e", "bid(True)", "Edit", tooltip="Change the bid", show=False),
        Binding("x", "cancel", "Take back", tooltip="Cancel the bid", show=False),
        Binding("p", "order_file", "Print", tooltip="Write the order file"),
        Binding("i", "results", "Import", tooltip="Import the real results"),
        Binding("u", "run", "Run the auction locally", show=False),
        Binding("A", "announcement", "The announcement", show=False),
        Binding("D", "deadlines", "The deadlines", show=False),
        Binding("g", "forward", "Deliver to other intermediaries", show=False),
        Binding("P", "calculator", "Price calculator", show=False),
    ]

    def __init__(self, code: str) -> None:
        super().__init__()
        self._code, self._demand = code, Bars("Our demand by yield, at nominal value", "No bids yet.", from_start=True)

    def body(self) -> Iterable[Widget]:
        yield PagedTable(
            lambda transaction: bids.bids_report(transaction, self._code),
            keep=("order", "client", "nominal", "yield", "short"),
        )
        yield self._demand

    def action_reload(self) -> None:
        def demand(transaction: Transaction) -> list[tuple[str, int]]:
            auction = records.find_auction(transaction, self._code)
            return publications.demand_by_yield(
                bids.orders_of(transaction, auction, records.bids_of(transaction, self._code))
            )

        super().action_reload()
        reading(self, demand, self._demand.show, group="demand")

    def action_bid(self, changes: bool = False) -> None:
        auctions.take_bid(self.desk, self._code, self.row if changes else None)

    def action_cancel(self) -> None:
        if self.row:
            auctions.cancel_bid(self.desk, self._code, self.row)

    def action_order_file(self) -> None:
        exporting.save(
            self.desk,
            lambda transaction: bids.order_file(transaction, self._code),
            f"orders {self._code}",
            suffix=".csv",
        )

    def action_results(self) -> None:
        auctions.import_results(self.desk, self._code)

    def action_run(self) -> None:
        auctions.run_auction(self.desk, self._code)

    def action_announcement(self) -> None:
        self.app.push_screen(
            ReportScreen(lambda transaction: publications.announcement(records.find_auction(transaction, self._code)))
        )

    def action_deadlines(self) -> None:
        self.app.push_screen(ReportScreen(lambda transaction: bids.deadlines(transaction, self._code)))

    def action_forward(self) -> None:
        auctions.forward(self.desk, self._code)

    def action_calculator(self) -> None:
        auctions.calculator(self.desk)
