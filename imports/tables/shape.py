"""The columns that a kind of table has."""

from collections.abc import Collection, Mapping
from types import MappingProxyType
from typing import Literal, NamedTuple

Kind = Literal["text", "code", "upper", "two-digits", "word", "date", "whole", "decimal"]
FIGURES: tuple[Kind, ...] = ("whole", "decimal")


class Shape(NamedTuple):
    kinds: Mapping[str, Kind]
    required: tuple[str, ...]
    # The name under which its layouts are remembered.
    name: str = ""
    # The words that a column may hold, where they are few.
    choices: Mapping[str, Collection[str]] = MappingProxyType({})
    # The column that a quantity's sign can stand for, and its words for plus and for minus.
    sign: tuple[str, str, str] | None = None
    instead: Mapping[str, tuple[str, ...]] = MappingProxyType({})

    def either(self, column: str) -> tuple[str, ...]:
        """A required column, and those that can stand in for it."""
        return column, *self.instead.get(column, ())
