"""Running a whole command, for its time and its peak memory."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple

# An installed program has its bytecode, and every one here starts with no book of its own.
_ENVIRONMENT = {
    name: value for name, value in os.environ.items() if name not in ("PYTHONDONTWRITEBYTECODE", "TIERBOOK_BOOK")
}
_ENVIRONMENT["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
_REPEAT_BELOW = 15
PYTHON = (sys.executable, "-m")


class Measure(NamedTuple):
    seconds: float
    megabytes: int
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:.{2 if self.seconds < 10 else 1}f} s, {self.megabytes:,} MB"


def is_installed(program: str) -> bool:
    return shutil.which(program, path=_ENVIRONMENT["PATH"]) is not None


def once(*words: object) -> Measure:
    with TemporaryFile("w+") as output, TemporaryFile("w+") as errors:
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, words)), stdout=output, stderr=errors, env=_ENVIRONMENT)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
        for file in (output, errors):
            file.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(map(str, words))} failed:\n{errors.read()[-2000:]}")
        return Measure(seconds, usage.ru_maxrss // (2**20 if sys.platform == "darwin" else 2**10), output.read(100_000))


def measure(*words: object, before: Callable[[], object] = lambda: None) -> Measure:
    """The median of three runs, or one run of a long command."""
    runs: list[Measure] = []
    while len(runs) < 3 and not (runs and runs[0].seconds > _REPEAT_BELOW):
        before()
        runs.append(once(*words))
    return sorted(runs)[len(runs) // 2]
