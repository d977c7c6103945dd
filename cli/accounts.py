"""`tierbook accounts`: general accounts at the Depository, and clients' personal accounts."""

from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import Activity, Client, ClientArgument, Day, Nature, group, text_option, writing
from cli.output import reporting
from cli.terminal import say
from ledger.queries.report import Report

if TYPE_CHECKING:
    from ledger.transaction import Transaction

commands = group("Clients' personal accounts, and those at the Depository.")


@commands.command()
def link(
    context: typer.Context,
    identifier: Annotated[str, typer.Argument(metavar="ID", help="The account as the statement writes it.")],
    activity: Activity,
    nature: Nature,
    isins: Annotated[str, text_option("If it is a second depository's: how its ISINs begin, such as EE.")] = "",
) -> None:
    """Say which of our general accounts the Depository means by an ID."""
    from ledger.master_data.general_accounts import link_general_account

    with writing(context) as transaction:
        link_general_account(transaction, identifier, activity, nature, isins)
    say(f"Statements of '{identifier}' now belong to activity {activity}, nature {nature}.")


@commands.command("list")
@reporting
def list_accounts(transaction: "Transaction", client: Client = "") -> Report:
    """Clients' personal accounts, with their running numbers."""
    from ledger.reports.lists import personal_accounts

    return personal_accounts(transaction, client)


@commands.command("open")
def open_account(
    context: typer.Context,
    client: ClientArgument,
    day: Day = None,
    purpose: Annotated[str, text_option("What it is for.")] = "",
) -> None:
    """Open another personal account for a client, under the next running number (§10)."""
    from ledger.master_data import personal_accounts

    with writing(context) as transaction:
        number = personal_accounts.open_account(
            transaction, client, day or transaction.settings.accounting_day, purpose
        )
    say(f"Opened personal account no. {number} of {client}.")


@commands.command("close")
def close_account(
    context: typer.Context,
    client: ClientArgument,
    day: Day = None,
    running_number: Annotated[int | None, text_option("Which one, if the client has several.")] = None,
) -> None:
    """Close a personal account that has no balance and no open operation."""
    from ledger.master_data import personal_accounts

    with writing(context) as transaction:
        number = personal_accounts.close_account(
            transaction, client, running_number, day or transaction.settings.accounting_day
        )
    say(f"Closed personal account no. {number} of {client}.")
