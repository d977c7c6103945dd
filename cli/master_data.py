"""`tierbook clients` and `tierbook securities`."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cli.options import (
    Activity,
    AsOf,
    ClientArgument,
    Day,
    Document,
    DryRun,
    First,
    Isin,
    IsinArgument,
    Reason,
    Until,
    day_option,
    decimal_option,
    group,
    text_option,
    writing,
)
from cli.output import reporting
from cli.terminal import say, tell, warn
from ledger.queries.report import Report
from ledger.queries.selection import Selection

if TYPE_CHECKING:
    from ledger.transaction import Transaction

clients = group("List, add and change clients, and print their statements.")
securities = group("List, add and change securities.")

Name = Annotated[str, text_option("The name.", "--name")]
Since = Annotated[date | None, day_option("--date", "The day from which it holds. Default: today.")]
Group = Annotated[int | None, text_option("The investor group.", "--investor-group")]
Ownership = Annotated[str, text_option("sole, joint-mandate or joint.", "--ownership")]
PersonalCode = Annotated[str, text_option("The personal or company code.", "--personal-code")]
Iban = Annotated[str, text_option("The accounts that they pay from, with commas between, or none.", "--iban")]
TaxClass = Annotated[str, text_option("The class that the rates of tax name.", "--tax-class")]
SecurityKind = Annotated[str, text_option("share, bond, bill, savings-note, fund-unit or voucher.", "--kind")]
Nominal = Annotated[Decimal | None, decimal_option("--nominal", "The nominal value of one security.")]
Ticker = Annotated[str, text_option("A short name that files may give in place of the ISIN.", "--ticker")]
Currency = Annotated[str, text_option("The currency of its prices.", "--currency")]


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value not in (None, "")}


@clients.command("list")
@reporting
def list_clients(transaction: "Transaction", as_of: AsOf = None) -> Report:
    """The clients, each with the investor group of the day."""
    from ledger.reports import lists

    return lists.clients(transaction, as_of)


@clients.command("add")
def add_client(
    context: typer.Context,
    client: ClientArgument,
    name: Name,
    investor_group: Group,
    activity: Activity = "",
    ownership: Ownership = "sole",
    personal_code: PersonalCode = "",
    iban: Iban = "",
    tax_class: TaxClass = "",
) -> None:
    """Add a client, with personal account no. 1."""
    from ledger.master_data.bank_accounts import add_ibans
    from ledger.master_data.clients import Client, add_clients
    from ledger.master_data.tax_rates import class_name

    with writing(context) as transaction:
        new = Client(client, name, investor_group or 0, activity, ownership, personal_code, class_name(tax_class))
        outcome = add_clients(transaction, [(new, None)])
        outcome.warnings += add_ibans(transaction, client, iban, is_new=bool(outcome.added)) or []
    tell(outcome, "client")


@clients.command("change")
def change_client(
    context: typer.Context,
    client: ClientArgument,
    name: Annotated[str | None, text_option("The name.", "--name")] = None,
    investor_group: Group = None,
    activity: Activity = "",
    ownership: Ownership = "",
    personal_code: Annotated[str | None, text_option("The personal or company code. '' clears it.")] = None,
    since: Since = None,
    iban: Annotated[str | None, text_option("The accounts that they pay from, with commas between, or none.")] = None,
    tax_class: Annotated[str | None, text_option("The class that the rates of tax name.")] = None,
    client_type: Annotated[str | None, text_option("person or company.")] = None,
    address: Annotated[str | None, text_option("On one line.")] = None,
    country: Annotated[str | None, text_option("Such as LT.")] = None,
    email: Annotated[str | None, text_option("For the index of their documents.")] = None,
    language: Annotated[str | None, text_option("Of their documents: lt or en.")] = None,
    lei: Annotated[str | None, text_option("A company's legal entity identifier.")] = None,
) -> None:
    """Change a client. Days before the date keep what they had."""
    from ledger.actions.controls import change_client
    from ledger.master_data.tax_rates import class_name

    if name == "":
        say("Warning: a client cannot be without a name, so theirs is kept.")
    changes = _given(name=name, investor_group=investor_group, activity=activity, ownership=ownership)
    texts = {"personal_code": personal_code, "client_type": client_type, "address": address, "country": country}
    texts |= {"email": email, "language": language, "lei": lei}
    changes |= {name: text for name, text in texts.items() if text is not None}
    changes |= {} if tax_class is None else {"tax_class": class_name(tax_class)}
    with writing(context) as transaction:
        outcome = change_client(transaction, client, changes, since or transaction.settings.accounting_day, iban)
    warn(outcome.warnings)
    say(outcome.saying(f"Changed {client}."))


@clients.command()
def erase(context: typer.Context, client: ClientArgument) -> None:
    """Erase a former client's name, personal code and IBANs for good. Their entries stay, under their code."""
    from ledger.actions.controls import erase_client

    with writing(context) as transaction:
        outcome = erase_client(transaction, client)
    say(outcome.saying(f"Erased the details of {client}. Backups still have them."))


