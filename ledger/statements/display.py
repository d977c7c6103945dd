"""What a statement file says, for showing. It needs no book."""

from ledger.model.bank import BankFile
from ledger.problems import Problem
from ledger.queries.report import Row
from ledger.statements import model
from ledger.statements.model import Line, Message, StatementFile
from ledger.statements.pages import page_problems, statements_in
from ledger.values import money

_PARTS = {
    model.HOLDINGS: "holdings",
    model.MOVEMENTS: "movements",
    model.CONFIRMATION: "movements",
    model.PENDING: "pending",
    model.STATUS: "pending",
}
COLUMNS = (
    "part account isin quantity$ date@ direction reference status (sub_account) (unit) (reversal) (netted) (reason) "
    "amount$ currency party text"
)


def _row(message: Message, line: Line) -> Row:
    row: Row = {"account": message.account or None, "isin": line.isin, "quantity": line.quantity, "date": line.day}
    if message.kind != model.HOLDINGS:
        row |= {"direction": line.direction or None, "reference": line.references[0] if line.references else None}
        row |= {"reversal": line.reversal, "netted": line.netted}
    if line.part:
        row |= {"part_of_deal": "last" if line.part.is_last else "yes", "remaining": line.part.rest}
    if line.amount:
        row |= {"amount": line.amount, "currency": line.currency or None}
    if line.status:
        row |= {"status": line.status, "reason": line.reason}
    return row | {
        "unit": line.unit,
        "sub_account": line.sub_account or None,
        "cancelled": message.cancels is not None,
        "duplicate": message.duplicate,
    }


def _parts(file: StatementFile) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {part: [] for part in _PARTS.values()}
    for message in file.messages:
        for line in message.lines:
            found[_PARTS[message.kind]].append(_row(message, line))
    return found


def _doubts(file: StatementFile) -> list[Problem]:
    """What is odd about the file, and what would stop it from being booked."""
    found = [problem for message in file.messages for problem in (*message.faults, *message.warnings)]
    found += (
        Problem(f"The {one.format} has nothing to book.", origin=one.origin)
        for one in file.messages
        if one.kind == model.OTHER
    )
    return found + [problem for pages in statements_in(file.messages) for problem in page_problems(pages)]


def shown(file: StatementFile | BankFile) -> tuple[dict[str, list[Row]], list[Problem]]:
    """Its rows by their kind, and its doubts."""
    if isinstance(file, StatementFile):
        return _parts(file) | {"cash": []}, _doubts(file)
    cash = [
        {"account": one.account or None, "currency": one.currency, "date": entry.day, "amount": money(entry.cents)}
        | {
            "reference": entry.reference or None,
            "party": entry.party or None,
            "text": entry.text,
            "reversal": entry.reversal,
        }
        for one in file.statements
        for entry in one.entries
    ]
    return {part: [] for part in _PARTS.values()} | {"cash": cash}, [*file.faults, *file.warnings]
