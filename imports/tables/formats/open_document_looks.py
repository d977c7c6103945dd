"""What the maker of an ODS workbook saw, which the reader of its values does not give."""

import io
import re
from itertools import product

from lxml import etree

from imports import limits
from imports.tables.cells.numbers import Money
from imports.tables.formats.number_formats import percentage
from imports.tables.sheet import Looks, Merge

_TABLE, _OFFICE, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "style")
)
# Leading zeros that only a format shows, and a failed formula.
_MISREAD = re.compile(r"0[0-9]+|#[^\W\d_][\w/]*[!?]?|Err: ?[0-9]{3}")
_WATCHED = (f"{_STYLE}style", *(f"{_TABLE}{name}" for name in ("null-date", "table-column", "table-row", "table")))


def _count(element: etree._Element, what: str) -> int:
    if (count := int(element.get(f"{_TABLE}number-{what}", 1))) < 1:
        raise ValueError(f"{what} {count} times")
    return count


def _shown(cell: etree._Element) -> object:
    text, value = cell.findtext("{*}p") or "", cell.get(f"{_OFFICE}value")
    if _MISREAD.fullmatch(text) or (
        cell.find(f"{_OFFICE}annotation") is not None and cell.get(f"{_OFFICE}value-type") == "string"
    ):
        return "\n".join("".join(map(str, part.itertext())) for part in cell.iterfind("{*}p"))
    if value and (currency := cell.get(f"{_OFFICE}currency")):
        return Money.of(f"{float(value):.15g}", currency)
    return percentage(value) if value and text.endswith("%") else None


class _Sheet:
    def __init__(self, name: str, from_1904: bool, striking: set[str]) -> None:
        self.looks, self._name, self._striking = Looks(from_1904=from_1904), name, striking
        self._rows = self._columns = self._filled_rows = self._widest = 0

    def column(self, element: etree._Element) -> None:
        left, self._columns = self._columns, self._columns + _count(element, "columns-repeated")
        if element.get(f"{_TABLE}visibility", "visible") != "visible":
            self.looks.hidden_columns.update(range(left, min(self._columns, limits.COLUMNS)))

    def row(self, element: etree._Element) -> None:
        """A few bytes can say that a filled cell repeats a billion times."""
        lines, looks, right = range(self._rows + 1, self._rows + 1 + _count(element, "rows-repeated")), self.looks, 0
        self._rows = lines[-1]
        for cell in element:
            left, right = right, right + _count(cell, "columns-repeated")
            if not (len(cell) or any(str(key).endswith("value-type") for key in cell.attrib)):
                continue
            self._filled_rows, self._widest = self._rows, max(self._widest, right)
            limits.check_area(self._filled_rows, self._widest, self._name)
            if (shown := _shown(cell)) is not None:
                looks.shown.update(dict.fromkeys(product(lines, range(left, min(right, limits.COLUMNS))), shown))
            down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            looks.merges += [Merge(lines[0], left, lines[0] + down - 1, left + across - 1)] if down * across > 1 else []
            looks.struck_rows.update(lines if cell.get(f"{_TABLE}style-name") in self._striking else ())
            looks.has_comments |= cell.find(f"{_OFFICE}annotation") is not None
        if self._filled_rows == self._rows and element.get(f"{_TABLE}visibility", "visible") != "visible":
            looks.hidden_rows.update(lines)


def open_document_looks(xml: bytes, name: str) -> dict[str, Looks]:
    found, striking = dict[str, Looks](), set[str]()
    sheet = _Sheet(name, False, striking)
    for _, element in etree.iterparse(io.BytesIO(xml), tag=_WATCHED, resolve_entities=False):
        kind = element.tag.rpartition("}")[2]
        if kind == "style" and any(one.get(f"{_STYLE}text-line-through-style", "none") != "none" for one in element):
            striking.add(element.get(f"{_STYLE}name", ""))
        elif kind == "null-date":
            sheet.looks.from_1904 = element.get(f"{_TABLE}date-value", "").startswith("1904")
        elif kind == "table":
            found[element.get(f"{_TABLE}name", "")] = sheet.looks
            sheet = _Sheet(name, sheet.looks.from_1904, striking)
        elif kind in ("table-column", "table-row"):
            (sheet.column if kind == "table-column" else sheet.row)(element)
            element.clear()
    return found
