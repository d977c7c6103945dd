"""Reading anyone's VPJUD.DBF record by record."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from charts.vpjud import FIELDS, RECORD_LENGTH
from imports.limits import unreadable
from imports.tables.formats.dbase import Field, Header, is_dbase
from ledger.problems import Origin, Problem
from ledger.storage import watch

_RECORD = "c" + "".join(f"{field.length}s" for field in FIELDS)
_REMAKE = "Export the file again, to the structure of Annex 1."


class VpjudFile:
    def __init__(self, path: Path) -> None:
        self.path, self.name = path, path.name
        # What is wrong with the structure.
        self.problems: list[Problem] = []
        self.count, self._start, self._length = 0, 0, RECORD_LENGTH
        # Whether every record can be read, whatever else is wrong.
        self.is_whole = False
        watch.current().inputs.append(path)
        try:
            with path.open("rb") as file:
                self._read_header(file, path.stat().st_size)
        except OSError as error:
            raise unreadable(path, error) from error

    def _flag(self, cause: str) -> None:
        self.problems.append(Problem(cause, _REMAKE, origin=Origin(self.name)))

    def _read_header(self, file: BinaryIO, size: int) -> None:
        """Annex 1 gives the fields and nothing else, so the habits of dBase, Clipper and FoxPro are all as good."""
        start = file.read(65536)
        header = Header.of(start) if is_dbase(start) else None
        if header is None or not 32 < header.length <= size or not header.record_length:
            self._flag("It is not a dBase table, or is cut short inside its header.")
            return
        if not self._fields_match([one for one in header.fields if one.type != "0"]):
            return
        if header.record_length < RECORD_LENGTH:
            self._flag(f"Its records are {header.record_length} bytes long, and its fields make {RECORD_LENGTH}.")
            return
        self._start, self._length = header.length, header.record_length
        file.seek(self._start + header.records * self._length)
        if cause := header.count_problem(size, file.read(self._length)):
            self._flag(f"{cause}.")
        self.is_whole, self.count = not cause, (size - self._start) // self._length if cause else header.records

    def _fields_match(self, fields: list[Field]) -> bool:
        found = [
            f"{one.name.upper()} {one.type}({one.length}{f',{one.decimals}' * bool(one.decimals)})" for one in fields
        ]
        wanted = [f"{field.name} {field.type}({field.length})" for field in FIELDS]
        if len(found) != len(wanted):
            self._flag(f"It has {len(found)} fields, not {len(wanted)}.")
        for number, (ours, theirs) in enumerate(zip(wanted, found, strict=False), 1):
            if ours != theirs:
                self._flag(f"Field {number} is {theirs!r}, where Annex 1 has {ours!r}.")
        return found == wanted

    def records(self, first: int = 1, at_a_time: int = 2000) -> Iterator[tuple[int, tuple[bytes, ...]]]:
        """Each record's number, and its deletion mark followed by its fields. Zero bytes read as blanks."""
        record = struct.Struct(f"{_RECORD}{self._length - RECORD_LENGTH}x")
        with self.path.open("rb") as file:
            file.seek(self._start + (first - 1) * record.size)
            for start in range(first, self.count + 1, at_a_time):
                chunk = file.read(min(at_a_time, self.count + 1 - start) * record.size).replace(b"\0", b" ")
                yield from enumerate(record.iter_unpack(chunk[: len(chunk) - len(chunk) % record.size]), start)
