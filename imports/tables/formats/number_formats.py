"""What a spreadsheet's number format shows beyond the number: a percentage, leading zeros, or a currency."""

import re
from functools import lru_cache

from imports.tables.cells.notes import currency_of
from imports.tables.cells.numbers import Money
from imports.tables.cells.text import text_of

# A quoted or escaped per cent sign is only a label.
_PERCENT = re.compile(r'(?:[^"\\%]|\\.|"[^"]*")*%.*')


def percentage(value: str) -> str:
    """A sheet stores 2.05% as 0.0205, which would pass for a yield a hundred times too small."""
    return f"{text_of(float(value) * 100)}%"


@lru_cache(1000)
def currency_in(pattern: str) -> str:
    """`[$€-427]`, `"USD"` or a bare sign. `[$-409]` names only a language."""
    labels = re.sub(r"\[\$([^-\]]*)[^\]]*\]|\[[^\]]*\]|_.", r" \1 ", pattern.partition(";")[0]).replace("\\", "")
    return next(filter(None, map(currency_of, re.findall(r"[€$£]|[A-Za-z]{2,3}", labels))), "")


def is_telling(pattern: str) -> bool:
    return bool(_PERCENT.fullmatch(pattern) or re.fullmatch("00+", pattern) or currency_in(pattern))


def as_shown(value: str, pattern: str) -> object:
    """Empty where the value says it all."""
    if _PERCENT.fullmatch(pattern):
        return percentage(value)
    if currency := currency_in(pattern):
        return Money.of(text_of(float(value)), currency)
    return value.zfill(len(pattern)) if value.isdigit() and re.fullmatch("00+", pattern) else ""
