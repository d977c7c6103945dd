"""The clerk's terminal: it runs `tierbook` in this process, as one of two users, and keeps a record of all it ran."""

import csv
import io
import shlex
import traceback
from contextlib import redirect_stderr, redirect_stdout
from types import SimpleNamespace
from typing import NamedTuple
from unittest.mock import patch

from cli import main
from ledger.problems import UNEXPECTED

CLERK, SUPERVISOR = "klara", "vera"


class Failure(Exception):
    """The book is wrong, or the clerk has no way on. The shrinker keeps to failures of one kind."""

    def __init__(self, kind, details):
        super().__init__(f"{kind}: {details}")
        self.kind = kind


class Result(NamedTuple):
    refused: bool
    out: str
    said: str


class Terminal:
    def __init__(self):
        self.record, self.commands = [], 0

    def note(self, text):
        self.record.append(f"# {text}")

    def run(self, *words, user=CLERK, quietly=False):
        words, out, err = [str(word) for word in words], io.StringIO(), io.StringIO()
        line = f"{user}$ tierbook {shlex.join(words)}"
        self.commands += 1
        login = patch("pwd.getpwuid", lambda _: SimpleNamespace(pw_name=user, pw_dir="."))
        try:
            with login, redirect_stdout(out), redirect_stderr(err):
                code = main(["--book", "book.db", *words])
        except Exception:
            self.record.append(line)
            raise Failure("a traceback", traceback.format_exc()) from None
        if code or not quietly:
            said = (one for one in err.getvalue().splitlines() if not one.startswith(("Open: ", "Nothing was booked.")))
            self.record.append("\n    ".join([line, *said]))
        if UNEXPECTED in err.getvalue():
            raise Failure("a traceback", err.getvalue())
        if code not in (0, 1):
            raise Failure("a wrong call", err.getvalue())
        return Result(bool(code), out.getvalue(), err.getvalue())

    def must(self, *words, **how):
        result = self.run(*words, **how)
        if result.refused:
            raise Failure(f"`{words[0]}` was refused", result.said)
        return result

    def report(self, *words):
        return list(csv.DictReader(io.StringIO(self.must(*words, "--format", "csv", quietly=True).out)))
