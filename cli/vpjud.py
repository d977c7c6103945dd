"""`tierbook export vpjud` and `tierbook check vpjud`."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from cli.options import Overwrite, day_option, group, open_book
from cli.terminal import found, progress, say, warn
from ledger.problems import counted

export = group("Write files for the Depository and the auditor.")
check = group("Check a file. Needs no book.")


@export.command("vpjud")
def export_vpjud(
    context: typer.Context,
    first: Annotated[date, day_option("--from", "The first accounting day.")],
    last: Annotated[date, day_option("--to", "The last accounting day.")],
    output: Annotated[Path, typer.Option(help="The file to write.", metavar="FILE")] = Path("VPJUD.DBF"),
    overwrite: Overwrite = False,
) -> None:
    """The database of securities movements for a period (§85, Annex 1)."""
    from exports.vpjud import export_vpjud as run

    with progress("Exporting") as on_progress:
        exported = run(open_book(context), first, last, output, overwrite, on_progress)
    warn(exported.warnings)
    say(f"Wrote {counted(exported.records, 'record')} for {first} to {last} to {output}.")


@check.command("vpjud")
def check_vpjud(file: Annotated[Path, typer.Argument(metavar="FILE", help="Anyone's VPJUD.DBF.")]) -> None:
    """Check a VPJUD.DBF against Annex 1. Exit 1 if anything is wrong."""
    from imports.vpjud_check import check_vpjud as run

    with progress("Checking") as on_progress:
        findings = run(file, on_progress)
    if findings.problems:
        raise found(f"{file.name} {findings.summary}", findings.problems)
    print(f"{file.name} {findings.summary}")
