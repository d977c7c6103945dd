"""An order to the register, and the checks on its fields."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, time
from decimal import Decimal
from hashlib import sha256

from ledger.problems import Origin, Problem, Refusal, choose_from, refusal, refuse_any
from ledger.values import check_day, check_price, check_quantity, check_text, is_isin, plain, to_cents
from settlement.estonia.forms import FIELDS, FORMS, Form

DONE, WAITING, UNMATCHED, WITHDRAWN, REFUSED = "done", "waiting", "unmatched", "withdrawn", "refused"


def against(section: str, cause: str, remedy: str = "", name: str = "") -> Refusal:
    """A refusal that names its section of the Rules."""
    return refusal(f"{cause} ({section if section.startswith('Annex') else '§' + section}).", remedy, name)


def citing(section: str, problem: Problem) -> Problem:
    """A problem that names no section gets this one."""
    if "§" in problem.cause:
        return problem
    return Problem(f"{problem.cause.removesuffix('.')} (§{section}).", problem.remedy, problem.field, problem.origin)


@dataclass
class Order:
    kind: str
    # The fields that are filled in, each as plain text.
    values: dict[str, str]
    origin: Origin | None = None
    # What the register has made of it.
    by: str = ""
    entered: date | None = None
    status: str = DONE
    reason: str = ""
    movements: list[str] = field(default_factory=list)
    # Of a subscription: its circular's key, and its account's number.
    concerns: tuple[str, str] = ("", "")

    def __getitem__(self, name: str) -> str:
        return self.values.get(name, "")

    def whole(self, name: str = "quantity") -> int:
        return int(self[name] or 0)

    def decimal(self, name: str) -> Decimal:
        return Decimal(self[name] or 0)

    def day(self, name: str, otherwise: date = date.min) -> date:
        return date.fromisoformat(self[name]) if self[name] else otherwise

    @property
    def reference(self) -> str:
        """One that needs none is known by what it says."""
        said = repr(sorted(self.values.items())).encode()
        return self["reference"] or f"{self.kind}-{sha256(said).hexdigest()[:6]}"

    @property
    def key(self) -> str:
        return f"{self.by}/{self.reference}"


def _time(text: str, name: str) -> str:
    found = re.fullmatch(r"([01]?[0-9]|2[0-3])[:.]([0-5][0-9])(:00)?", text)
    if not found:
        raise refusal(f"'{text}' is not a time of day.", "Write it such as 14:30.", name)
    return f"{time(int(found[1]), int(found[2])):%H:%M}"


def _checked(name: str, value: object) -> str:
    kind, choices = FIELDS[name].kind, FIELDS[name].choices
    if isinstance(value, date):
        check_day(value, name)
    elif kind == "whole" and isinstance(value, int):
        if name != "price_days":
            check_quantity(value, name)
        elif not 0 <= value <= 30:
            raise refusal(f"{value} days is not a possible wait for a price.", "Give 0 to 30.", name)
    elif isinstance(value, Decimal):
        to_cents(value) if name == "amount" else check_price(value, name)
        return plain(value)
    text = str(value).upper() if kind == "upper" else str(value)
    check_text(text, name, 35 if kind in ("code", "upper") else 200)
    if choices and text not in choices:
        raise refusal(f"'{text}' does not suit {name}.", choose_from(text, choices), name)
    if name == "isin" and not is_isin(text):
        raise refusal(f"'{text}' is not a valid ISIN.", "Check its twelve characters.", name)
    return _time(text, name) if name.endswith("time") else text


def form_of(kind: str, origin: Origin | None = None) -> Form:
    if kind not in FORMS:
        raise refusal(f"There is no order '{kind}'.", choose_from(kind, FORMS), "order", origin)
    return FORMS[kind]


def order_of(kind: str, given: Mapping[str, object], origin: Origin | None = None) -> Order:
    """Dates and numbers come as such, and all else as text."""
    form, values, problems = form_of(kind, origin), {}, list[Problem]()
    filled = {name: value for name, value in given.items() if value is not None and value != ""}
    for name in dict.fromkeys((*form.required, *filled)):
        try:
            if name not in form.fields:
                raise against(form.section, f"The order {kind} has no {name}", "Leave it empty.", name)
            if name not in filled:
                raise against(form.section, f"The order {kind} needs its {name}", "Fill it in.", name)
            values[name] = _checked(name, filled[name])
        except Refusal as refused:
            problems += (citing(form.section, problem).at(origin) for problem in refused.problems)
    refuse_any(problems)
    return Order(kind, values, origin)
