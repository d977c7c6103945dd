"""Reading anyone's VPJUD.DBF record by record, exactly as its bytes stand."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from charts.vpjud import END_OF_FILE, FIELDS, HEADER_LENGTH, RECORD_LENGTH
from imports.tables.dbase import Header
from ledger.problems import Origin, Problem, refusal

_RECORD = struct.Struct("c" + "".join(f"{field.length}s" for field in FIELDS))
_REMAKE = "Export the file again, to the structure of Annex 1."


class VpjudFile:
    def __init__(self, path: Path) -> None:
        self.path, self.name = path, path.name
        # What is wrong with the structure.
        self.problems: list[Problem] = []
        self.count = self._start = 0
        # Whether every record can be read, whatever else is wrong.
        self.is_whole = False
        try:
            with path.open("rb") as file:
                self._read_header(file, path.stat().st_size)
        except OSError as error:
            cause = f"It cannot be read: {error.strerror}."
            raise refusal(cause, "Check the file's name and your rights to it.", origin=Origin(str(path))) from error

    def _flag(self, cause: str) -> None:
        self.problems.append(Problem(cause, _REMAKE, origin=Origin(self.name)))

    def _read_header(self, file: BinaryIO, size: int) -> None:
        start = file.read(65536)
        header = Header.of(start.ljust(32, b"\0"))
        if not 32 < header.length <= size or not header.record_length or start[43:44] not in b"CNDFLMIYTBV":
            self._flag("It is not a dBase table, or is cut short inside its header.")
            return
        if header.version != 3:
            self._flag(f"Its version byte is {header.version:#04x}, not 0x03 (dBase III without a memo).")
        if not self._fields_match(start[32 : header.length]):
            return
        if header.length != HEADER_LENGTH or start[HEADER_LENGTH - 1] != 0x0D:
            self._flag(
                f"Its header is {header.length} bytes long, or lacks its end mark; 19 fields make {HEADER_LENGTH}."
            )
        if header.record_length != RECORD_LENGTH:
            self._flag(f"Its records are {header.record_length} bytes long, not {RECORD_LENGTH}.")
            return
        self._start, (self.count, rest) = header.length, divmod(size - header.length, RECORD_LENGTH)
        self.is_whole = self.count == header.records
        file.seek(size - rest)
        if self.count != header.records:
            self._flag(f"Its header counts {header.records:,} records, and it holds {self.count:,}.")
        if (tail := file.read()) != END_OF_FILE:
            self._flag(f"It ends with {len(tail)} stray bytes." if tail else "It lacks the closing byte 0x1A.")

    def _fields_match(self, descriptors: bytes) -> bool:
        found = []
        for at in range(0, len(descriptors) - 31, 32):
            if descriptors[at] == 0x0D:
                break
            name, kind, length, places = struct.unpack_from("<11sc4xBB", descriptors, at)
            decimals = f",{places}" if places else ""
            found.append(f"{name.split(bytes(1))[0].decode('latin-1')} {kind.decode('latin-1')}({length}{decimals})")
        wanted = [f"{field.name} {field.type}({field.length})" for field in FIELDS]
        if len(found) != len(wanted):
            self._flag(f"It has {len(found)} fields, not {len(wanted)}.")
        for number, (ours, theirs) in enumerate(zip(wanted, found, strict=False), 1):
            if ours != theirs:
                self._flag(f"Field {number} is {theirs!r}, where Annex 1 has {ours!r}.")
        return found == wanted

    def records(self, first: int = 1, at_a_time: int = 2000) -> Iterator[tuple[int, tuple[bytes, ...]]]:
        """Each record's number, and its deletion mark followed by its fields."""
        with self.path.open("rb") as file:
            file.seek(self._start + (first - 1) * RECORD_LENGTH)
            for start in range(first, self.count + 1, at_a_time):
                chunk = file.read(min(at_a_time, self.count + 1 - start) * RECORD_LENGTH)
                yield from enumerate(_RECORD.iter_unpack(chunk[: len(chunk) - len(chunk) % RECORD_LENGTH]), start)
