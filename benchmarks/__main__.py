"""The whole run. It prints the tables of docs/speed.md. TIERBOOK_BENCH_POSTGRES may name an empty database."""

import json
import os
import platform
import re
import shutil
import sqlite3
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.timing import is_installed, measure, once

_PYTHON = (sys.executable, "-m")
_AS_OF = "2025-12-10"


def _empty_book(folder: Path, *history: object) -> Path:
    once(*_PYTHON, "sample_data.history", folder, *history)
    tierbook = ("tierbook", "--book", folder / "empty.db")
    once(*tierbook, "init", "--participant", "1234", "--name", "Invented firm", "--role", "intermediary")
    for kind in ("securities", "clients"):
        once(*tierbook, "import", kind, folder / f"{kind}.csv")
    return folder / "empty.db"


def _import(folder: Path, *history: object) -> object:
    empty, book = _empty_book(folder, *history), folder / "book.db"
    words = ("tierbook", "--book", book, "import", "operations", folder / "operations.csv")
    return measure(*words, before=lambda: shutil.copy(empty, book))


def _peers(folder: Path, client: str) -> Iterator[tuple[str, object]]:
    peer, target, ledger = (*_PYTHON, "benchmarks.peers"), folder / "peer.dbf", folder / "book.ledger"
    once("tierbook", "--book", folder / "book.db", "journal", "--output", folder / "journal.csv")
    once(*peer, "postings", folder)
    for name, words in {
        "Raw sqlite3 insert": (*peer, "raw", folder / "entries.csv", target),
        "The dbf package": (*peer, "dbf", folder / "entries.csv", target),
        "Ledger, one client": ("ledger", "-f", ledger, "balance", client, "--end", _AS_OF),
        "hledger, one client": ("hledger", "-f", ledger, "balance", client, "--end", _AS_OF),
        "beancount, load and check": ("bean-check", "--no-cache", folder / "book.beancount"),
    }.items():
        is_there = is_installed(str(words[0]))
        yield name, measure(*words, before=lambda: target.unlink(missing_ok=True)) if is_there else "not installed"


def _book(folder: Path, entries: int) -> Iterator[tuple[str, object]]:
    book, client, isin = folder / "book.db", "C0007", "LT0000900037"
    tierbook = ("tierbook", "--book", book)
    yield "`import operations`", _import(folder, entries)
    yield "`import operations`, with prices and cash", _import(folder / "priced", entries, "priced")
    shutil.rmtree(folder / "priced")
    period = ("--from", "2000-01-01", "--to", "2025-12-31")
    yield "`export vpjud`", measure(*tierbook, "export", "vpjud", *period, "--output", folder / "V.DBF", "--overwrite")
    yield "`verify`", measure(*tierbook, "verify")
    yield "`balances --as-of`, one client", measure(*tierbook, "balances", "--as-of", _AS_OF, "--client", client)
    yield "`balances --as-of`, one ISIN", measure(*tierbook, "balances", "--as-of", _AS_OF, "--isin", isin)
    yield from _peers(folder, client)
    purchase = ("central-buy", "--date", "2025-12-31", "--client", client, "--isin", isin, "--quantity", "10")
    yield "`post`, one booking", measure(*tierbook, "post", *purchase)
    yield "The desk's first screen", measure(*_PYTHON, "benchmarks.inside", "first-screen", book)
    for name, milliseconds in json.loads(once(*_PYTHON, "benchmarks.inside", "pages", book).output).items():
        yield f"In the desk, {name}", f"{milliseconds:.1f} ms"


def _batches(folder: Path) -> None:
    print("\n| Trades | Seed | `settle simulate` | Proven gap |\n| --- | --- | --- | --- |")
    for trades, seed in ((5000, 1), (5000, 2), (5000, 3), (50_000, 1), (50_000, 2), (50_000, 3)):
        once(*_PYTHON, "benchmarks.batches", folder, trades, seed)
        run = once("tierbook", "settle", "simulate", folder, "--through", "2025-03-05", "--format", "csv")
        gap = re.search(r"within ([0-9.]+%)", run.output)
        print(f"| {trades:,} | {seed} | {run} | {gap[1] if gap else 'none'} |", flush=True)


def _clerks(book: Path) -> None:
    if not (server := os.environ.get("TIERBOOK_BENCH_POSTGRES")):
        print("\nPostgreSQL was not measured: TIERBOOK_BENCH_POSTGRES names no empty database.")
        return
    once("tierbook", "--book", book, "move", server)
    rate = json.loads(once(*_PYTHON, "benchmarks.inside", "clerks", server).output)["a second"]
    print(f"\nEight clerks on PostgreSQL, at 100,000 entries: {rate:.0f} bookings a second.")


def main(sizes: tuple[int, ...]) -> None:
    print(
        f"{platform.platform()}, {os.cpu_count()} processors, Python {platform.python_version()}, SQLite "
        f"{sqlite3.sqlite_version}\n"
    )
    table: dict[str, list[object]] = {"Entries": [f"{size:,}" for size in sizes], "---": ["---"] * len(sizes)}
    with TemporaryDirectory() as scratch:
        for entries in sizes:
            for name, result in _book(Path(scratch, str(entries)), entries):
                table.setdefault(name, []).append(result)
                print(f"{entries:,} entries, {name}: {result}", file=sys.stderr)
        for name, results in table.items():
            print(f"| {name} | {' | '.join(map(str, results))} |", flush=True)
        _batches(Path(scratch, "market"))
        _clerks(Path(scratch, "100000", "book.db"))


if __name__ == "__main__":
    main((10_000, 100_000) if "--quick" in sys.argv else (10_000, 100_000, 1_000_000))
