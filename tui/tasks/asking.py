"""What many tasks share: their fields, a list to pick from, and the opening of a form that books."""

import shlex
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from charts.accounts import ACCOUNTS
from tui.base import Choice, DeskBase
from tui.dialogs import Picker
from tui.fields import Field, yes_or_no
from tui.form import Form

_FIELDS = {
    "isin": Field("isin", label="Security", hint="ISIN or name"),
    "quantity": Field("quantity", "whole"),
    "price": Field("price", "decimal", hint="For one security; empty books no cash"),
    "amount": Field("amount", "decimal"),
    "price_percent": Field("price_percent", "decimal", label="Price in %", hint="A bond's clean price"),
    "accrued": Field("accrued", "decimal", hint="Empty goes by the bond's terms"),
    "commission": Field("commission", "decimal", hint="Empty goes by the tariff"),
    "creditor": Field("creditor", hint="Who has ordered it"),
    "rate": Field("rate", "decimal", hint="How much of the new currency for one unit"),
    "currency": Field("currency", hint="EUR"),
    "reference": Field("reference", hint="Empty takes one from the book"),
    "document": Field("document", hint="The statement or paper that orders it"),
    "settlement_date": Field("settlement_date", "date", hint="Empty follows the settlement cycle"),
    "running_number": Field("running_number", "whole", hint="Empty takes the client's first open account"),
    "counterparty_running_number": Field("counterparty_running_number", "whole", label="Their number"),
    "short_reason": Field("short_reason", hint="A supervisor's reason to sell short"),
    "reason": Field("reason", required=True, hint="Why, for the auditor"),
    "first": Field("first", "date", label="From"),
    "last": Field("last", "date", label="To"),
}


def choices(values: Iterable[str] | Mapping[str, str]) -> list[Choice]:
    return [Choice.of(value, values[value] if isinstance(values, Mapping) else "") for value in values]


def field(desk: DeskBase, name: str, routine: bool = True, default: object = None, required: bool = False) -> Field:
    firm, codes = desk.firm, desk.firm.settings.codes
    found = _FIELDS.get(name, Field(name))
    if name == "date":
        found, default = Field(name, "date", required=True), default or firm.settings.accounting_day
    elif name in ("client", "counterparty", "pledgee"):
        found = Field(name, hint="Code or name", choices=firm.clients)
    elif name in ("isin", "into"):
        found = replace(found, choices=firm.securities)
    elif name in ("activity", "nature"):
        found = Field(
            name,
            hint="Empty takes the usual one",
            choices=choices(codes.activities if name == "activity" else codes.natures),
        )
    elif name in ("account", "debit", "credit"):
        found = Field(
            name,
            choices=choices({one.number: one.name for one in ACCOUNTS.values() if firm.settings.role in one.roles}),
        )
    return replace(found, routine=routine, default=default, required=required or found.required)


def ask_to_book(desk: DeskBase, form: Form) -> None:
    if desk.book.database.read_only:
        desk.tell("The book is open read-only.", warning=True)
    else:
        desk.push_screen(form)


def pick(desk: DeskBase, title: str, labels: Mapping[str, str], then: Callable[[str], None]) -> None:
    """Go on with the value that is chosen, unless the list is cancelled."""
    desk.push_screen(Picker(title, choices(labels)), lambda value: then(value) if value else None)


def output_fields(name: str) -> list[Field]:
    """The file to write, and whether it may replace one."""
    return [Field("output", "path", required=True, default=name, label="File"), yes_or_no("overwrite")]


def another_field() -> Field:
    return yes_or_no("another", hint="Yes if it is not the like one that the book has")


def words(text: str) -> list[str]:
    """As a command line would split them."""
    try:
        return shlex.split(text)
    except ValueError:
        return text.split()
