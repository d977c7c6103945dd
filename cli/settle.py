"""`tierbook settle`: the local cycle, the forecast, and whole-market simulations."""

from datetime import date
from decimal import Decimal
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from charts.calendars import Calendar
from cli.help.commands import listed_below
from cli.options import (
    Day,
    DryRun,
    Isin,
    Quantity,
    Reference,
    day_option,
    decimal_option,
    group,
    open_book,
    text_option,
    writing,
)
from cli.output import Destination, reporting, with_destination
from cli.reading import Encoding, Hidden, Mark, Order
from cli.terminal import progress, say, tell, warn
from imports.tables.sheet import ReadOptions
from ledger.queries.report import Report
from ledger.values import check_day
from settlement.vilnius import messages

if TYPE_CHECKING:
    from ledger.transaction import Transaction

commands = group("Forecast settlement, run it locally, or simulate a market.")


class MarketName(StrEnum):
    vilnius = "vilnius"
    estonia = "estonia"


class CalendarName(StrEnum):
    target = "target"
    lithuania = "lithuania"
    latvia = "latvia"
    estonia = "estonia"


class Standard(StrEnum):
    mt = "mt"
    xml = "xml"


Through = Annotated[date, day_option("--through", "The last day to run.")]
Trade = Annotated[str, typer.Argument(metavar="TRADE", help="The movement, as `tierbook settle movements` names it.")]
_REPORTS = listed_below("Reports", {name: title for name, (title, _, _) in messages.REPORTS.items()})


@commands.command()
def run(
    context: typer.Context,
    through: Through,
    statements: Annotated[
        Standard, typer.Option(help="MT535, MT536 and MT537, or semt.002, .017 and .018.")
    ] = Standard.mt,
    folder: Annotated[Path | None, text_option("Also save the statements here. The book keeps them anyway.")] = None,
) -> None:
    """In a book with a local Depository: run its cycle, and book the statements that it issues."""
    from settlement.local.run import run_through

    with progress("Settling") as on_progress:
        ran = run_through(open_book(context), through, statements.value, folder, on_progress)
    warn(ran.booked.warnings)
    say(ran.summary())


@commands.command()
@reporting
def forecast(
    transaction: "Transaction",
    needs: Annotated[bool, typer.Option("--needs", help="Show the securities and cash needed by day instead.")] = False,
) -> Report:
    """In any book: what is due, what will fail, whose shortage causes it, the deadline and the likely penalty."""
    from settlement.forecast import forecast as outlook
    from settlement.needs import needs as needed

    return needed(transaction) if needs else outlook(transaction)


@commands.command(epilog=_REPORTS)
@with_destination
def simulate(
    context: typer.Context,
    destination: Destination,
    folder: Annotated[
        Path,
        typer.Argument(metavar="DIR", help="With participants.csv, holdings.csv, trades.csv and perhaps events.csv."),
    ],
    through: Through,
    market: Annotated[MarketName, typer.Option(help="Whose rules apply.")] = MarketName.vilnius,
    calendar: Annotated[
        CalendarName | None, text_option("The business days. Default: target, or in Estonia its own.")
    ] = None,
    report: Annotated[
        str, typer.Option(help="One of the reports below, or of `tierbook estonia report`.")
    ] = "outcomes",
    participant: Annotated[str, text_option("Show only what this participant would be sent.")] = "",
    overnight_rate: Annotated[
        Decimal | None, decimal_option("--overnight-rate", "For cash penalties, in per cent a year.")
    ] = None,
    encoding: Encoding = "",
    mark: Mark = None,
    order: Order = None,
    hidden_rows: Hidden = None,
) -> None:
    """Settle a whole market from a folder of tables. Needs no book."""
    from settlement.simulation.run import Setup, simulate_folder

    check_day(through, "through")
    days = Calendar(calendar.value if calendar else "estonia" if market == MarketName.estonia else "target")
    setup = Setup(
        market.value,
        days,
        ReadOptions(encoding, mark or "", order or "", hidden_rows=hidden_rows or ""),
        overnight_rate or Decimal(0),
    )
    with progress("Settling") as on_progress:
        result, warnings = simulate_folder(folder, setup, through, report, participant, on_progress)
    warn(warnings)
    destination.show(result)


@commands.command()
@reporting
def movements(transaction: "Transaction") -> Report:
    """The local Depository's open movements, with their stages and deadlines."""
    from settlement.local import interventions

    return interventions.movements(transaction)


@commands.command("report", epilog=_REPORTS)
@reporting
def show_report(
    transaction: "Transaction", name: Annotated[str, typer.Argument(help="One of the reports below.")]
) -> Report:
    """One of the local Depository's messages (§27-36), its penalties or its history."""
    from settlement.local import interventions

    return interventions.message(transaction, name)


@commands.command()
def fail(
    context: typer.Context,
    trade: Trade,
    until: Annotated[date | None, day_option("--until", "The day on which it makes good. Default: never.")] = None,
    fund: Annotated[bool, typer.Option("--fund", help="Give the Guarantee Fund the means to step in.")] = False,
) -> None:
    """Make a counterparty fail: to deliver our purchase, or to pay for our sale."""
    from settlement.local import interventions

    with writing(context) as transaction:
        interventions.make_fail(transaction, trade, until, fund)
    say(f"The counterparty of {trade} will fail{f' until {until}' if until else ''}.")


@commands.command()
def withhold(context: typer.Context, trade: Trade) -> None:
    """Do not confirm a movement until told to. Otherwise the firm confirms at the cut-off."""
    from settlement.local import interventions

    with writing(context) as transaction:
        interventions.withhold(transaction, trade)
    say(f"{trade} is withheld.")


@commands.command()
def confirm(context: typer.Context, trade: Trade) -> None:
    """Confirm a movement. That is irrevocable (§48)."""
    from settlement.local import interventions

    with writing(context) as transaction:
        interventions.confirm(transaction, trade)
    say(f"{trade} is confirmed.")


@commands.command()
def change(
    context: typer.Context,
    trade: Trade,
    cash_custodian: Annotated[str, text_option("The participant that is to pay or be paid for us (§45).")] = "",
    client: Annotated[str, text_option("The client's code in the movement (§44).")] = "",
) -> None:
    """Change a movement's settlement conditions, until 15:30 on S-1."""
    from settlement.local import interventions

    with writing(context) as transaction:
        interventions.change(transaction, trade, cash_custodian, client)
    say(f"{trade} is changed.")


@commands.command()
def postpone(context: typer.Context, trade: Trade, to: Annotated[date, day_option("--to", "A day up to S+2.")]) -> None:
    """Postpone a manual trade, with the counterparty's consent (§56)."""
    from settlement.local import interventions

    with writing(context) as transaction:
        interventions.postpone(transaction, trade, to)
    say(f"{trade} is now due on {to}.")


@commands.command()
def receive(context: typer.Context, isin: Isin, quantity: Quantity, reference: Reference = "") -> None:
    """Have another account manager send us securities free of payment."""
    from settlement.local import interventions

    with writing(context) as transaction:
        name = interventions.announce_receipt(transaction, isin, quantity, reference)
    say(f"{name} will arrive on the next day that is run.")


@commands.command()
def charge(context: typer.Context, trade: Trade, day: Day = None, dry_run: DryRun = False) -> None:
    """Charge the firm's penalties on a deal on to its client."""
    from settlement.local.penalties import charge_on

    with writing(context, dry_run) as transaction:
        outcome = charge_on(transaction, trade, day or transaction.settings.accounting_day)
    tell(outcome, "charge", dry_run)
