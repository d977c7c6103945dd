"""The same postings for other programs, and the two peers that are libraries: `python -m benchmarks.peers JOB …`."""

import csv
import sqlite3
import sys
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

_ENTRY = ("date", "entry_code", "isin", "quantity", "debit", "debit_client", "credit", "credit_client")


def _rows(path: Path) -> Iterator[list[str]]:
    with path.open(encoding="utf-8", newline="") as file:
        yield from csv.reader(file)


def _entries(book: Path, table: str) -> Iterator[tuple[Any, ...]]:
    with closing(sqlite3.connect(book)) as connection:
        yield from connection.execute(
            f"SELECT e.day, entry_code, e.asset, e.quantity, d.number, d.client, c.number, c.client FROM {table} e "
            "JOIN step ON step.id = step_id JOIN operation ON operation.id = operation_id "
            "JOIN account d ON d.id = debit_id JOIN account c ON c.id = credit_id ORDER BY e.id"
        )


def write_postings(folder: Path) -> None:
    """From book.db: entries.csv, and book.ledger for Ledger and hledger, which has the cash book's entries too."""
    with (folder / "entries.csv").open("w") as entries, (folder / "book.ledger").open("w") as ledger:
        for table in ("entry", "cash_entry"):
            for row in _entries(folder / "book.db", table):
                day, code, asset, quantity, *sides = row
                debit, credit = (
                    ":".join(filter(None, ("Assets", f"A{one}", client))) for one, client in (sides[:2], sides[2:])
                )
                entries.write(f"{','.join(map(str, row))}\n" * (table == "entry"))
                ledger.write(f'{day} {code}\n  {debit}  {quantity} "{asset}"\n  {credit}  -{quantity} "{asset}"\n\n')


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
