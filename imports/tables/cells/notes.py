"""What a heading says beside its name: a currency, a scale, a percentage, or the form of its dates."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from ledger.values import folded

_CODES = "EUR USD GBP CHF SEK NOK DKK PLN CZK HUF RON BGN ISK JPY CNY CAD AUD NZD HKD SGD RUB UAH TRY LTL LVL EEK"
_CURRENCIES = {code.lower(): code for code in _CODES.split()} | {"€": "EUR", "$": "USD", "£": "GBP"}
_CURRENCIES |= dict.fromkeys(("euro", "euros", "eurais", "eurai", "eiro", "eurodes"), "EUR")
_CURRENCIES |= {"lt": "LTL", "litais": "LTL", "ls": "LVL", "zł": "PLN", "₽": "RUB", "kč": "CZK"}
# Signs that several currencies share.
SHARED_SIGNS = {
    "kr": ("SEK", "NOK", "DKK", "ISK"),
    "¥": ("JPY", "CNY"),
    "$": ("CAD", "AUD", "NZD", "HKD", "SGD", "USD"),
}
# The name by which a rule means the lines above the headings.
TITLES = "titles"
_SCALES: dict[str, Decimal | int] = {
    **dict.fromkeys(
        ("thousand", "thousands", "000", "000s", "tukst", "tukstanciais", "tuh", "tuhat", "tuhandetes"), 1000
    ),
    **dict.fromkeys(("million", "millions", "mln", "milj"), 1_000_000),
    **dict.fromkeys(("cent", "cents", "ct", "centais", "centai", "centos", "senti", "sentides"), Decimal("0.01")),
}
_PERCENT = frozenset({"%", "percent", "pct", "proc", "procentais", "procentos", "protsent", "protsentides"})
_ZONES = frozenset({"utc", "gmt", "cet", "cest", "eet", "eest"})
_COUNTS = frozenset({"vnt", "pcs", "pieces", "unit", "units", "share", "shares", "gab", "tk"})
_HARMLESS = _COUNTS | {
    "per",
    "in",
    "of",
    "each",
    "uz",
    "par",
    "optional",
    "required",
    "local",
    "time",
    "hh",
    "mm",
    "ss",
}
_FORMS = {
    "dmy": r"(dd?|pp).?(mm?|kk).?(yyyy|gggg|aaaa|mmmm)", "mdy": r"mm?.?dd?.?yyyy", "": r"(yyyy|mmmm|gggg).?mm?.?dd?",
}  # fmt: skip
_WORD = re.compile(r"[%€$£]|[^\W_]+")


class Note(NamedTuple):
    text: str = ""
    currency: str = ""
    scale: Decimal | int = 1
    is_percent: bool = False
    date_order: str = ""
    zone: str = ""
    # The words that mean nothing known.
    unknown: tuple[str, ...] = ()


def currency_of(word: str) -> str:
    """London's pence are written GBp, and are not pounds."""
    return "" if word == "GBp" else _CURRENCIES.get(word.lower(), "")


@lru_cache(maxsize=4096)
def read_note(text: str) -> Note:
    note, rest = Note(text), folded(text.replace("GBp", "GBX")).replace("per cent", "%")
    for order, form in _FORMS.items():
        rest, found = re.subn(form, " ", rest)
        note = note._replace(date_order=order) if found else note
    words = _WORD.findall(rest)
    note = note._replace(is_percent=not _PERCENT.isdisjoint(words))
    for word in words:
        if currency_of(word) and note.currency in ("", currency_of(word)):
            note = note._replace(currency=currency_of(word))
        elif word in _SCALES and note.scale == 1:
            note = note._replace(scale=_SCALES[word])
        elif word in _ZONES:
            note = note._replace(zone=word)
        elif word not in _HARMLESS and word not in _PERCENT and not (note.is_percent and word.startswith("nominal")):
            note = note._replace(unknown=(*note.unknown, word))
    return note


def title_note(title: str) -> Note:
    """In running text, the shortest names of units are mostly other words."""
    return read_note(re.sub(r"\b(Lt|LT|Ls|ct|CT|TRY|try|[0-9]+)\b", "", title))


def currency_within(heading: str) -> str:
    """Wherever it stands: `USD price`, `PriceUSD`."""
    codes = re.findall(
        r"(?<![A-Z])[A-Z]{3}(?![A-Z])|[€$£]|\b(?:usd|gbp|chf|sek|nok|dkk|pln)\b", heading.replace("_", " ")
    )
    return next(filter(None, map(currency_of, codes)), "")


@lru_cache(maxsize=4096)
def split_heading(text: str) -> tuple[str, Note]:
    """A note stands in brackets, or is units at the end: `Price (EUR)`, `Kiekis, vnt.`, `Price %`."""
    bracketed = re.findall(r"[(\[]([^)\]]*)[)\]]?", text)
    name = re.sub(r"[(\[][^)\]]*[)\]]?", " ", text)
    # Every row is tried as headings, and most have figures, which no unit has.
    for start in (found.start() for found in re.finditer(r"(?:(?<=[\s,/_])[^\s1-9]|[%€$£])(?=[^1-9]*$)", name)):
        tail = read_note(name[start:])
        is_telling = tail._replace(text="") != Note() or not _COUNTS.isdisjoint(_WORD.findall(folded(tail.text)))
        if _WORD.search(name[:start]) and is_telling and not tail.unknown:
            return name[:start], read_note(" ".join([*bracketed, tail.text]))
    if re.match(r"\s*[%€$£]", name):
        bracketed.append(name.strip()[0])
    return name, read_note(" ".join(bracketed))
