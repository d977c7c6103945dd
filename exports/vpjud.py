"""Writing VPJUD.DBF (Annex 1). The dbf package lays down the table, and the records are streamed into it."""

import struct
from collections import Counter
from collections.abc import Iterator
from datetime import date
from functools import cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import dbf

from charts.codes import ACTIVITY, NATURE, OPERATION
from charts.vpjud import END_OF_FILE, FIELDS, HEADER_LENGTH
from ledger.book import Book
from ledger.files import placed_when_complete
from ledger.movements import MovementDay, Movements
from ledger.problems import Problem, listed
from ledger.settings import Settings
from ledger.transaction import OnProgress, Transaction, quietly

SPECIFICATION = "; ".join(
    f"{field.name} " + {"D": "D", "C": f"C({field.length})", "N": f"N({field.length},0)"}[field.type]
    for field in FIELDS
)


class Exported(NamedTuple):
    path: Path
    records: int
    warnings: list[Problem]


class _Records:
    def __init__(self, settings: Settings, movements: Movements) -> None:
        self._codes, self._groups = settings.codes, movements.groups
        self._participant = f"{int(settings.participant):4d}"
        self.stand_ins = Counter[str]()
        self._code = cache(self._operation_code)

    def _operation_code(self, name: str, recorded: str) -> str:
        """A placeholder on an entry gives way to the code that the firm has loaded since."""
        code = self._codes.operation(name) if self._codes.is_stand_in(name, recorded) else recorded
        self.stand_ins[name] += self._codes.is_stand_in(name, code)
        return f"{code:<3}"

    def of(self, movements: MovementDay) -> Iterator[str]:
        day, participant, code = movements.day, self._participant, self._code
        start = f" {day:%Y%m%d}"
        group = cache(lambda client: f"{self._groups.on(client, day):2d}")
        totals = cache(lambda isin: f"{movements.personal[isin]:11d}{movements.general[isin]:11d}")
        for (
            _, isin, quantity, debit_activity, debit_nature, debit, debit_client,
            credit_activity, credit_nature, credit, credit_client, name, recorded_code, entry_code, recorded,
        ) in movements.entries:  # fmt: skip
            yield (
                f"{start}{isin}{participant}{debit_activity}{debit_nature}{debit:<4}{group(debit_client)}{quantity:11d}"
                f"{participant}{credit_activity}{credit_nature}{credit:<4}{group(credit_client)}"
                f"{code(name, recorded_code)}{entry_code:<14}{totals(isin)}"
                f"{recorded[:4]}{recorded[5:7]}{recorded[8:10]} "
            )


def _placeholder_warnings(settings: Settings, records: _Records) -> list[Problem]:
    names = [name for name in (ACTIVITY, NATURE) if name not in settings.codes.loaded]
    names += [OPERATION] if +records.stand_ins else []
    cause = f"The file carries placeholder {listed(names)} codes, not the Depository's."
    return [Problem(cause, "Load its lists with `tierbook import codes` before sending it.")] if names else []


def write_vpjud(
    transaction: Transaction, first: date, last: date, path: Path, on_progress: OnProgress
) -> tuple[int, list[Problem]]:
    """Returns the number of records, and warnings."""
    dbf.Table(str(path), SPECIFICATION, dbf_type="db3")
    movements = Movements(transaction, first, last)
    records, written = _Records(transaction.settings, movements), 0
    lines = (line for day in movements for line in records.of(day))
    with path.open("r+b") as file:
        file.seek(HEADER_LENGTH)
        while chunk := list(islice(lines, 10_000)):
            file.write("".join(chunk).encode("ascii"))
            written += len(chunk)
            on_progress(written, movements.count)
        file.write(END_OF_FILE)
        file.seek(4)
        file.write(struct.pack("<I", written))
    return written, _placeholder_warnings(transaction.settings, records)


def export_vpjud(
    book: Book, first: date, last: date, target: Path, overwrite: bool = False, on_progress: OnProgress = quietly
) -> Exported:
    with placed_when_complete(target, overwrite) as scratch, book.read() as transaction:
        written, warnings = write_vpjud(transaction, first, last, scratch, on_progress)
    return Exported(target, written, warnings + book.note_export(target, f"VPJUD.DBF, {first} to {last}"))
