"""The words by which other systems say that a row does not count."""

import re
from collections.abc import Iterator, Sequence

from imports.tables.doubts import Question
from imports.tables.headings.names import squeezed
from ledger.model.layout import KEEP, SKIP, Rule
from ledger.values import folded

HEADING = re.compile("status|busena|staatus|^olek$|^state$|stavoklis|^bukle$|^seisund$")
VOID = re.compile("cancel|reject|revers|storn|void|delet|annul|anuliuo|atsauk|atmest|atcel|anule|noraid|tuhist|kustut")
_NOT_DONE = re.compile(f"{VOID.pattern}|fail|expir|withdr|error|^cxl|unexec|^not|neivyk|neizpild|taitmata|klaid")
_DONE = re.compile(
    "ok|done|(partially|partly)?(executed|filled|settled)|matched|confirmed|booked|completed?|active|valid|new|traded"
    "|(ivykdyt|patvirtint|atsiskaityt)(a|as)|aktyvus|izpildits|apstiprinats|aktivs|taidetud|kinnitatud|tehtud|aktiivne"
)
_NO = frozenset({"", "no", "n", "false", "f", "0", "ne", "ei", "-"})
_MOST_VALUES = 12
_BOOK, _LEAVE = "book them", "leave them out"


def is_void(value: str) -> bool:
    """Whether one word says so beyond doubt, whatever its column is called."""
    return bool(re.fullmatch(f"({VOID.pattern}|cxl)[a-z]{{0,6}}", folded(value)))


def doubtful(values: Sequence[str], is_flag: bool) -> tuple[list[str], list[str]]:
    """The values that void a row, and those that are not known. A flag, such as Cancelled, says yes or no."""
    if is_flag:
        return [value for value in values if folded(value) not in _NO], []
    void = [value for value in values if _NOT_DONE.search(squeezed(value))]
    return void, [value for value in values if value and value not in void and not _DONE.fullmatch(squeezed(value))]


def questions(label: str, void: Sequence[str], unknown: Sequence[str]) -> Iterator[Question]:
    for value in [*void, *unknown][:_MOST_VALUES]:
        answers = {_BOOK: [Rule(KEEP, label, value)], _LEAVE: [Rule(SKIP, label, value)]}
        yield Question(f"If {value}", answers, _LEAVE * (value in void))
