"""CSV and TSV."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial

from imports.decoding import decode
from imports.tables.sheet import ReadOptions, Sheet
from ledger.problems import Origin, refusal

_DELIMITERS = ",;\t|"


def _rows(text: str, delimiter: str, name: str) -> Iterator[tuple[int, list[str]]]:
    if '" ' in text:
        text = re.sub(rf'("(?:[^"]|"")*") +(?={re.escape(delimiter)}|\r|\n|$)|("(?:[^"]|"")*")', r"\1\2", text)
    # StringIO would keep four bytes for every character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="surrogatepass")), "utf-8", "surrogatepass", newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        remedy = 'Close the quotation, and double any " inside a quoted cell.'
        raise refusal(f"The row cannot be split into cells: {error}.", remedy, origin=Origin(name, line)) from None


def text_sheets(content: bytes, name: str, options: ReadOptions) -> list[Sheet]:
    text, inferred = decode(content, name, options.encoding)
    text = text.rstrip("\x1a\0")
    if "\0" in text:
        remedy = "Give a CSV, TSV, XLSX, XLS, ODS or DBF file."
        raise refusal("The file is not a table in any format that Tierbook reads.", remedy, origin=Origin(name))
    unfinished = 0 if text.endswith(("\n", "\r")) else (text.count("\n") or text.count("\r")) + 1
    return [
        Sheet(partial(_rows, text, delimiter, name), "", delimiter, inferred, unfinished_line=unfinished)
        for delimiter in _DELIMITERS
    ]
