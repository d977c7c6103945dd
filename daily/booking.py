"""Booking the day's files in their order, and trying again what was refused while others make progress."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import partial

from daily import rehearsal
from daily.arrivals import KINDS, MASTER_DATA, STEPS, Arrival, Booked, book_content, read_together, turn_of
from daily.sorting import NOT_BOOKED, options_of
from daily.summary import BOOKED, HELD, LATE, LATER, MISDATED, REFUSED, REJECTED, UNCHANGED, WAITS, Summary
from imports.kinds import BANK, STATEMENT
from ledger.book import Book
from ledger.problems import Origin, Problem, Refusal, listed
from ledger.sameness import files
from ledger.storage.watch import current
from ledger.transaction import OnProgress

_OUTSTANDING = (REFUSED, WAITS, REJECTED, HELD)
# A step takes its commission and its codes from these as it is booked, and keeps them.
# A file of no known kind may be one.
_TERMS = ("codes", "tariffs", "")
_FAR_AHEAD = timedelta(31)
_NEXT_RUN = "The run of the next open day will take it."


class _Unbookable(Exception):
    """The files' own fault. A refusal that comes from the database ends the run instead."""

    def __init__(self, refused: Refusal) -> None:
        self.problems = refused.problems


def _names(arrivals: Sequence[Arrival]) -> str:
    return listed((one.name for one in arrivals), most=3)


