"""What the desk asks before a table is booked: the words that are not ours, and what the cells leave ambiguous."""

from imports.tables.cells.dates import WHICH_ORDER
from imports.tables.cells.numbers import WHICH_MARK
from imports.tables.cells.text import text_of
from imports.tables.doubts import Question, about_option
from imports.tables.rows.body import Body
from ledger.model.layout import WORD, Rule
from ledger.problems import Origin

_MOST_WORDS, _MOST_BAD_ROWS = 20, 200


def about_cells(body: Body) -> list[Question]:
    choices = {column: words for column, words in body.shape.choices.items() if column in body.columns.places}
    unknown, remedies, bad_rows = dict[tuple[str, str], None](), set[str](), 0
    for line, cells in body.rows():
        cells = [*cells, *[""] * (body.heading.width - len(cells))]
        if body.is_left_out(line, cells):
            continue
        if values := body.reader.read(cells):
            strange = (column for column, words in choices.items() if values[column] and values[column] not in words)
            unknown |= dict.fromkeys((column, text_of(cells[body.columns.places[column]])) for column in strange)
        elif (bad_rows := bad_rows + 1) < _MOST_BAD_ROWS:
            remedies.update(problem.remedy for problem in body.reader.problems(cells, Origin(body.name)))
    found = [
        Question(f"'{text}' means", {ours: [Rule(WORD, column, text, ours)] for ours in choices[column]})
        for column, text in list(unknown)[:_MOST_WORDS]
        if text != body.heading.texts[body.columns.places[column]]
    ]
    found += [about_option("Date order", "date_order", ("dmy", "mdy"))] * (WHICH_ORDER in remedies)
    return found + [about_option("Decimal mark", "decimal_mark", ("comma", "point"))] * (WHICH_MARK in remedies)
