"""Code lists: types of activity, natures of account, operation codes and investor groups (§4.2, §12, Annex 1).

The Depository does not publish its lists, so placeholders stand in for each one until a firm loads its own.
"""

import csv
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from charts.accounts import ISSUER

ACTIVITY, NATURE, OPERATION, INVESTOR_GROUP = LISTS = ("activity", "nature", "operation", "investor-group")
# What the rules must be able to find in a list, whatever its codes are.
MEANINGS = {ACTIVITY: ("own", "clients", "issuer", "restricted"), NATURE: ("current", "unpaid", "tender")}


class Code(NamedTuple):
    list: str
    code: str
    name: str
    # What the rules know the code as. An operation code names its operations, with spaces between.
    meaning: str


@cache
def placeholders() -> tuple[Code, ...]:
    text = files("charts").joinpath("placeholder_codes.csv").read_text("utf-8")
    return tuple(Code(**row) for row in csv.DictReader(text.splitlines()))


class CodeLists:
    """A firm's loaded lists, with placeholders for those that it has not loaded."""

    def __init__(self, loaded: Iterable[Code] = ()) -> None:
        own = list(loaded)
        self.loaded = frozenset(code.list for code in own)
        self.codes = own + [code for code in placeholders() if code.list not in self.loaded]
        self._by_meaning = {(code.list, word): code.code for code in self.codes for word in code.meaning.split()}
        self._stand_ins = {code.meaning: code.code for code in placeholders() if code.list == OPERATION}
        self.activities = self._names(ACTIVITY)
        self.natures = self._names(NATURE)
        self.investor_groups = frozenset(map(int, self._names(INVESTOR_GROUP))) or frozenset(range(1, 100))

    def _names(self, name: str) -> dict[str, str]:
        return {code.code: code.name for code in self.codes if code.list == name}

    def activity(self, meaning: str) -> str:
        return self._by_meaning[ACTIVITY, meaning]

    def nature(self, meaning: str) -> str:
        return self._by_meaning[NATURE, meaning]

    def usual_activity(self, role: str) -> str:
        return self.activity("issuer" if role == ISSUER else "clients")

    def operation(self, name: str) -> str:
        """The operation's three-character code. Cash operations have none."""
        return self._by_meaning.get((OPERATION, name)) or self._stand_ins.get(name, "")

    def is_stand_in(self, name: str, code: str) -> bool:
        """Whether this operation code is a placeholder rather than one from the firm's list."""
        own = OPERATION in self.loaded and self._by_meaning.get((OPERATION, name)) == code
        return code == self._stand_ins.get(name) and not own