class Booking:
    def __init__(self, book: Book, arrivals: Sequence[Arrival], summary: Summary, on_progress: OnProgress) -> None:
        self._book, self._arrivals, self._summary, self._on_progress = book, arrivals, summary, on_progress
        self._day, self._options = summary.day, options_of(book)
        # Grows with each change to the book. What was refused is tried again only after it has.
        self._changes, self._tried = 0, dict[object, int]()
        self._is_cycle_due, self._ran = False, list[str]()

    def run(self, has_local_depository: bool) -> None:
        self._is_cycle_due = has_local_depository
        # Tickers come with the securities, and the other files cannot be read without them.
        while self._book_tables(MASTER_DATA[:-1]):
            pass
        self._find_days(self._day)
        steps = (
            partial(self._book_tables, (*MASTER_DATA, *STEPS)),
            self._cycle,
            self._book_statements,
            self._book_bank,
        )
        # Each step that gets anywhere sends the run back to the first.
        while any(step() for step in steps):
            pass

    def look_only(self, closed_through: date) -> None:
        """For a day that is closed: say what each new file would do, and book none."""
        self._find_days(closed_through)
        for one in self._pending(*KINDS):
            if one.kind in MASTER_DATA or (one.first_day == date.min and one.kind == STATEMENT and not one.state):
                one.becomes(LATER, _NEXT_RUN)
        tables = [[one] for one in self._pending(*STEPS, BANK) if not one.state]
        for group in filter(None, [*tables, [one for one in self._pending(STATEMENT) if not one.state]]):
            state, problems = LATE, []
            try:
                booked = self._attempt(group, dry_run=True)
                if booked is None or not (booked.has_changed or booked.outcome.waits_as):
                    state = UNCHANGED
                elif group[0].kind in STEPS:
                    # A closed day takes no steps, so its new ones are all of open days.
                    state = LATER
            except _Unbookable as refused:
                problems = refused.problems
            said = {LATE: f"Its day is closed. {NOT_BOOKED}", LATER: _NEXT_RUN, UNCHANGED: "The book has all of it."}
            for one in group:
                one.becomes(state, said[state], problems * (one is group[0]))

    def _pending(self, *kinds: str) -> list[Arrival]:
        return sorted(
            (one for one in self._arrivals if one.kind in kinds and one.state in ("", REFUSED, HELD)), key=turn_of
        )

    def _absent(self, *kinds: str) -> list[Arrival]:
        """Those that should be in the book by now. A file of no known kind may be of any."""
        return sorted((one for one in self._arrivals if one.kind in kinds and one.state in _OUTSTANDING), key=turn_of)

    def _is_worth_trying(self, what: object) -> bool:
        is_new, self._tried[what] = self._tried.get(what) != self._changes, self._changes
        return is_new

    def _find_days(self, last: date) -> None:
        for one in self._arrivals:
            if one.kind in ("prices", *STEPS, STATEMENT, BANK) and one.state in ("", WAITS, REJECTED):
                current().go_on()
                try:
                    one.find_first_day(self._options)
                except Refusal as refused:
                    if not one.state:
                        one.becomes(REFUSED, NOT_BOOKED, refused.problems)
                if one.first_day > max(last, date.today()) + _FAR_AHEAD:
                    cause = f"It begins on {one.first_day}, which is more than a month away."
                    remedy = "Check its dates. If they are right, keep it out of the inbox until then."
                    one.becomes(MISDATED, NOT_BOOKED, [Problem(cause, remedy, origin=Origin(one.path.name))])
                elif one.first_day > last:
                    one.becomes(LATER, f"It begins on {one.first_day}, and that day's run will take it.")

    def _attempt(self, group: Sequence[Arrival], dry_run: bool = False) -> Booked | None:
        """One transaction. None if another run has taken the files meanwhile."""
        current().go_on()
        try:
            content = read_together(group, self._options)
        except Refusal as refused:
            raise _Unbookable(refused) from None
        with self._book.write(dry_run) as transaction:
            known = files.standings(transaction, (one.digest for one in group))
            if len(known) == len(group) and all(one.state == files.TAKEN for one in known.values()):
                return None
            transaction.has_more = True
            try:
                booked = book_content(transaction, content, self._on_progress)
            except Refusal as refused:
                current().go_on()
                raise _Unbookable(refused) from None
            # A statement that waits lies whole in its request, and is known from there.
            for one in () if booked.outcome.waits_as and group[0].kind in (STATEMENT, BANK) else group:
                files.note(transaction, one.digest, one.name, one.kind, booked.outcome.waits_as)
            return booked

    def _book_group(self, group: Sequence[Arrival]) -> bool:
        """Whether the files were taken, or now wait for approval."""
        try:
            booked = self._attempt(group)
        except _Unbookable as refused:
            self._refuse(group, refused)
            return False
        self._changes += 1
        for one in group:
            if booked is None:
                one.becomes(UNCHANGED, "Another run has just taken it.")
                continue
            one.number = booked.outcome.waits_as
            said = booked.said if one is group[0] or one.number else f"Together with {group[0].name}."
            one.becomes(WAITS if one.number else BOOKED if booked.has_changed else UNCHANGED, said)
        # The breaks that still stand once every file is in are listed then.
        warnings = booked.outcome.warnings if booked else []
        self._summary.booking_warnings += (str(one) for one in warnings if "`tierbook cash assign B" not in one.remedy)
        if group[0].kind == "securities":
            self._options = options_of(self._book)
        return True

    def _refuse(self, group: Sequence[Arrival], refused: _Unbookable) -> None:
        own = {one.path.name: list[Problem]() for one in group}
        for problem in refused.problems:
            own.get(problem.origin.file if problem.origin else "", own[group[0].path.name]).append(problem)
        faulty = [one for one in group if own[one.path.name]]
        for one in group:
            if one in faulty:
                one.becomes(REFUSED, NOT_BOOKED, own[one.path.name])
            else:
                one.becomes(HELD, f"It is booked together with {_names(faulty)}.")

    def _book_tables(self, kinds: Sequence[str]) -> bool:
        before = self._changes
        for one in self._pending(*kinds):
            if one.kind in STEPS and (terms := self._absent(*_TERMS)):
                one.becomes(HELD, f"Its commissions or codes may depend on {_names(terms)}.")
            elif self._is_worth_trying(one):
                self._book_group([one])
        return self._changes > before

    def _statement_groups(self) -> Iterator[list[Arrival]]:
        """All together. A refused table may need what only some of them bring, and the others need that table."""
        readable = []
        for one in self._pending(STATEMENT):
            try:
                if one.state:
                    one.find_first_day(self._options)
                readable.append(one)
            except Refusal as refused:
                one.becomes(REFUSED, NOT_BOOKED, refused.problems)
        if not readable:
            return
        yield readable
        if len(readable) > 1 and any(one.state == REFUSED for one in self._absent(*STEPS)):
            oldest = [one for one in readable if one.first_day == readable[0].first_day]
            yield from [oldest] * (len(oldest) < len(readable))
            yield from ([one] for one in oldest if len(oldest) > 1)

    def _may_go(self, group: Sequence[Arrival], absent: Sequence[Arrival], must_free: bool) -> bool:
        if not absent:
            return not must_free
        return rehearsal.statements_may_go_first(self._book, group, absent, self._options, self._day, must_free)

    def _book_statements(self) -> bool:
        if not self._is_worth_trying(STATEMENT) or not (groups := list(self._statement_groups())):
            return False
        absent, (everything, *parts) = self._absent(*STEPS, ""), groups
        # The latest statement stands, and a local Depository's own would hide a difference from an earlier one.
        if not self._may_go(everything, absent, must_free=self._is_cycle_due):
            why = f"It may report on deals in {_names(absent)}, whose receipts would go to 243 with no owner."
            for one in everything:
                one.becomes(HELD, "It comes after the local Depository's day." if self._is_cycle_due else why)
        elif self._book_group(everything):
            return True
        else:
            for one in everything if absent else ():
                one.detail += f" It may need {_names(absent)}."
        return any(self._may_go(part, absent, must_free=True) and self._book_group(part) for part in parts)

    def _cycle(self) -> bool:
        """A local Depository's day runs only once, so it waits for every table that may have a part in it."""
        if not (self._is_cycle_due and self._is_worth_trying("cycle")):
            return False
        from daily import cycle

        absent = self._absent(*STEPS, "")
        if (last := cycle.how_far(self._book, absent, self._options, self._day)) is None:
            self._summary.cycle = " ".join([*self._ran, f"It waits for {_names(absent)}."])
            return False
        if (ran := cycle.run(self._book, last, self._on_progress)).days:
            self._ran.append(ran.summary())
        self._changes, self._is_cycle_due = self._changes + 1, last < self._day
        self._summary.cycle = " ".join(self._ran) or f"It had already run through {last}."
        self._summary.booking_warnings += map(str, ran.booked.warnings)
        return True

    def _book_bank(self) -> bool:
        before = self._changes
        for one in (one for one in self._pending(BANK) if self._is_worth_trying(one)):
            tables = self._absent("operations")
            if sharing := [table for table in tables if rehearsal.share_a_deposit(one, table, self._options)]:
                one.becomes(HELD, f"It shows a deposit that is also in {_names(sharing)}.")
            else:
                self._book_group([one])
        return self._changes > before
