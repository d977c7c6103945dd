"""Booking by hand: one step, a reversal, a correction, a manual correspondence, a short sale."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Annotated

import typer

from cli.options import (
    Activity,
    Another,
    Client,
    Day,
    Document,
    DryRun,
    Isin,
    Nature,
    Price,
    Quantity,
    Reason,
    Reference,
    day_option,
    decimal_option,
    text_option,
    writing,
)
from cli.output import Destination
from cli.terminal import tell
from ledger.model.request import Request
from ledger.sameness import ANOTHER

commands = typer.Typer()

Named = Annotated[
    str,
    typer.Argument(
        metavar="REFERENCE", help="The operation's reference or entry code. ORD-7#2 is the second under ORD-7."
    ),
]
Kind = Annotated[str, text_option("The kind of operation, if the reference names several.", "--operation")]
PricePercent = Annotated[
    Decimal | None, decimal_option("--price-percent", "A bond's clean price, in percent of its nominal.")
]
Accrued = Annotated[
    Decimal | None, decimal_option("--accrued", "The whole deal's interest. Default: by the bond's terms.")
]
Amount = Annotated[Decimal | None, decimal_option("--amount", "The whole sum: price and interest, without commission.")]
Commission = Annotated[Decimal | None, decimal_option("--commission", "What the firm charges. Default: by the tariff.")]
Counterparty = Annotated[str, text_option("The other client, or a pledge's pledgee.", "--counterparty")]
Pledgee = Annotated[str, text_option("The client to whom the holding is pledged.", "--pledgee")]
RunningNumber = Annotated[
    int | None, text_option("The client's personal account, if they have several.", "--running-number")
]
OtherNumber = Annotated[int | None, text_option("The same for the counterparty.", "--counterparty-running-number")]
Note = Annotated[str, text_option("A remark that is kept with the step.", "--note")]


@commands.command()
def post(
    context: typer.Context,
    operation: Annotated[str, typer.Argument(help="Such as central-buy. `tierbook rules` lists them.")],
    step: Annotated[str, typer.Argument(help="Default: its first.", show_default=False)] = "",
    day: Day = None,
    reference: Reference = "",
    isin: Isin = "",
    client: Client = "",
    counterparty: Counterparty = "",
    quantity: Quantity = None,
    price: Price = None,
    amount: Amount = None,
    currency: Annotated[str, text_option("Default: the security's, or EUR.")] = "",
    settlement_date: Annotated[
        date | None, day_option("--settlement-date", "Default: by the settlement cycle.")
    ] = None,
    activity: Activity = "",
    nature: Nature = "",
    document: Document = "",
    note: Note = "",
    running_number: RunningNumber = None,
    counterparty_running_number: OtherNumber = None,
    pledgee: Pledgee = "",
    account: Annotated[str, text_option("A special personal account: 121, 122 or 13.")] = "",
    short_reason: Annotated[str, text_option("A supervisor's reason for a sale beyond the free balance.")] = "",
    price_percent: PricePercent = None,
    accrued: Accrued = None,
    commission: Commission = None,
    creditor: Annotated[str, text_option("Who has ordered a seizure, or money to be blocked.")] = "",
    to_currency: Annotated[str, text_option("What an exchange of currencies gives.")] = "",
    rate: Annotated[Decimal | None, decimal_option("--rate", "How much of that for one unit of --currency.")] = None,
    another: Another = False,
    dry_run: DryRun = False,
    time: Annotated[str, text_option("A trade's time, for its confirmation.")] = "",
    order_type: Annotated[str, text_option("Such as limit or market.")] = "",
) -> None:
    """Book one step of any operation, and print its entries. The options are an operations file's columns."""
    from ledger.actions.operations import book_requests
    from ledger.reports.effects import effects

    with writing(context, dry_run) as transaction:
        request = Request(
            day or transaction.settings.accounting_day, operation, step, reference, isin, client, counterparty,
            quantity, price, settlement_date, activity, nature, document, note, running_number,
            counterparty_running_number, pledgee, account, amount, currency.upper(), short_reason,
            price_percent, accrued, commission, creditor, to_currency.upper(), rate,
        )  # fmt: skip
        outcome = book_requests(
            transaction, [replace(request, time=time, order_type=order_type)], alike=ANOTHER * another
        )
        done = effects(transaction, outcome)
    if outcome.steps:
        Destination().show(done.entries)
    tell(outcome, "step", dry_run, done.reference)


