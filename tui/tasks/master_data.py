"""Adding and changing clients, personal accounts and securities."""

from dataclasses import replace

from charts.accounts import OWNERSHIPS, SECURITY_KINDS
from ledger.actions.controls import change_client
from ledger.master_data import clients, personal_accounts, profiles, securities
from ledger.master_data.bank_accounts import set_ibans
from ledger.master_data.tax_rates import class_name
from ledger.master_data.tickers import set_ticker
from ledger.problems import refusal
from ledger.queries.report import Row
from ledger.transaction import Transaction
from tui.base import DeskBase
from tui.fields import Field
from tui.form import Done, Form, Run
from tui.tasks.asking import ask_to_book, choices, field


def _filled(fields: list[Field], row: Row) -> list[Field]:
    return [replace(one, default=row.get(one.name, one.default)) for one in fields]


def edit_client(desk: DeskBase, row: Row | None = None) -> None:
    """Change the row's client, or without one add a client."""

    def book(transaction: Transaction, run: Run) -> Done:
        values = dict(run.values)
        iban, values["tax_class"] = values.pop("iban"), class_name(values["tax_class"])
        if row:
            since = values.pop("date")
            changes = {name: value for name, value in values.items() if value != row[name]}
            outcome = change_client(transaction, row["client"], changes, since, None if iban == row["iban"] else iban)
            return Done(outcome.saying(f"Changed {row['client']}.", run.dry_run), outcome)
        outcome = clients.add_clients(transaction, [(clients.Client(**values), None)])
        if not outcome.added:
            raise refusal(f"The book already has a client {values['client']}.", "Choose another code.", "client")
        outcome.warnings += set_ibans(transaction, values["client"], iban) or []
        return Done(f"Added {values['name']}.", outcome)

    details = [
        Field("name", required=True),
        Field("investor_group", "whole", required=True, hint="1 to 99"),
        Field("personal_code", hint="A personal or company code"),
        Field("ownership", routine=False, default="sole", choices=choices(OWNERSHIPS)),
        field(desk, "activity", routine=False),
        Field("iban", routine=False, label="IBAN", hint="The accounts that they pay from"),
        Field("tax_class", routine=False, hint="As the rates of tax name it"),
        Field("client_type", routine=False, label="Type", choices=choices(profiles.TYPES)),
        Field("address", routine=False),
        Field("country", routine=False, hint="Such as LT"),
        Field("email", routine=False, label="E-mail"),
        Field("language", routine=False, hint="Of their documents", choices=choices(profiles.LANGUAGES)),
        Field("lei", routine=False, label="LEI"),
    ]
    if row:
        fields = [*_filled(details, row), replace(field(desk, "date", False), label="From")]
    else:
        fields = [Field("client", required=True, label="Code"), *details]
    ask_to_book(desk, Form(f"Change client {row['client']}" if row else "Add a client", fields, book, is_receipt=True))


def edit_security(desk: DeskBase, row: Row | None = None) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        values = run.values | {"currency": run.values["currency"].upper()}
        ticker = values.pop("ticker")
        if row:
            since, document = values.pop("date"), values.pop("document")
            changes = {name: value for name, value in values.items() if value != row[name]}
            new = replace(securities.find_security(transaction, row["isin"], since), **changes)
            has_ticker = ticker not in ("", row.get("ticker"))
            if has_ticker:
                set_ticker(transaction, ticker, new.isin)
            if not has_ticker or new != securities.find_security(transaction, new.isin, since):
                securities.change_security(transaction, new, since, document)
            return Done(f"Changed {row['isin']} from {since}.")
        values["isin"] = values["isin"].upper()
        if not securities.add_securities(transaction, [(securities.Security(**values), None)]).added:
            raise refusal(f"The book already has {values['isin']}.", "Change that one instead.", "isin")
        if ticker:
            set_ticker(transaction, ticker, values["isin"])
        return Done(f"Added {values['name']}.")

    details = [
        Field("name", required=True),
        Field("nominal", "decimal", hint="The nominal value of one security"),
        Field("kind", routine=not row, default="share", choices=choices(SECURITY_KINDS)),
        Field("currency", routine=False, default="EUR"),
        Field("ticker", routine=False, hint="What files may give in place of the ISIN"),
    ]
    if row:
        fields = [*_filled(details, row), replace(field(desk, "date"), label="From"), field(desk, "document", False)]
    else:
        fields = [Field("isin", required=True, label="ISIN"), *details]
    ask_to_book(desk, Form(f"Change {row['isin']} (§84)" if row else "Add a security", fields, book, is_receipt=True))


def open_account(desk: DeskBase, client: str = "") -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        number = personal_accounts.open_account(
            transaction, run.values["client"], run.values["date"], run.values["purpose"]
        )
        return Done(f"Opened personal account no. {number} of {run.values['client']}.")

    fields = [field(desk, "client", default=client), Field("purpose"), field(desk, "date", False)]
    ask_to_book(desk, Form("Open another personal account (§10)", fields, book, is_receipt=True))


def close_account(desk: DeskBase, client: str = "") -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        values = run.values
        number = personal_accounts.close_account(
            transaction, values["client"], values["running_number"], values["date"]
        )
        return Done(
            f"{'This closes' if run.dry_run else 'Closed'} personal account no. {number} of {values['client']}."
        )

    fields = [field(desk, "client", default=client), Field("running_number", "whole"), field(desk, "date", False)]
    ask_to_book(desk, Form("Close a personal account", fields, book))
