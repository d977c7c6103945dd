"""The lines of a kept file around the one that a step came from."""

from imports.decoding import LINE_BREAK, marked_encoding
from ledger.evidence import sources
from ledger.problems import refusal
from ledger.queries.report import Report, listing
from ledger.transaction import Transaction

_BEFORE, _AFTER = 6, 200


def source_lines(transaction: Transaction, step: int) -> Report:
    if (found := sources.behind_step(transaction, step)) is None:
        raise refusal("No kept statement ordered or confirmed this entry.", "Its document says where it came from.")
    (name, content), line = sources.original(transaction, found[0]), found[1]
    try:
        text = content.decode(marked_encoding(content) or "utf-8")
    except UnicodeError:
        text = content.decode("cp1257", "replace")
    if "\0" in text:
        remedy = f"`tierbook statement save {found[0]}` writes it out."
        raise refusal(f"It is row {line} of {name}, which is not a text file.", remedy)
    lines = list(enumerate(LINE_BREAK.split(text), 1))[max(line - 1 - _BEFORE, 0) : line + _AFTER]
    rows = [{"line": number, "progress": "next" if number == line else "", "text": one[:2000]} for number, one in lines]
    return listing(f"{name}, around line {line}", "progress line% text", rows)
