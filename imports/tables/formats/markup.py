"""Tables in HTML and XML, which many systems export under the name .xls."""

import email
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal, InvalidOperation
from functools import partial

from lxml import etree

from imports import limits
from imports.decoding import Decoded, decode, start_of
from imports.tables.formats.number_formats import as_shown
from imports.tables.sheet import Cells, Looks, Merge, ReadOptions, Sheet
from ledger.problems import Origin, refusal

Element = etree._Element
_CHARSET = re.compile(rb"""(?:charset|encoding)=(?:3D)?["']?([A-Za-z0-9._-]{1,40})""", re.IGNORECASE)
_HTML = re.compile(r"<(!doctype html|html|body|table[ >].*<tr)", re.IGNORECASE | re.DOTALL)
_EXCEL = "urn:schemas-microsoft-com:office:spreadsheet"
_UNSEEN, _STRUCK = re.compile(r"display: *none|visibility: *(hidden|collapse)"), re.compile("line-through")


def is_markup(content: bytes) -> bool:
    return bool(re.match(r"<[?!A-Za-z][^,;\t\n>]*[\s>]|<!|MIME-Version:", start_of(content)))


def _text(content: bytes, name: str, options: ReadOptions) -> Decoded:
    if start_of(content).startswith("MIME-Version:"):
        pages = (
            part.get_payload(decode=True)
            for part in email.message_from_bytes(content).walk()
            if part.get_content_type() == "text/html"
        )
        content = b"\n".join(page for page in pages if isinstance(page, bytes))
    declared = found[1].decode().lower() if (found := _CHARSET.search(content[:4096])) else ""
    # A declaration that could be read as ASCII, or is a program's default, may no longer be true.
    is_doubtful = (
        declared.startswith(("utf", "iso-8859-1", "windows-1252", "us-ascii", "unicode")) and declared != "iso-8859-13"
    )
    return decode(content, name, options.encoding or ("" if is_doubtful else declared))


def _count(element: Element, attribute: str, default: int) -> int:
    text = element.get(attribute, "").strip()
    return min(int(text), limits.ROWS) if text.isdecimal() and len(text) < 10 else default


def _sheet(
    rows: Sequence[tuple[int, Cells]], form: str, decoded: Decoded, looks: Looks, name: str = "", hidden: bool = False
) -> Sheet:
    return Sheet(partial(iter, rows), form, rows.__len__, name, inferred=decoded.inferred, hidden=hidden, looks=looks)


def _html_value(cell: Element) -> object:
    """Excel writes the number behind a rounded one beside it."""
    for line_break in cell.iter("br", "p", "div"):
        line_break.tail = f"\u2028{line_break.tail or ''}"
    for raised in cell.iter("sup"):
        raised.text = f"^{raised.text or ''}"
    # Figures on two lines must not pass for one with a space in it.
    lines = re.split(r"(?<=[0-9])\s*\u2028\s*(?=[0-9]{3}\b)", "".join(map(str, cell.itertext())))
    text = "\n".join(" ".join(line.split()) for line in lines)
    exact = cell.get("x:num") or cell.get("sdval") or ""
    is_rounded = re.fullmatch(r"-?[0-9 '’.,]*[.,][0-9]+", text) and not re.fullmatch(r"([0-9]+\.){2}[0-9]+", text)
    return float(exact) if is_rounded and re.fullmatch(r"-?[0-9]{1,15}(\.[0-9]+)?", exact) else text


