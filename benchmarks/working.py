"""A day's work in a book that has lived day by day. It books the history's last days, so each book serves once."""

import json
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.importing import ledger_of, peer
from benchmarks.timing import PYTHON, Measure, measure, once

# Ledger would not fit in memory beyond this, and each long read takes minutes.
_ALL_UP_TO = 1_000_000


def _by_commands(book: Path, inbox: Path) -> Measure:
    day = inbox.name.removeprefix("inbox-")
    commands = (
        *(("import", kind, inbox / f"{kind}.csv") for kind in ("prices", "trades", "operations")),
        ("import", "statement", *sorted(inbox.glob("*.fin"))),
        ("import", "bank", inbox / "bank.xml"),
        ("reconcile", "--as-of", day),
        ("cash", "reconcile", "--as-of", day),
        ("day", "close", "--date", day),
        ("export", "vpjud", "--from", day, "--to", day, "--output", inbox.with_name("V.DBF"), "--overwrite"),
    )
    runs = [once("tierbook", "--book", book, *words) for words in commands]
    return Measure(sum(run.seconds for run in runs), max(run.megabytes for run in runs), "")


def _day_run(book: Path, inbox: Path, *options: str) -> Measure:
    folders = ("--inbox", inbox, "--outbox", inbox.with_name("outbox"))
    return once(
        "tierbook", "--book", book, "day", "run", "--date", inbox.name.removeprefix("inbox-"), *folders, *options
    )


def _waits(book: Path) -> Iterator[tuple[str, object]]:
    period = ("--from", "2000-01-01", "--to", "2030-12-31")
    for name, words in {
        "verify": ("verify",),
        "export vpjud": ("export", "vpjud", *period, "--output", book.with_name("V.DBF"), "--overwrite"),
        "backup": ("backup", book.with_name("copy.db"), "--overwrite"),
    }.items():
        seconds = json.loads(once(*PYTHON, "benchmarks.inside", "waits", book, *words).output)["longest"]
        yield f"A clerk's longest wait behind `{name}`", f"{seconds:.2f} s"
    book.with_name("copy.db").unlink()


def figures(folder: Path, entries: int) -> Iterator[tuple[str, object]]:
    if not any(folder.glob("inbox-*")):
        once(*PYTHON, "benchmarks.living", folder, entries)
    book, inboxes = folder / "book.db", sorted(folder.glob("inbox-*"))[-6:]
    yield "The day as nine commands", sorted(_by_commands(book, inbox) for inbox in inboxes[:2])[0]
    yield "`day run --no-backup`", sorted(_day_run(book, inbox, "--no-backup") for inbox in inboxes[2:5])[1]
    if entries <= _ALL_UP_TO:
        yield "`day run`, with its backup", _day_run(book, inboxes[5])
    yield "The desk's first screen", measure(*PYTHON, "benchmarks.inside", "first-screen", book)
    pages = json.loads(once(*PYTHON, "benchmarks.inside", "pages", book).output)
    for name in ("one booking", "a journal page"):
        yield f"In the desk, {name}", f"{pages.pop(name):.1f} ms"
    yield "In the desk, a filter", f"{median(pages.values()):.1f} ms"
    yield "In the desk, the slowest filter", f"{max(pages.values()):.1f} ms, {max(pages, key=pages.get)}"
    yield "The book's file", f"{book.stat().st_size / 1e6:,.0f} MB"
    if entries <= _ALL_UP_TO:
        yield "`verify`", measure("tierbook", "--book", book, "verify")
        yield "Ledger, loading its entries and its money", peer("ledger", *ledger_of(folder))
        yield from _waits(book)
