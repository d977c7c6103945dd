"""`tierbook users` and `tierbook approvals`."""

from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import DryRun, Reason, group, text_option, writing
from cli.output import Destination, reporting
from cli.terminal import say, tell
from ledger.problems import counted
from ledger.queries.report import Report

if TYPE_CHECKING:
    from ledger.transaction import Transaction

users = group("Who may use the book. With nobody listed, anyone who can open it may do anything.")
approvals = group("What waits for a second person, when four eyes are on.")

Login = Annotated[str, typer.Argument(metavar="LOGIN", help="The system's login, or the PostgreSQL role.")]
Number = Annotated[int, typer.Argument(metavar="NUMBER", help="From `tierbook approvals list`.")]


@users.command("list")
@reporting
def list_users(transaction: "Transaction") -> Report:
    """The users and their roles."""
    from ledger.reports.lists import users as report

    return report(transaction)


def _set_role(context: typer.Context, login: str, role: str | None) -> None:
    from ledger.actions.controls import change_role

    with writing(context) as transaction:
        outcome = change_role(transaction, login, role)
        on_server = transaction.connection.dialect.name != "sqlite"
    done = f"{login} is now: {role}." if role else f"Removed {login}."
    say(outcome.saying(done + " Now run `tierbook users grant`." * on_server))


@users.command()
def add(
    context: typer.Context, login: Login, role: Annotated[str, text_option("clerk, supervisor or auditor.")]
) -> None:
    """Add a user, or change their role."""
    _set_role(context, login, role)


@users.command()
def remove(context: typer.Context, login: Login) -> None:
    """Remove a user. What they booked keeps their name."""
    _set_role(context, login, None)


@users.command()
def grant(context: typer.Context) -> None:
    """On PostgreSQL: give each login just the database rights of its role, so that an auditor cannot write."""
    from ledger.controls.grants import apply_grants

    with writing(context) as transaction:
        count = apply_grants(transaction)
    say(f"Set the rights of {counted(count, 'login')}.")


@approvals.command("list")
@reporting
def list_approvals(transaction: "Transaction") -> Report:
    """What waits, who made it, and why it waits."""
    from ledger.reports.lists import approvals as report

    return report(transaction)


@approvals.command()
def approve(context: typer.Context, number: Number, dry_run: DryRun = False) -> None:
    """Book what someone else has made, checking it anew. With --dry-run, see its entries first."""
    from ledger.controls.approvals import approve as run
    from ledger.reports.effects import effects
    from settlement.approvable import APPROVABLE

    with writing(context, dry_run) as transaction:
        outcome = run(transaction, number, APPROVABLE)
        done = effects(transaction, outcome, most=None)
    say(outcome.understood)
    if outcome.steps:
        Destination().show(done.entries)
    tell(outcome, "step", dry_run)


@approvals.command()
def reject(context: typer.Context, number: Number, reason: Reason) -> None:
    """Turn it down, or withdraw your own."""
    from ledger.controls.approvals import reject as run

    with writing(context) as transaction:
        run(transaction, number, reason)
    say(f"Rejected number {number}.")
