"""Telling a file's kind from its content. A name tells nothing, and what could be two kinds is refused."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from imports.bank.table import SHAPE as BANK_TABLE
from imports.decoding import start_of
from imports.statements.reader import is_message, is_mt, text_of_message
from imports.statements.table import SHAPE as STATEMENT_TABLE
from imports.tables import layouts
from imports.tables.cells.notes import split_heading
from imports.tables.cells.text import text_of
from imports.tables.doubts import Unsettled
from imports.tables.headings.names import key_of, spellings, squeezed, word
from imports.tables.headings.row import HeadingRow, find_headings
from imports.tables.headings.sheets import sheets_of
from imports.tables.reader import opened
from imports.tables.shape import Shape
from imports.tables.sheet import ReadOptions, Sheet
from ledger.model.layout import Layout
from ledger.problems import Origin, Refusal, listed, refusal

STATEMENT, BANK = STATEMENT_TABLE.name, BANK_TABLE.name
# The kinds whose rows are steps of operations.
BOOKINGS = ("balances", "operations", "trades")
_CAMT = re.compile(r"<(\w+:)?BkToCstmr")
# A table may have columns that it does not use, but not one of these: each marks a table of another kind.
_FOREIGN = {
    "trades": ("operation",),
    "operations": ("side",),
    "balances": ("side", "operation", "price", "price_percent", "amount", "direction", "counterparty"),
    "securities": ("client", "quantity", "price", "price_percent"),
    "clients": ("isin", "quantity"),
    "prices": ("client", "quantity", "side", "operation"),
    "tariffs": ("income", "tax_class", "isin"),
    STATEMENT: ("client", "side", "operation", "price", "price_percent"),
    BANK: ("isin", "quantity", "client", "operation"),
}
# What tells a kind beside its required columns: one of these.
_NEEDED = {"prices": ("price", "price_percent")}


class _Fit(NamedTuple):
    """A sheet, seen as one kind of table."""

    kind: str
    heading: HeadingRow
    missing: Sequence[str]
    foreign: Sequence[str]
    # Whether a remembered layout has just these headings.
    is_remembered: bool
    # The part of the kind's required columns that it lacks.
    shortfall: float

    @property
    def is_whole(self) -> bool:
        return not (self.missing or self.foreign)


def _foreign(heading: HeadingRow, shape: Shape, layout: Layout | None) -> list[str]:
    used = {place for places in (*heading.places.values(), *heading.joined.values()) for place in places}
    marks = {spelling for column in _FOREIGN.get(shape.name, ()) for spelling in spellings(column)}
    return [
        text
        for place, text in enumerate(heading.texts)
        if place not in used
        and marks & {squeezed(text), squeezed(split_heading(text)[0])}
        and not (layout and key_of(text) in layout.headings)
    ]


def _has_its_words(heading: HeadingRow, shape: Shape) -> bool:
    """One heading, such as `order`, is too little to go by."""
    (column,), found = shape.required, False
    with suppress(Refusal):
        cells = (row[at] for _, row in heading.body() for at in heading.places.get(column, ()) if at < len(row))
        found = any(word(column, text_of(cell)) in shape.choices[column] for cell in cells)
    return found


def _fit(sheet: Sheet, shape: Shape, options: ReadOptions, layout: Layout | None) -> _Fit:
    heading = find_headings(sheet, shape, options)
    missing, needed = list(heading.missing), _NEEDED.get(shape.name, ())
    is_remembered = layout is not None and layout.headings == heading.keys
    if needed and not (is_remembered or heading.places.keys() & set(needed)):
        missing.append(needed[0])
    if len(shape.required) == 1 and not (missing or _has_its_words(heading, shape)):
        missing += shape.required
    shortfall = len(missing) / len(shape.required)
    return _Fit(shape.name, heading, missing, _foreign(heading, shape, layout), is_remembered, shortfall)


def _fits(content: bytes, path: Path, shapes: Sequence[Shape], options: ReadOptions) -> Iterator[_Fit]:
    plain, failure, has_fits = list[Sheet](), None, False
    try:
        plain = sheets_of(content, path.name, options, path)
    except Refusal as refused:
        failure = refused
    for shape in shapes:
        own = [layout for layout in options.layouts if layout.kind == shape.name]
        sheets, layout = plain, None
        try:
            if own and (failure or any(sheet.inferred for sheet in plain)):
                sheets, layout = opened(content, path.name, shape, options, path)
            elif own:
                layout = layouts.remembered_for(plain, path.name, shape, options)
        except Unsettled as doubt:
            # The import itself will ask which of these layouts it is.
            asked = [name for question in doubt.questions for name in question.answers]
            layout = next((one for one in own if one.name in asked), None)
        except Refusal:
            continue
        told = layouts.under(options, layout, sheets) if layout else options
        for sheet in (sheet for sheet in sheets if not sheet.hidden):
            has_fits = True
            yield _fit(sheet, shape, told, layout)
    if failure and not has_fits:
        raise failure


def _undecided(fits: Sequence[_Fit], name: str) -> Refusal:
    """Says what it most looks like, and why that is not enough."""
    whole, complete = [fit for fit in fits if fit.is_whole], [fit for fit in fits if not fit.missing]
    likely = [fit for fit in fits if fit.shortfall <= 1 / 2]
    most = max((len(fit.heading.places) for fit in likely), default=0)
    near = [fit for fit in likely if len(fit.heading.places) == most > 1]
    best = min(near, key=lambda fit: (len(fit.foreign), fit.shortfall), default=None)
    kinds = list(dict.fromkeys(fit.kind for fit in whole or complete))
    if whole or (len(kinds) > 1 and not (best and not best.foreign and best.shortfall < 1 / 3)):
        cause = f"The table could be of more than one kind: {listed(kinds, 'or')}."
    elif best and best.missing:
        cause = f"The table is most like one of the kind {best.kind}, but has no column {listed(best.missing, 'or')}."
    elif best:
        cause = f"The table is most like one of the kind {best.kind}, which has no column {listed(best.foreign, 'or')}."
    else:
        cause = "It is no statement, and no table with headings that the book knows."
    remedy = (
        "Correct its headings, or take it out of the inbox, or import it once by hand with "
        "`tierbook import KIND FILE --remember NAME`, after which the book knows these headings."
    )
    return refusal(cause, remedy, origin=Origin(name))


def _kind_of_message(content: bytes, name: str, options: ReadOptions) -> str:
    from imports.statements.iso20022 import read_iso20022

    text = text_of_message(content, name, options).text
    messages, is_banks = read_iso20022(text, name), bool(_CAMT.search(text))
    if is_banks and not all(message.is_stranger for message in messages):
        cause = "The file has both the bank's messages and the Depository's."
        raise refusal(cause, "Have them sent in files of their own.", origin=Origin(name))
    return BANK if is_banks else STATEMENT * bool(messages)


def kind_of(content: bytes, path: Path, shapes: Sequence[Shape], options: ReadOptions) -> str:
    """`statement`, `bank`, or the name of one of the shapes. `options` has the book's layouts."""
    if start_of(content).startswith("%PDF"):
        raise refusal("It is a PDF, which cannot be booked.", "Take it out of the inbox.", origin=Origin(path.name))
    if is_message(content):
        if kind := _kind_of_message(content, path.name, options):
            return kind
    elif is_mt(content):
        return STATEMENT
    fits = list(_fits(content, path, [*shapes, STATEMENT_TABLE, BANK_TABLE], options))
    remembered = [fit for fit in fits if fit.is_remembered and fit.is_whole]
    # A layout settles what its own sheet is, and nothing about a workbook's others.
    settled = {fit.heading.sheet.name for fit in remembered}
    others = [fit for fit in fits if fit.is_whole and fit.heading.sheet.name not in settled]
    kinds = {fit.kind for fit in (*remembered, *(fit for fit in others if not remembered or fit.kind in BOOKINGS))}
    if len(kinds) != 1:
        raise _undecided(fits, path.name)
    return kinds.pop()


def tables_in(content: bytes, path: Path, shapes: Sequence[Shape], options: ReadOptions) -> list[Sheet]:
    """The sheets of a workbook that hold a whole table of one of the shapes."""
    return [fit.heading.sheet for fit in _fits(content, path, shapes, options) if fit.is_whole]
