"""Short batches of the settlement engine, and many clerks on PostgreSQL."""

import json
import os
import re
from pathlib import Path

from benchmarks.importing import empty_book
from benchmarks.timing import PYTHON, once


def batches(folder: Path) -> None:
    print("\n| Trades | Seed | `settle simulate` | Proven gap |\n| --- | --- | --- | --- |")
    for trades, seed in ((5000, 1), (5000, 2), (5000, 3), (50_000, 1), (50_000, 2), (50_000, 3)):
        once(*PYTHON, "benchmarks.batches", folder, trades, seed)
        run = once("tierbook", "settle", "simulate", folder, "--through", "2025-03-05", "--format", "csv")
        gap = re.search(r"within ([0-9.]+%)", run.output)
        print(f"| {trades:,} | {seed} | {run} | {gap[1] if gap else 'none'} |", flush=True)


def clerks(folder: Path) -> None:
    if not (server := os.environ.get("TIERBOOK_BENCH_POSTGRES")):
        print("\nPostgreSQL was not measured: TIERBOOK_BENCH_POSTGRES names no empty database.")
        return
    once(*PYTHON, "sample_data.history", folder, 100_000)
    tierbook = ("tierbook", "--book", empty_book(folder))
    once(*tierbook, "import", "operations", folder / "operations.csv")
    once(*tierbook, "move", server)
    rate = json.loads(once(*PYTHON, "benchmarks.inside", "clerks", server).output)["a second"]
    print(f"\nEight clerks on PostgreSQL, at 100,000 entries: {rate:.0f} bookings a second.")
