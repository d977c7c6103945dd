"""The same postings for other programs, and the two peers that are libraries: `python -m benchmarks.peers JOB …`."""

import csv
import sqlite3
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

_ENTRY = ("date", "entry_code", "isin", "quantity", "debit", "debit_client", "credit", "credit_client")


def _rows(path: Path) -> Iterator[list[str]]:
    with path.open(encoding="utf-8", newline="") as file:
        yield from csv.reader(file)


def write_postings(folder: Path) -> None:
    """From the book's journal.csv: entries.csv, book.ledger for Ledger and hledger, and book.beancount."""
    rows = _rows(folder / "journal.csv")
    places, opened = list(map(next(rows).index, _ENTRY)), set[str]()
    with (
        (folder / "entries.csv").open("w") as entries,
        (folder / "book.ledger").open("w") as ledger,
        (folder / "book.beancount").open("w") as beancount,
    ):
        for row in rows:
            day, code, isin, quantity, *sides = values = [row[place] for place in places]
            debit, credit = (
                ":".join(filter(None, ("Assets", f"A{one}", client))) for one, client in (sides[:2], sides[2:])
            )
            entries.write(",".join(values) + "\n")
            ledger.write(f'{day} {code}\n  {debit}  {quantity} "{isin}"\n  {credit}  -{quantity} "{isin}"\n\n')
            beancount.writelines(f"{day} open {name}\n" for name in sorted({debit, credit} - opened))
            beancount.write(f'{day} * "{code}"\n  {debit}  {quantity} {isin}\n  {credit}  -{quantity} {isin}\n\n')
            opened |= {debit, credit}


def raw_insert(entries: Path, target: Path) -> None:
    """One table with three indexes, and no check at all."""
    connection = sqlite3.connect(target)
    connection.execute(f"CREATE TABLE entry (id INTEGER PRIMARY KEY, {', '.join(_ENTRY)})")
    for number, columns in enumerate(("isin, date", "debit, debit_client", "credit, credit_client")):
        connection.execute(f"CREATE INDEX by_{number} ON entry ({columns})")
    with connection:
        connection.executemany(f"INSERT INTO entry VALUES (NULL{', ?' * len(_ENTRY)})", _rows(entries))


def dbf_package(entries: Path, target: Path) -> None:
    """The records of VPJUD.DBF, with no look-up of groups or totals."""
    from datetime import date

    import dbf

    from charts.vpjud import SPECIFICATION

    with dbf.Table(str(target), SPECIFICATION, dbf_type="db3") as table:
        for text, code, isin, quantity, debit, _, credit, _ in _rows(entries):
            day, debited, credited = (
                date.fromisoformat(text),
                (1234, "02", "01", debit, 1),
                (1234, "02", "01", credit, 1),
            )
            table.append((day, isin, *debited, int(quantity), *credited, "X01", code, 0, 0, day, None))


if __name__ == "__main__":
    jobs: dict[str, Callable[..., None]] = {"postings": write_postings, "raw": raw_insert, "dbf": dbf_package}
    jobs[sys.argv[1]](*map(Path, sys.argv[2:]))