@clients.command()
def freeze(context: typer.Context, client: ClientArgument, reason: Reason, since: Since = None) -> None:
    """Let nothing leave a client's accounts, as on a death."""
    from ledger.master_data import freezes

    with writing(context) as transaction:
        freezes.freeze(transaction, client, reason, since or transaction.settings.accounting_day)
    say(f"{client} is frozen.")


@clients.command()
def unfreeze(context: typer.Context, client: ClientArgument, since: Since = None) -> None:
    """Lift a freeze."""
    from ledger.actions import controls

    with writing(context) as transaction:
        outcome = controls.unfreeze(transaction, client, since or transaction.settings.accounting_day)
    say(outcome.saying(f"{client} is no longer frozen."))


@clients.command()
def inherit(
    context: typer.Context,
    client: ClientArgument,
    heir: Annotated[list[str], typer.Option(metavar="CLIENT=PART", help="An heir and their part, such as C-2=1/3.")],
    document: Document = "",
    day: Day = None,
    dry_run: DryRun = False,
) -> None:
    """Pass a client's securities and money to their heirs."""
    from ledger.actions import estates

    with writing(context, dry_run) as transaction:
        outcome = estates.inherit(transaction, client, heir, day or transaction.settings.accounting_day, document)
    tell(outcome, "transfer", dry_run)


@clients.command()
@reporting
def statement(transaction: "Transaction", client: ClientArgument, first: First = None, last: Until = None) -> Report:
    """A client's statement of account. `--output FILE.html` gives a page to print."""
    from ledger.reports.client_statement import client_statement

    return client_statement(transaction, Selection(first, last, client=client))


@securities.command("list")
@reporting
def list_securities(transaction: "Transaction", as_of: AsOf = None) -> Report:
    """The securities, each with the name and the nominal value of the day."""
    from ledger.reports import lists

    return lists.securities(transaction, as_of)


@securities.command()
@reporting
def prices(transaction: "Transaction", isin: Isin = "") -> Report:
    """The closing prices."""
    from ledger.reports import lists

    return lists.prices(transaction, isin)


@securities.command("add")
def add_security(
    context: typer.Context,
    isin: IsinArgument,
    name: Name,
    kind: SecurityKind = "share",
    nominal: Nominal = None,
    currency: Currency = "EUR",
    ticker: Ticker = "",
) -> None:
    """Add a security."""
    from ledger.master_data.securities import Security, add_securities
    from ledger.master_data.tickers import set_ticker

    with writing(context) as transaction:
        outcome = add_securities(transaction, [(Security(isin, name, kind, nominal, currency.upper()), None)])
        if ticker:
            set_ticker(transaction, ticker, isin)
    tell(outcome, "issue")


@securities.command("change")
def change_security(
    context: typer.Context,
    isin: IsinArgument,
    name: Name = "",
    nominal: Nominal = None,
    kind: SecurityKind = "",
    currency: Currency = "",
    since: Since = None,
    document: Document = "",
    ticker: Ticker = "",
) -> None:
    """Record a new name or nominal value from a day on (§84), or a ticker."""
    from ledger.master_data.securities import change_security, find_security
    from ledger.master_data.tickers import set_ticker

    changes = _given(name=name, nominal=nominal, kind=kind, currency=currency.upper())
    with writing(context) as transaction:
        since = since or transaction.settings.accounting_day
        if changes or not ticker:
            change_security(transaction, replace(find_security(transaction, isin, since), **changes), since, document)
        if ticker:
            set_ticker(transaction, ticker, isin)
    say(f"Changed {isin} from {since}.")
