"""The clerk's terminal: it runs `tierbook` in this process, as one of two users, and keeps a record of all it ran."""

import csv
import io
import re
import shlex
import traceback
from contextlib import redirect_stderr, redirect_stdout
from types import SimpleNamespace
from typing import NamedTuple
from unittest.mock import patch

from cli import main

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


_URGENT = {
    ("import", "statement"),
    ("import", "bank"),
    ("breaks", "match"),
    ("breaks", "explain"),
    ("clients", "change"),
}


class Terminal:
    def __init__(self):
        self.record, self.commands = [], 0

    def note(self, text):
        self.record.append(f"# {text}")

    def run(self, *words, user=CLERK, quietly=False):
        """The day's work cannot go on without some things, so a second person approves those at once."""
        result = self._run(*words, user=user, quietly=quietly)
        if words[:2] in _URGENT and (waits := re.search(r"waits, as number (\d+)", result.said)):
            approved = self._run("approvals", "approve", waits[1], user=SUPERVISOR if user == CLERK else CLERK)
            if approved.refused:
                raise Failure("an approval that was refused at once", approved.said)
            return approved
        return result

    def _run(self, *words, user, quietly=False):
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
        if "that it did not expect" in err.getvalue():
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
