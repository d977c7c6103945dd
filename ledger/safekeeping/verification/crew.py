"""Sharing a whole verification's checks among processes. Each of them runs this module on the book's file."""

import gc
import json
import os
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from pathlib import Path

from ledger.problems import Problem
from ledger.safekeeping.verification import checks
from ledger.safekeeping.verification.scope import WHOLE
from ledger.storage.sqlite import SqliteFile
from ledger.transaction import Transaction

_MOST_PROCESSES = 4
Found = dict[str, list[Problem]]


def _started(file: Path) -> "subprocess.Popen[str]":
    # It loads what this process has loaded, and nothing from the folder that the user happens to be in.
    paths = os.pathsep.join([str(Path(__file__).parents[3]), *filter(os.path.isabs, sys.path)])
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, file], env=os.environ | {"PYTHONPATH": paths}, text=True,
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
    )  # fmt: skip


def _feed(process: "subprocess.Popen[str]", waiting: deque[str], found: Found) -> None:
    assert process.stdin
    assert process.stdout
    with suppress(IndexError, OSError, ValueError), process.stdin:
        while True:
            print(name := waiting.popleft(), file=process.stdin, flush=True)
            found[name] = [Problem(*words) for words in json.loads(process.stdout.readline())]


def shared(file: Path, names: Sequence[str], meanwhile: Callable[[Found], None]) -> Found:
    """The caller holds the file open for reading, and makes any check that is left out because its process failed."""
    waiting, found = deque(sorted(names, key=lambda name: -checks.CHECKS[name].weight)), Found()
    count = min(os.cpu_count() or 1, _MOST_PROCESSES)
    with ExitStack() as stack:
        processes: list[subprocess.Popen[str]] = []
        with suppress(OSError):
            processes += (stack.enter_context(_started(file)) for _ in range(count))
        threads = stack.enter_context(ThreadPoolExecutor(count))
        for process in processes:
            stack.callback(process.kill)
        feeding = [threads.submit(_feed, process, waiting, found) for process in processes]
        while wait(feeding, timeout=0.05).not_done:
            meanwhile(found.copy())
    return found


def _serve(file: Path) -> None:
    gc.disable()
    with SqliteFile(file, read_only=True).transaction(write=False) as connection:
        for line in sys.stdin:
            problems = checks.run(Transaction(connection, ""), line.strip(), WHOLE)
            print(json.dumps([(one.cause, one.remedy) for one in problems]), flush=True)
            gc.collect()


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
