"""What a message marks on a movement to tell it from others: its references by kind, and which part of a deal it is."""

from decimal import Decimal
from typing import NamedTuple

# Kinds of reference go by their ISO 15022 qualifiers, whatever the format. These name the deal, the likeliest first.
OF_THE_DEAL = ("RELA", "TRRF", "COMM", "CORP")
# The settlement system, the account servicer and a processor give these to one instruction.
OF_THE_INSTRUCTION = ("MITI", "ASRF", "PCTI")
# The message that this one repeats, reverses or reports.
PREVIOUS = "PREV"


class Link(NamedTuple):
    kind: str
    value: str


class Part(NamedTuple):
    """One part of a deal that settles in parts. What the message does not say is None."""

    is_last: bool | None = None
    earlier: Decimal | None = None
    rest: Decimal | None = None

    def __str__(self) -> str:
        mark = {None: "", True: "last", False: "more"}[self.is_last]
        return "/".join([mark, *("" if size is None else f"{size:f}" for size in self[1:])])

    @property
    def is_of_more(self) -> bool:
        """Whether the deal is larger than this part."""
        return self.is_last is False or bool(self.earlier or self.rest)

    @classmethod
    def parse(cls, text: str) -> "Part | None":
        if not text:
            return None
        mark, earlier, rest = text.split("/")
        sizes = (Decimal(size) if size else None for size in (earlier, rest))
        return cls(mark == "last" if mark else None, *sizes)
