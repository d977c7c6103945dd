"""Whatever can be held back can also be approved."""

import re
from pathlib import Path

from settlement.approvable import APPROVABLE

ROOT = Path(__file__).parents[2]


def test_every_controlled_booking_is_listed():
    sources = (
        path for package in ("ledger", "auctions", "imports", "settlement") for path in (ROOT / package).rglob("*.py")
    )
    marked = [name for path in sources for name in re.findall(r'^@controlled\("(.*?)"', path.read_text("utf-8"), re.M)]
    assert sorted(marked) == sorted(booking.action for booking in APPROVABLE)
