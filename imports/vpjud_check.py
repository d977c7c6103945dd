"""Checking anyone's VPJUD.DBF against Annex 1: its fields, and that each day's totals follow from the day before."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cache, lru_cache
from operator import call
from pathlib import Path

from charts.accounts import ACCOUNTS, GENERAL, PERSONAL, POSTABLE
from charts.vpjud import FIELDS
from imports.vpjud import VpjudFile
from ledger.problems import Origin, Problem, counted
from ledger.transaction import OnProgress, quietly
from ledger.values import is_isin

_MOST = 200
_TOTALS = (("LIKUTIS_DP", "personal accounts"), ("EMISIJA", "account 21 or 20"))


@dataclass
class Findings:
    records: int = 0
    isins: int = 0
    first_day: date | None = None
    last_day: date | None = None
    problems: list[Problem] = field(default_factory=list)
    # Those beyond the first few hundred are only counted.
    unlisted: int = 0
    # Records that are marked as deleted are no part of the table.
    deleted: int = 0

    @property
    def summary(self) -> str:
        """What follows the file's name."""
        if self.problems:
            more = f", of which the first {len(self.problems)} are listed" if self.unlisted else ""
            return f"does not follow Annex 1: {counted(len(self.problems) + self.unlisted, 'finding')}{more}."
        deleted = f", and {self.deleted:,} marked as deleted" * bool(self.deleted)
        period = f" in {counted(self.isins, 'ISIN')}, {self.first_day} to {self.last_day}" if self.records else ""
        return f"follows Annex 1: {counted(self.records, 'record')}{period}{deleted}."


@dataclass(slots=True)
class _Day:
    record: int
    stated: tuple[int, int]
    personal: int = 0
    general: int = 0
    # A record that cannot be read leaves the day's movement unknown.
    readable: bool = True


def as_date(raw: bytes) -> date | None:
    try:
        return date(int(raw[:4]), int(raw[4:6]), int(raw[6:])) if raw.isdigit() else None
    except ValueError:
        return None


def _is_number(raw: bytes) -> bool:
    return raw.strip(b" ").isdigit()


def _account(raw: bytes) -> str:
    """The chart is a minimum, so a longer number is a part of the account that it extends."""
    number = raw.decode("latin-1").strip()
    extended = (number[:length] for length in range(len(number), 1, -1) if number[:length] in ACCOUNTS)
    return next(extended, "") if number.isdecimal() else ""


_Rule = tuple[Callable[[bytes], object], str]
_FILLED: _Rule = (lambda raw: raw.strip() and not re.search(rb"[\0-\x1f]", raw), "is empty, or holds a control code")
_NUMBER: _Rule = (_is_number, "is not a whole number of zero or more")
_RULES: dict[str, _Rule] = {
    "DATA": (as_date, "is not a date"),
    "VPISIN": (lambda raw: is_isin(raw.decode("latin-1")), "is not a valid ISIN"),
    "DK": _NUMBER,
    "VT": _FILLED,
    "SR": _FILLED,
    "SN": (lambda raw: _account(raw) in POSTABLE, "is not an account of the chart that takes entries"),
    "SAVIGK": (lambda raw: _is_number(raw) or not raw.strip(), "is not an investor group"),
    "KIEKIS": (lambda raw: _is_number(raw) and int(raw), "is not a whole quantity above zero"),
    "OT": (lambda raw: re.fullmatch(rb"[!-~]{3}", raw), "is not a code of three characters"),
    "IRKODAS": _FILLED,
    "LIKUTIS_DP": _NUMBER,
    "EMISIJA": _NUMBER,
    "IVED_DATA": (as_date, "is not a date"),
    "POZ": (lambda raw: not raw.strip(b" \0"), "must be left blank"),
}


@cache
def _weights(account: bytes) -> tuple[int, int]:
    number = _account(account)
    return number in PERSONAL, number in GENERAL


