"""A table's cells before anything is known of their meaning, and the options that settle what is ambiguous."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import NamedTuple

from ledger.model.layout import Layout, Rule

Cells = Sequence[object]


class ReadOptions(NamedTuple):
    encoding: str = ""
    # `comma` or `point`.
    decimal_mark: str = ""
    # `dmy` or `mdy`.
    date_order: str = ""
    sheet: str = ""
    # What rows under one reference are: `fills`, or `once` if like ones only repeat each other.
    alike: str = ""
    # Rows that are hidden, filtered out or struck out: `read` or `skip`.
    hidden_rows: str = ""
    # `yes` if a negative quantity is a sale or a delivery.
    signed: str = ""
    rules: tuple[Rule, ...] = ()
    # The remembered layout to use, or `none`; and the name under which to remember this one.
    layout: str = ""
    remember: str = ""
    # What the book knows: its layouts, the ISIN of each ticker, and the clients' codes, which help to propose a layout.
    layouts: Sequence[Layout] = ()
    tickers: Mapping[str, str] = MappingProxyType({})
    clients: Collection[str] = ()


class Merge(NamedTuple):
    """Lines count from one, and columns from zero. Both ends are included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Looks:
    """What the maker of a sheet saw, beyond its cells' values."""

    # What a cell shows where that says more than its value, by line and column.
    shown: dict[tuple[int, int], object] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    struck_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)
    has_comments: bool = False
    from_1904: bool = False


class Sheet(NamedTuple):
    """One way to see the file as rows: a worksheet, or text split at one delimiter."""

    # Each row with its line number, from the top on every call.
    rows: Callable[[], Iterator[tuple[int, Cells]]]
    # What it is, in words, and about how many lines it has.
    form: str
    lines: Callable[[], int]
    name: str = ""
    delimiter: str = ""
    # The legacy code page that was inferred, if one was.
    inferred: str = ""
    hidden: bool = False
    # The number of the last line, if the text stops there without a line break.
    unfinished_line: int = 0
    looks: Looks = Looks()
    # What its format had that is not among the rows.
    left_out: Collection[str] = ()
