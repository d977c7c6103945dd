"""`tierbook event` books a stock event, and `tierbook events` works on those that are booked."""

from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated

import typer

from cli.help.commands import listed_below
from cli.options import (
    Another,
    AsOf,
    Client,
    Day,
    Document,
    DryRun,
    Isin,
    IsinArgument,
    Price,
    Reference,
    day_option,
    decimal_option,
    group,
    text_option,
    writing,
)
from cli.output import Destination, reporting, with_destination
from cli.terminal import tell
from ledger.model.event import KINDS, Event
from ledger.queries.report import Report
from ledger.queries.selection import Selection

if TYPE_CHECKING:
    from ledger.transaction import Transaction

commands = typer.Typer()
events = group("Booked events: shares, differences, claims and fractions.")

Preview = Annotated[bool, typer.Option("--dry-run", "--preview", help="Show each holder's share, and keep nothing.")]
Named = Annotated[str, typer.Argument(metavar="EVENT", help="Its reference, or its ID, such as V12.")]


@commands.command(epilog=listed_below("Kinds", {name: kind.title for name, kind in KINDS.items()}))
@with_destination
def event(
    context: typer.Context,
    destination: Destination,
    kind: Annotated[str, typer.Argument(help="One of the kinds below.")],
    isin: IsinArgument,
    record_date: Annotated[date, day_option("--record-date", "Holders at the end of this day take part.")],
    day: Day = None,
    ratio: Annotated[str, typer.Option(help="In whole numbers.", metavar="NEW:OLD", show_default=False)] = "",
    into: Annotated[str, text_option("The ISIN that holders receive, if it is another.")] = "",
    price: Price = None,
    nominal: Annotated[Decimal | None, decimal_option("--nominal", "The new nominal value (§84).")] = None,
    total: Annotated[
        list[str] | None, text_option("What the statement moves: a quantity, or 02-01=QUANTITY for a general account.")
    ] = None,
    paid: Annotated[Decimal | None, decimal_option("--paid", "The money received for all holders.")] = None,
    document: Document = "",
    reference: Reference = "",
    another: Another = False,
    gross: Annotated[Decimal | None, decimal_option("--gross", "Income for one security, before tax.")] = None,
    ex_date: Annotated[date | None, day_option("--ex-date", "The first day of trading without it.")] = None,
    dry_run: Preview = False,
) -> None:
    """Book a stock event for all holders on a record date. Prints each one's share."""
    from ledger.entitlements.register import booked_events
    from ledger.events.distribution import book_event

    with destination.spool() as deliver, writing(context, dry_run) as transaction:
        terms = Event(
            kind, isin, record_date, day or transaction.settings.accounting_day, document, reference, ratio,
            into.upper(), price, nominal, tuple(total or ()), paid, another, gross, ex_date,
        )  # fmt: skip
        outcome, shares = book_event(transaction, terms)
        if not outcome.already:
            deliver(shares)
        named = next((one.event.code for one in booked_events(transaction, isin) if one.id in outcome.steps), "")
    tell(outcome, "event", dry_run, named)


@events.command("list")
@reporting
def list_events(transaction: "Transaction", as_of: AsOf = None, isin: Isin = "") -> Report:
    """The events, with their terms, and whether each still fits its record date."""
    from ledger.reports import events as reports

    return reports.events(transaction, Selection(last=as_of, isin=isin))


@events.command()
@reporting
def shares(transaction: "Transaction", name: Named) -> Report:
    """What each holder has had from an event."""
    from ledger.reports import events as reports

    return reports.shares(transaction, name)


@events.command()
@with_destination
def adjust(
    context: typer.Context,
    destination: Destination,
    name: Named,
    day: Annotated[date | None, day_option("--date", "Default: the first open day that they can have.")] = None,
    dry_run: Preview = False,
) -> None:
    """Book the differences that a later booking has made in an event, and print them."""
    from ledger.events.adjusting import adjust_event

    with destination.spool() as deliver, writing(context, dry_run) as transaction:
        outcome, differences = adjust_event(transaction, name, day)
        if not outcome.already:
            deliver(differences)
    tell(outcome, "adjustment", dry_run)


@events.command()
@reporting
def claims(transaction: "Transaction", client: Client = "", isin: Isin = "") -> Report:
    """What is owed to clients, or by them, on deals that were open over a record date."""
    from ledger.reports import events as reports

    return reports.claims(transaction, Selection(isin=isin, client=client))


@events.command()
def claim(
    context: typer.Context,
    name: Named,
    reference: Annotated[str, typer.Argument(help="The deal's.")],
    day: Day = None,
    document: Document = "",
    dry_run: DryRun = False,
) -> None:
    """Book a deal's claim, once it has been paid."""
    from ledger.events.claims import book_claim

    with writing(context, dry_run) as transaction:
        outcome = book_claim(transaction, name, reference, day or transaction.settings.accounting_day, document)
    tell(outcome, "claim", dry_run)


@events.command()
def fractions(
    context: typer.Context,
    name: Named,
    price: Annotated[Decimal, decimal_option("--price", "Money for one whole security.")],
    buyer: Annotated[str, text_option("The client who buys the whole ones that wait in 242.")] = "",
    day: Day = None,
    dry_run: DryRun = False,
) -> None:
    """Pay holders for the fractions that rounding down has cost them."""
    from ledger.events.fractions import book_fractions

    with writing(context, dry_run) as transaction:
        outcome = book_fractions(transaction, name, price, day or transaction.settings.accounting_day, buyer)
    tell(outcome, "payment", dry_run)
