"""The SHA-256 chain: each record's hash covers the record and the hash before it."""

from collections.abc import Sequence
from hashlib import sha256

GENESIS = "0" * 64
_PATTERNS = ["\x1f".join(["%s"] * length) for length in range(32)]


def joined(values: Sequence[object]) -> str:
    """Values as one text. No stored value may hold the separator, so the text splits only one way."""
    return _PATTERNS[len(values)] % tuple(values)


def link(previous: str, *parts: str) -> str:
    return sha256("\x1e".join((previous, *parts)).encode()).hexdigest()


def entry_text(number: int, day: object, asset: str, quantity: int, debit: str, credit: str) -> str:
    """An entry, with both its accounts spelled out by `joined`."""
    return f"{number}\x1f{day}\x1f{asset}\x1f{quantity}\x1f{debit}\x1f{credit}"
