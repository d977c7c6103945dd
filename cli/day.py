"""`tierbook day`: the end of an accounting day."""

from datetime import date
from typing import Annotated

import typer

from cli.options import Document, DryRun, day_option, group, writing
from cli.terminal import say, warn

commands = group("Finish an accounting day.")

TheDay = Annotated[date, day_option("--date", "The accounting day.")]


@commands.command()
def offset(context: typer.Context, day: TheDay, document: Document, dry_run: DryRun = False) -> None:
    """Complete the due central-market deals that net to zero, with no entry in 21 (§55)."""
    from ledger.statements.netting import offset as run

    with writing(context, dry_run) as transaction:
        outcome = run(transaction, day, document)
    warn(outcome.warnings)
    say(outcome.summary("offsetting deal", dry_run))
