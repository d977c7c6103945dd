"""The options that say how a table is read, which every command that reads one takes."""

from collections.abc import Callable
from enum import StrEnum
from typing import Annotated, Any

import typer

from cli.options import text_option
from cli.signatures import Command, built_from
from imports.tables.sheet import ReadOptions
from ledger.model.layout import COLUMN, IGNORE, KEEP, ONLY, SET, SKIP, WORD, Rule


class DecimalMark(StrEnum):
    comma = "comma"
    point = "point"


class DateOrder(StrEnum):
    dmy = "dmy"
    mdy = "mdy"


class HiddenRows(StrEnum):
    read = "read"
    skip = "skip"


Encoding = Annotated[str, text_option("The text's encoding, if it cannot be told: cp1257, cp775…", "--encoding")]
Mark = Annotated[DecimalMark | None, text_option("Settles what 1,200 means.", "--decimal-mark")]
Order = Annotated[DateOrder | None, text_option("Settles what 03/04/2025 means.", "--date-order")]
Hidden = Annotated[HiddenRows | None, text_option("For rows that are hidden, filtered or struck out.", "--hidden-rows")]
_RULES = {
    COLUMN: ("NAME=HEADING", "Read our column from their heading: A+B joins two, and #3 is the third."),
    WORD: ("COLUMN:THEIRS=OURS", "Translate a word or a code."),
    SET: ("NAME=VALUE", "The value of a column that is missing or empty."),
    SKIP: ("HEADING=VALUE", "Leave out the rows that have this value."),
    KEEP: ("HEADING=VALUE", "Book the rows that have this status."),
    ONLY: ("HEADING=VALUE", "Leave out all rows but those."),
    IGNORE: ("HEADING", "Do not read this column."),
}
_OPTIONS: dict[str, tuple[Any, object]] = {
    "encoding": (Encoding, ""),
    "decimal_mark": (Mark, None),
    "date_order": (Order, None),
    "sheet": (Annotated[str, text_option("The workbook's sheet, if several would do.", "--sheet")], ""),
    "hidden_rows": (Hidden, None),
    "signed": (Annotated[bool, typer.Option("--signed", help="A negative quantity is a sale or a delivery.")], False),
    **{
        f"{kind}_rules": (
            Annotated[list[str] | None, typer.Option(f"--{kind}", metavar=form, help=meaning, show_default=False)],
            None,
        )
        for kind, (form, meaning) in _RULES.items()
    },
}
_OF_THE_BOOK: dict[str, tuple[Any, object]] = {
    "remember": (
        Annotated[
            str,
            typer.Option(
                "--remember", metavar="LAYOUT", help="Keep all this for files with these headings.", show_default=False
            ),
        ],
        "",
    ),
    "layout": (
        Annotated[
            str,
            typer.Option("--layout", metavar="LAYOUT", help="The remembered one to use, or none.", show_default=False),
        ],
        "",
    ),
}


def _rule(kind: str, text: str) -> Rule:
    left, has_value, value = text.rpartition("=") if kind == WORD else text.partition("=")
    name, has_word, theirs = left.partition(":") if kind == WORD else (left, ":", value)
    if kind == IGNORE:
        return Rule(kind, text)
    if not (has_value and has_word and name):
        raise typer.BadParameter(f"Write '{text}' as {_RULES[kind][0]}.", param_hint=f"--{kind}")
    if kind in (SKIP, KEEP, ONLY):
        return Rule(kind, name, theirs)
    name = name.strip().lower().replace("-", "_")
    return Rule(kind, name, "" if kind == SET else theirs, "" if kind == COLUMN else value)


def _options(given: dict[str, Any]) -> ReadOptions:
    rules = tuple(_rule(kind, text) for kind in _RULES for text in given.pop(f"{kind}_rules") or ())
    named = [rule[:3] if rule.kind == WORD else rule[:2] for rule in rules if rule.kind in (COLUMN, WORD, SET)]
    if twice := next((one for one in named if named.count(one) > 1), None):
        raise typer.BadParameter(f"It is given twice for {twice[-1]}.", param_hint=f"--{twice[0]}")
    given["signed"] = "yes" * given["signed"]
    texts: dict[str, Any] = {name: str(value or "") for name, value in given.items()}
    return ReadOptions(rules=rules, **texts)


def reads_table(into_book: bool = True) -> Callable[[Command], Command]:
    """For a command with a parameter `options`, which Typer then sees as all of these."""
    return built_from("options", _OPTIONS | (_OF_THE_BOOK if into_book else {}), _options)
