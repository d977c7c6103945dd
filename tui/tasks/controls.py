"""Users, backups and the audit pack."""

from exports.audit_pack import export_audit_pack
from ledger.controls.users import ROLES, set_role
from ledger.outcome import Outcome
from ledger.safekeeping.copying import back_up
from ledger.transaction import Transaction
from tui.base import DeskBase
from tui.fields import Field, yes_or_no
from tui.form import Done, Form, Run
from tui.tasks.asking import ask_to_book, choices
from tui.tasks.exporting import period_fields


def change_user(desk: DeskBase) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        name, role = run.values["name"], run.values["role"]
        set_role(transaction, name, None if role == "none" else role)
        return Done(f"{name} is now: {role}.")

    fields = [
        Field("name", required=True, label="Login"),
        Field("role", required=True, choices=choices((*ROLES, "none"))),
    ]
    ask_to_book(desk, Form("Add, change or remove a user", fields, book, preview=False))


def backup(desk: DeskBase) -> None:
    def work(run: Run) -> Done:
        target = run.values["output"]
        verdict = back_up(desk.book, target, run.values["overwrite"] == "yes", run.on_progress)
        warnings = desk.book.note_export(target, "Backup")
        return Done(f"Wrote {target}\n{verdict.summary}", Outcome(warnings=warnings), stays=True)

    file = Field("output", "path", required=True, default=f"backup-{desk.firm.settings.today}.db", label="File")
    desk.push_screen(Form("Back up the book", [file, yes_or_no("overwrite")], does=work))


def audit_pack(desk: DeskBase) -> None:
    def work(run: Run) -> Done:
        first, last, target, overwrite = run.values.values()
        warnings, findings = export_audit_pack(desk.book, first, last, target, overwrite == "yes", run.on_progress)
        verdict = "The book fails verification." if findings else "The book is sound."
        return Done(f"Wrote {target}\n{verdict}", Outcome(warnings=findings + warnings), stays=True)

    desk.push_screen(Form("Make an audit pack", period_fields(desk, "audit-pack.zip"), does=work))
