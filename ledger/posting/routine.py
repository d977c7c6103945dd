"""The posting routine: find the rule for a request, check it, and book the entries that the rule lists."""

from collections.abc import Iterable
from itertools import islice

from charts.accounts import PERSONAL
from charts.correspondence import OPERATIONS, UNIDENTIFIED, bookable
from charts.rules import Operation, Step
from ledger.evidence.sources import booked_lines
from ledger.model.progress import Progress
from ledger.model.records import Correspondence, StepRecord, Terms
from ledger.model.request import Request
from ledger.posting.banked import check_not_banked
from ledger.posting.batch import Batch, Draft
from ledger.posting.restrictions import aimed, check_not_frozen, make_room
from ledger.posting.shortages import LaterShortage
from ledger.posting.terms import SEIZURES, new_terms, with_special_account
from ledger.problems import Problem, Refusal, choose_from, refusal
from ledger.sameness.figures import differences, other_figures
from ledger.sameness.left_out import lost_rows
from ledger.sameness.reuse import check_not_received
from ledger.sameness.rows import Rows
from ledger.values import check_day, check_quantity, check_reason, check_text, money

_PART = 4000
# What leaves the clients' bank account without being a client's, and the account that must have it.
_KEPT_FOR = {
    "sweep": {"due": "due to the firm"},
    "tax-payment": {"tax": "withheld as tax"},
    "unowned-payment": {"unowned": "without an owner"},
}


def post_all(batch: Batch, requests: Iterable[Request], alike: str = "") -> list[Problem]:
    """Book the requests in order, passing over the bad ones, and return what is wrong with those."""
    problems, again = list[Problem](), list[Request]()
    refused_starts: dict[tuple[str, str], int] = {}
    known_lines = booked_lines(batch.transaction, batch.source.id) if batch.source else None
    waiting, rows = iter(requests), Rows(batch.writer.first_step, known_lines, alike, batch.outcome.warnings.append)
    try:
        while part := list(islice(waiting, _PART)):
            batch.prepare_for([request.reference for request in part])
            for request in part:
                try:
                    post(batch, rows, request)
                except Refusal as refused:
                    if again or isinstance(refused, LaterShortage):
                        again.append(request)
                    else:
                        problems += _explained(request, refused.problems, refused_starts)
        problems += _post_again(batch, rows, again, refused_starts)
    finally:
        batch.transaction.direct.wait()
    if batch.source and not problems:
        batch.outcome.warnings += lost_rows(batch.transaction, batch.source, rows.repeated)
    # A row that turns out to be no new fill is refused for that, whatever else came of booking it.
    unmet = {problem.origin: problem for problem in rows.unmet()}
    return [*unmet.values(), *(problem for problem in problems if problem.origin not in unmet)]


def _post_again(
    batch: Batch, rows: Rows, requests: Iterable[Request], refused_starts: dict[tuple[str, str], int]
) -> list[Problem]:
    """A late file's row may give back what an earlier row takes, before the later days come to need it."""
    problems, taken = list[Problem](), []
    for request in requests:
        batch.on_credit = []
        try:
            post(batch, rows, request)
            taken += [(request, *one) for one in batch.on_credit]
        except Refusal as refused:
            problems += _explained(request, refused.problems, refused_starts)
        finally:
            batch.on_credit = None
    lasting = ((request, refused) for request, refused, holds in taken if holds())
    return problems + [one.at(request.origin) for request, refused in lasting for one in refused.problems]


def _explained(request: Request, found: list[Problem], refused_starts: dict[tuple[str, str], int]) -> list[Problem]:
    key = request.operation, request.reference
    if key in refused_starts and found[0].field == "reference" and found[0].cause.startswith("There is no"):
        found = [Problem(f"It follows line {refused_starts[key]}, which was refused.", "Put that right.", "step")]
    elif request.origin and request.reference:
        refused_starts.setdefault(key, request.origin.line)
    return [problem.at(request.origin) for problem in found]


def rules_for(name: str, role: str) -> Operation:
    rules = OPERATIONS.get(name)
    if rules is None or rules.internal:
        remedy = choose_from(name, (operation.name for operation in bookable(role)))
        raise refusal(f"There is no operation '{name}'.", f"{remedy} `tierbook rules` lists them.", "operation")
    if role not in rules.roles:
        cause = f"{name} is for an {rules.roles[0]}'s book, and this is an {role}'s."
        raise refusal(cause, "`tierbook rules` lists the operations of each.", "operation")
    return rules