@commands.command()
def reverse(
    context: typer.Context,
    reference: Named,
    reason: Reason,
    operation: Kind = "",
    client: Client = "",
    day: Annotated[
        date | None, day_option("--date", "Default: the step's own day, or today if that is closed.")
    ] = None,
    whole: Annotated[bool, typer.Option("--whole", help="Reverse every step, latest first.")] = False,
    dry_run: DryRun = False,
) -> None:
    """Reverse an operation's latest step with opposite entries. A stock event or a netting is reversed whole."""
    from ledger.actions import operations as actions

    with writing(context, dry_run) as transaction:
        number = actions.operation_number(transaction, reference, operation, client)
        outcome = actions.reverse(transaction, number, reason, day, whole)
    tell(outcome, "reversal", dry_run)


@commands.command()
def correct(
    context: typer.Context,
    reference: Named,
    reason: Reason,
    price: Price = None,
    price_percent: PricePercent = None,
    accrued: Accrued = None,
    amount: Amount = None,
    commission: Commission = None,
    operation: Kind = "",
    client: Client = "",
    day: Annotated[date | None, day_option("--date", "Default: its latest step's day, or the first open one.")] = None,
    document: Document = "",
    dry_run: DryRun = False,
) -> None:
    """Put a deal's price or commission right, settled or not. Only the difference in money is booked."""
    from ledger.actions import operations as actions
    from ledger.posting.correcting import Figures
    from ledger.reports.effects import effects

    with writing(context, dry_run) as transaction:
        number = actions.operation_number(transaction, reference, operation, client)
        figures = Figures(price, price_percent, accrued, amount, commission)
        outcome = actions.correct_money(transaction, number, figures, reason, day, document)
        done = effects(transaction, outcome)
    if outcome.steps:
        Destination().show(done.entries)
    tell(outcome, "correction", dry_run)


@commands.command()
def manual(
    context: typer.Context,
    debit: Annotated[str, text_option("The account to debit.")],
    credit: Annotated[str, text_option("The account to credit.")],
    isin: Isin,
    quantity: Quantity,
    reason: Reason,
    day: Day = None,
    reference: Reference = "",
    client: Client = "",
    counterparty: Annotated[str, text_option("The owner of the credited account, if another client.")] = "",
    activity: Activity = "",
    nature: Nature = "",
    document: Document = "",
    running_number: RunningNumber = None,
    counterparty_running_number: OtherNumber = None,
    pledgee: Pledgee = "",
    dry_run: DryRun = False,
) -> None:
    """Book a correspondence that no rule covers. It obeys every invariant, and is listed among the exceptions."""
    from ledger.actions.operations import book_manual
    from ledger.reports.effects import effects

    with writing(context, dry_run) as transaction:
        request = Request(
            day or transaction.settings.accounting_day, "manual", "", reference, isin, client, counterparty, quantity,
            activity=activity, nature=nature, document=document, running_number=running_number,
            counterparty_running_number=counterparty_running_number, pledgee=pledgee,
        )  # fmt: skip
        outcome = book_manual(transaction, request, debit, credit, reason)
        done = effects(transaction, outcome)
    if outcome.steps:
        Destination().show(done.entries)
    tell(outcome, "step", dry_run, done.reference)


@commands.command("allow-short")
def allow_short(
    context: typer.Context, reference: Named, reason: Reason, operation: Kind = "", client: Client = "", day: Day = None
) -> None:
    """Let a booked sale stand as a short one. The purchase that covered it can then be cancelled."""
    from ledger.actions import operations as actions

    with writing(context) as transaction:
        outcome = actions.allow_short(
            transaction, actions.operation_number(transaction, reference, operation, client), reason, day
        )
    tell(outcome, "step")
