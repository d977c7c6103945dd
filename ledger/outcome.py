"""What a booking or an import did."""

from dataclasses import dataclass, field

from ledger.problems import Problem, counted

DRY_RUN = " This was a dry run, and nothing was kept."


@dataclass
class Outcome:
    # Rows, steps or statement lines, as the caller counts them.
    added: int = 0
    already: int = 0
    entries: int = 0
    warnings: list[Problem] = field(default_factory=list)
    # The steps written, which are numbered without gaps.
    steps: range = range(0)
    # The number under which it waits for approval instead, and for whom.
    waits_as: int | None = None
    waits_for: str = ""
    waited_already: bool = False
    # What else its maker should know, such as a day that the book chose.
    remark: str = ""
    # What it changed beside what it counts, such as a security's ticker.
    other_change: str = ""
    # How its file was read.
    understood: str = ""

    def summary(self, noun: str, dry_run: bool = False) -> str:
        return " ".join(filter(None, (self._counts(noun, dry_run), self.other_change * (not dry_run), self.remark)))

    def saying(self, done: str, dry_run: bool = False) -> str:
        """For a change that has nothing to count."""
        return self._counts("", dry_run).replace("Not booked", "Not done") if self.waits_as else done

    def _counts(self, noun: str, dry_run: bool) -> str:
        if self.waits_as:
            state = f"{'already ' * self.waited_already}waits, as number {self.waits_as},"
            state = "would wait" if dry_run and not self.waited_already else state
            return f"Not booked yet: it {state} for {self.waits_for} to approve it.{DRY_RUN * dry_run}"
        if not (self.added or self.already) and self.other_change:
            return DRY_RUN.strip() * dry_run
        if not self.added:
            known = f"All {counted(self.already, noun)} are" if self.already != 1 else f"The {noun} is"
            unchanged = " Nothing changed." * (not self.other_change)
            return f"{known} already in the book.{unchanged}" if self.already else f"There are no {noun}s."
        verb = ("would book" if dry_run else "booked") if self.steps else ("would add" if dry_run else "added")
        entries = f" in {counted(self.entries, 'entry', 'entries')}" if self.entries else ""
        known = f"; {self.already:,} already in the book" if self.already else ""
        return f"{verb.capitalize()} {counted(self.added, noun)}{entries}{known}.{DRY_RUN * dry_run}"
