"""The tables of docs/speed.md. TIERBOOK_BENCH_POSTGRES may name an empty database."""

import argparse
import os
import platform
import sqlite3
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import importing, others, working

Figures = Callable[[Path, int], Iterable[tuple[str, object]]]
_PARTS = ("days", "imports", "statements", "batches", "clerks")


def _table(figures: Figures, folder: Path, sizes: Sequence[int]) -> None:
    rows: dict[str, dict[int, object]] = {}
    for size in sizes:
        for name, result in figures(folder / str(size), size):
            rows.setdefault(name, {})[size] = result
            print(f"{size:,} entries, {name}: {result}", file=sys.stderr, flush=True)
    print(f"\n| Entries | {' | '.join(f'{size:,}' for size in sizes)} |\n{'| --- ' * (len(sizes) + 1)}|")
    for name, results in rows.items():
        print(f"| {name} | {' | '.join(str(results.get(size, '')) for size in sizes)} |", flush=True)


def main(folder: Path, sizes: Sequence[int], parts: Sequence[str]) -> None:
    print(
        f"{platform.platform()}, {os.cpu_count()} processors, Python {platform.python_version()}, SQLite "
        f"{sqlite3.sqlite_version}"
    )
    if "days" in parts:
        _table(working.figures, folder / "days", sizes)
    if "imports" in parts:
        _table(importing.of_operations, folder / "imports", sizes)
    if "statements" in parts:
        _table(importing.of_statements, folder / "statements", [75_000])
    if "batches" in parts:
        others.batches(folder / "batches")
    if "clerks" in parts:
        others.clerks(folder / "clerks")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("--parts", nargs="+", choices=_PARTS, default=_PARTS)
    parser.add_argument("--sizes", nargs="+", type=int, default=(10_000, 100_000, 1_000_000))
    parser.add_argument("--quick", action="store_true", help="Leave out the million.")
    parser.add_argument("--folder", type=Path, help="Where to keep the books. A history that is there is carried on.")
    asked = parser.parse_args()
    with TemporaryDirectory() as scratch:
        main(asked.folder or Path(scratch), asked.sizes[:2] if asked.quick else asked.sizes, asked.parts)
