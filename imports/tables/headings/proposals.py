"""Proposing which of a file's headings each of our columns is, from their names and their first cells."""

import re
from collections.abc import Callable
from difflib import SequenceMatcher
from itertools import islice

from imports.tables.cells.dates import Dates
from imports.tables.cells.text import text_of
from imports.tables.doubts import Doubt, Question
from imports.tables.headings.names import spellings, squeezed, word
from imports.tables.headings.row import HeadingRow
from imports.tables.shape import Shape
from imports.tables.sheet import ReadOptions
from ledger.model.layout import COLUMN, OPTION, Rule
from ledger.problems import Origin, Problem, Refusal, listed
from ledger.values import is_isin

BY_SIGN, NOT_READ = "(the quantity's sign)", "(none)"


def sample(heading: HeadingRow, most: int = 20) -> list[list[str]]:
    """The headings and the first rows."""
    rows, width = [[heading.label(place) for place in range(heading.width)]], heading.width
    try:
        for cells in islice((cells for _, cells in heading.body() if any(map(text_of, cells))), most):
            rows.append([*map(text_of, cells[:width]), *[""] * (width - len(cells))])
    except Refusal:
        pass  # The rows before a damaged one are enough to show.
    return rows


def _is_day(text: str) -> bool:
    for order in ("dmy", "mdy"):
        try:
            return not re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text) and bool(
                Dates(ReadOptions(date_order=order), tuple).day(text)
            )
        except Refusal:
            continue
    return False


def _tests(shape: Shape, options: ReadOptions) -> dict[str, Callable[[list[str]], bool]]:
    """What a column's cells look like, the most telling first."""

    def mostly(test: Callable[[str], object]) -> Callable[[list[str]], bool]:
        return lambda cells: sum(map(bool, map(test, cells))) > len(cells) * 0.6

    def among(column: str) -> Callable[[list[str]], bool]:
        return mostly(lambda text: word(column, text) in shape.choices[column])

    figure = mostly(lambda text: re.fullmatch(r"[-+−€$£]? ?[0-9][0-9 .,']*( ?[€$£]| [A-Z]{3})?", text))
    fraction = re.compile(r"[.,][0-9]*[1-9]")
    return {
        "isin": mostly(lambda text: is_isin(text.upper()) or text.upper() in options.tickers),
        "date": mostly(_is_day),
        "settlement_date": mostly(_is_day),
        **{column: among(column) for column in shape.choices},
        "client": mostly(options.clients.__contains__),
        "currency": mostly(lambda text: text in ("EUR", "USD", "GBP", "SEK", "CHF", "PLN")),
        "price": lambda cells: figure(cells) and any(map(fraction.search, cells)),
        "reference": lambda cells: (
            len(set(cells)) == len(cells) and mostly(re.compile(r"[A-Za-z]\S*[0-9]$|[0-9]{6,}$").match)(cells)
        ),
        "side": lambda cells: (
            among("side")(cells) or (len(set(cells)) <= 2 and all(re.fullmatch(r"[^\W\d_]", text) for text in cells))
        ),
        "quantity": lambda cells: (
            figure(cells) and not any(fraction.search(text) or re.match("0[0-9]", text) for text in cells)
        ),
    }


def proposed(heading: HeadingRow, shape: Shape, options: ReadOptions) -> dict[str, int]:
    rows, found = sample(heading), {column: places[0] for column, places in heading.places.items()}
    columns = {
        place: [row[place] for row in rows[1:] if row[place]] for place in range(heading.width) if heading.texts[place]
    }

    def nearness(column: str, place: int) -> float:
        key = squeezed(heading.texts[place])
        return max(
            0.8 if len(one) > 3 and one in key else SequenceMatcher(None, key, one).ratio() for one in spellings(column)
        )

    tests = {column: test for column, test in _tests(shape, options).items() if column in shape.kinds}
    for column in dict.fromkeys((*tests, *shape.required)):
        free = [place for place, cells in columns.items() if place not in found.values() and cells]
        fitting = [place for place in free if column in tests and tests[column](columns[place])]
        named = [place for place in fitting or free if nearness(column, place) >= 0.75]
        best = sorted(named, key=lambda place: -nearness(column, place)) if fitting or column in shape.required else []
        if column not in found and (best or fitting):
            found[column] = (best or fitting)[0]
    return found


def column_questions(heading: HeadingRow, shape: Shape, options: ReadOptions) -> list[Question]:
    """One for each of our columns, the required ones first."""
    found, questions = proposed(heading, shape, options), []
    labels = [heading.label(place) for place in range(heading.width)]
    quantities = [row[found["quantity"]] for row in sample(heading)[1:]] if "quantity" in found else []
    for column in dict.fromkeys((*shape.required, *found, *shape.kinds)):
        answers = {label: [Rule(COLUMN, column, label)] for label in labels} | {NOT_READ: [Rule(COLUMN, column)]}
        answer = labels[found[column]] if column in found else ""
        if shape.sign and column == shape.sign[0]:
            answers[BY_SIGN] = [Rule(OPTION, "signed", ours="yes")]
            answer = answer or BY_SIGN * any(text.startswith(("-", "−")) for text in quantities)
        label = "ISIN" if column == "isin" else column.replace("_", " ").capitalize()
        questions.append(
            Question(
                label,
                answers,
                answer,
                column in heading.missing or (bool(answer) and column not in heading.places),
                column,
            )
        )
    return questions


def missing_columns(heading: HeadingRow, name: str, shape: Shape, options: ReadOptions) -> Doubt:
    found = proposed(heading, shape, options)
    guesses = [str(Rule(COLUMN, column, heading.label(found[column]))) for column in heading.missing if column in found]
    theirs = listed(filter(None, heading.texts), most=20)
    remedy = f"It needs a heading row with {listed(shape.required)}" + f", and its headings are {theirs}" * bool(theirs)
    remedy += ". Say which is which with --column NAME=HEADING" + f" (perhaps {' '.join(guesses)})" * bool(guesses)
    remedy += ", or give a missing one with --set NAME=VALUE."
    if shape.sign and shape.sign[0] in heading.missing:
        remedy += f" If a negative quantity means {shape.sign[2]}, give --signed."
    problem = Problem(
        f"The table has no column {listed(heading.missing, 'or')}.", remedy, origin=Origin(name, heading.line)
    )
    return Doubt(problem, column_questions(heading, shape, options) if heading.width > 1 else ())
