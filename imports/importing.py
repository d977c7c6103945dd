"""What every import of a table does beside its own booking: using what the book knows, and remembering a layout."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from imports.tables.reader import Table
from imports.tables.shape import Shape
from imports.tables.sheet import ReadOptions
from ledger.master_data import layouts
from ledger.master_data.tickers import all_tickers
from ledger.outcome import Outcome
from ledger.problems import Problem, Refusal, refusal, refuse_any
from ledger.transaction import OnProgress, Transaction, quietly


def informed(transaction: Transaction, options: ReadOptions, kind: str) -> ReadOptions:
    """With the book's layouts and tickers, so that the file can be read before the book is locked."""
    if options.remember:
        layouts.check_name(transaction, options.remember, kind)
    return options._replace(layouts=list(layouts.all_layouts(transaction).values()), tickers=all_tickers(transaction))


def with_tables(transaction: Transaction, tables: Sequence[Table], name: str, book: Callable[[], Outcome]) -> Outcome:
    """Book, say how the tables were read, and remember the first one's layout under the name, if one is given."""
    if name and not tables:
        raise refusal("None of the files is a table, so there is no layout to remember.", "Leave out --remember.")
    transaction.has_more |= bool(name)
    outcome = book()
    outcome.understood = "\n".join(f"{table.name}: {table.understood}" for table in tables)
    if name and outcome.waits_as:
        cause = f"The layout '{name}' was not remembered, as the file waits for approval."
        outcome.warnings.append(
            Problem(cause, "Once it is approved, import it again in the same way. That books nothing.")
        )
    elif name:
        layout, warnings = tables[0].as_layout(name)
        layouts.remember(transaction, layout)
        outcome.warnings += warnings
        remembered = f"Remembered the layout '{name}' for files with these headings."
        outcome.other_change = f"{outcome.other_change} {remembered}".strip()
    return outcome


class Importer(NamedTuple):
    shape: Shape
    books: Callable[[Transaction, Table, OnProgress], Outcome]

    def book(self, transaction: Transaction, table: Table, on_progress: OnProgress = quietly) -> Outcome:
        """Refuse with the rows that could not be read and those that the book would not take, in one list."""

        def work() -> Outcome:
            try:
                outcome = self.books(transaction, table, on_progress)
            except Refusal as refused:
                own = (one for one in refused.problems if one not in table.problems[:100])
                raise Refusal(sorted([*table.problems, *own], key=lambda one: one.origin or ())) from None
            refuse_any(table.problems)
            outcome.warnings[:0] = table.warnings
            return outcome

        return with_tables(transaction, [table], table.options.remember, work)
