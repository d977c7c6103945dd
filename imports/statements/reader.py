"""Reading a statement file of any format, which is told from its content."""

import re
from collections.abc import Callable, Sequence
from itertools import filterfalse
from pathlib import Path
from typing import TYPE_CHECKING

from imports import limits
from imports.decoding import Decoded, decode, marked_encoding, start_of
from imports.tables.sheet import ReadOptions
from ledger.problems import Origin, Problem, Refusal, refusal, refuse_any
from ledger.statements.model import Message, StatementFile

if TYPE_CHECKING:
    from imports.tables.reader import Table

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([A-Za-z0-9._-]{1,40})""")
_SAVED_TABLE = re.compile(r"<(html|table|Workbook|ss:Workbook)\b", re.IGNORECASE)
_MT = re.compile(r"(^|\{4:|@@)[ \t]*:16R:|^[\x01\s]*\{1:F", re.MULTILINE)


def text_of_message(content: bytes, name: str, options: ReadOptions) -> Decoded:
    declared = _DECLARED.match(content)
    encoding = options.encoding or (declared[1].decode() if declared else "")
    if declared and encoding.lower().startswith(("utf-16", "utf-32")):
        encoding = ""  # It was readable as ASCII, so it has been saved anew since it was declared.
    try:
        return decode(content, name, encoding)
    except Refusal:
        if encoding or marked_encoding(content):
            raise
        # What a statement is booked by is ASCII; only descriptions have other letters.
        return Decoded(content.decode("latin-1"), "Latin-1")


def _read_text(read: Callable[[str, str], list[Message]], decoded: Decoded, name: str) -> list[Message]:
    messages = read(decoded.text, name)
    for message in messages if decoded.inferred else ():
        for line in message.lines:
            for reference in filterfalse(str.isascii, line.references):
                cause = f"'{reference}' was read as {decoded.inferred}; if that is wrong, give --encoding."
                message.warn(cause, line.line)
    return messages


def is_message(content: bytes) -> bool:
    """Whether it is XML, and not a table that was saved as that."""
    start = start_of(content)
    return start.startswith("<") and "\0" not in start[:64] and not _SAVED_TABLE.search(start)


def is_mt(content: bytes) -> bool:
    start = start_of(content)
    return bool(_MT.search(start.replace("\r", "\n"))) and "\0" not in start[:64]


def read_messages(
    content: bytes, name: str, options: ReadOptions, tables: list["Table"] | None = None
) -> list[Message]:
    """A file that is a table is added to `tables`."""
    if is_message(content):
        from imports.statements.iso20022 import read_iso20022

        if messages := _read_text(read_iso20022, text_of_message(content, name, options), name):
            return messages
    elif is_mt(content):
        from imports.statements.mt import read_mt

        return _read_text(read_mt, text_of_message(content, name, options), name)
    from imports.statements.table import SHAPE, read_table
    from imports.tables.doubts import Unsettled
    from imports.tables.reader import Table

    try:
        table = Table(content, name, SHAPE, options)
    except Refusal as refused:
        has_headings = isinstance(refused, Unsettled) and refused.questions and len(refused.sample) > 1
        is_no_table = refused.problems[0].cause.startswith(
            ("The table has no column isin or quantity", "The web page has no")
        )
        if is_no_table and not has_headings:
            return []
        raise
    (tables if tables is not None else []).append(table)
    return read_table(table)


def _read_file(path: Path, options: ReadOptions, tables: list["Table"] | None) -> StatementFile:
    content = limits.read_file(path, limits.STATEMENT_BYTES)
    messages = read_messages(content, path.name, options, tables)
    if not messages:
        remedy = "Give a SWIFT MT or ISO 20022 statement, or a table with the columns isin, quantity and date."
        raise refusal("The file holds no statement.", remedy, origin=Origin(path.name))
    return StatementFile(path.name, content, messages)


def read_statements(
    paths: Sequence[Path], options: ReadOptions, tables: list["Table"] | None = None
) -> list[StatementFile]:
    """Read every file, or refuse with what is wrong in each."""
    files: list[StatementFile] = []
    problems: list[Problem] = []
    for path in paths:
        try:
            files.append(_read_file(path, options, tables))
        except Refusal as refused:
            if len(paths) == 1:
                raise
            problems += refused.problems
    refuse_any(problems)
    # In a batch such a message is passed over. With nothing beside it, it is the wrong file.
    messages = [message for file in files for message in file.messages]
    if messages and all(message.is_stranger for message in messages):
        cause = f"{messages[0].format} is neither a statement of securities nor a confirmation."
        remedy = "Give MT535 to MT537, MT544 to MT548, semt.002, semt.017, semt.018, semt.020 or sese.024 to sese.026."
        remedy = "Use `tierbook import bank`." if messages[0].format == "BkToCstmrStmt" else remedy
        raise refusal(cause, remedy, origin=messages[0].origin)
    return files


def read_statement(path: Path, options: ReadOptions) -> StatementFile:
    return read_statements([path], options)[0]
