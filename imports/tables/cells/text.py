"""Reading one cell as text or as a code."""

import re
import unicodedata
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.problems import refusal

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\xad")) | dict.fromkeys(
    map(ord, "\xa0\u202f\u2009\u2007"), " "
)
# A failed formula in any language, and what spreadsheets and dBase show for a value that does not fit.
_SHEET_ERROR = re.compile(r"#[^\W\d_][\w/]*[!?]|#(N/?[ADV]|Н/Д|GETTING_DATA|PUUDUB)|Err: ?[0-9]{3}")
_OVERFLOW = re.compile(r"#{2,}|\*{2,}[.,]?\**")
_SCIENTIFIC = re.compile(r"[0-9][.,][0-9]+E\+[0-9]{2}", re.IGNORECASE)


# Text that needs no cleaning, as nearly all does.
_PLAIN = re.compile(r"(?!Err:)[A-Za-z0-9]([ -~]*[!-~])?").fullmatch


class Unreadable(NamedTuple):
    """Stands for a cell whose value cannot be had. It is refused only if its column is used."""

    cause: str
    remedy: str

    def __str__(self) -> str:
        return ""


def text_of(cell: object) -> str:
    if isinstance(cell, str):
        text = cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).strip()
        return text[2:-1] if text.startswith('="') and text.endswith('"') and text.count('"') == 2 else text
    if isinstance(cell, float):
        # A spreadsheet holds fifteen digits; any more are binary noise.
        return format(Decimal(format(cell, ".15g")), "f")
    return "" if cell is None else format(cell, "f") if isinstance(cell, Decimal) else str(cell)


def checked_text(cell: object) -> str:
    if isinstance(cell, str) and _PLAIN(cell):
        return cell
    text = text_of(cell)
    if isinstance(cell, Unreadable):
        raise refusal(*cell)
    if _OVERFLOW.fullmatch(text):
        raise refusal(
            f"The cell holds {text[:20]}, the mark of a value that did not fit.",
            "Widen the column and export it again.",
        )
    if _SHEET_ERROR.fullmatch(text):
        raise refusal(f"The cell holds the spreadsheet error {text}.", "Put the formula right and save the file again.")
    return text


def code_of(cell: object) -> str:
    """An identifier, which a spreadsheet may have damaged by taking it for a number or a date."""
    text = checked_text(cell)
    if isinstance(cell, date) or _SCIENTIFIC.fullmatch(text) or (isinstance(cell, float) and abs(cell) >= 1e15):
        raise refusal(
            f"A spreadsheet has turned this code into {text}.", "Format the column as text and type it again."
        )
    return text
