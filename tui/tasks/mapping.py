"""Asking what a file's headings and words mean, one step at a time, until it can be previewed."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from imports.importing import informed
from imports.tables.doubts import Doubt, Question, Unsettled
from imports.tables.headings.proposals import column_questions, sample
from imports.tables.layouts import with_rules
from imports.tables.reader import Table
from imports.tables.rows.questions import about_cells
from imports.tables.sheet import ReadOptions
from ledger.model.layout import SET, Rule
from ledger.problems import Problem, Refusal, choose_from, refusal
from ledger.queries.report import Column, Report
from ledger.transaction import Transaction
from tui.base import DeskBase
from tui.fields import Field
from tui.form import Done, Form, Run, Values
from tui.tasks.asking import ask_to_book, choices

# Reads a file, and gives what its booking needs and the tables among it.
Reads = Callable[[Path, ReadOptions], tuple[Any, Sequence[Table]]]
_SHOWN_ROWS = 3


@dataclass(frozen=True)
class Source:
    """A file on its way into the book."""

    kind: str
    path: Path
    options: ReadOptions
    reads: Reads
    books: Callable[[Transaction, Run], Done]
    # Whether to ask about the columns even if they are all found.
    remaps: bool = False


class _Asks(Unsettled):
    """With the file as far as it has been answered."""

    def __init__(self, unsettled: Unsettled, source: Source) -> None:
        super().__init__([], unsettled.sample, unsettled.layout)
        self.problems, self.questions, self.source = unsettled.problems, unsettled.questions, source


def prepare(desk: DeskBase, source: Source) -> Any:
    with desk.book.read() as transaction:
        options = informed(transaction, source.options, source.kind)
    try:
        read, tables = source.reads(source.path, options._replace(clients={one.value for one in desk.firm.clients}))
        for table in tables[:1] if len(tables) == 1 else ():
            questions = (
                column_questions(table.heading, table.shape, table.options)
                if source.remaps
                else about_cells(table.body)
            )
            if questions:
                raise Unsettled(
                    [Doubt(Problem("The file needs more to be said."), questions)],
                    sample(table.heading),
                    table.layout_name,
                )
    except Unsettled as unsettled:
        raise _Asks(unsettled, replace(source, remaps=False)) from None
    return read


def _first_rows(rows: Sequence[Sequence[str]]) -> Report | None:
    if not rows:
        return None
    own = tuple(Column(heading, literal=True) for heading in rows[0])
    return Report("", own, lambda _: [dict(zip(rows[0], row, strict=True)) for row in rows[1 : 1 + _SHOWN_ROWS]])


def _rules(question: Question, answer: str, name: str) -> Sequence[Rule]:
    if answer in question.answers:
        return question.answers[answer]
    if question.sets and answer.startswith("="):
        return [Rule(SET, question.sets, ours=answer[1:].strip())]
    if answer or question.is_routine:
        other = " Or type = and a value for every row." * bool(question.sets)
        raise refusal("This needs one of the choices.", choose_from(answer, question.answers) + other, name)
    return []


def _ask(desk: DeskBase, asks: _Asks) -> None:
    source, questions = asks.source, {f"answer{place}": one for place, one in enumerate(asks.questions)}
    examples = dict(zip(*asks.sample[:2], strict=False)) if len(asks.sample) > 1 else {}

    def answered(run: Run) -> Any:
        rules = [rule for name, one in questions.items() for rule in _rules(one, run.values[name], name)]
        options = with_rules(source.options, rules)._replace(remember=run.values["remember"])
        return prepare(desk, replace(source, options=options))

    def diverts(refused: Refusal, values: Values) -> Callable[[], object] | None:
        is_new = isinstance(refused, _Asks) and [one.label for one in refused.questions] != [
            one.label for one in asks.questions
        ]
        return divert(desk, refused, values) if is_new else None

    def field_for(name: str, one: Question) -> Field:
        offered, hint = choices({answer: examples.get(answer, "") for answer in one.answers}), "A heading, or =VALUE"
        return Field(name, "text", one.is_routine, False, one.proposed, hint * bool(one.sets), offered, one.label)

    fields = [field_for(name, one) for name, one in questions.items()]
    proposed_name = (
        source.options.remember or asks.layout or re.sub(r"[-_. 0-9]+", " ", source.path.stem).strip() or source.kind
    )
    remember = Field("remember", label="Remember as", default=proposed_name, hint="Empty asks again next time")
    # What needs an answer comes first, and the name that ends the form follows it.
    fields = [
        *(one for one in fields if one.routine or one.default),
        remember,
        *(one for one in fields if not (one.routine or one.default)),
    ]
    about = "say which column is which" if any(one.sets for one in asks.questions) else "say what is meant"
    ask_to_book(
        desk,
        Form(
            f"{source.path.name}: {about}",
            fields,
            source.books,
            prepares=answered,
            diverts=diverts,
            lead=_first_rows(asks.sample),
        ),
    )


def divert(desk: DeskBase, refused: Refusal, values: Values) -> Callable[[], object] | None:
    """A refusal that questions can settle opens them."""
    return partial(_ask, desk, refused) if isinstance(refused, _Asks) and refused.questions else None
