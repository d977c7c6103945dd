"""Writing and checking files: VPJUD.DBF, and any table."""

import re
from dataclasses import replace

from dateutil.relativedelta import relativedelta

from exports.saving import save_report
from exports.vpjud import export_vpjud
from imports.vpjud_check import check_vpjud
from ledger.outcome import Outcome
from ledger.problems import counted
from ledger.transaction import Transaction
from ledger.values import folded
from tui.base import DeskBase
from tui.fields import Field
from tui.form import Done, Form, Run
from tui.table import Source
from tui.tasks.asking import field, output_fields


def period_fields(desk: DeskBase, file: str) -> list[Field]:
    """A period, by default the past month, and the file to write."""
    last = desk.day
    return [
        field(desk, "first", default=last - relativedelta(months=1, days=-1), required=True),
        field(desk, "last", default=last, required=True),
        *output_fields(file),
    ]


def export(desk: DeskBase) -> None:
    def work(run: Run) -> Done:
        values = run.values
        exported = export_vpjud(
            desk.book, values["first"], values["last"], values["output"], values["overwrite"] == "yes", run.on_progress
        )
        findings = check_vpjud(exported.path, run.on_progress)
        message = f"Wrote {exported.path}\nIt {findings.summary}"
        return Done(message, Outcome(warnings=findings.problems + exported.warnings), stays=True)

    desk.push_screen(Form("Export VPJUD.DBF (§85, Annex 1)", period_fields(desk, "VPJUD.DBF"), does=work))


def check(desk: DeskBase) -> None:
    def work(run: Run) -> Done:
        findings = check_vpjud(run.values["file"], run.on_progress)
        return Done(f"{run.values['file'].name} {findings.summary}", Outcome(warnings=findings.problems), stays=True)

    desk.push_screen(Form("Check anyone's VPJUD.DBF", [Field("file", "files", required=True)], does=work))


def save(desk: DeskBase, source: Source, title: str, search: str = "", suffix: str = ".xlsx") -> None:
    """The whole report as it is filtered, and not just the page on screen."""

    def work(run: Run) -> Done:
        def write(transaction: Transaction) -> tuple[int, str]:
            whole = source(transaction)
            report = replace(whole, rows=lambda page: whole.rows(page._replace(search=search)))
            return save_report(report, run.values["output"], run.values["overwrite"] == "yes"), report.title

        count, what = desk.book.read_at_length(write)
        warnings = desk.book.note_export(run.values["output"], what)
        return Done(f"Wrote {counted(count, 'row')} to {run.values['output']}.", Outcome(warnings=warnings))

    name = "-".join(re.findall("[a-z0-9]+", folded(title)))[:50].strip("-") + suffix
    desk.push_screen(Form("Save as .xlsx, .csv, .json, .dbf or .html", output_fields(name), does=work))
