"""A quarter's statements for 5,000 clients: `python -m benchmarks.documents ENTRIES`."""

import sys
from datetime import timedelta
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage
from subprocess import run
from tempfile import TemporaryDirectory
from time import perf_counter

from cli import main
from sample_data.history import LAST_DAY, write_history


def measure(entries: int) -> str:
    with TemporaryDirectory() as name:
        folder = Path(name)
        book = ["--book", str(folder / "book.db")]
        write_history(folder, entries, priced=True)
        main([*book, "init", "--participant", "9901", "--name", "Invented firm", "--role", "intermediary"])
        for kind in ("securities", "clients", "operations"):
            main([*book, "import", kind, str(folder / f"{kind}.csv")])
        period, started = ["--from", str(LAST_DAY - timedelta(91)), "--to", str(LAST_DAY)], perf_counter()
        run(
            [sys.executable, "-m", "cli", *book, "clients", "statements", *period, "--folder", str(folder / "out")],
            check=True,
        )
        seconds, count = perf_counter() - started, len(list((folder / "out").glob("*.pdf")))
        return f"{count:,} statements: {seconds:.0f} s, {getrusage(RUSAGE_CHILDREN).ru_maxrss // 1024} MB"


if __name__ == "__main__":
    print(measure(int(sys.argv[1])))
