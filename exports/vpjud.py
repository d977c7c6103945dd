"""Writing VPJUD.DBF (Annex 1). The dbf package lays down the table, and the records are streamed into it."""

import struct
from collections import Counter
from collections.abc import Iterator
from datetime import date
from functools import cache, lru_cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import dbf

from charts.codes import ACTIVITY, NATURE, OPERATION
from charts.vpjud import END_OF_FILE, HEADER_LENGTH, SPECIFICATION
from ledger.book import Book
from ledger.problems import Problem, listed
from ledger.reports.vpjud_records import VpjudDay, VpjudPeriod
from ledger.settings import Settings
from ledger.storage.files import placed_when_complete
from ledger.transaction import OnProgress, Transaction, quietly


class Exported(NamedTuple):
    path: Path
    records: int
    warnings: list[Problem]


class _Records:
    def __init__(self, settings: Settings) -> None:
        self._codes = settings.codes
        self._participant = f"{int(settings.participant):4d}"
        self.stand_ins = Counter[str]()
        self._code = cache(self._operation_code)

    def _operation_code(self, name: str, recorded: str) -> str:
        """A placeholder on an entry gives way to the code that the firm has loaded since."""
        code = self._codes.operation(name) if self._codes.is_stand_in(name, recorded) else recorded
        self.stand_ins[name] += self._codes.is_stand_in(name, code)
        return f"{code:<3}"

    def account(self, activity: str, nature: str, number: str, group: int) -> str:
        return f"{self._participant}{activity}{nature}{number:<4}{group:2d}"

    def of(self, day: VpjudDay) -> Iterator[list[str]]:
        """The day's records, some thousands at a time."""
        start, accounts, code = f" {day.day:%Y%m%d}", day.accounts, self._code
        totals = cache(lambda isin: f"{day.personal[isin]:11d}{day.general[isin]:11d}")
        while records := [
            f"{start}{isin}{accounts[debit]}{str(quantity).rjust(11)}{accounts[credit]}"
            f"{code(name, recorded_code)}{entry_code.ljust(14)}{totals(isin)}{_day_of(recorded)} "
            for _, isin, quantity, debit, credit, name, recorded_code, entry_code, recorded in islice(
                day.entries, 10_000
            )
        ]:
            yield records


@lru_cache(maxsize=1000)
def _day_of(recorded: str) -> str:
    return recorded[:10].replace("-", "")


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
    records, written = _Records(transaction.settings), 0
    period = VpjudPeriod(transaction, first, last, records.account)
    with path.open("r+b") as file:
        file.seek(HEADER_LENGTH)
        for chunk in (chunk for day in period for chunk in records.of(day)):
            file.write("".join(chunk).encode("ascii"))
            written += len(chunk)
            on_progress(written, period.count)
        file.write(END_OF_FILE)
        file.seek(4)
        file.write(struct.pack("<I", written))
    return written, _placeholder_warnings(transaction.settings, records)


def export_vpjud(
    book: Book, first: date, last: date, target: Path, overwrite: bool = False, on_progress: OnProgress = quietly
) -> Exported:
    with placed_when_complete(target, overwrite) as scratch:
        written, warnings = book.read_at_length(lambda view: write_vpjud(view, first, last, scratch, on_progress))
    return Exported(target, written, warnings + book.note_export(target, f"VPJUD.DBF, {first} to {last}"))
