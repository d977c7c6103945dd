"""DBF tables. dbfread drops the rows of a cut file silently and reads an overflow as empty, so both are checked."""

import re
import struct
import tempfile
from collections.abc import Iterator, Sequence
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, NamedTuple

from dbfread import DBF, FieldParser

from imports.decoding import CODE_PAGES, check_encoding, infer_code_page
from imports.tables.sheet import ReadOptions, Sheet
from ledger.problems import Origin, refusal

_VERSIONS = frozenset({0x03, 0x04, 0x05, 0x30, 0x31, 0x32, 0x83, 0x8B, 0xF5})
# The language drivers that can be believed. Old Baltic programs mark any code page as American or Western.
_DRIVERS = {0xCC: "cp1257", 0xF0: "utf-8", 0xC9: "cp1251", 0x65: "cp866", 0x26: "cp866", 0xC8: "cp1250"}
# Decimal also takes NaN, and exponents so large that writing the number out never ends.
_NUMBER = re.compile(r"[-+]?[0-9.]+([Ee][-+]?0?[0-9]{1,2})?")


class Header(NamedTuple):
    version: int
    records: int
    length: int
    record_length: int

    @classmethod
    def of(cls, content: bytes) -> "Header":
        return cls(*struct.unpack_from("<B3xIHH", content))


def is_dbase(content: bytes) -> bool:
    return len(content) > 64 and content[0] in _VERSIONS and content[43] in b"CNDFLMIYTBV" and b"\0" in content[4:32]


class _Exact(FieldParser):  # type: ignore[misc]
    """Numbers as decimals, and whatever cannot be read as its text, so that it is refused with its row."""

    def parse(self, field: Any, data: bytes) -> object:
        text = data.strip(b" \0")
        try:
            if field.type in "NF":
                number = text.decode("ascii").replace(",", ".")
                return Decimal(number) if _NUMBER.fullmatch(number) else number or None
            return super().parse(field, data)
        except UnicodeDecodeError:
            raise
        except (ValueError, InvalidOperation):
            return text.decode("ascii", "replace")


def _encoding(content: bytes, header: Header, name: str, options: ReadOptions) -> tuple[str, str]:
    if chosen := options.encoding or _DRIVERS.get(content[29]):
        check_encoding(chosen)
        return chosen, ""
    body = content[header.length :]
    try:
        body.decode("utf-8")
    except UnicodeDecodeError:
        page = infer_code_page(body, name)
        return page, CODE_PAGES[page]
    return "utf-8", ""


def dbase_sheets(content: bytes, name: str, options: ReadOptions) -> list[Sheet]:
    header, origin = Header.of(content), Origin(name)
    present = max(len(content) - header.length, 0) // max(header.record_length, 2)
    if present != header.records or len(content) < header.length:
        cause = (
            f"The header promises {header.records:,} records, and the file holds {present:,}: "
            f"it is truncated or damaged."
        )
        raise refusal(cause, "Export or copy it again.", origin=origin)
    marks = content[header.length :: max(header.record_length, 2)][: header.records]
    encoding, inferred = _encoding(content, header, name, options)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.dbf"
        path.write_bytes(content)
        try:
            table = DBF(path, encoding, parserclass=_Exact, recfactory=None, ignore_missing_memofile=True)
            if 1 + sum(field.length for field in table.fields) != header.record_length:
                raise ValueError("its fields do not add up to its records")
            numbers = [number for number, mark in enumerate(marks, 1) if mark != ord("*")]
            records = [(number, [value for _, value in record]) for number, record in zip(numbers, table, strict=True)]
        except (ValueError, struct.error, OverflowError) as error:
            remedy = "Export it again, or name its code page with --encoding."
            raise refusal(f"The DBF table cannot be read: {str(error)[:100]}.", remedy, origin=origin) from None

    def rows() -> Iterator[tuple[int, Sequence[object]]]:
        yield 0, table.field_names
        yield from records

    return [Sheet(rows, inferred=inferred)]