def post(batch: Batch, rows: Rows, request: Request) -> None:
    """Book one request, unless the book has it already."""
    rules = rules_for(request.operation, batch.settings.role)
    name = request.step or rules.first.name
    if name not in rules.step_names:
        raise refusal(f"{rules.name} has no step '{name}'.", choose_from(name, rules.step_names), "step")
    check_day(request.date)
    if name == rules.first.name:
        is_new = _open(batch, rows, rules, request)
    else:
        meant = batch.directory.meant(request.reference) if request.reference else ()
        continued = rows.continued(request, rules, meant)
        for progress, asked in continued:
            take_from_paper(batch, progress, asked)
        is_new = bool(continued)
    batch.outcome.added += is_new
    batch.outcome.already += not is_new


def _open(batch: Batch, rows: Rows, rules: Operation, request: Request) -> bool:
    named = batch.directory.named(request.reference) if request.reference else ()
    if not rows.is_new(request, rules, named):
        return False
    if rules.gathers:
        raise refusal(f"Only a stock event starts {rules.name}.", "Use `tierbook event`.", "operation")
    if rules.arises:
        raise refusal(
            f"Only a statement starts {rules.name}.", "Name a later step, or use `tierbook correct`.", "operation"
        )
    if named and rules.first.needs_statement and rules.name != UNIDENTIFIED and not rows.is_another:
        check_not_received(request, request.isin, request.quantity, named)
    if rules.is_cash_only and batch.directory.has_bank and not rows.takes_all:
        check_not_banked(batch, request)
    check_not_frozen(batch, rules, request)
    start(batch, rules, aimed(batch, rules, request) if rules.name in SEIZURES else request)
    return True


def take_from_paper(batch: Batch, progress: Progress, request: Request) -> None:
    """A later step that a person or a file asks for, as against one that a statement's movement takes."""
    rule, terms = progress.next_steps.get(request.step), progress.terms
    if rule is None:
        raise progress.cannot(request.step)
    if rule.needs_statement and not rule.partial and any(pair.debit.mirrors_depository for pair in rule.entries):
        named = batch.directory.named(terms.reference)
        check_not_received(
            request, terms.isin, terms.quantity, [one for one in named if one.terms.quantity == terms.quantity]
        )
    if advance(batch, progress, rule, request) in progress.parts:
        batch.outcome.remark = f"{progress.remaining:,} of {progress} remain to settle."


def start(batch: Batch, rules: Operation, request: Request, has_happened: bool = False) -> Progress:
    """With `has_happened`, a bank's statement says so, and money that is lacking does not stop it."""
    terms = new_terms(batch, rules, request)
    if rules.is_cash_only and not (has_happened or rules.arises or rules.name == "penalty"):
        _check_money_is_there(batch, batch.legs.cash(rules.first, terms), request)
    return open_with(batch, terms, request)


def open_with(batch: Batch, terms: Terms, request: Request) -> Progress:
    progress = Progress(terms)
    rules = progress.rules
    if rules.reserves and not (request.short_reason and rules.market):
        holding = batch.positions.get(batch.legs.account(rules.reserves, progress.terms))
        due = progress.terms.settlement_date if rules.market else None
        batch.draw(holding, request.date, progress.terms.quantity, "sell" if due else "deliver", due)
    _take(batch, progress, rules.first, progress.terms, request)
    return progress


def advance(batch: Batch, progress: Progress, rule: Step, request: Request) -> StepRecord:
    """Take a later step."""
    is_divisible = rule.name in progress.rules.divisible_steps
    for difference in differences(progress, request, rule.partial or is_divisible):
        raise other_figures(progress, difference)
    if request.date < (earliest := progress.earliest(rule)):
        cause = f"{request.date} is before the previous step of {progress}, on {earliest}."
        raise refusal(cause, "Date each step on or after the one before it.", "date")
    terms = _part(batch, progress, rule, request) if rule.partial or is_divisible else progress.rest
    return _take(batch, progress, rule, terms, request)