def _html(decoded: Decoded, name: str) -> list[Sheet]:
    """All the page's tables as one, since a long report has one for each page. Rows count from the first."""
    if not re.search("</table", decoded.text[decoded.text.lower().rfind("<table") :], re.IGNORECASE):
        cause = (
            "The web page has no table."
            if "<table" not in decoded.text.lower()
            else "The web page is truncated inside a table."
        )
        raise refusal(cause, "Export it again, or save it as XLSX or CSV.", origin=Origin(name))
    tree = etree.fromstring(
        decoded.text.encode(errors="replace"), etree.HTMLParser(encoding="utf-8", no_network=True, remove_comments=True)
    )
    rows, looks, above = list[tuple[int, Cells]](), Looks(), dict[int, int]()
    for line, row in enumerate((row for row in tree.iter("tr") if row.find(".//tr") is None), 1):
        cells: list[object] = []
        for cell in row.iter("td", "th"):
            while above.get(len(cells), 0) >= line:
                cells.append("")
            across, down, left = (
                min(_count(cell, "colspan", 1), limits.COLUMNS) or 1,
                _count(cell, "rowspan", 1) or 1,
                len(cells),
            )
            cells += [_html_value(cell), *[""] * (across - 1)]
            if across > 1 or down > 1:
                looks.merges.append(Merge(line, left, line + down - 1, left + across - 1))
                above |= dict.fromkeys(range(left, left + across), line + down - 1)
            looks.hidden_columns.update([left] if _UNSEEN.search(cell.get("style", "")) else ())
            if len(cells) > limits.COLUMNS:
                break
        if any(
            _UNSEEN.search(one.get("style", "")) or one.get("hidden") is not None for one in (row, *row.iterancestors())
        ):
            looks.hidden_rows.add(line)
        if any(one.tag in ("s", "del", "strike") or _STRUCK.search(one.get("style", "")) for one in row.iter()):
            looks.struck_rows.add(line)
        rows.append((line, cells))
    return [_sheet(rows, "an HTML table", decoded, looks)]


def _excel_value(data: Element, pattern: str) -> object:
    text, kind = "".join(map(str, data.itertext())), data.get(f"{{{_EXCEL}}}Type", data.get("Type"))
    with suppress(ValueError, InvalidOperation):
        if kind == "Number" and Decimal(text).is_finite():
            shown = as_shown(text.strip(), {"Percent": "0%", "Euro Currency": "€"}.get(pattern, pattern))
            return float(text) if shown == "" else shown
        if kind == "DateTime":
            return datetime.fromisoformat(text.strip())
    return "#VALUE!" if kind == "Error" else text


def _excel_sheet(sheet: Element, styles: dict[str, Element], decoded: Decoded, from_1904: bool, name: str) -> Sheet:
    rows, looks, own, line, place = list[tuple[int, Cells]](), Looks(from_1904=from_1904), f"{{{_EXCEL}}}", 0, 0
    for column in sheet.iterfind("{*}Table/{*}Column"):
        first = _count(column, f"{own}Index", place + 1) - 1
        place = first + 1 + _count(column, f"{own}Span", 0)
        looks.hidden_columns.update(
            range(first, min(place, limits.COLUMNS)) if column.get(f"{own}Hidden") == "1" else ()
        )
    for row in sheet.iterfind("{*}Table/{*}Row"):
        line, cells = max(_count(row, f"{own}Index", 0), line + 1), list[object]()
        for cell in row.iterfind("{*}Cell"):
            left, across = max(_count(cell, f"{own}Index", 0) - 1, len(cells)), _count(cell, f"{own}MergeAcross", 0)
            if left + across > limits.COLUMNS:
                raise limits.too_wide(Origin(name, line))
            style, data = (
                styles.get(cell.get(f"{own}StyleID", row.get(f"{own}StyleID", "")), cell),
                cell.find("{*}Data"),
            )
            pattern = next((one.get(f"{own}Format", "") for one in style.iterfind("{*}NumberFormat")), "")
            uncomputed = "#VALUE!" * bool(cell.get(f"{own}Formula"))
            cells += [
                *[""] * (left - len(cells)),
                uncomputed if data is None else _excel_value(data, pattern),
                *[""] * across,
            ]
            if (down := _count(cell, f"{own}MergeDown", 0)) or across:
                looks.merges.append(Merge(line, left, line + down, left + across))
            if data is not None and any(font.get(f"{own}StrikeThrough") == "1" for font in style.iterfind("{*}Font")):
                looks.struck_rows.add(line)
            looks.has_comments |= cell.find("{*}Comment") is not None
        looks.hidden_rows.update([line] if row.get(f"{own}Hidden") == "1" else ())
        rows.append((line, cells))
        line += _count(row, f"{own}Span", 0)
    hidden = "Hidden" in (sheet.findtext("{*}WorksheetOptions/{*}Visible") or "")
    return _sheet(rows, "an XML workbook", decoded, looks, sheet.get(f"{own}Name", "Sheet"), hidden)


