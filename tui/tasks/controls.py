"""Users, settings, backups, verification and the audit pack."""

from exports.audit_pack import export_audit_pack
from ledger.actions import controls
from ledger.controls.users import ROLES
from ledger.outcome import Outcome
from ledger.problems import Problem
from ledger.safekeeping.copying import back_up
from ledger.safekeeping.verification.verify import verify_whole
from ledger.settings import OPTIONS
from ledger.transaction import Transaction
from tui.base import DeskBase
from tui.fields import Field, yes_or_no
from tui.form import Done, Form, Run
from tui.tasks.asking import ask_to_book, choices, output_fields, pick
from tui.tasks.exporting import period_fields


def change_user(desk: DeskBase) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        name, role = run.values["name"], run.values["role"]
        outcome = controls.change_role(transaction, name, None if role == "none" else role)
        return Done(outcome.saying(f"{name} is now: {role}."), outcome)

    fields = [
        Field("name", required=True, label="Login"),
        Field("role", required=True, choices=choices((*ROLES, "none"))),
    ]
    ask_to_book(desk, Form("Add, change or remove a user", fields, book, is_receipt=True))


def backup(desk: DeskBase) -> None:
    def work(run: Run) -> Done:
        target = run.values["output"]
        verdict, kept = back_up(desk.book, target, run.values["overwrite"] == "yes", run.on_progress)
        warnings = desk.book.note_export(target, "Backup")
        warnings += [Problem(f"The book that was there is now {kept}.")] * bool(kept)
        return Done(f"Wrote {target}\n{verdict.summary}", Outcome(warnings=warnings), stays=True)

    desk.push_screen(Form("Back up the book", output_fields(f"backup-{desk.firm.settings.today}.db"), does=work))


def audit_pack(desk: DeskBase) -> None:
    def work(run: Run) -> Done:
        first, last, target, overwrite, codes = run.values.values()
        warnings, findings = export_audit_pack(
            desk.book, first, last, target, overwrite == "yes", run.on_progress, codes == "yes"
        )
        verdict = "The book fails verification." if findings else "The book is sound."
        return Done(f"Wrote {target}\n{verdict}", Outcome(warnings=findings + warnings), stays=True)

    desk.push_screen(
        Form("Make an audit pack", [*period_fields(desk, "audit-pack.zip"), yes_or_no("personal_codes")], does=work)
    )


def verify_book(desk: DeskBase) -> None:
    def work(run: Run) -> Done:
        verdict = verify_whole(desk.book, run.on_progress, run.values["seals"].split())
        return Done(verdict.summary, Outcome(warnings=[*verdict.problems, *verdict.misfits]), stays=True)

    desk.push_screen(
        Form(
            "Verify the book", [Field("seals", hint="Seals of closed days that were kept elsewhere, if any")], does=work
        )
    )


def change_setting(desk: DeskBase) -> None:
    def ask(name: str) -> None:
        def book(transaction: Transaction, run: Run) -> Done:
            outcome = controls.change_setting(transaction, name, run.values["value"])
            return Done(outcome.saying(f"{name} is now '{run.values['value']}'."), outcome)

        fields = [Field("value", default=desk.firm.settings.values[name])]
        ask_to_book(desk, Form(f"{name}: {OPTIONS[name].meaning}", fields, book, is_receipt=True))

    pick(desk, "Change a setting", {name: option.meaning for name, option in OPTIONS.items()}, ask)
