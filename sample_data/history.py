"""Seeded histories of any length, for benchmarks: `python -m sample_data.history FOLDER ENTRIES [priced]`.

Every history has the same invented clients and securities, and about 400 entries a day. So a million entries are ten
years, and up to that size all end on the same day.
"""

import csv
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from pathlib import Path
from random import Random

from stdnum import isin as isins

from charts.calendars import Calendar

LAST_DAY, DAILY_ENTRIES = date(2025, 12, 31), 400
CLIENTS = [f"C{number:04d}" for number in range(5000)]
ISINS = [(stem := f"LT00009{number:04d}") + isins.calc_check_digit(stem) for number in range(50)]

COLUMNS = "date operation step reference isin client counterparty quantity price settlement_date document"
_CALENDAR, _MOST_DAYS, _MONTH, _BUSY = Calendar(), 2500, 21, 100_000
# Each operation's share of the work, and the entries of each of its steps.
_MIX = {
    "central-buy": (38, {"trade": 1, "prepare": 1, "settle": 2}),
    "central-sell": (32, {"trade": 1, "prepare": 1, "settle": 2}),
    "block-buy": (4, {"trade": 1, "prepare": 1, "settle": 2}),
    "block-sell": (4, {"trade": 1, "prepare": 1, "settle": 2}),
    "fop-in": (8, {"settle": 1}),
    "fop-out": (5, {"order": 1, "settle": 2}),
    "transfer": (6, {"record": 1}),
    "seize": (3, {"record": 1}),
}
_WHEEL = [name for name, (share, _) in _MIX.items() for _ in range(share)]
RECEIVING = ("central-buy", "block-buy", "fop-in")

Row = tuple[object, ...]


class History:
    def __init__(self, seed: int, priced: bool) -> None:
        self._random, self.priced, self._operations = Random(seed), priced, 0
        self._free: Counter[tuple[str, str]] = Counter()
        self._holdings: list[tuple[str, str]] = []
        # What has come in today is used from tomorrow, so the day's files may be booked in any order.
        self._arrived: list[tuple[tuple[str, str], int]] = []
        self._made = 0
        # Later steps by day: the row, its entries, and the holding that it adds to.
        self._due: defaultdict[date, list[tuple[Row, int, tuple[str, str] | None, int]]] = defaultdict(list)

    def _pick(self, below: int) -> int:
        # Only `random` is promised to give the same numbers in every Python.
        return int(self._random.random() * below)

    def _receive(self, holding: tuple[str, str], quantity: int) -> None:
        if holding not in self._free:
            self._holdings.append(holding)
        self._free[holding] += quantity

    def _any_holding(self) -> tuple[str, str]:
        """Each client deals in eight securities."""
        client = self._pick(len(CLIENTS))
        return CLIENTS[client], ISINS[(client * 7 + self._pick(8) * 3) % len(ISINS)]

    def _begin(self, day: date, name: str) -> tuple[Row, int]:
        holding, quantity, other = self._any_holding(), 10 * (1 + self._pick(200)), ""
        if name not in RECEIVING:
            source = self._holdings[self._pick(len(self._holdings))] if self._holdings else holding
            if not self._free[source] or (name == "transfer" and source[0] == holding[0]):
                return self._begin(day, "fop-in")
            other = holding[0] * (name == "transfer")
            holding, quantity = source, min(quantity, self._free[source])
            self._free[source] -= quantity
        self._operations += 1
        (first, entries), *later = _MIX[name][1].items()
        reference, due = f"R{self._operations}", _CALENDAR.add(day, 2)
        for step, count in later:
            row = (due, name, step, reference, "", holding[0], "", "", "", "", f"STTRAN {due}" * (step == "settle"))
            self._due[due].append((row, count, holding if name in RECEIVING and step == "settle" else None, quantity))
        if name == "fop-in":
            self._arrived.append((holding, quantity))
        price = f"{1 + self._pick(20)}.{self._pick(100):02d}"
        figures = quantity, price if self.priced and first == "trade" else "", due if later else ""
        return (day, name, first, reference, holding[1], holding[0], other, *figures, f"Paper {reference}"), entries

    def day(self, day: date, entries: int) -> Iterator[Row]:
        """The day's steps, which bring the whole history to that many entries."""
        for holding, quantity in self._arrived:
            self._receive(holding, quantity)
        self._arrived, deals = [], (entries - self._made) * 105 // DAILY_ENTRIES
        for row, count, received, quantity in self._due.pop(day, ()):
            self._made += count
            self._arrived += [(received, quantity)] if received else []
            yield row
        # Each deal brings up to three entries later, so receipts make up the rest.
        for turn in range(entries - self._made):
            row, count = self._begin(day, _WHEEL[self._pick(len(_WHEEL))] if turn < deals else "fop-in")
            self._made += count
            yield row
        # What a very busy day's deals bring is not taken off the usual days after it.
        self._made = entries


def schedule(entries: int) -> Iterator[tuple[date, int]]:
    """Each day, and the entries up to its end. Beyond ten years come very busy days, and then a usual month."""
    usual = min(entries, _MOST_DAYS * DAILY_ENTRIES)
    days = max(usual // DAILY_ENTRIES, 1)
    totals = [usual * number // days for number in range(1, days + 1)]
    if (busy_until := entries - _MONTH * DAILY_ENTRIES) > usual:
        totals += [*range(usual + _BUSY, busy_until, _BUSY), *range(busy_until, entries + 1, DAILY_ENTRIES)]
    day = _CALENDAR.add(LAST_DAY, -days)
    for total in totals:
        yield (day := _CALENDAR.add(day, 1)), total


def write_table(path: Path, columns: str, rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns.split())
        writer.writerows(rows)


def write_registers(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_table(folder / "securities.csv", "isin name", ((isin, f"Invented share {isin[-5:-1]}") for isin in ISINS))
    people = ((client, f"Invented client {client}", 1 + number % 20) for number, client in enumerate(CLIENTS))
    write_table(folder / "clients.csv", "client name investor_group", people)


def write_history(folder: Path, entries: int, seed: int = 1, priced: bool = False) -> None:
    """As one table. With prices, each trade posts to the cash book too. The last two days' deals stay open."""
    write_registers(folder)
    history = History(seed, priced)
    write_table(folder / "operations.csv", COLUMNS, (row for day in schedule(entries) for row in history.day(*day)))


if __name__ == "__main__":
    write_history(Path(sys.argv[1]), int(sys.argv[2]), priced="priced" in sys.argv[3:])
