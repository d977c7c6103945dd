"""Refusals: what is wrong, where, and what to do about it."""

import traceback
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from difflib import get_close_matches
from typing import NamedTuple

UNEXPECTED = "Tierbook met something that it did not expect"


class Origin(NamedTuple):
    """The place in a user's file that a request came from."""

    file: str
    line: int = 0

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}" if self.line else self.file


@dataclass(frozen=True, slots=True)
class Problem:
    cause: str
    remedy: str = ""
    # The column of a file, or the field of a form.
    field: str = ""
    origin: Origin | None = None

    def __str__(self) -> str:
        if self.origin is None:
            return self.message
        return shown(f"{self.origin}{f', column {self.field}' if self.field else ''}: {self.message}")

    @property
    def message(self) -> str:
        return shown(f"{self.cause} {self.remedy}".strip())

    def at(self, origin: Origin | None) -> "Problem":
        return self if self.origin else replace(self, origin=origin)


class Refusal(Exception):
    """The request cannot be met, and nothing was written."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__()

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class Undecided(Refusal):
    """The database went away, and whether it had already kept the work is not known."""


def refusal(cause: str, remedy: str = "", field: str = "", origin: Origin | None = None) -> Refusal:
    return Refusal([Problem(cause, remedy, field, origin)])


def refuse_any(problems: Iterable[Problem]) -> None:
    """Raise the problems, if there are any, in the order of their files' lines."""
    if found := sorted(problems, key=lambda problem: problem.origin or Origin("")):
        raise Refusal(found)


def choose_from(given: str, choices: Iterable[str]) -> str:
    """The remedy for a value that is not on a list."""
    names = list(choices)
    if len(names) <= 10:
        return f"Use {listed(names, 'or')}."
    close = get_close_matches(given, names, n=3, cutoff=0.4) or names[:3]
    return f"Did you mean {listed(close, 'or')}?"


def listed(words: Iterable[str], conjunction: str = "and", most: int = 10) -> str:
    names = list(words)
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return f"{', '.join(names[:-1])} {conjunction} {names[-1]}" if len(names) > 1 else "".join(names)


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def shown(text: str) -> str:
    """With a terminal's control codes written out, so that they are not obeyed."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() or letter == "\n" else repr(letter)[1:-1] for letter in text)


def unexpected(error: BaseException) -> Refusal:
    """A failure that nothing foresaw, in plain words. Its details go to a log."""
    from platformdirs import user_log_path

    if isinstance(error, OverflowError):
        return refusal("A date or a number is beyond what a book can hold.", "Check those that you gave.")
    log = user_log_path("tierbook", appauthor=False) / "failures.log"
    remedy = "Check the dates and figures that you gave, and run `tierbook verify`."
    with suppress(OSError):
        log.parent.mkdir(parents=True, exist_ok=True)
        log.touch(0o600)
        with log.open("a", encoding="utf-8", errors="backslashreplace") as file:
            print(datetime.now().astimezone(), *traceback.format_exception(error), sep="\n", file=file)
        remedy += f" If it persists, report it with {log}."
    return refusal(f"{UNEXPECTED} ({type(error).__name__}: {str(error).partition(chr(10))[0][:200]}).", remedy)
