"""`tierbook export`, `tierbook check` and `tierbook vpjud`."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from cli.options import First, Last, OutputFile, Overwrite, day_option, group, open_book
from cli.output import Destination, with_destination
from cli.terminal import found, progress, say, warn
from ledger.problems import counted

export = group("Write files for the Depository and the auditor.")
check = group("Check a VPJUD.DBF against Annex 1. Needs no book.")

File = Annotated[Path, typer.Argument(metavar="FILE", help="Anyone's VPJUD.DBF.")]


@export.command("vpjud")
def export_vpjud(
    context: typer.Context,
    first: Annotated[date, day_option("--from", "The first accounting day.")],
    last: Annotated[date, day_option("--to", "The last accounting day.")],
    output: OutputFile = Path("VPJUD.DBF"),
    overwrite: Overwrite = False,
) -> None:
    """The database of securities movements for a period (§85, Annex 1)."""
    from exports.vpjud import export_vpjud as run

    with progress("Exporting") as on_progress:
        exported = run(open_book(context), first, last, output, overwrite, on_progress)
    warn(exported.warnings)
    say(f"Wrote {counted(exported.records, 'record')} for {first} to {last} to {output}.")


@export.command("audit-pack")
def audit_pack(
    context: typer.Context,
    first: Annotated[date, day_option("--from", "The first accounting day.")],
    last: Annotated[date, day_option("--to", "The last accounting day.")],
    output: Annotated[Path, typer.Option(help="The ZIP file to write.", metavar="FILE")] = Path("audit-pack.zip"),
    overwrite: Overwrite = False,
    personal_codes: Annotated[bool, typer.Option("--personal-codes", help="Include the clients' codes.")] = False,
) -> None:
    """VPJUD.DBF, the reports, the source statements and a manifest of hashes. Exit 1 if the book fails verification."""
    from exports.audit_pack import export_audit_pack

    with progress("Packing") as on_progress:
        warnings, findings = export_audit_pack(
            open_book(context), first, last, output, overwrite, on_progress, personal_codes
        )
    warn(warnings)
    if findings:
        raise found(f"Wrote {output}, which records that the book fails verification.", findings)
    say(f"Wrote {output}.")


@check.command("vpjud")
def check_vpjud(file: File) -> None:
    """Check a VPJUD.DBF against Annex 1. Exit 1 if anything is wrong."""
    from imports.vpjud_check import check_vpjud as run

    with progress("Checking") as on_progress:
        findings = run(file, on_progress)
    if findings.problems:
        raise found(f"{file.name} {findings.summary}", findings.problems)
    print(f"{file.name} {findings.summary}")


old = group("Read an old system's VPJUD.DBF.")


@old.command()
@with_destination
def show(context: typer.Context, destination: Destination, file: File) -> None:
    """The file's records. Needs no book."""
    from imports.vpjud_browse import browse

    destination.show(browse(file))


@old.command()
@with_destination
def compare(
    context: typer.Context, destination: Destination, file: File, first: First = None, last: Last = None
) -> None:
    """What differs between the file and the book, over the file's period or the given one. Exit 1 if anything does."""
    from imports.vpjud_browse import compare as run

    with open_book(context).read() as transaction, progress("Comparing"):
        report = run(transaction, file, first, last)
    if count := destination.show(report):
        raise found(f"{counted(count, 'difference')}.")
