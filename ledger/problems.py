"""Refusals: what is wrong, where, and what to do about it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import NamedTuple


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
        return f"{self.origin}{f', column {self.field}' if self.field else ''}: {self.message}"

    @property
    def message(self) -> str:
        return f"{self.cause} {self.remedy}".strip()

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
