"""`tierbook auction`: prices and allotments, which need no book."""

from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli import auction_records
from cli.auction_terms import with_auction, with_terms
from cli.options import decimal_option, group, text_option
from cli.output import Destination, with_destination
from cli.reading import reads_table
from cli.terminal import warn
from imports.tables.sheet import ReadOptions
from ledger.queries.report import listing

if TYPE_CHECKING:
    from auctions.orders import Auction
    from ledger.model.debt import DebtTerms

commands = group("Government securities: bids, prices, allotments, coupons.")
commands.add_typer(auction_records.commands)

Orders = Annotated[
    Path, typer.Argument(help="Columns: order, participant, time, yield (empty: non-competitive), nominal.")
]


@commands.command()
@with_destination
@with_terms
def price(
    context: typer.Context,
    destination: Destination,
    terms: "DebtTerms",
    rate: Annotated[Decimal, decimal_option("--yield", "In per cent.")],
) -> None:
    """One security's price with accrued interest, its clean price and the interest. Needs no book."""
    from auctions.pricing import price_at

    row = price_at(terms, rate)._asdict()
    destination.show_object(row, listing(f"Price at {rate}%", "price$ clean$ accrued$", [row]))


@commands.command("yield")
@with_destination
@with_terms
def yield_(
    context: typer.Context,
    destination: Destination,
    terms: "DebtTerms",
    given: Annotated[Decimal, decimal_option("--price", "For one security, with accrued interest.")],
    clean: Annotated[bool, typer.Option("--clean", help="The price is without accrued interest.")] = False,
) -> None:
    """The yield at a price. Needs no book."""
    from auctions.pricing import yield_at

    row = {"yield": yield_at(terms, given, clean)}
    destination.show_object(row, listing(f"Yield at {given}", "yield$", [row]))


@commands.command()
@with_destination
@with_terms
def schedule(context: typer.Context, destination: Destination, terms: "DebtTerms") -> None:
    """What one security pays, and when. Needs no book."""
    from auctions import publications

    destination.show(publications.schedule(terms))


@commands.command()
@with_destination
@with_auction
def announce(context: typer.Context, destination: Destination, auction: "Auction") -> None:
    """The announcement of §10. Needs no book."""
    from auctions import publications

    destination.show(publications.announcement(auction))


@commands.command()
@with_destination
@with_auction
@reads_table(into_book=False)
def allot(
    context: typer.Context,
    destination: Destination,
    auction: "Auction",
    orders: Orders,
    options: ReadOptions,
    results: Annotated[bool, typer.Option("--results", help="Give the published results (§12, §13).")] = False,
    notice: Annotated[
        str | None, text_option("Give this participant's notice (§30), or with '' the Depository's.")
    ] = None,
    terminated: Annotated[
        list[str] | None,
        typer.Option(metavar="ORDER", help="Or PARTICIPANT/ORDER. Its transaction was terminated (§38)."),
    ] = None,
) -> None:
    """Allot an auction from a table of orders. Needs no book."""
    from auctions import allotment, publications
    from auctions.orders import order_book
    from imports.auctions import read_orders

    given, warnings = read_orders(orders, options)
    warn(warnings)
    result = allotment.allot(auction, order_book(auction, given), terminated or ())
    if notice is not None or results:
        destination.show(publications.results(result) if notice is None else publications.notice(result, notice))
    else:
        destination.show_object(publications.as_object(result), publications.allotments(result))


@commands.command()
@with_destination
@reads_table(into_book=False)
def switch(
    context: typer.Context,
    destination: Destination,
    conditions: Annotated[Path, typer.Argument(help="A table of the two auctions' terms.")],
    issue_orders: Orders,
    redemption_orders: Orders,
    options: ReadOptions,
) -> None:
    """Allot an issue and an early redemption whose orders must match (§18). Needs no book."""
    from auctions import allotment, publications
    from auctions.orders import order_book
    from imports.auctions import read_linked, read_orders

    issue, redemption, doubts = read_linked(conditions, options._replace(rules=(), sheet=""))
    (bids, warnings), (offers, more) = read_orders(issue_orders, options), read_orders(redemption_orders, options)
    warn(doubts + warnings + more)
    both = allotment.switch(issue, order_book(issue, bids), redemption, order_book(redemption, offers))
    named = dict(zip(("issue", "redemption"), both, strict=True))
    rows = [row | {"auction": name} for name, result in named.items() for row in publications.allotments(result)]
    report = listing("Switch auction (§18)", f"auction {publications.ALLOTMENT_COLUMNS}", rows, "There are no orders.")
    destination.show_object({name: publications.as_object(result) for name, result in named.items()}, report)
