"""Writing the documents that clients and issuers are owed."""

from collections.abc import Callable
from typing import Any

from dateutil.relativedelta import relativedelta

from ledger.outcome import Outcome
from tui.base import DeskBase
from tui.fields import Field
from tui.form import Done, Form, Run
from tui.tasks.asking import field, output_fields, pick

_FOLDER = Field("folder", "path", required=True, default="documents")


def _day(desk: DeskBase, label: str) -> Field:
    return Field("date", "date", required=True, default=desk.day, label=label)


def confirmations(desk: DeskBase) -> None:
    def work(run: Run) -> Done:
        from exports.documents.issuing import issue_confirmations

        return Done(
            str(issue_confirmations(desk.book, run.values["date"], run.values["folder"], run.on_progress)), stays=True
        )

    desk.push_screen(Form("Trade confirmations", [_day(desk, "Trade day"), _FOLDER], does=work))


def statements(desk: DeskBase, client: str = "") -> None:
    def work(run: Run) -> Done:
        from exports.documents.issuing import issue_statements

        return Done(str(issue_statements(desk.book, **run.values, on_progress=run.on_progress)), stays=True)

    last = desk.day
    first = last.replace(day=1) - relativedelta(months=(last.month - 1) % 3)
    fields = [field(desk, "first", default=first, required=True), field(desk, "last", default=last, required=True)]
    desk.push_screen(Form("Statements of account", [*fields, _FOLDER, field(desk, "client", False, client)], does=work))


def certificate(desk: DeskBase, client: str = "") -> None:
    def work(run: Run) -> Done:
        from exports.documents.issuing import write_certificate

        code, day, recipient, target, overwrite = run.values.values()
        warnings = write_certificate(desk.book, code, day, recipient, target, overwrite == "yes")
        return Done(f"Wrote {target}", Outcome(warnings=warnings), stays=True)

    fields = [
        field(desk, "client", default=client, required=True),
        _day(desk, "At the end of"),
        Field("recipient", label="For"),
    ]
    desk.push_screen(Form("A certificate of holdings", [*fields, *output_fields("certificate.pdf")], does=work))


def holders(desk: DeskBase, isin: str = "") -> None:
    def work(run: Run) -> Done:
        from exports.documents.issuing import write_list_of_holders

        chosen, day, target, overwrite = run.values.values()
        warnings = write_list_of_holders(desk.book, chosen, day, target, overwrite == "yes")
        return Done(f"Wrote {target}", Outcome(warnings=warnings), stays=True)

    fields = [
        field(desk, "isin", default=isin, required=True),
        _day(desk, "Record date"),
        *output_fields("holders.pdf"),
    ]
    desk.push_screen(Form("A list of holders, as PDF or XLSX", fields, does=work))


def choose_for_client(desk: DeskBase, client: str, page: Callable[[], object]) -> None:
    tasks: dict[str, tuple[str, Callable[[], Any]]] = {
        "statement": ("A valued statement, as PDF", lambda: statements(desk, client)),
        "certificate": ("A certificate of holdings, as PDF", lambda: certificate(desk, client)),
        "page": ("Holdings and all movements, as a page or a table", page),
    }
    pick(desk, "Print", {name: about for name, (about, _) in tasks.items()}, lambda name: tasks[name][1]())
