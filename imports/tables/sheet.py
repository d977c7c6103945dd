"""A table's cells before anything is known of their meaning, and the options that settle what is ambiguous."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple


class ReadOptions(NamedTuple):
    encoding: str = ""
    # `comma` or `point`.
    decimal_mark: str = ""
    # `dmy` or `mdy`.
    date_order: str = ""
    sheet: str = ""
    # What rows under one reference are: `fills`, or `once` if like ones only repeat each other.
    alike: str = ""


class Sheet(NamedTuple):
    """One way to see the file as rows: a worksheet, or text split at one delimiter."""

    # Each row with its line number, from the top on every call.
    rows: Callable[[], Iterator[tuple[int, Sequence[object]]]]
    name: str = ""
    delimiter: str = ""
    # The legacy code page that was inferred, if one was.
    inferred: str = ""
    hidden: bool = False
    # The number of the last line, if the text stops there without a line break.
    unfinished_line: int = 0
