"""Whether a line that names no operation is of one that the book does not have yet, going by its reference's series."""

import re

from sqlalchemy import select

from ledger.model.movement import Movement
from ledger.model.progress import Progress
from ledger.sameness.figures import is_far_from
from ledger.storage.tables import match, operation, statement_line, step
from ledger.transaction import Transaction

# How many of the latest steps show what the Depository quotes.
_RECENT = 5000


def _series(reference: str) -> str:
    """T-88 and T-89 are of one. Bare numbers are anybody's."""
    return "" if reference.isdecimal() else re.sub("[0-9]+", "#", reference)


class Series:
    def __init__(self, transaction: Transaction) -> None:
        self._transaction = transaction
        self._quoted: set[str] | None = None

    def _is_quoted(self, series: str) -> bool:
        if self._quoted is None:
            lines = match.join(statement_line, statement_line.c.movement_id == match.c.movement_id)
            quoted = select(operation.c.reference).select_from(lines.join(step).join(operation)).where(
                match.c.step_id > self._transaction.next_id(step) - _RECENT, operation.c.client != "",
                statement_line.c.reference == operation.c.reference,
            )  # fmt: skip
            self._quoted = set(map(_series, self._transaction.execute(quoted).scalars()))
        return series in self._quoted

    def is_anothers(self, movement: Movement, progress: Progress) -> bool:
        """It has a reference of its own, and other money, or another number of a series that the Depository quotes."""
        if not movement.references:
            return False
        own, series = progress.terms.reference, _series(progress.terms.reference)
        is_sibling = bool(series) and own not in movement.references and series in map(_series, movement.references)
        return is_far_from(movement, progress) or (is_sibling and self._is_quoted(series))
