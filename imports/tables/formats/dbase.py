"""DBF tables as dBase, Clipper and FoxPro write them. dbfread reads the fields, but would drop a cut file's rows."""

import re
import struct
from collections.abc import Iterator
from contextlib import nullcontext
from decimal import Decimal, InvalidOperation
from itertools import chain
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

from dbfread import FieldParser
from dbfread.memo import find_memofile, open_memofile

from imports.decoding import CODE_PAGES, check_encoding, infer_code_page
from imports.tables.cells.text import Unreadable
from imports.tables.sheet import Cells, ReadOptions, Sheet
from ledger.problems import Origin, Refusal, counted, refusal

_VERSIONS = frozenset({0x03, 0x04, 0x05, 0x30, 0x31, 0x32, 0x43, 0x63, 0x83, 0x8B, 0x8C, 0x8E, 0xCB, 0xE5, 0xF5, 0xFB})
_TYPES = b"CNDFLMIYTBVGPQWO@+0"
# The language drivers that can be believed. Old Baltic programs mark any code page as American or Western.
_DRIVERS = {0xCC: "cp1257", 0xF0: "utf-8", 0xC9: "cp1251", 0x65: "cp866", 0x26: "cp866", 0xC8: "cp1250"}
# Decimal also takes NaN, and exponents so large that writing the number out never ends.
_NUMBER = re.compile(r"[-+]?[0-9.]+([Ee][-+]?0?[0-9]{1,2})?")
_NO_MEMO = Unreadable(
    "Its text is in a memo file, which is not beside the table.",
    "Put the .dbt or .fpt file there, or leave the column out with --ignore.",
)


class Field(NamedTuple):
    name: str
    type: str
    length: int
    decimals: int
    # Where it starts in a record, and whether FoxPro keeps a flag for its being null.
    start: int
    may_be_null: bool


class Header(NamedTuple):
    version: int
    records: int
    length: int
    record_length: int
    fields: list[Field]

    @classmethod
    def of(cls, content: bytes) -> "Header":
        """Whatever follows the last field is passed over: one end mark or two, padding, or FoxPro's backlink."""
        version, records, length, record_length = struct.unpack_from("<B3xIHH", content)
        first, form = (68, "<32scBB13x") if _is_level_7(content) else (32, "<11sc4xBBB13x")
        fields, start, size = list[Field](), 1, struct.calcsize(form)
        for at in range(first, min(length, len(content)) - size + 1, size):
            if content[at] in (0x0D, 0):
                break
            name, kind, width, decimals, *flags = struct.unpack_from(form, content, at)
            # Clipper and FoxPro keep the high byte of a long text's length where a number has its decimals.
            is_long = kind.upper() == b"C" and start + width + 256 * decimals <= record_length
            width, decimals = (width + 256 * decimals, 0) if is_long else (width, decimals)
            is_nullable = version in (0x30, 0x31, 0x32) and bool(flags and flags[0] & 2)
            title = name.split(b"\0")[0].decode("latin-1").strip()
            fields.append(Field(title, kind.decode("latin-1").upper(), width, decimals, start, is_nullable))
            start += width
        return cls(version, records, length, record_length, fields)

    def count_problem(self, size: int, following: bytes) -> str:
        """`following` is what stands after the counted records. Anything may follow the end mark."""
        present = max(size - self.length, 0) // max(self.record_length, 2)
        has_more = present > self.records and following[:1] in (b" ", b"*") and following[1:].strip(b" \0\x1a")
        if present < self.records or size < self.length or has_more:
            return f"The header counts {self.records:,} records, and the file holds {present:,}"
        return ""


def _is_level_7(content: bytes) -> bool:
    return content[0] in (0x04, 0x8C) and content[43:44] not in _TYPES and content[100:101] in _TYPES


def is_dbase(content: bytes) -> bool:
    is_typed = len(content) > 64 and (content[43:44].upper() in _TYPES or _is_level_7(content))
    return is_typed and content[0] in _VERSIONS and b"\0" in content[4:32]


def is_empty_date(raw: bytes) -> bool:
    return not raw.strip(b" \0" + b"0/.-")


