"""Importing a whole history as one table, and many statements at once."""

import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.timing import PYTHON, is_installed, measure, once

CLIENT, AS_OF = "C0007", "2025-12-10"
# The other programs take minutes and gigabytes beyond this.
_PEERS_UP_TO = 100_000


def empty_book(folder: Path) -> Path:
    tierbook = ("tierbook", "--book", folder / "empty.db")
    once(*tierbook, "init", "--participant", "1234", "--name", "Invented firm", "--role", "intermediary")
    for kind in ("securities", "clients"):
        once(*tierbook, "import", kind, folder / f"{kind}.csv")
    return folder / "empty.db"


def _import(start: Path, kind: str, name: str) -> object:
    book = start.with_name("book.db")
    return measure(
        "tierbook", "--book", book, "import", kind, start.with_name(name), before=partial(shutil.copy, start, book)
    )


def peer(*words: object, made: Path | None = None) -> object:
    if not is_installed(str(words[0])):
        return "not installed"
    return measure(*words, before=lambda: made.unlink(missing_ok=True) if made else None)


def ledger_of(folder: Path) -> tuple[object, ...]:
    """The arguments with which Ledger and hledger load the book's postings, and give one client's balances."""
    once(*PYTHON, "benchmarks.peers", "postings", folder)
    return "-f", folder / "book.ledger", "balance", CLIENT, "--end", AS_OF


def of_operations(folder: Path, entries: int) -> Iterator[tuple[str, object]]:
    once(*PYTHON, "sample_data.history", folder, entries)
    yield "`import operations`", _import(empty_book(folder), "operations", "operations.csv")
    tierbook, made = ("tierbook", "--book", folder / "book.db"), folder / "peer.dbf"
    whole = ("--from", "2000-01-01", "--to", "2025-12-31", "--output", folder / "V.DBF", "--overwrite")
    yield "`verify`", measure(*tierbook, "verify")
    yield "`export vpjud`, all of it", measure(*tierbook, "export", "vpjud", *whole)
    yield "`balances --as-of`, one client", measure(*tierbook, "balances", "--as-of", AS_OF, "--client", CLIENT)
    loading, library = ledger_of(folder), (*PYTHON, "benchmarks.peers")
    yield "Raw sqlite3 insert", peer(*library, "raw", folder / "entries.csv", made, made=made)
    yield "Ledger, one client", peer("ledger", *loading)
    if entries <= _PEERS_UP_TO:
        yield "hledger, one client", peer("hledger", *loading)
        yield "The dbf package, writing the records", peer(*library, "dbf", folder / "entries.csv", made, made=made)


def of_statements(folder: Path, entries: int) -> Iterator[tuple[str, object]]:
    """Preparing and settling a deal is three entries."""
    once(*PYTHON, "benchmarks.settling", folder, entries // 3)
    once("tierbook", "--book", start := empty_book(folder), "import", "operations", folder / "open.csv")
    yield "`import statement`", _import(start, "statement", "settled.fin")
    yield "`import operations`, the same steps", _import(start, "operations", "settled.csv")
