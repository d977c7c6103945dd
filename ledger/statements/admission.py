"""The strict reading: from what statements say to whole quantities in our own general accounts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction
from hashlib import sha256

from charts.accounts import LARGEST_QUANTITY
from ledger.evidence import sources
from ledger.master_data.general_accounts import GeneralAccounts, Reported
from ledger.master_data.securities import SecuritiesByDay
from ledger.model.marks import Part
from ledger.model.movement import Movement, Place
from ledger.problems import Origin, Problem, Refusal, refusal, refuse_any
from ledger.sameness.movements import Carrier
from ledger.statements import model
from ledger.statements.model import Line, Message, StatementFile
from ledger.statements.pages import page_problems, statements_in
from ledger.transaction import Transaction
from ledger.values import check_day, check_text


@dataclass(slots=True)
class Statement:
    """All the pages of one statement, as far as they concern one of the Depository's IDs."""

    head: Message
    source: sources.Source
    place: Place
    first_day: date
    day: date
    lines: list[Movement] = field(default_factory=list)
    isins: str = ""
    sub_account: str = ""
    # What the book's first format knew it by.
    first_fingerprint: str = ""
    id: int = 0

    @property
    def carrier(self) -> Carrier:
        head = self.head
        return Carrier(head.kind, head.number, self.sub_account or head.account, not self.is_complete, head.duplicate)

    @property
    def is_complete(self) -> bool:
        return self.head.complete and self.head.kind not in (model.CONFIRMATION, model.STATUS)

    @property
    def fingerprint(self) -> str:
        """Equal for a copy, however it is wrapped."""
        marks = sorted(f"{one.quantity} {sorted(one.links)} {one.part}" for one in self.lines)
        return _digest([_first_fingerprint(self), self.head.account, self.sub_account, *marks])


def _digest(parts: Sequence[str]) -> str:
    return sha256("\n".join(parts).encode(errors="replace")).hexdigest()


def _first_fingerprint(whole: Statement) -> str:
    head, cancels = whole.head, "" if whole.head.cancels is None else f"cancels {whole.head.cancels}"
    lines = sorted(
        f"{one.isin} {one.quantity} {one.day} {one.reference!r} {one.depository_reference!r} "
        f"{one.reversal} {one.status}"
        for one in whole.lines
    )
    days = str(whole.first_day), str(whole.day)
    return _digest([head.kind, head.number, head.series, cancels, *whole.place, whole.isins, *days, *lines])


