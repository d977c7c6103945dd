"""What the maker of an XLSX workbook saw, which the reader of its values does not give."""

import io
import posixpath
import re
from collections.abc import Mapping
from functools import reduce

from lxml import etree

from imports import limits
from imports.tables.formats.number_formats import as_shown, is_telling
from imports.tables.sheet import Looks, Merge

_PLACE = re.compile(rb"""\br\s*=\s*["']([A-Za-z]{1,7})([0-9]{1,12})["']""")
_TELLING = re.compile(rb"""\bt=["']e["']|<(?:\w+:)?(f[ >/]|mergeCell )|\b(hidden|ht|width)=["'](1|true|0)["']""")
_PARSER = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
_TRUE = ("1", "true")


def _column(letters: str) -> int:
    return reduce(lambda number, letter: number * 26 + ord(letter) - 64, letters.upper(), 0)


def _place(name: str) -> tuple[int, int] | None:
    found = re.fullmatch("([A-Za-z]{1,7})([0-9]{1,12})", name)
    return (int(found[2]), _column(found[1]) - 1) if found else None


def _styles(xml: bytes | None) -> tuple[dict[str, str], set[str]]:
    """By cell style, the number formats that say something; and the styles that strike out."""
    if not xml:
        return {}, set()
    styles = etree.fromstring(xml, _PARSER)
    # The first two are built in, so the file need not list them.
    codes = {"9": "0%", "10": "0.00%"} | {
        str(one.get("numFmtId")): one.get("formatCode", "") for one in styles.iter("{*}numFmt")
    }
    fonts = enumerate(styles.iterfind("{*}fonts/{*}font"))
    striking = {
        str(at) for at, font in fonts if any(one.get("val", "1") in _TRUE for one in font.iterfind("{*}strike"))
    }
    cells = {str(number): one for number, one in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))}
    formats = {
        number: code for number, one in cells.items() if is_telling(code := codes.get(one.get("numFmtId", ""), ""))
    }
    return formats, {number for number, one in cells.items() if one.get("fontId") in striking}


def _fill(looks: Looks, xml: bytes, formats: Mapping[str, str], striking: set[str], is_stale: bool) -> None:
    """A formula that failed, or that nothing has computed yet, would read as empty or as zero."""
    line = 0
    for _, element in etree.iterparse(
        io.BytesIO(xml), tag=("{*}row", "{*}col", "{*}mergeCell"), resolve_entities=False
    ):
        kind, is_hidden = (
            element.tag.rpartition("}")[2],
            element.get("hidden") in _TRUE or "0" in (element.get("ht"), element.get("width")),
        )
        if kind == "col" and is_hidden:
            looks.hidden_columns.update(
                range(int(element.get("min", 1)) - 1, min(int(element.get("max", 1)), limits.COLUMNS))
            )
        elif (
            kind == "mergeCell"
            and len(corners := list(filter(None, map(_place, element.get("ref", "").split(":"))))) == 2
        ):
            looks.merges.append(Merge(*corners[0], *corners[1]))
        elif kind == "row":
            line, column = int(element.get("r", line + 1)), -1
            looks.hidden_rows.update([line] if is_hidden else ())
            for cell in element.iterfind("{*}c"):
                column = (_place(cell.get("r", "")) or (line, column + 1))[1]
                kind, value, style = cell.get("t", "n"), cell.findtext("{*}v") or "", cell.get("s", "")
                is_uncomputed = (
                    kind == "n" and (not value or (is_stale and value == "0")) and cell.find("{*}f") is not None
                )
                if kind == "e" or is_uncomputed:
                    looks.shown[line, column] = "#VALUE!"
                elif kind == "n" and value and (shown := as_shown(value, formats.get(style, ""))) != "":
                    looks.shown[line, column] = shown
                looks.struck_rows.update([line] if style in striking and len(cell) else ())
        element.clear()


def excel_looks(parts: Mapping[str, bytes], name: str) -> dict[str, Looks]:
    links, workbook = (
        etree.fromstring(parts[f"xl/{part}"], _PARSER) for part in ("_rels/workbook.xml.rels", "workbook.xml")
    )
    targets = {link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:] for link in links}
    (formats, striking), found = _styles(parts.get("xl/styles.xml")), {}
    from_1904 = any(one.get("date1904") in _TRUE for one in workbook.iter("{*}workbookPr"))
    is_stale = any(one.get("fullCalcOnLoad") in _TRUE for one in workbook.iter("{*}calcPr"))
    for sheet in workbook.iter("{*}sheet"):
        target = targets[next((str(value) for key, value in sheet.attrib.items() if str(key).endswith("}id")), "")]
        xml, letters, last_row = parts.get(target, b""), {b"A"}, 0
        for place in _PLACE.finditer(xml):
            letters.add(place[1])
            last_row = max(last_row, int(place[2]))
        limits.check_area(last_row, max(_column(column.decode()) for column in letters), name)
        related = parts.get("{}/_rels/{}.rels".format(*posixpath.split(target)), b"")
        looks = found[sheet.get("name", "")] = Looks(from_1904=from_1904, has_comments=b'/comments"' in related)
        if xml and (formats or striking or _TELLING.search(xml)):
            _fill(looks, xml, formats, striking, is_stale)
    return found
