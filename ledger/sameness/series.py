"""Whether a line that names no operation is of one that the book does not have yet, going by its reference's series."""

import re

from sqlalchemy import exists, select

from ledger.model.movement import Movement
from ledger.model.progress import Progress
from ledger.sameness.figures import is_far_from
from ledger.storage.tables import operation, statement_line
from ledger.transaction import Transaction

# How many of the latest lines show what the Depository quotes.
_RECENT = 5000


def _series(reference: str) -> str:
    """T-88 and T-89 are of one. Bare numbers are anybody's."""
    return "" if reference.isdecimal() else re.sub("[0-9]+", "#", reference)


def is_sibling(movement: Movement, progress: Progress) -> bool:
    own = progress.terms.reference
    if not movement.references or own in movement.references or not (series := _series(own)):
        return False
    return series in map(_series, movement.references)


class Series:
    def __init__(self, transaction: Transaction) -> None:
        self._transaction = transaction
        self._quoted: set[str] | None = None

    def _is_quoted(self, series: str) -> bool:
        if self._quoted is None:
            named = (operation.c.reference == statement_line.c.reference) & (operation.c.isin == statement_line.c.isin)
            is_recent = statement_line.c.id > self._transaction.next_id(statement_line) - _RECENT
            quoted = select(statement_line.c.reference).where(
                is_recent, exists().where(named, operation.c.client != "")
            )
            self._quoted = set(map(_series, self._transaction.execute(quoted).scalars()))
        return series in self._quoted

    def is_anothers(self, movement: Movement, progress: Progress) -> bool:
        """It has a reference of its own, and other money, or another number of a series that the Depository quotes."""
        if not movement.references:
            return False
        is_next = is_sibling(movement, progress) and self._is_quoted(_series(progress.terms.reference))
        return is_next or is_far_from(movement, progress)
