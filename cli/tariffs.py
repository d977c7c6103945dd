"""`tierbook tariffs`: the commission on a trade that states none."""

from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import day_option, decimal_option, group, text_option, writing
from cli.output import reporting
from cli.terminal import say, warn
from ledger.queries.report import Report

if TYPE_CHECKING:
    from ledger.transaction import Transaction

commands = group("The commission on a trade that states none.")


@commands.command("list")
@reporting
def list_tariffs(transaction: "Transaction") -> Report:
    """Every tariff, with the day from which it holds."""
    from ledger.reports.cash import tariffs

    return tariffs(transaction)


@commands.command("set")
def set_tariff(
    context: typer.Context,
    percent: Annotated[Decimal, decimal_option("--percent", "Of the amount that settles.")],
    minimum: Annotated[Decimal | None, decimal_option("--minimum", "For one order on one day.")] = None,
    client: Annotated[str, text_option("Default: all who have none of their own.")] = "",
    since: Annotated[date | None, day_option("--date", "The first trade day. Default: today.")] = None,
) -> None:
    """Set a tariff from a day on. Trades that are booked keep their commission."""
    from ledger.master_data.tariffs import Tariff, booked_without, set_tariff

    with writing(context) as transaction:
        since = since or transaction.settings.accounting_day
        new = Tariff(client, since, percent, minimum or Decimal(0))
        warnings = booked_without(transaction, new) if set_tariff(transaction, new) else []
    warn(warnings)
    say(f"The tariff holds from {since}.")