class _Exact(FieldParser):  # type: ignore[misc]
    """Numbers as decimals, and whatever cannot be read as its text, so that it is refused with its row."""

    def parse(self, field: Any, data: bytes) -> object:
        text = data.strip(b" \0")
        try:
            if field.type in "NF":
                number = text.decode("ascii").replace(",", ".").removesuffix(".")
                return Decimal(number) if _NUMBER.fullmatch(number) else number or None
            if field.type in "CV":
                return self.decode_text(data.partition(b"\0")[0] or text).strip()
            if field.type == "D" and is_empty_date(data):
                return None
            if field.type in "I+" and self.table.is_level_7:
                return int.from_bytes(data, "big") - 2**31 if any(data) else None
            if field.type in "MGPW" and self.table.lacks_memo:
                return _NO_MEMO if text.strip(b"0") else None
            if field.type == "Q" or (field.type in "O@" and self.table.is_level_7):
                return Unreadable(f"A field of type {field.type} cannot be read.", "Export it as text.")
            return super().parse(field, data)
        except UnicodeDecodeError:
            raise
        except (ValueError, InvalidOperation, OverflowError, OSError, struct.error):
            return text.decode("ascii", "replace")


def _encoding(content: bytes, header: Header, name: str, options: ReadOptions) -> tuple[str, str]:
    if chosen := options.encoding or _DRIVERS.get(content[29]):
        check_encoding(chosen)
        return chosen, ""
    texts = [field for field in header.fields if field.type in "CV"]
    starts = range(header.length, header.length + header.records * header.record_length, header.record_length)
    cells = (
        content[at + one.start : at + one.start + one.length].partition(b"\0")[0] for at in starts for one in texts
    )
    sample = b"\n".join(
        cell for cell in chain((one.name.encode("latin-1") for one in header.fields), cells) if not cell.isascii()
    )
    try:
        sample.decode("utf-8")
    except UnicodeDecodeError:
        page = infer_code_page(sample, name)
        return page, CODE_PAGES[page]
    return "utf-8", ""


def _values(record: bytes, fields: list[Field], parser: _Exact) -> list[object]:
    """FoxPro keeps in a last, hidden field which values are null, and which texts are shorter than their field."""
    flags = next(
        (int.from_bytes(record[one.start : one.start + one.length], "little") for one in fields if one.type == "0"), 0
    )
    values = []
    for field in (field for field in fields if field.type != "0"):
        data = record[field.start : field.start + field.length]
        if field.type in "VQ":
            data, flags = data[: data[-1]] if flags & 1 else data, flags >> 1
        is_null, flags = (flags & 1, flags >> 1) if field.may_be_null else (0, flags)
        values.append(None if is_null else parser.parse(field, data))
    return values


def _unreadable(name: str, why: object) -> Refusal:
    remedy = "Export it again, or name its code page with --encoding."
    return refusal(f"The DBF table cannot be read: {str(why)[:100]}.", remedy, origin=Origin(name))


def dbase_sheets(content: bytes, name: str, options: ReadOptions, path: Path | None) -> list[Sheet]:
    header = Header.of(content)
    size, end = header.record_length, header.length + header.records * header.record_length
    if cause := header.count_problem(len(content), content[end : end + size]):
        raise refusal(f"{cause}: it is truncated or damaged.", "Export or copy it again.", origin=Origin(name))
    if not header.fields or 1 + sum(field.length for field in header.fields) > size or content[15] == 1:
        raise _unreadable(name, "it is encrypted" if content[15] == 1 else "its fields do not add up to its records")
    marks = content[header.length : end : size]
    if marks.translate(None, b" *\0"):
        raise _unreadable(name, "a record does not start where the header says")
    encoding, inferred = _encoding(content, header, name, options)
    memo = find_memofile(str(path)) if path and any(field.type == "M" for field in header.fields) else None
    table = SimpleNamespace(
        header=SimpleNamespace(dbversion=header.version), encoding=encoding, char_decode_errors="strict",
        is_level_7=_is_level_7(content), lacks_memo=not memo,
    )  # fmt: skip

    def rows() -> Iterator[tuple[int, Cells]]:
        try:
            yield (
                0,
                [one.name.encode("latin-1").decode(encoding, "replace") for one in header.fields if one.type != "0"],
            )
            with open_memofile(memo, header.version) if memo else nullcontext() as memos:
                parser = _Exact(table, memos)
                for number, at in enumerate(range(header.length, end, size), 1):
                    if content[at] != ord("*"):
                        yield number, _values(content[at : at + size], header.fields, parser)
        except (ValueError, IndexError, OSError, struct.error) as error:
            raise _unreadable(name, error) from None

    deleted = [f"Passed over {counted(count, 'record')} marked as deleted."] if (count := marks.count(b"*")) else []
    return [Sheet(rows, "a DBF table", lambda: header.records, inferred=inferred, left_out=deleted)]
