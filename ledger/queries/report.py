"""A report: typed columns, and rows that can be read whole or a page at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, Literal, NamedTuple

from ledger.problems import shown
from ledger.values import folded

# A row may hold more than the report's columns: keys for paging, and for opening what lies behind it.
Row = dict[str, Any]
Kind = Literal["text", "quantity", "decimal", "number", "date"]
_MARKS: dict[str, Kind] = {"#": "quantity", "$": "decimal", "%": "number", "@": "date"}


class Column(NamedTuple):
    name: str
    kind: Kind = "text"
    # Whether a table for people shows it. Files have every column.
    shown: bool = True
    # Whether the name is a user's own heading, to be shown as it is.
    literal: bool = False

    @property
    def title(self) -> str:
        return (
            self.name
            if self.literal or self.name.isupper()
            else self.name.replace("_", " ").capitalize().replace("Isin", "ISIN")
        )

    @property
    def is_figure(self) -> bool:
        return self.kind in ("quantity", "decimal", "number")

    def text(self, value: object) -> str:
        """The value as people read it: figures grouped, and on one line."""
        if value is None:
            return ""
        if self.kind in ("quantity", "decimal"):
            return format(value, "," if isinstance(value, int) else ",f")
        text = str(value)
        return text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)


def columns(names: str) -> tuple[Column, ...]:
    """Read `day@ quantity# price$ id% (note)`. The mark gives the kind, and brackets keep a column to files."""
    return tuple(
        Column(word.strip("()#$%@"), _MARKS.get(word.rstrip(")")[-1], "text"), not word.startswith("("))
        for word in names.split()
    )


class Page(NamedTuple):
    """Which rows to read: those that follow a row, in either direction, and hold the searched words."""

    after: Row | None = None
    limit: int | None = None
    backwards: bool = False
    search: str = ""


@dataclass(frozen=True)
class Report:
    title: str
    columns: tuple[Column, ...]
    rows: Callable[[Page], Iterable[Row]]
    # What to tell someone who finds it empty.
    empty: str = "There is nothing to show."
    # For a printed page: the lines under its title, and the tables to print in place of its own.
    preface: Sequence[str] = ()
    sections: Sequence["Report"] = ()

    def __post_init__(self) -> None:
        # A title may hold a file's name.
        object.__setattr__(self, "title", shown(self.title))

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows(Page()))


def listing(title: str, names: str, rows: Sequence[Row], empty: str = Report.empty) -> Report:
    """A report whose rows are few enough to hold in memory."""
    own = columns(names)

    def read(page: Page) -> Iterable[Row]:
        first = page.after["_place"] if page.after else len(rows) if page.backwards else -1
        places = range(min(first, len(rows)) - 1, -1, -1) if page.backwards else range(first + 1, len(rows))
        words = folded(page.search).split()
        found = (rows[place] | {"_place": place} for place in places if not words or _holds(rows[place], own, words))
        return islice(found, page.limit)

    return Report(title, own, read, empty)


def _holds(row: Row, own: Sequence[Column], words: Sequence[str]) -> bool:
    text = folded(" ".join(str(row[column.name] or "") for column in own))
    return all(word in text for word in words)
