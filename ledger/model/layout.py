"""A layout: how the tables of another system map to our columns."""

from typing import NamedTuple

COLUMN, WORD, SET, IGNORE, OPTION = "column", "word", "set", "ignore", "option"
SKIP, KEEP, ONLY = "skip", "keep", "only"
# What the file looked like when a layout was remembered. Other rules hold only for a file that looks the same.
SEEN = "seen"


class Rule(NamedTuple):
    """`name` is one of our columns; or their heading, in a rule on rows or one that ignores; or an option's name."""

    kind: str
    name: str
    theirs: str = ""
    ours: str = ""

    def __str__(self) -> str:
        """As a command line gives it."""
        if self.kind == OPTION:
            return f"--{self.name.replace('_', '-')} {self.ours if self.name != 'signed' else ''}".strip()
        forms = {WORD: f"{self.name}:{self.theirs}={self.ours}", SET: f"{self.name}={self.ours}", IGNORE: self.name}
        text = forms.get(self.kind, f"{self.name}={self.theirs}")
        is_plain = all(letter.isalnum() or letter in "=:_-.+/" for letter in text)
        return f"--{self.kind} " + (text if is_plain else f'"{text}"')


class Layout(NamedTuple):
    name: str
    # The kind of table, such as `trades`, and the headings by which a file is known to have this layout.
    kind: str
    headings: tuple[str, ...]
    rules: tuple[Rule, ...]
