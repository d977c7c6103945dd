"""What the book accepts as a day, a quantity, money, an ISIN and text."""

import re
import unicodedata
from collections.abc import Mapping
from datetime import date
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from typing import TypeVar

from charts.accounts import LARGEST_QUANTITY
from ledger.problems import refusal

Key = TypeVar("Key")

FIRST_DAY, LAST_DAY = date(1990, 1, 1), date(2099, 12, 31)
LARGEST_CENTS = 10**15 - 1
PRICE_PLACES = 12

_EXACT = Context(prec=60)
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff]")
_ISIN = re.compile("[A-Z]{2}[A-Z0-9]{9}[0-9]")


def check_day(day: date, field: str = "date") -> None:
    if not FIRST_DAY <= day <= LAST_DAY:
        raise refusal(f"{day} is not a plausible date.", "Give a year from 1990 to 2099.", field)


def check_quantity(quantity: int | None, field: str = "quantity") -> int:
    if quantity is None:
        raise refusal("The quantity is missing.", "Give a whole number of securities.", field)
    if quantity <= 0:
        remedy = "Give it as a positive number; the operation sets the direction."
        raise refusal(f"The quantity {quantity:,} is not above zero.", remedy, field)
    if quantity > LARGEST_QUANTITY:
        raise refusal(f"{quantity:,} does not fit the 11 digits of VPJUD.DBF.", "Check the quantity.", field)
    return quantity


def check_price(price: Decimal, field: str = "price") -> None:
    if not price.is_finite() or not 0 <= price < 10**12:
        raise refusal(f"{price} is not a possible {field}.", "Give the amount for one security, zero or more.", field)
    if price != round(price, PRICE_PLACES):
        raise refusal(f"{price} has more than {PRICE_PLACES} decimals.", "Round it.", field)


def check_text(text: str, field: str, longest: int = 200, lines: bool = False) -> None:
    if len(text) > longest:
        raise refusal(f"The {field} has {len(text):,} characters.", f"Shorten it to {longest:,}.", field)
    if not text.isprintable() and (_CONTROL.search(text) or (not lines and re.search("[\t\r\n]", text))):
        raise refusal(f"The {field} {text!r} holds a line break or a control character.", "Retype it.", field)


def check_reason(reason: str) -> None:
    if not reason.strip():
        raise refusal("The reason is missing.", "Say why, for the auditor.", "reason")
    check_text(reason, "reason", 2000, lines=True)


def check_currency(currency: str, field: str = "currency") -> None:
    if not re.fullmatch("[A-Z]{3}", currency):
        raise refusal(f"'{currency}' is not a currency code.", "Use three letters, such as EUR.", field)


def on_one_line(text: str, longest: int) -> str:
    """Someone else's free text, as the book keeps it."""
    return " ".join(_CONTROL.sub(" ", text).split())[:longest]


def account_number(text: str) -> str:
    """An IBAN as it is compared."""
    return "".join(text.split()).upper()


@lru_cache(maxsize=4096)
def is_isin(text: str) -> bool:
    from stdnum import isin

    return bool(_ISIN.fullmatch(text)) and isin.is_valid(text)


def value_in_cents(quantity: int, price: Decimal) -> int:
    """Quantity times price, rounded half up to a cent."""
    cents = int(_EXACT.multiply(price, quantity * 100).to_integral_value(ROUND_HALF_UP))
    if cents > LARGEST_CENTS:
        raise refusal(f"{quantity:,} at {price} is more money than the book can hold.", "Check the price.", "price")
    return cents


def to_cents(amount: Decimal | None) -> int:
    if amount is None:
        raise refusal("The amount is missing.", "Give the sum of money, such as 125.50.", "amount")
    if not amount.is_finite() or not 0 < amount * 100 <= LARGEST_CENTS:
        raise refusal(f"{amount} is not a possible amount.", "Give a sum above zero.", "amount")
    return cents_of(amount, "amount")


def cents_of(amount: Decimal, field: str) -> int:
    """Of a sum that may be zero or negative."""
    if not amount.is_finite() or abs(amount) * 100 > LARGEST_CENTS:
        raise refusal(f"{amount} is not a possible {field}.", "Check it.", field)
    if amount != round(amount, 2):
        raise refusal(f"{amount} has a fraction of a cent.", "Give at most two decimals.", field)
    return int(amount * 100)


def shared_out(total: int, weights: Mapping[Key, int]) -> dict[Key, int]:
    """In proportion, rounded down, and the rest by the largest remainder. The earlier key wins a tie."""
    whole = sum(weights.values())
    shares = {key: total * weight // whole for key, weight in weights.items()}
    for key in sorted(weights, key=lambda key: -(total * weights[key] % whole))[: total - sum(shares.values())]:
        shares[key] += 1
    return shares


def money(cents: int) -> Decimal:
    return Decimal(cents).scaleb(-2)


def plain(number: Decimal) -> str:
    """A decimal with no exponent and no idle zeros, so that equal numbers are stored alike."""
    return format(number.normalize(_EXACT), "f")


def folded(text: str) -> str:
    """Text without case or accents, for searching: `simkute` finds Šimkutė."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
