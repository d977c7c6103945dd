"""A quarter's statements for 5,000 clients: `python -m benchmarks.documents ENTRIES`."""

import os
import sys
from datetime import timedelta
from pathlib import Path
from subprocess import Popen, run
from tempfile import TemporaryDirectory
from time import perf_counter

from sample_data.history import LAST_DAY, write_history


def measure(entries: int) -> str:
    with TemporaryDirectory() as name:
        folder = Path(name)
        book = [sys.executable, "-m", "cli", "--book", str(folder / "book.db")]
        write_history(folder, entries, priced=True)
        run([*book, "init", "--participant", "9901", "--name", "Invented firm", "--role", "intermediary"], check=True)
        for kind in ("securities", "clients", "operations"):
            run([*book, "import", kind, str(folder / f"{kind}.csv")], check=True)
        period, started = ["--from", str(LAST_DAY - timedelta(91)), "--to", str(LAST_DAY)], perf_counter()
        process = Popen([*book, "clients", "statements", *period, "--folder", str(folder / "out")])
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0
        seconds, count = perf_counter() - started, len(list((folder / "out").glob("*.pdf")))
        return f"{count:,} statements: {seconds:.0f} s, {usage.ru_maxrss // 1024} MB"


if __name__ == "__main__":
    print(measure(int(sys.argv[1])))
