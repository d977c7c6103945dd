"""What a client's documents need to know of them, all of it optional."""

import re
from collections.abc import Mapping

from ledger.problems import refusal
from ledger.values import check_text

TYPES, LANGUAGES = ("person", "company"), ("en", "lt")
# Each field's form, and how to say that.
_FORMS = {
    "client_type": ("|".join(TYPES), "person or company"),
    "address": (".*", "the address on one line"),
    "country": ("[A-Z]{2}", "two capitals, such as LT"),
    "email": (r"[^@\s,;]+@[^@\s,;]+\.[^@\s,;]+", "one address, such as name@example.com"),
    "language": ("|".join(LANGUAGES), "lt or en"),
    "lei": ("[A-Z0-9]{20}", "its 20 letters and digits"),
}
FIELDS = tuple(_FORMS)


def check(values: Mapping[str, str]) -> None:
    for name, value in values.items():
        check_text(value, name, 200)
        if value and not (re.fullmatch(_FORMS[name][0], value) and (name != "lei" or _is_lei(value))):
            raise refusal(f"'{value}' is not a valid {name.replace('_', ' ')}.", f"Give {_FORMS[name][1]}.", name)


def _is_lei(text: str) -> bool:
    from stdnum import lei

    return bool(lei.is_valid(text))


def is_company_code(code: str, country: str) -> bool:
    """Where the country's codes have a check that is known."""
    from stdnum.ee import registrikood
    from stdnum.lv import pvn

    if country == "LT":
        return bool(re.fullmatch("|[0-9]{7}|[0-9]{9}", code))
    kind = {"EE": registrikood, "LV": pvn}.get(country)
    return not (code and kind) or bool(kind and kind.is_valid(code))
