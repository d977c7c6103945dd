"""What a spreadsheet's number format shows beyond the number: a percentage, leading zeros, or a currency."""

import re
from functools import lru_cache

from imports.tables.cells.notes import SHARED_SIGNS, Note, currency_of, read_note
from imports.tables.cells.numbers import Money
from imports.tables.cells.text import text_of

# A quoted or escaped per cent sign is only a label.
_PERCENT = re.compile(r'(?:[^"\\%]|\\.|"[^"]*")*%.*')


def percentage(value: str) -> str:
    """A sheet stores 2.05% as 0.0205, which would pass for a yield a hundred times too small."""
    return f"{text_of(float(value) * 100)}%"


@lru_cache(1000)
def unit_in(pattern: str) -> str:
    """A currency, as in `[$€-427]` or `"USD"`, or another label that changes what the number means."""
    first = pattern.partition(";")[0]
    if re.search(r"\[\$\$-(?!0*(409|540A)\]|en-US\])", first):
        return "$"
    labels = re.sub(r"\[\$([^-\]]*)[^\]]*\]|\[[^\]]*\]|[_*].", r' "\1" ', first)
    if known := next(filter(None, map(currency_of, re.findall(r"[€$£₽]|[^\W\d_]{2,3}", labels.replace("\\", "")))), ""):
        return known
    shown = "".join(quoted or escaped for quoted, escaped in re.findall(r'"([^"]*)"|\\(.)', labels)).strip(" .-()")
    is_number = re.search("[0#]", re.sub(r'"[^"]*"|\\.', "", labels))
    note = read_note(shown)
    return shown if is_number and (note._replace(text="") != Note() or shown in SHARED_SIGNS) else ""


def is_telling(pattern: str) -> bool:
    return bool(_PERCENT.fullmatch(pattern) or re.fullmatch("00+", pattern) or unit_in(pattern))


def as_shown(value: str, pattern: str) -> object:
    """Empty where the value says it all."""
    if _PERCENT.fullmatch(pattern):
        return percentage(value)
    if unit := unit_in(pattern):
        return f"{text_of(float(value))}%" if unit == "%" else Money.of(text_of(float(value)), unit)
    return value.zfill(len(pattern)) if value.isdigit() and re.fullmatch("00+", pattern) else ""