def _fields(record: Element) -> Iterable[tuple[str, str]]:
    for element in record.iter():
        yield from (
            (etree.QName(str(key)).localname, str(value))
            for key, value in element.attrib.items()
            if "www.w3.org" not in str(key)
        )
        if element is not record and not len(element):
            yield etree.QName(element).localname, element.text or ""


def _records(root: Element, decoded: Decoded, name: str) -> list[Sheet]:
    """Plain XML: the commonest element that has fields is a row, and its elements and attributes are the columns."""
    holders = [one for one in root.iter() if len(one.attrib) + sum(not len(child) for child in one) > 1]
    counts = Counter(one.tag for one in holders if "XMLSchema}" not in one.tag)
    tag = max(reversed(counts), key=counts.__getitem__, default=None)
    records = [(one, list(_fields(one))) for one in root.iter(tag)] if tag else []
    headings = list(dict.fromkeys(key for _, fields in records for key, _ in fields))
    rows: list[tuple[int, Cells]] = [(0, headings)]
    for number, (_, fields) in enumerate(records, 1):
        if len(values := dict(fields)) < len(fields) or len(headings) > limits.COLUMNS:
            raise refusal(
                "The XML is not a table: a record has a field twice, or too many.",
                "Export it as CSV.",
                origin=Origin(name, number),
            )
        rows.append((number, [values.get(key, "") for key in headings]))
    beside = {
        etree.QName(one).localname
        for one in root.iter()
        if tag and (one.text or "").strip() and not list(one.iterancestors(tag))
    }
    left_out = [f"What stands outside the records was not read: {', '.join(sorted(beside)[:10])}."] if beside else []
    return [_sheet(rows, "an XML table", decoded, Looks())._replace(left_out=left_out)]


def markup_sheets(content: bytes, name: str, options: ReadOptions) -> list[Sheet]:
    limits.check_markup(len(content), name)
    decoded = _text(content, name, options)
    start = decoded.text[:65536]
    if (
        _HTML.search(start)
        and "<Worksheet" not in start
        and ":Worksheet" not in start.replace("x:ExcelWorksheet", "").replace("x:WorksheetOptions", "")
    ):
        return _html(decoded, name)
    if re.search("<!(DOCTYPE|ENTITY)", decoded.text, re.IGNORECASE):
        raise refusal(
            "The XML declares a document type or entities, which Tierbook never resolves.",
            "Export it without.",
            origin=Origin(name),
        )
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        root = etree.fromstring(re.sub(r"^\s*<\?xml [^>]*>", "", decoded.text).encode(errors="replace"), parser)
    except etree.XMLSyntaxError as error:
        cause = f"The XML is truncated or damaged: {str(error.msg)[:150]}."
        raise refusal(cause, "Export it again.", origin=Origin(name, error.lineno or 0)) from None
    if root.find("{*}Worksheet") is None:
        return _records(root, decoded, name)
    styles = {style.get(f"{{{_EXCEL}}}ID", "?"): style for style in root.iterfind("{*}Styles/{*}Style")}
    from_1904 = root.find(".//{*}Date1904") is not None
    return [_excel_sheet(sheet, styles, decoded, from_1904, name) for sheet in root.iterfind("{*}Worksheet")]
