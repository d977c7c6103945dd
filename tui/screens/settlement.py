"""Settlement: movements from T to S, positions and fails. A real book shows its forecast."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget

from ledger.transaction import Transaction
from settlement.forecast import forecast
from settlement.local import interventions
from settlement.needs import needs
from settlement.vilnius.messages import REPORTS
from tui.fields import Field, yes_or_no
from tui.form import Done, Form, Run
from tui.screens.drill_down import DrillDownScreen, ReportScreen
from tui.screens.estonia import EstoniaScreen
from tui.table import PagedTable
from tui.tasks import settling
from tui.tasks.asking import ask_to_book, field, pick

_LOCAL_ONLY = frozenset(
    {"advance", "confirm", "withhold", "change", "postpone", "fail", "receive", "messages", "forecast", "estonia"}
)
_FORECAST_KEEPS = ("reference", "date", "outlook", "reason", "deadline")


class SettlementScreen(DrillDownScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("n", "advance", "Next step", tooltip="Advance a day"),
        Binding("y", "confirm", "Agree", tooltip="Confirm the trade"),
        Binding("H", "withhold", "Withhold the confirmation", show=False),
        Binding("e", "change", "Edit", tooltip="Change the settlement conditions", show=False),
        Binding("O", "postpone", "Postpone a manual trade", show=False),
        Binding("X", "fail", "Make the counterparty fail", show=False),
        Binding("G", "receive", "Have securities sent to us", show=False),
        Binding("N", "estonia", "Tallinn", tooltip="The Estonian register"),
        Binding("F", "forecast", "Forecast", show=False),
        Binding("M", "messages", "Messages", tooltip="The Depository's messages, penalties and history", show=False),
    ]

    @property
    def _is_local(self) -> bool:
        return self.desk.firm.settings.has_local_depository

    def body(self) -> Iterable[Widget]:
        if not self._is_local:
            yield PagedTable(forecast, keep=_FORECAST_KEEPS, classes="tall")
            yield PagedTable(needs, keep=("date",))
            return
        yield PagedTable(
            interventions.movements,
            keep=("trade", "side", "quantity", "settlement_date", "stage", "deadline"),
            classes="tall",
        )
        yield PagedTable(lambda transaction: interventions.message(transaction, "positions"), keep=("asset",))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return (self._is_local or action not in _LOCAL_ONLY) and super().check_action(action, parameters)

    def _act(self, title: str, act: Callable[..., object], fields: Sequence[Field] = ()) -> None:
        row = self.query(PagedTable).first().current
        if row is None:
            self.desk.tell("There is no open movement.", warning=True)
            return

        def book(transaction: Transaction, given: Run) -> Done:
            values: dict[str, Any] = {
                name: value == "yes" if name == "fund" else value for name, value in given.values.items()
            }
            act(transaction, row["trade"], **values)
            return Done(f"{title}: {row['trade']}.")

        ask_to_book(self.desk, Form(f"{title}: {row['trade']}", fields, book, is_receipt=True))

    def action_advance(self) -> None:
        settling.advance(self.desk)

    def action_estonia(self) -> None:
        self.app.push_screen(EstoniaScreen())

    def action_confirm(self) -> None:
        self._act("Confirm irrevocably (§48)", interventions.confirm)

    def action_withhold(self) -> None:
        self._act("Withhold the confirmation", interventions.withhold)

    def action_change(self) -> None:
        fields = [Field("cash_custodian", hint="Another participant's code"), field(self.desk, "client")]
        self._act("Change the conditions (§44, §45)", interventions.change, fields)

    def action_postpone(self) -> None:
        self._act("Postpone (§56)", interventions.postpone, [Field("to", "date", required=True)])

    def action_fail(self) -> None:
        fields = [
            Field("until", "date", hint="The day it makes good; empty for never"),
            yes_or_no("fund", "Fund steps in"),
        ]
        self._act("Make the counterparty fail", interventions.make_fail, fields)

    def action_receive(self) -> None:
        def book(transaction: Transaction, given: Run) -> Done:
            return Done(f"{interventions.announce_receipt(transaction, **given.values)} will arrive with the next day.")

        fields = [field(self.desk, "isin"), field(self.desk, "quantity"), field(self.desk, "reference", False)]
        ask_to_book(self.desk, Form("Have securities sent to us", fields, book, is_receipt=True))

    def action_forecast(self) -> None:
        self.app.push_screen(ReportScreen(forecast, keep=_FORECAST_KEEPS))

    def action_messages(self) -> None:
        def show(name: str) -> None:
            self.app.push_screen(
                ReportScreen(lambda transaction: interventions.message(transaction, name), keep=("date", "reason"))
            )

        pick(self.desk, "The Depository's messages", {name: one[0] for name, one in REPORTS.items()}, show)
