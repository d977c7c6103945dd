"""Looking inside a zipped workbook before it is read: its true size, and the cells that the reader would misread."""

import io
import posixpath
import re
import zipfile
import zlib
from functools import reduce
from itertools import product

from lxml import etree

from imports import limits
from imports.tables.cells import text_of
from ledger.problems import Origin, Refusal, refusal

# The text that a cell shows, by row and column from zero.
Overrides = dict[tuple[int, int], str]

_PLACE = re.compile(rb"""\br\s*=\s*["']([A-Za-z]{1,7})([0-9]{1,12})["']""")
# A quoted or escaped per cent sign is only a label.
_TELLING = re.compile(r'00+|(?:[^"\\%]|\\.|"[^"]*")*%.*')
_UNCOMPUTED = re.compile(rb'\bt="e"|</(?:\w+:)?f>(?:<(?:\w+:)?v\s*/>|<v></v>)?</')
# Leading zeros that only a format shows, and a failed formula.
_MISREAD = re.compile(r"0[0-9]+|#[A-Z/0]+[!?]?")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_PARSER = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)


def _column(letters: str) -> int:
    return reduce(lambda number, letter: number * 26 + ord(letter) - 64, letters.upper(), 0)


def _percentage(value: str) -> str:
    """A sheet stores 2.05% as 0.0205, which would pass for a yield a hundred times too small."""
    return f"{text_of(float(value) * 100)}%"


def as_shown(value: str, pattern: str) -> str:
    """A number as its format shows it, if that is as a percentage or with leading zeros."""
    if not _TELLING.fullmatch(pattern):
        return ""
    return _percentage(value) if "%" in pattern else value.zfill(len(pattern)) if value.isdigit() else ""


def _too_large(name: str, what: str) -> Refusal:
    return refusal(
        f"The workbook {what}.", "Copy the table into a new workbook, or save it as CSV.", origin=Origin(name)
    )


def _check_area(rows: int, columns: int, name: str) -> None:
    if rows > limits.ROWS or rows * columns > limits.CELLS:
        raise _too_large(name, f"spans {rows:,} rows by {columns:,} columns, over the limit of {limits.CELLS:,} cells")


def inspect_archive(content: bytes, name: str) -> dict[str, Overrides]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            if len(members) > 10_000 or sum(member.file_size for member in members) > limits.UNPACKED_BYTES:
                raise _too_large(name, f"unpacks to over the limit of {limits.UNPACKED_BYTES // limits.MEGABYTE} MB")
            # Unpacking stops at the declared size, so a member that understates it fails its checksum here.
            parts = {member.filename: archive.read(member) for member in members}
        if "content.xml" in parts:
            return _inspect_open_document(parts["content.xml"], name)
        if "xl/workbook.xml" not in parts:
            raise refusal("The file is a ZIP archive, not an XLSX or ODS workbook.", "Unpack it.", origin=Origin(name))
        return _inspect_excel(parts, name)
    except (
        zipfile.BadZipFile,
        zlib.error,
        etree.XMLSyntaxError,
        ValueError,
        LookupError,
        RuntimeError,
        EOFError,
    ) as error:
        cause = f"The workbook is damaged or cut short ({str(error)[:100]})."
        raise refusal(cause, "Open it in a spreadsheet program and save it again.", origin=Origin(name)) from None


def _inspect_open_document(xml: bytes, name: str) -> dict[str, Overrides]:
    """A few bytes can say that a filled cell repeats a billion times."""
    overrides: dict[str, Overrides] = {}
    found: Overrides = {}
    rows = filled_rows = widest = 0
    events = etree.iterparse(io.BytesIO(xml), tag=(f"{_TABLE}table-row", f"{_TABLE}table"), resolve_entities=False)
    for _, element in events:
        if element.tag == f"{_TABLE}table":
            overrides[element.get(f"{_TABLE}name", "")], found = found, {}
            rows = filled_rows = widest = 0
            continue
        top, rows, columns, shown = rows, rows + _repeats(element, "rows"), 0, []
        for cell in element:
            left, columns = columns, columns + _repeats(cell, "columns")
            if len(cell) or any(str(key).endswith("value-type") for key in cell.attrib):
                filled_rows, widest = rows, max(widest, columns)
                if _MISREAD.fullmatch(text := cell.findtext("{*}p") or ""):
                    shown.append((range(left, columns), text))
                elif text.endswith("%") and (value := cell.get(f"{_OFFICE}value")):
                    shown.append((range(left, columns), _percentage(value)))
        _check_area(filled_rows, widest, name)
        for places, text in shown:
            found.update(dict.fromkeys(product(range(top, rows), places[: limits.COLUMNS]), text))
        element.clear()
    return overrides


def _repeats(element: etree._Element, what: str) -> int:
    if (count := int(element.get(f"{_TABLE}number-{what}-repeated", 1))) < 1:
        raise ValueError(f"{what} repeat {count} times")
    return count


def _inspect_excel(parts: dict[str, bytes], name: str) -> dict[str, Overrides]:
    links = etree.fromstring(parts["xl/_rels/workbook.xml.rels"], _PARSER)
    targets = {link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:] for link in links}
    styles, overrides = _telling_styles(parts.get("xl/styles.xml")), {}
    for sheet in etree.fromstring(parts["xl/workbook.xml"], _PARSER).iter("{*}sheet"):
        link = next((str(value) for key, value in sheet.attrib.items() if str(key).endswith("}id")), "")
        xml = parts.get(targets[link], b"")
        letters, last_row = {b"A"}, 0
        for place in _PLACE.finditer(xml):
            letters.add(place[1])
            last_row = max(last_row, int(place[2]))
        _check_area(last_row, max(_column(column.decode()) for column in letters), name)
        if styles or _UNCOMPUTED.search(xml):
            overrides[sheet.get("name", "")] = _overrides(xml, styles)
    return overrides


def _telling_styles(xml: bytes | None) -> dict[str, str]:
    """The number formats that show leading zeros or a percentage, by cell style."""
    if not xml:
        return {}
    styles = etree.fromstring(xml, _PARSER)
    codes = {one.get("numFmtId"): one.get("formatCode", "") for one in styles.iter("{*}numFmt")}
    codes |= {"9": "0%", "10": "0.00%"}  # Built in, so the file does not list them.
    formats = (codes.get(one.get("numFmtId"), "") for one in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number): code for number, code in enumerate(formats) if _TELLING.fullmatch(code)}


def _overrides(xml: bytes, styles: dict[str, str]) -> Overrides:
    """Leading zeros and percentages that only a format shows, and failed formulas, which would read as empty."""
    found: Overrides = {}
    for _, cell in etree.iterparse(io.BytesIO(xml), tag="{*}c", resolve_entities=False):
        place, value = re.fullmatch("([A-Z]+)([0-9]+)", cell.get("r", "")), cell.findtext("{*}v") or ""
        kind, pattern, shown = cell.get("t", "n"), styles.get(cell.get("s", ""), ""), ""
        if kind == "e" or (kind == "n" and not value and cell.find("{*}f") is not None):
            shown = "#VALUE!"
        elif kind == "n" and value:
            shown = as_shown(value, pattern)
        if place and shown:
            found[int(place[2]) - 1, _column(place[1]) - 1] = shown
        cell.clear()
    return found
