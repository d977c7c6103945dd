"""`tierbook accounts`: general accounts at the Depository, and clients' personal accounts."""

from typing import Annotated

import typer

from cli.options import Activity, Nature, group, writing
from cli.terminal import say

commands = group("General accounts at the Depository, and clients' personal accounts.")


@commands.command()
def link(
    context: typer.Context,
    identifier: Annotated[str, typer.Argument(metavar="ID", help="The account as the statement writes it.")],
    activity: Activity,
    nature: Nature,
) -> None:
    """Say which of our general accounts the Depository means by an ID."""
    from ledger.configuration import link_general_account

    with writing(context) as transaction:
        link_general_account(transaction, identifier, activity, nature)
    say(f"Statements of '{identifier}' now belong to activity {activity}, nature {nature}.")
