"""Whether a row, or a step typed by hand, is one that the book already has.

Each booked step answers for one row of a file, so two like rows are never both taken for it.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date

from charts.rules import SUSPENDED, Operation
from ledger.model.progress import Progress
from ledger.model.records import StepRecord
from ledger.model.request import Request
from ledger.problems import Problem, Refusal, choose_from, refusal
from ledger.sameness import ANOTHER, FILLS, ONCE, names
from ledger.sameness.figures import MONEY, are_interchangeable, differences, mismatch, other_figures
from ledger.sameness.reuse import check_not_standing, is_resent_otherwise, reuse
from ledger.values import money

_Booked = tuple[Progress, StepRecord]


class Rows:
    """The requests of one booking. `first_step` is the first that it writes.

    `known_lines` are those that have been booked from this very file before, and None if there is no file.
    """

    def __init__(
        self, first_step: int, known_lines: Collection[int] | None, alike: str, warn: Callable[[Problem], None]
    ) -> None:
        if alike not in ("", FILLS, ONCE, ANOTHER):
            raise refusal(f"'{alike}' does not say what like rows are.", choose_from(alike, (FILLS, ONCE)), "alike")
        self._first_step, self._alike, self._warn = first_step, alike, warn
        self._is_file, self._is_known, self._known_lines = known_lines is not None, bool(known_lines), known_lines or ()
        # The line that each earlier step has answered for.
        self._claimed: dict[int, int] = {}
        # Rows that are new only if the file also repeats these steps.
        self._conditional: list[tuple[Problem, list[int]]] = []
        # Rows that book, with a warning unless it does.
        self._doubtful: list[tuple[Problem, list[int]]] = []
        self.is_another, self.takes_all = alike == ANOTHER, alike in (ANOTHER, FILLS)

    def is_new(self, request: Request, rules: Operation, named: Sequence[Progress]) -> bool:
        """Of a first step. `named` is all that has its reference."""
        if not named:
            return bool(request.reference) or not self._is_known_line(request)
        own = _same_key(request, rules, named)
        like = [(one, one.steps[0]) for one in own if not mismatch(one, one.steps[0], request)]
        if not like and self._is_known_line(request):
            # These columns were not read when the first format booked a file.
            bare = replace(
                request,
                accrued=None,
                commission=None,
                price_percent=None,
                amount=request.amount if request.price is None else None,
            )
            like = [(one, one.steps[0]) for one in own if not mismatch(one, one.steps[0], bare)]
        if self._alike != ANOTHER and self._is_repeat(request, like):
            return False
        check_not_standing(request, rules, named)
        earlier = [one for one in named if not one.void and self._is_earlier(one.steps[0])]
        if not self.is_another:
            self._check_other_figures(request, [one for one in earlier if one in own])
            self._doubtful += (
                (_beside(one, request), [one.steps[0].id])
                for one in earlier
                if one not in own and is_resent_otherwise(one, request, rules)
            )
        return True

    def continued(
        self, request: Request, rules: Operation, named: Sequence[Progress]
    ) -> list[tuple[Progress, Request]]:
        """Of a later step: the operations that are to take it, which are none if the book has it already."""
        own = _same_key(request, rules, named)
        live = [one for one in own if not one.void]
        is_part = request.step in rules.partial_steps
        fitting, asked = _fitting(request, live, is_part)
        if request.step in rules.divisible_steps and request.quantity and any(one.parts or not fitting for one in live):
            larger = [one for one in live if one.terms.quantity > request.quantity or one.parts]
            if parted := [one for one in larger if not any(differences(one, request, True))]:
                is_part, fitting, asked = True, [*parted, *(one for one in fitting if one not in parted)], request
        # What was reversed whole still answers for its rows, unless it has been booked anew.
        past = fitting or [one for one in own if one.void and not any(differences(one, request, is_part))]
        like = [
            (one, step)
            for one in past
            for step in one.steps
            if step.name == request.step and not mismatch(one, step, asked) and (is_part or step not in one.parts)
        ]
        able = [one for one in fitting if request.step in one.next_steps]
        chosen = (self._part if is_part else self._whole_step)(asked, like, able, named)
        if chosen is None:
            raise _cannot_continue(request, rules, fitting or live)
        return [(one, asked) for one in chosen]

    @property
    def repeated(self) -> Collection[int]:
        """The earlier steps that have answered for a row."""
        return self._claimed.keys()

    def unmet(self) -> Iterator[Problem]:
        """When the file has ended: its rows that have a known key and other figures, and are not fills after all."""
        for problem, steps in self._doubtful:
            if not all(step in self._claimed for step in steps):
                self._warn(problem)
        return (problem for problem, steps in self._conditional if not all(step in self._claimed for step in steps))

    def _is_known_line(self, request: Request) -> bool:
        return request.origin is not None and request.origin.line in self._known_lines

    def _is_earlier(self, step: StepRecord) -> bool:
        return step.id < self._first_step

    def _answers(self, progress: Progress, step: StepRecord, like: Sequence[_Booked]) -> bool:
        """A file that still holds a row that was reversed as a mistake must not bring it back."""
        if step in progress.standing:
            return True
        reversal = next(taken.id for taken in progress.steps if taken.reverses == step.id)
        return self._is_file and not any(other.id > reversal for _, other in like)

    def _claim(self, request: Request, like: Sequence[_Booked], every: bool = False) -> bool:
        """Let one earlier step answer for the row, or all that can. One that stands goes first."""
        free = [
            (progress, step)
            for progress, step in like
            if self._is_earlier(step) and step.id not in self._claimed and self._answers(progress, step, like)
        ]
        for progress, step in sorted(free, key=lambda one: one[1] not in one[0].standing)[: None if every else 1]:
            self._claimed[step.id] = request.origin.line if request.origin else 0
            if step not in progress.standing:
                cause = f"The {step.name} step of {progress} was booked and then reversed, and was not booked again."
                remedy = "If it is right after all, book it with `tierbook post` or the desk."
                self._warn(Problem(cause, remedy, origin=request.origin))
        return bool(free)

    def _twin(self, like: Sequence[_Booked]) -> int | None:
        """The line of an earlier row of this file that is like this one."""
        lines = (self._claimed.get(step.id) if self._is_earlier(step) else step.line for _, step in like)
        return next((line for line in lines if line is not None), None)

    def _is_repeat(self, request: Request, like: Sequence[_Booked]) -> bool:
        if self._claim(request, like):
            return True
        line = self._twin(like)
        if line is None or self._alike in (FILLS, ONCE):
            return line is not None and self._alike == ONCE
        cause = f"It is like line {line} in everything, its reference {request.reference} included."
        if line in self._known_lines:
            self._warn(
                Problem(
                    f"{cause} The two were booked once.", "If both happened, give --alike fills.", origin=request.origin
                )
            )
            return True
        raise refusal(
            cause,
            "If both happened, give --alike fills. If one only repeats the other, give --alike once.",
            "reference",
        )

    def _check_other_figures(self, request: Request, earlier: Sequence[Progress]) -> None:
        rivals = []
        for progress in earlier:
            why = None if self._is_known_line(request) else reuse(progress, request, by_hand=not self._is_file)
            if why is None:
                rivals.append(progress)
            elif why:
                self._warn(Problem(why, "If this was meant to correct it, reverse that one.", origin=request.origin))
        if not rivals:
            return
        # A day's export that is sent again need not repeat the fills of earlier days.
        rivals = [one for one in rivals if one.terms.day == request.date] or rivals
        first = next((one for one in rivals if one.steps[0].id not in self._claimed), rivals[0])
        difference = mismatch(first, first.steps[0], request)
        option = "--alike fills" if self._is_file else "--another"
        is_money = difference and difference.field in MONEY and first.rules.legs and first.rules.has_cash
        way = (
            "use `tierbook correct`, or reverse the booked step first" if is_money else "reverse the booked step first"
        )
        problem = Problem(
            f"{first} already has its {first.steps[0].name} step{f', with {difference}' if difference else ''}.",
            f"If this corrects it, {way}. If it is one more, give {option}.",
            difference.field if difference else "reference",
            request.origin,
        )
        if self._is_known_line(request):
            remedy = "This very file was booked before. Read it with the same options, or reverse what it booked."
            raise Refusal([replace(problem, remedy=remedy)])
        steps = [one.steps[0].id for one in rivals]
        if self._alike == FILLS:
            self._doubtful.append((_beside(first, request), steps))
        elif self._is_file:
            self._conditional.append((problem, steps))
        else:
            raise Refusal([problem])

    def _part(
        self, request: Request, like: Sequence[_Booked], able: Sequence[Progress], named: Sequence[Progress]
    ) -> list[Progress] | None:
        """Parts with other figures are what is expected. One with no quantity means whatever is left."""
        if request.quantity is None and able:
            like = [(one, step) for one, step in like if step not in one.standing or one.finished]
        if self._is_known_line(request) or (self._alike != ANOTHER and self._is_repeat(request, like)):
            return []
        roomy = [one for one in able if one.remaining >= (request.quantity or 0)] or able
        roomy = [one for one in roomy if one.rules.divisible_steps and one.remaining == request.quantity] or roomy
        if not are_interchangeable(roomy):
            raise _which(request, roomy, named)
        return list(roomy[:1]) or None

    def _whole_step(
        self, request: Request, like: Sequence[_Booked], able: Sequence[Progress], named: Sequence[Progress]
    ) -> list[Progress] | None:
        """A row with a quantity is about one fill, and a row without about all of them."""
        if len({one.terms.client for one in (*able, *(one for one, _ in like))}) > 1 and not request.client:
            raise _which(request, list(dict.fromkeys([*able, *(one for one, _ in like)])), named)
        every = request.quantity is None
        is_booked = self._alike != ANOTHER and self._claim(request, like, every)
        is_twin = not is_booked and self._twin(like) is not None
        answered = {one for one, step in like if step.id in self._claimed}
        able = _in_turn(request, [one for one in able if one not in answered], is_booked or is_twin)
        if is_booked and able and not every and not self._is_file:
            cause = f"{names.described(able[:1], named)} is like it, and has not taken this step."
            self._warn(Problem(cause, "Give that name as the reference if it is meant."))
        if (is_booked and not every) or ((is_booked or is_twin) and (not able or self._is_known)):
            return []
        if len({one.terms.isin for one in able}) > 1 or not (every or are_interchangeable(able)):
            raise _which(request, able, named)
        return (able if every else able[:1]) or None


def _beside(progress: Progress, request: Request) -> Problem:
    cause = f"This was booked beside {progress}, of {progress.terms.quantity:,} for {progress.terms.client}."
    return Problem(cause, "If it was meant to correct that, reverse that one.", origin=request.origin)


def _same_key(request: Request, rules: Operation, named: Sequence[Progress]) -> list[Progress]:
    return [
        one
        for one in named
        if one.rules is rules
        and (request.client in ("", one.terms.client) or not rules.needs_client)
        and (not request.numbered_by_document or one.steps[0].document == request.document)
    ]


def _fitting(request: Request, live: Sequence[Progress], is_part: bool) -> tuple[list[Progress], Request]:
    """The operations whose figures the row gives. A quantity that is the sum of several fills means all of them."""
    fitting = [one for one in live if not any(differences(one, request, is_part))]
    if fitting or is_part or len(live) < 2:
        return fitting, request
    bare = replace(request, quantity=None, amount=None)
    fills = [one for one in live if not any(differences(one, bare))]
    done = [one for one in fills if any((step.name, step.day) == (request.step, request.date) for step in one.standing)]
    able = [one for one in fills if request.step in one.next_steps]
    for group in (done, _in_turn(request, able, False), [*done, *able]):
        cents = sum(one.rest.cents for one in group)
        if sum(one.remaining for one in group) == request.quantity and request.amount in (None, money(cents)):
            return group, bare
    return [], request


def _in_turn(request: Request, able: Sequence[Progress], some_have_it: bool) -> list[Progress]:
    """Of several fills, those that the row can mean on its day. Ending a deal needs no settlement day."""
    timely = [one for one in able if one.terms.day <= request.date]
    if timely and (request.step in ("prepare", SUSPENDED) or timely[0].next_steps[request.step].needs_statement):
        due = [one for one in timely if (one.terms.settlement_date or date.min) <= request.date]
        timely = due if due or some_have_it else timely
    return timely if timely or some_have_it else list(able)


def _which(request: Request, operations: Sequence[Progress], named: Sequence[Progress]) -> Refusal:
    by_client = len({one.terms.client for one in operations}) > 1
    cause = f"'{request.reference}' names {names.described(operations, named)}."
    remedy = f"Say which {'client ' * by_client}is meant, or give one of those names as the reference."
    return refusal(cause, remedy, "client" if by_client else "reference")


def _cannot_continue(request: Request, rules: Operation, live: Sequence[Progress]) -> Refusal:
    if not live:
        whose = f" for {request.client}" if request.client and rules.needs_client else ""
        cause = f"There is no {rules.name} '{request.reference}'{whose}." if request.reference else ""
        remedy = f"Give the reference of its {rules.first.name} step, and book that step first."
        cause = cause or f"The {request.step} step does not say which {rules.name} it continues."
        return refusal(cause, remedy, "reference")
    progress = next((one for one in live if not one.finished), live[-1])
    is_part = request.step in rules.partial_steps
    for step in progress.standing:
        if step.name == request.step and not is_part and (difference := mismatch(progress, step, request)):
            cause = f"{progress} already has its {step.name} step, with {difference}."
            return refusal(cause, "If this corrects it, reverse the booked step first.", difference.field)
    if request.step not in progress.next_steps:
        return progress.cannot(request.step)
    return other_figures(progress, next(differences(progress, request, is_part)))
