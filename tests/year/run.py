"""One seed from the first day to the audit."""

import contextlib
import tempfile
from datetime import datetime, time
from pathlib import Path
from typing import NamedTuple

import time_machine

from tests.year.audit import audit
from tests.year.clerk import Clerk
from tests.year.dice import Dice
from tests.year.documents import check_statements
from tests.year.happenings import lived
from tests.year.mail import arrivals
from tests.year.oracle import Oracle
from tests.year.speed import sharing
from tests.year.terminal import SUPERVISOR, Failure, Terminal

MONTH, QUARTER, YEAR = 21, 63, 255
_MEMORY = Path("/dev/shm")


class Story(NamedTuple):
    seed: int
    days: int
    # The events and the disorder that are left in. None is all.
    only: frozenset | None = None

    @classmethod
    def of(cls, seed):
        """Most seeds are a month long, each twentieth a quarter, and each hundredth a year."""
        return cls(seed, YEAR if seed % 100 == 0 else QUARTER if seed % 20 == 0 else MONTH)

    def __str__(self):
        only = "" if self.only is None else f" --only '{' '.join(sorted(self.only))}'"
        return f"python -m tests.year replay {self.seed} --days {self.days}{only}"


class Played(NamedTuple):
    story: Story
    failure: Failure | None
    # The choices that came up, in order, and what the clerk typed and was told.
    fired: list
    record: list
    commands: int
    days_lived: int


def play(story, folder=None):
    """`folder` keeps the book and its files."""
    dice, terminal = Dice(story.seed, story.only), Terminal()
    world, failure = lived(dice, story.days), None
    clerk = Clerk(terminal, dice, world.after, world.limits.shifts)
    with contextlib.ExitStack() as stack:
        scratch = tempfile.TemporaryDirectory(prefix="year-", dir=_MEMORY if _MEMORY.is_dir() else None)
        stack.enter_context(contextlib.chdir(folder or stack.enter_context(scratch)))
        stack.enter_context(sharing(Path("book.db")))
        try:
            _live(world, clerk, stack.enter_context(time_machine.travel(0)))
        except Failure as failed:
            failure = failed
    days = sum(day <= clerk.today for day in world.days)
    return Played(story, failure, list(dice.fired), terminal.record, terminal.commands, days)


def _live(world, clerk, clock):
    post = arrivals(world)
    oracle, habit = Oracle(world, clerk, post), world.dice.of("closing").choice((0.1, 0.25, 0.5))
    for number, (day, papers) in enumerate(post.items()):
        clock.move_to(datetime.combine(day, time(12)).astimezone())
        clerk.terminal.note(f"Day {number}, {day:%A} {day}")
        if day == world.opening:
            clerk.work(day, papers, SUPERVISOR, hurried=True)
        elif day != max(post) and world.dice.fires(f"inbox-{number}", 0.2):
            clerk.work_by_inbox(day, papers)
        else:
            clerk.work(day, papers, hurried=day == max(post))
        oracle.check(day)
        if day != max(post) and world.dice.fires(f"close-{number}", habit):
            clerk.close(day)
    audit(world, clerk, oracle.uncertain_until)
    check_statements(clerk.terminal, world.opening, max(post))
