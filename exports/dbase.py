"""A report as a dBase III table."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import dbf

from exports.text import plain
from ledger.problems import refusal
from ledger.queries.report import Column, Report

# What keeps names apart once they are cut to dBase's ten characters.
_SHORT = {"debit_": "d_", "credit_": "c_", "recorded_": "rec_", "counterparty": "cpty", "settlement": "settl"}


@dataclass
class _Field:
    column: Column
    width: int = 1
    places: int = 0

    def fit(self, value: object, encoding: str) -> None:
        if self.column.is_figure:
            units, _, fraction = plain(value).partition(".")
            self.width, self.places = max(self.width, len(units)), max(self.places, len(fraction))
        else:
            self.width = max(self.width, len(plain(value).encode(encoding)))

    @property
    def length(self) -> int:
        return 8 if self.column.kind == "date" else self.width + (self.places and self.places + 1)

    @property
    def type(self) -> str:
        if self.column.kind == "date":
            return "D"
        if self.length > 254:
            cause = f"The column {self.column.name} holds text longer than the 254 bytes of a DBF field."
            raise refusal(cause, "Write CSV or XLSX instead.", "output")
        return f"N({self.length},{self.places})" if self.column.is_figure and self.length <= 19 else f"C({self.length})"

    def packed(self, value: object, encoding: str) -> bytes:
        if self.column.is_figure and isinstance(value, int | Decimal):
            return f"{Decimal(value):{self.length}.{self.places}f}".encode()
        text = plain(value).replace("-", "") if self.column.kind == "date" else plain(value)
        return text.encode(encoding).ljust(self.length)


def field_names(columns: Sequence[Column]) -> list[str]:
    names: list[str] = []
    for column in columns:
        name = column.name
        for long, short in _SHORT.items() if len(name) > 10 else ():
            name = name.replace(long, short)
        name = name[:10].upper()
        names.append(f"{name[:8]}{len(names):02d}" if name in names else name)
    return names


def _measured(report: Report, encoding: str) -> list[_Field]:
    fields = [_Field(column) for column in report.columns]
    for row in report:
        for field in fields:
            field.fit(row[field.column.name], encoding)
    return fields


def write_dbase(report: Report, path: Path) -> int:
    """In Windows-1257, or in UTF-8 where a letter needs it. The report is read twice, so that nothing is cut."""
    try:
        encoding, fields = "cp1257", _measured(report, "cp1257")
    except UnicodeEncodeError:
        encoding, fields = "utf8", _measured(report, "utf8")
    names = field_names(report.columns)
    specification = "; ".join(f"{name} {field.type}" for name, field in zip(names, fields, strict=True))
    dbf.Table(str(path), specification, dbf_type="db3", codepage=encoding)
    count = 0
    with path.open("r+b") as file:
        file.seek(33 + 32 * len(fields))
        for row in report:
            file.write(b" " + b"".join(field.packed(row[field.column.name], encoding) for field in fields))
            count += 1
        file.write(b"\x1a")
        file.seek(4)
        file.write(struct.pack("<I", count))
    return count