def _part(batch: Batch, progress: Progress, rule: Step, request: Request) -> Terms:
    """The terms of a part of a deal, or of an operation that is shared among clients."""
    quantity = progress.remaining if request.quantity is None else check_quantity(request.quantity)
    if quantity > progress.remaining:
        cause = f"{progress} has only {progress.remaining:,} left, not {quantity:,}."
        raise refusal(cause, "Check the quantity against its earlier steps.", "quantity")
    terms = progress.portion(quantity)
    if not rule.partial and request.amount not in (None, money(terms.cents), money(progress.terms.cents)):
        remedy = "Leave the amount empty. If the deal's money is wrong, use `tierbook correct`."
        raise refusal(
            f"{quantity:,} of {progress} come to {money(terms.cents):,}, not {request.amount:,}.", remedy, "amount"
        )
    if not (rule.partial and rule.names_client):
        return terms
    owner = batch.directory.owner(request.client)
    if (request.activity or owner.activity) != terms.activity:
        cause = f"{progress} is in activity {terms.activity}, and {owner.code} is in {owner.activity}."
        raise refusal(cause, f"Give activity {terms.activity} to keep it in that general account.", "client")
    running_number = owner.usual_number if request.running_number is None else request.running_number
    return with_special_account(
        batch, progress.rules, request, terms._replace(client=owner.code, running_number=running_number)
    )


def document_of(batch: Batch, document: str, needs_statement: bool) -> str:
    check_text(document, "document")
    if document.strip():
        return document
    if needs_statement:
        cause = "This step is booked only on a statement of the Depository (§19, §20, §29)."
        raise refusal(cause, "Cite the statement in `document`, or import the statement itself.", "document")
    return batch.source.name if batch.source else "entered by hand"


def _take(batch: Batch, progress: Progress, rule: Step, terms: Terms, request: Request) -> StepRecord:
    document = document_of(batch, request.document, rule.needs_statement)
    if request.note:
        check_text(request.note, "note", 2000, lines=True)
    if request.short_reason:
        check_reason(request.short_reason)
        if not (progress.rules.market and progress.rules.reserves):
            raise refusal("Only an exchange sale can be allowed short.", "Leave the reason empty.", "short_reason")
    entries, cash = (
        batch.legs.entries(rule, terms),
        batch.legs.cash(rule, terms) if terms.cents or terms.commission else (),
    )
    if (
        terms.name == "seize"
        and batch.positions.least_from(batch.positions.get(entries[0].debit), request.date) >= terms.quantity
    ):
        make_room(batch, entries[0].debit, request, terms.quantity)
    elif not progress.rules.reserves:
        draw_on_personal_accounts(batch, entries, request)
    if progress.rules.arises and not cash:
        raise refusal(
            f"{progress} is no one client's.", "Find the deal whose money is wrong, and correct that.", "step"
        )
    state, finishes = progress.outcome(rule, terms.quantity)
    draft = Draft(
        rule.name, request.date, terms.client, terms.quantity, state, finishes, rule.paragraph, document, request.note,
        request.short_reason, entries, cash, None, request.origin,
    )  # fmt: skip
    return batch.record(progress, draft)


def draw_on_personal_accounts(batch: Batch, entries: Iterable[Correspondence], request: Request) -> None:
    for debit, _, quantity in entries:
        if debit.number in PERSONAL:
            batch.draw(batch.positions.get(debit), request.date, quantity, "part with")


def _check_money_is_there(batch: Batch, cash: Iterable[Correspondence], request: Request) -> None:
    """A trade is a fact, but a withdrawal or a fee beyond the free balance would take other clients' money."""
    for debit, _, cents in cash:
        if debit.number in _KEPT_FOR.get(request.operation, {}):
            if (there := batch.positions.least_from(batch.positions.get(debit), request.date)) < cents:
                what = _KEPT_FOR[request.operation][debit.number]
                cause = f"Only {money(max(there, 0)):,} {debit.asset} is {what} from {request.date} on."
                raise refusal(cause, "More would be clients' money. Check the amount and the date.", "amount")
            return
        if debit.client and (there := batch.positions.least_from(batch.positions.get(debit), request.date)) < cents:
            state = f"blocked for {debit.pledgee}" if debit.pledgee else "free"
            cause = f"{debit.client} has only {money(max(there, 0)):,} {debit.asset} {state} from {request.date} on."
            first = "Check the creditor" if debit.pledgee else "Book a deposit first"
            raise refusal(cause, f"{first}, or take less than {money(cents):,}.", "amount")