class _Checker:
    def __init__(self, file: VpjudFile) -> None:
        self._file, self.findings = file, Findings(problems=list(file.problems))
        self._days: dict[tuple[bytes, bytes], _Day] = {}
        rules = [_RULES[re.sub("^[DK]_", "", one.name)] for one in FIELDS]
        self._tests = [lru_cache(maxsize=4096)(test) for test, _ in rules]
        self._complaints = [complaint for _, complaint in rules]

    def _flag(self, record: int, cause: str) -> None:
        if len(self.findings.problems) < _MOST:
            self.findings.problems.append(Problem(cause, origin=Origin(f"{self._file.name}, record {record}")))
        else:
            self.findings.unlisted += 1

    def _is_sound(self, number: int, values: tuple[bytes, ...]) -> bool:
        if not all(map(call, self._tests, values)):
            for one, test, complaint, raw in zip(FIELDS, self._tests, self._complaints, values, strict=True):
                if not test(raw):
                    self._flag(number, f"{one.name} {raw.decode('latin-1').strip()!r} {complaint}.")
            return False
        for name, account, group in (("D_SAVIGK", values[5], values[6]), ("K_SAVIGK", values[11], values[12])):
            if _weights(account)[0] and not group.strip(b" 0"):
                self._flag(
                    number, f"{name} gives no investor group for the personal account {account.decode().strip()}."
                )
        return True

    def read(self, on_progress: OnProgress) -> None:
        """Annex 1 sets no order of records."""
        for number, record in self._file.records():
            if not number % 10_000:
                on_progress(number, self._file.count)
            if record[0] == b"*":
                self.findings.deleted += 1
            elif record[0] != b" ":
                self._flag(number, "Its first byte is not a blank.")
            else:
                self._count(number, record[1:])
        self.findings.records = self._file.count - self.findings.deleted

    def _count(self, number: int, values: tuple[bytes, ...]) -> None:
        key = values[1], values[0]
        if not self._is_sound(number, values):
            self._days.setdefault(key, _Day(number, (0, 0))).readable = False
            return
        stated = int(values[15]), int(values[16])
        day = self._days.get(key) or self._days.setdefault(key, _Day(number, stated))
        if stated != day.stated and day.readable:
            for (name, _), ours, theirs in zip(_TOTALS, stated, day.stated, strict=True):
                if ours != theirs:
                    self._flag(
                        number, f"{name} is {ours:,}, but {theirs:,} in record {day.record} of the same day and ISIN."
                    )
        debit, credit, quantity = _weights(values[5]), _weights(values[11]), int(values[7])
        day.personal += (credit[0] - debit[0]) * quantity
        day.general += (debit[1] - credit[1]) * quantity

    def _sequence(self) -> Iterator[tuple[str, date, _Day, _Day | None]]:
        """Each readable day of each ISIN, with the day before it in the file."""
        last_isin, before = b"", None
        for (isin, raw_day), day in sorted(self._days.items()):
            if day.readable and (dated := as_date(raw_day)) and (isin != last_isin or (before and before.readable)):
                yield isin.decode(), dated, day, before if isin == last_isin else None
            last_isin, before = isin, day

    def follow(self) -> None:
        for isin, dated, day, before in self._sequence():
            for place, moved in enumerate((day.personal, day.general)):
                (name, accounts), stated = _TOTALS[place], day.stated[place]
                start = f"{name} of {isin} on {dated} is {stated:,}"
                if before and before.stated[place] + moved != stated:
                    opening = before.stated[place]
                    self._flag(
                        day.record,
                        f"{start}, but {opening:,} before and {moved:+,} in {accounts} make {opening + moved:,}.",
                    )
                elif not before and stated < moved:
                    self._flag(day.record, f"{start}, which is less than the day's own {moved:+,} in {accounts}.")
        days = list(filter(None, map(as_date, {raw for _, raw in self._days})))
        self.findings.first_day, self.findings.last_day = min(days, default=None), max(days, default=None)
        self.findings.isins = len({isin for isin, _ in self._days})


def check_vpjud(path: Path, on_progress: OnProgress = quietly) -> Findings:
    checker = _Checker(VpjudFile(path))
    checker.read(on_progress)
    checker.follow()
    return checker.findings
