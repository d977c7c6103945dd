"""What one run did, and what it leaves to a person."""

import shlex
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from ledger.problems import shown

# What became of a file.
BOOKED, UNCHANGED, PASSED_OVER, LATER = "booked", "unchanged", "passed over", "left for later"
REFUSED, WAITS, REJECTED, HELD, LATE = "refused", "waits", "rejected", "held back", "late"
MISDATED = "misdated"
# What became of a comparison.
AGREES, DIFFERS, IN_PART, NOT_COMPARED = "agrees", "differs", "partly compared", "not compared"
# What became of an output.
WRITTEN, KEPT = "written", "kept"


class FileLine(NamedTuple):
    file: str
    kind: str
    state: str
    detail: str
    sha256: str = ""
    # The number of its request for approval.
    number: int | None = None


class Task(NamedTuple):
    """Something that a person must do."""

    what: str
    problems: Sequence[str] = ()
    remedy: str = ""
    commands: Sequence[str] = ()


class Compared(NamedTuple):
    state: str = NOT_COMPARED
    detail: str = "That comes once every file is in the book."


class Output(NamedTuple):
    file: str
    state: str
    detail: str = ""


@dataclass
class Summary:
    firm: str
    day: date
    # Once it is closed: the first day that its closing covers, and the seal.
    first: date | None = None
    seal: str = ""
    was_closed: bool = False
    files: list[FileLine] = field(default_factory=list)
    taken_before: int = 0
    # What a local Depository did.
    cycle: str = ""
    securities: Compared = field(default_factory=Compared)
    money: Compared = field(default_factory=Compared)
    open_operations: int | None = None
    outputs: list[Output] = field(default_factory=list)
    # Where what the outputs displaced now lies, within the outbox.
    displaced: list[str] = field(default_factory=list)
    to_do: list[Task] = field(default_factory=list)
    # A file warns only once, as it is booked, so these are handed on from one run of the day to the next.
    booking_warnings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def is_finished(self) -> bool:
        return bool(self.seal) and not self.to_do


def one_line(text: object) -> str:
    """A file's name may hold anything, and must not pass for a line of the summary."""
    return shown(str(text)).replace("\n", "\\n")


def command(*words: object) -> str:
    """As this system's shell takes it."""
    parts = ["tierbook", *map(str, words)]
    return one_line(subprocess.list2cmdline(parts) if sys.platform == "win32" else shlex.join(parts))
