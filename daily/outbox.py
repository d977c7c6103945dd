"""What a closed day owes to the outbox. The trail tells which files there are of this very closing."""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from hashlib import file_digest
from itertools import count
from pathlib import Path

from daily.page import as_json, as_text
from daily.summary import KEPT, WRITTEN, Output, Summary
from ledger.book import Book
from ledger.problems import counted
from ledger.reports import owed
from ledger.reports.closings import ClosedDays, Export, exports_named, last_reopenings
from ledger.storage.files import placed_when_complete
from ledger.storage.watch import current
from ledger.transaction import OnProgress

REPLACED = "replaced"
_DAY = r"(\d{4}-\d\d-\d\d)"
_OF_A_CLOSING = re.compile(rf"(?:VPJUD|backup|summary)-{_DAY}\.(?:DBF|db|txt|json)")
_SCRATCH = re.compile(rf"\.(VPJUD|backup|summary|(index-)?confirmation)-{_DAY}.*\.part(-journal)?")
_SUMMARY = "The day's summary"


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


def _sweep(folder: Path) -> None:
    """A run that was killed leaves the file that it was writing."""
    for path in folder.glob(".*.part*"):
        if _SCRATCH.fullmatch(path.name):
            path.unlink(missing_ok=True)


class Outbox:
    def __init__(self, book: Book, folder: Path, summary: Summary, on_progress: OnProgress) -> None:
        self._book, self._folder, self._summary, self._on_progress = book, folder, summary, on_progress
        _sweep(folder)

    def _exports_of(self, path: Path) -> list[Export]:
        """The trail's notes of this very file."""
        with self._book.read() as transaction:
            notes = exports_named(transaction, path.name)
        digest = _digest(path) if notes and path.is_file() else ""
        return [note for note in notes if note.sha256 == digest]

    def _is_fresh(self, path: Path, what: str, closing: ClosedDays) -> bool:
        return any(note.line > closing.line and note.what == what for note in self._exports_of(path))

    def _put_aside(self, path: Path) -> list[str]:
        """Nothing is overwritten, and what is out of date no longer lies where it would be sent from."""
        if not path.is_file():
            return []
        (self._folder / REPLACED).mkdir(exist_ok=True)
        names = (f"{REPLACED}/{path.stem}.{number}{path.suffix}" for number in count(1))
        path.rename(self._folder / (name := next(name for name in names if not (self._folder / name).exists())))
        return [name]

    def _displace(self, path: Path) -> None:
        self._summary.displaced += self._put_aside(path)

    def clear_open_days(self, closed_through: date | None) -> None:
        """The files of a day that has been reopened no longer stand."""
        with self._book.read() as transaction:
            reopened = last_reopenings(transaction)
        for path in sorted(self._folder.iterdir()):
            if not (named := _OF_A_CLOSING.fullmatch(path.name)):
                continue
            if named[1] > str(closed_through or date.min):
                is_stale = path.name == f"VPJUD-{self._summary.day}.DBF" or bool(self._exports_of(path))
            else:
                # It has been closed again, perhaps by hand or together with a later day.
                is_stale = named[1] in reopened and self._is_older(path, reopened[named[1]])
            if is_stale:
                self._displace(path)

    def _is_older(self, path: Path, line: int) -> bool:
        with self._book.read() as transaction:
            is_written_since = any(note.line > line for note in exports_named(transaction, path.name))
        return not is_written_since and bool(self._exports_of(path))

    def _note(self, path: Path, what: str) -> None:
        self._summary.warnings += map(str, self._book.note_export(path, what))

    def _provide(self, name: str, what: str, closing: ClosedDays, write: Callable[[Path], str]) -> None:
        current().go_on()
        if self._is_fresh(path := self._folder / name, what, closing):
            self._summary.outputs.append(Output(name, KEPT, "It is as it was written."))
            return
        self._displace(path)
        self._summary.outputs.append(Output(name, WRITTEN, write(path)))

    def write_vpjud(self, closing: ClosedDays) -> None:
        def write(path: Path) -> str:
            from exports.vpjud import export_vpjud

            exported = export_vpjud(self._book, closing.first, closing.day, path, on_progress=self._on_progress)
            self._summary.warnings += map(str, exported.warnings)
            return f"{counted(exported.records, 'record')}, {closing.first} to {closing.day}."

        self._provide(f"VPJUD-{closing.day}.DBF", f"VPJUD.DBF, {closing.first} to {closing.day}", closing, write)

    def write_confirmations(self, closing: ClosedDays) -> None:
        from exports.documents.issuing import confirmations_in

        with self._book.read() as transaction:
            changed = (day for day in owed.days_of_changed_trades(transaction, closing.steps) if day < closing.first)
            # An earlier day's are put right only if they have been issued.
            days = [day for day in changed if confirmations_in(transaction, day, self._folder)]
            days += owed.trade_days(transaction, closing.first, closing.day)
        for day in days:
            current().go_on()
            self._confirm(day, closing)

    def _confirm(self, day: date, closing: ClosedDays) -> None:
        from exports.documents.issuing import confirmations_in, issue_confirmations

        folder, what = self._folder / f"confirmations-{day}", f"Confirmations of {day}"
        index = folder / f"index-confirmation-{day}.csv"
        with self._book.read() as transaction:
            standing = confirmations_in(transaction, day, folder)
            is_issued = any(note.line > closing.line for note in exports_named(transaction, index.name))
        if all(standing.values()) and self._is_fresh(index, what, closing):
            self._summary.outputs.append(Output(folder.name, KEPT, f"{counted(len(standing), 'confirmation')}."))
            return
        _sweep(folder)
        for path in (index, *(folder / name for name, is_intact in standing.items() if not is_intact)):
            self._displace(path)
        issued = issue_confirmations(self._book, day, folder, self._on_progress, only_missing=is_issued)
        for path in sorted({*folder.glob(f"confirmation-{day}-*.pdf")} - {folder / row["file"] for row in issued.rows}):
            self._displace(path)
        self._note(index, what)
        said = f"{counted(len(issued.rows), 'confirmation')}, {issued.new:,} of them new."
        self._summary.outputs.append(Output(folder.name, WRITTEN, said))

    def write_backup(self, closing: ClosedDays) -> None:
        def write(path: Path) -> str:
            from ledger.safekeeping.copying import back_up

            verdict, _ = back_up(self._book, path, on_progress=self._on_progress)
            self._note(path, "Backup")
            return f"{counted(verdict.entries, 'entry', 'entries')}, verified."

        self._provide(f"backup-{closing.day}.db", "Backup", closing, write)

    def _summary_as(self, suffix: str) -> Path:
        return self._folder / f"summary-{self._summary.day}.{suffix}"

    def take_over_warnings(self) -> None:
        """From an earlier run of this day that was held up."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            earlier = json.loads(self._summary_as("json").read_bytes())
            self._summary.booking_warnings += () if earlier["finished"] else map(str, earlier["booking_warnings"])

    def save_summary(self, closing: ClosedDays | None) -> None:
        """That of the run which finished the day stays. That of a run which was held up gives way to the next."""
        for suffix, text in (("txt", as_text(self._summary)), ("json", as_json(self._summary))):
            path, content = self._summary_as(suffix), text.encode()
            if closing and self._is_fresh(path, _SUMMARY, closing):
                continue
            if not (path.is_file() and path.read_bytes() == content):
                with placed_when_complete(path, overwrite=True, rights=self._book.rights) as scratch:
                    scratch.write_bytes(content)
                    self._put_aside(path)
            if self._summary.is_finished:
                self._note(path, _SUMMARY)


def held_up_day(outbox: Path, closed_through: date | None) -> date | None:
    """The first open day that a run has left a summary of."""
    with suppress(OSError, ValueError):
        days = (date.fromisoformat(path.stem[-10:]) for path in outbox.glob("summary-????-??-??.json"))
        return min((day for day in days if day > (closed_through or date.min)), default=None)
    return None
