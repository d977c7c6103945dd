"""CSV and TSV, decoded as they are read, so that a long file is in memory only once."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import partial

from imports import limits
from imports.decoding import encoding_of
from imports.tables.sheet import ReadOptions, Sheet
from ledger.problems import Origin, refusal

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}


def _lines(content: bytes, encoding: str) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(content), "utf-8-sig" if encoding == "utf-8" else encoding, newline="")


def _tidied(lines: Iterable[str], delimiter: str) -> Iterator[str]:
    """Without the spaces after a closing quotation mark, the marks of joined files, and DOS's end of file."""
    spaced = re.compile(rf'("(?:[^"]|"")*") +(?={re.escape(delimiter)}|\r|\n|$)|("(?:[^"]|"")*")')
    for line in lines:
        line = line.lstrip("\ufeff\x1a").rstrip("\x1a\0")
        yield spaced.sub(r"\1\2", line) if '" ' in line else line


def _rows(content: bytes, encoding: str, is_tidy: bool, name: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    lines = _lines(content, encoding) if is_tidy else _tidied(_lines(content, encoding), delimiter)
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True), 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        remedy = 'Close the quotation, and double any " inside a quoted cell.'
        raise refusal(f"The row cannot be split into cells: {error}.", remedy, origin=Origin(name, line)) from None


def text_sheets(content: bytes, name: str, options: ReadOptions) -> list[Sheet]:
    encoding, inferred = encoding_of(content, name, options.encoding)
    if encoding.replace("_", "-").lower().startswith(("utf-16", "utf-32", "utf16", "utf32")):
        limits.check_memory(len(content) * 3, name)
        content, encoding = content.decode(encoding).encode(errors="replace"), "utf-8"
    end = len(content) - len(content[-4096:]) + len(content[-4096:].rstrip(b"\x1a\0"))
    if content.find(b"\0", 0, end) >= 0:
        remedy = "Give a CSV, TSV, XLSX, XLS, ODS, DBF, HTML or XML file."
        raise refusal("The file is not a table in any format that Tierbook reads.", remedy, origin=Origin(name))
    breaks = content.count(b"\n") or content.count(b"\r")
    unfinished = 0 if content[end - 1 : end] in (b"\n", b"\r") else breaks + 1
    is_tidy = end == len(content) and all(content.find(mark, 1) < 0 for mark in (b'" ', b"\xef\xbb\xbf", b"\x1a"))
    return [
        Sheet(
            partial(_rows, content, encoding, is_tidy, name, delimiter), f"text with {words}",
            lambda: breaks + bool(unfinished), "", delimiter, inferred, unfinished_line=unfinished,
        )
        for delimiter, words in _DELIMITERS.items()
    ]  # fmt: skip
