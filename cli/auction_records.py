"""`tierbook auction`: the commands that keep auctions and clients' bids in the book."""

from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.auction_terms import with_auction, with_terms
from cli.importing import import_table
from cli.options import (
    Client,
    Day,
    Document,
    DryRun,
    First,
    IsinArgument,
    Last,
    Today,
    decimal_option,
    open_book,
    text_option,
    writing,
)
from cli.output import Destination, reporting, with_destination
from cli.reading import reads_table
from cli.terminal import say, tell, warn
from imports.tables.sheet import ReadOptions
from ledger.queries.report import Report

if TYPE_CHECKING:
    from auctions.orders import Auction
    from ledger.model.debt import DebtTerms
    from ledger.transaction import Transaction

commands = typer.Typer()

Code = Annotated[str, typer.Argument(metavar="AUCTION", help="Your own short code for the auction.")]
Name = Annotated[str, text_option("The security's name, if it is new to the book.", "--name")]


@commands.command()
@with_auction
def add(context: typer.Context, auction: "Auction", code: Code, name: Name = "") -> None:
    """Record an announced auction, or correct it. It needs --isin and --date."""
    from auctions.book.records import add_auction

    if not (auction.isin and auction.day):
        raise typer.BadParameter("Give --isin and --date.")
    with writing(context) as transaction:
        add_auction(transaction, code, auction, name)
    say(f"Recorded {code}, which settles on {auction.terms.settlement}.")


@commands.command("terms")
@with_terms
def set_terms(
    context: typer.Context,
    terms: "DebtTerms",
    isin: IsinArgument,
    name: Name = "",
    day_count: Annotated[str, typer.Option(help="ACT/ACT or 30E/360.")] = "ACT/ACT",
) -> None:
    """Record what a security pays after --settlement, so that its coupons and redemption come due."""
    from auctions.book import records

    with writing(context) as transaction:
        records.set_terms(transaction, isin, replace(terms, day_count=day_count.upper()), name)
    say(f"Recorded the terms of {isin}.")


@commands.command("list")
@reporting
def list_auctions(transaction: "Transaction") -> Report:
    """The book's auctions."""
    from auctions.book.bids import auctions_report

    return auctions_report(transaction)


@commands.command()
def bid(
    context: typer.Context,
    code: Code,
    client: Client,
    nominal: Annotated[Decimal, decimal_option("--nominal", "The order's size, as a nominal amount.")],
    rate: Annotated[Decimal | None, decimal_option("--yield", "Leave it out for a non-competitive order.")] = None,
    client_type: Annotated[str, text_option("natural or legal. Default: told from the client's code.")] = "",
    forward: Annotated[
        bool, typer.Option("--forward", help="The client is an intermediary, to deliver to (§70).")
    ] = False,
    order: Annotated[str, text_option("The bid that this one changes.")] = "",
) -> None:
    """Take a client's bid, or change one."""
    from auctions.book.bids import take_bid

    with writing(context) as transaction:
        number, warnings = take_bid(transaction, code, client, nominal, rate, client_type, forward, order)
    warn(warnings)
    say(f"Took bid {number}.")


@commands.command()
def cancel(context: typer.Context, code: Code, order: Annotated[str, typer.Argument(help="The bid.")]) -> None:
    """Cancel a bid."""
    from auctions.book.bids import cancel_bid

    with writing(context) as transaction:
        cancel_bid(transaction, code, order)
    say(f"Cancelled bid {order}.")


@commands.command()
@reporting
def bids(transaction: "Transaction", code: Code) -> Report:
    """The bids, with the cash that each needs, and later what each was allotted."""
    from auctions.book.bids import bids_report

    return bids_report(transaction, code)


@commands.command()
@reporting
def orders(transaction: "Transaction", code: Code) -> Report:
    """The order file, with the fields of §21."""
    from auctions.book.bids import order_file

    return order_file(transaction, code)


@commands.command()
@reporting
def deadlines(transaction: "Transaction", code: Code) -> Report:
    """The auction's times, and a Eurobond's receiving agent and deadlines (Annex 3)."""
    from auctions.book.bids import deadlines as report

    return report(transaction, code)


@commands.command()
@reads_table()
def results(
    context: typer.Context,
    code: Code,
    file: Annotated[Path, typer.Argument(help="The participant's notice (§30).")],
    options: ReadOptions,
    coupon: Annotated[Decimal | None, decimal_option("--coupon", "If the auction set it.")] = None,
    dry_run: DryRun = False,
) -> None:
    """Import the real results, and book the allotments."""
    from imports.auction_results import results_importer

    import_table(context, results_importer(code, coupon), file, options, dry_run, "allotment")


@commands.command()
@with_destination
@reads_table(into_book=False)
def run(
    context: typer.Context,
    destination: Destination,
    code: Code,
    options: ReadOptions,
    others: Annotated[Path | None, text_option("A table of other participants' orders.")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only show the result. A real book allows just this.")
    ] = False,
) -> None:
    """Run the auction locally, and in a practice book book the allotments."""
    from auctions.book.results import book_local_result, run_locally
    from auctions.publications import allotments
    from imports.auctions import read_orders

    given, warnings = read_orders(others, options) if others else ([], [])
    warn(warnings)
    with destination.spool() as deliver, open_book(context).read() if dry_run else writing(context) as transaction:
        result = run_locally(transaction, code, given)
        outcome = None if dry_run else book_local_result(transaction, code, result)
        deliver(allotments(result))
    if outcome:
        tell(outcome, "allotment")


@commands.command()
def forward(context: typer.Context, code: Code, day: Day = None) -> None:
    """Order the delivery of what was bought for other intermediaries (§70)."""
    from auctions.book import results as booking

    with writing(context) as transaction:
        outcome = booking.forward(transaction, code, day or transaction.settings.accounting_day)
    say(outcome.summary("delivery order"))


@commands.command()
@reporting
def payments(transaction: "Transaction", as_of: Today = None) -> Report:
    """The coupons and redemptions that are due or coming."""
    from auctions.book.payments import payments as report

    return report(transaction, as_of or transaction.settings.today)


@commands.command()
def pay(
    context: typer.Context, isin: IsinArgument, day: Day = None, document: Document = "", dry_run: DryRun = False
) -> None:
    """Book a security's next due coupon or redemption for all its holders. A redemption cites the statement."""
    from auctions.book.payments import pay_next

    with writing(context, dry_run) as transaction:
        outcome, shares = pay_next(transaction, isin, day or transaction.settings.accounting_day, document)
    Destination().show(shares)
    tell(outcome, "payment", dry_run)


@commands.command()
@reporting
def calendar(transaction: "Transaction", first: First = None, last: Last = None) -> Report:
    """The auctions of a period (§8, §9), and the nominal distributed to us less what was terminated (§38)."""
    from auctions.book.schedule import schedule as report

    return report(transaction, first, last)
