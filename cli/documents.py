"""The documents of `tierbook clients` and `tierbook securities`."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from cli.master_data import clients, securities
from cli.options import Client, ClientArgument, IsinArgument, OutputFile, Overwrite, day_option, open_book, text_option
from cli.terminal import progress, say, warn

Folder = Annotated[Path, text_option("Where to put them, with their index.")]


@clients.command()
def confirmations(
    context: typer.Context, day: Annotated[date, day_option("--date", "The trade day.")], folder: Folder
) -> None:
    """One PDF for each client who traded on that day."""
    from exports.documents.issuing import issue_confirmations

    with progress("Writing") as on_progress:
        issued = issue_confirmations(open_book(context), day, folder, on_progress)
    say(str(issued))


@clients.command()
def statements(
    context: typer.Context,
    first: Annotated[date, day_option("--from", "The first day.")],
    last: Annotated[date, day_option("--to", "The last day.")],
    folder: Folder,
    client: Client = "",
) -> None:
    """One valued statement as PDF for each client who had anything in the period."""
    from exports.documents.issuing import issue_statements

    with progress("Writing") as on_progress:
        issued = issue_statements(open_book(context), first, last, folder, client, on_progress)
    say(str(issued))


@clients.command()
def certificate(
    context: typer.Context,
    client: ClientArgument,
    day: Annotated[date, day_option("--date", "At the end of this day.")],
    output: OutputFile,
    recipient: Annotated[str, text_option("The bank, notary or bailiff that it is for.", "--for")] = "",
    overwrite: Overwrite = False,
) -> None:
    """A certificate of what a client held on a day, as PDF."""
    from exports.documents.issuing import write_certificate

    warn(write_certificate(open_book(context), client, day, recipient, output, overwrite))
    say(f"Wrote {output}.")


@securities.command()
def holders(
    context: typer.Context,
    isin: IsinArgument,
    day: Annotated[date, day_option("--record-date", "At the end of this day.")],
    output: OutputFile,
    overwrite: Overwrite = False,
) -> None:
    """The list of an issue's holders, with identity, percentage and restrictions, as PDF or XLSX."""
    from exports.documents.issuing import write_list_of_holders

    warn(write_list_of_holders(open_book(context), isin, day, output, overwrite))
    say(f"Wrote {output}.")