class Admission:
    def __init__(self, transaction: Transaction) -> None:
        self._transaction, self._accounts = transaction, GeneralAccounts(transaction)
        self._securities = SecuritiesByDay(transaction)
        self._sources: dict[int, sources.Source] = {}
        self._problems: list[Problem] = []
        self.warnings: list[Problem] = []

    def statements(self, files: Sequence[StatementFile]) -> list[Statement]:
        """Refuse with everything that is wrong in any file, or give the statements in the files' order."""
        for file in files:
            source = sources.register(self._transaction, file.name, sha256(file.content).hexdigest(), file.content)
            self._sources |= {id(message): source for message in file.messages}
        found: list[Statement] = []
        for pages in statements_in(message for file in files for message in file.messages):
            self.warnings += (warning for page in pages for warning in page.warnings)
            if pages[0].kind in (model.PENALTIES, model.OTHER):
                what = "A report of penalties" if pages[0].kind == model.PENALTIES else f"The {pages[0].format}"
                self.warnings.append(Problem(f"{what} has nothing to book.", origin=pages[0].origin))
                self._problems += pages[0].faults if pages[0].kind == model.OTHER else []
                continue
            if pages[0].number.startswith(model.SIMULATED) and not self._transaction.settings.has_local_depository:
                pages[0].fault(
                    "This statement is simulated, and must never enter a real record.",
                    "Import it only into a practice book.",
                )
            faults = [*(fault for page in pages for fault in page.faults), *_head_problems(pages)]
            self._problems += faults
            found += [] if faults else self._by_account(pages)
        refuse_any(dict.fromkeys(self._problems))
        return found

    def _by_account(self, pages: list[Message]) -> list[Statement]:
        head, by_account = pages[0], dict[tuple[Reported, str], list[Movement]]()
        for page in pages:
            for line in page.lines if head.cancels is None else ():
                origin = Origin(page.origin.file, line.line)
                try:
                    part = self._place(line.sub_account or head.account, head)
                    lines = by_account.setdefault((part, line.sub_account), [])
                    lines += self._movement(page, line, part.place, origin)
                    if page.kind in (model.HOLDINGS, model.MOVEMENTS):
                        self._check_part(part, line.isin or "")
                except Refusal as refused:
                    self._note(refused.problems[0], page, line, head)
        try:
            if not any(page.lines for page in pages) or head.cancels is not None:
                by_account[self._place(head.account, head), ""] = []
            check_text(head.number, "statement's reference", 100)
            for _, sub_account in by_account:
                check_text(head.account + sub_account, "account", 140)
        except Refusal as refused:
            self._problems += (Problem(one.cause, one.remedy, origin=head.origin) for one in refused.problems)
        found = []
        for (part, sub_account), lines in by_account.items():
            of_part = [line for (other, _), some in by_account.items() if other == part for line in some]
            days = [line.day for line in of_part] or [self._transaction.settings.today]
            day = head.day or max(days)
            first_day = head.first_day or (min(days) if head.day is None else day)
            whole = Statement(head, self._sources[id(head)], part.place, first_day, day, of_part, part.isins)
            found.append(
                replace(whole, lines=lines, sub_account=sub_account, first_fingerprint=_first_fingerprint(whole))
            )
        return found

    def _note(self, problem: Problem, page: Message, line: Line, head: Message) -> None:
        """A line about what has not settled stops the import only if it may call for a booking."""
        is_of_whole = problem.field == "account" and not line.sub_account
        origin = head.origin if is_of_whole else Origin(page.origin.file, line.line)
        is_idle = page.kind == model.STATUS and line.status not in ("pending", "failing", "cancelled")
        if is_idle or (page.kind in (model.STATUS, model.PENDING) and problem.field == "isin"):
            self.warnings.append(
                Problem(problem.cause, "The line has nothing to book, and was passed over.", origin=origin)
            )
        else:
            self._problems.append(Problem(problem.cause, problem.remedy, origin=origin))

    def _check_part(self, part: Reported, isin: str) -> None:
        if isin and self._accounts.reporting(part.place, isin) != part:
            cause = f"{isin} is not among the ISINs that this account reports."
            raise refusal(cause, "Check the statement's account, or correct `tierbook accounts link --isins`.")

    def _place(self, identifier: str, head: Message) -> Reported:
        settings = self._transaction.settings
        if not identifier and (head.kind == model.STATUS or head.format == "table"):
            return Reported(settings.usual_activity, settings.usual_nature)
        if not identifier:
            raise refusal("The statement names no account.", "Ask the Depository for a complete one.", "account")
        if identifier not in self._accounts.by_id:
            remedy = f"If it is ours, say which with `tierbook accounts link '{identifier}' --activity 02 --nature 01`."
            raise refusal(
                f"The account '{identifier}' is foreign to participant {settings.participant}.", remedy, "account"
            )
        return self._accounts.by_id[identifier]

    def _movement(self, page: Message, line: Line, place: Place, origin: Origin) -> Iterator[Movement]:
        advice = page.kind == model.STATUS
        day = line.day or page.day or (self._transaction.settings.today if advice else None)
        if day is None:
            raise refusal("The line has no date.", "Ask the Depository for a complete statement.")
        check_day(day)
        for reference in (*line.references, line.depository_reference, *(link.value for link in line.links)):
            check_text(reference, "reference", 100)
        if line.quantity == 0:
            if page.kind != model.HOLDINGS:
                self.warnings.append(Problem("A movement of nothing was passed over.", origin=origin))
            return
        unsized = advice and not (line.isin and line.quantity and line.direction)
        quantity = 0 if unsized else self._units(page, line, day)
        yield Movement(
            place, "" if unsized else line.isin or "", quantity, day, line.references, line.depository_reference,
            line.reversal, line.netted, line.status, f"{page.format} {page.number or page.origin.file}"[:200], origin,
            self._sources[id(page)], 0, line.links, _in_units(line, quantity), line.amount, line.currency,
            None if page.format == "table" else line.day,
        )  # fmt: skip

    def _units(self, page: Message, line: Line, day: date) -> int:
        if not line.isin:
            raise refusal(
                "The security has no ISIN.", "The book knows securities only by ISIN; ask for one that has it."
            )
        security = self._securities.on(line.isin, day)
        if line.quantity is None or line.unit not in (model.UNITS, model.FACE_AMOUNT):
            raise refusal(f"{line.isin} has no quantity in units or face amount.", "Ask for a statement that has one.")
        units, written = Fraction(line.quantity), f"{line.quantity:f}"
        if line.unit == model.FACE_AMOUNT:
            if not security.nominal:
                cause = f"{line.isin} is given as a face amount, and the book has no nominal value for it."
                raise refusal(cause, "Set it with `tierbook securities change`.")
            units, written = units / Fraction(security.nominal), f"face amount {written} at {security.nominal:f} each"
        if units.denominator != 1:
            raise refusal(f"{line.isin}: {written} is a fractional quantity.", "The book holds only whole securities.")
        if abs(units) > LARGEST_QUANTITY:
            raise refusal(f"{line.isin}: {written} does not fit 11 digits.", "Ask the Depository to check it.")
        if page.kind == model.HOLDINGS:
            return int(units)
        if units < 0 or not line.direction:
            cause = f"The movement of {written} {line.isin} has no clear direction."
            raise refusal(cause, "A movement needs a positive quantity, and `receive` or `deliver`.")
        return int(units) if line.direction == model.RECEIVE else -int(units)


def _in_units(line: Line, quantity: int) -> Part | None:
    """A part's other quantities are in the line's own unit."""
    if not (line.part and line.quantity and quantity):
        return line.part
    each = line.quantity / abs(quantity)
    earlier, rest = (size and size / each for size in line.part[1:])
    return line.part if each == 1 else Part(line.part.is_last, earlier, rest)


def _head_problems(pages: list[Message]) -> Iterator[Problem]:
    head = pages[0]
    if head.cancels is not None:
        return
    yield from page_problems(pages)
    if head.kind == model.HOLDINGS and not head.complete:
        cause = "This is a delta statement: it lists only the holdings that changed, and cannot stand for a full one."
        yield Problem(cause, "Ask for the complete statement of holdings.", origin=head.origin)
    if head.kind in (model.HOLDINGS, model.MOVEMENTS) and not head.settled_basis:
        cause = "The statement is not on a settled basis, and the book follows only what has settled (§20)."
        yield Problem(cause, "Ask for it by settlement date.", origin=head.origin)
    if head.kind in (model.HOLDINGS, model.PENDING) and head.day is None:
        yield Problem("The statement has no date.", "Ask the Depository for a complete one.", origin=head.origin)
