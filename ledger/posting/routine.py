"""The posting routine: find the rule for a request, check it, and book the entries that the rule lists."""

from collections.abc import Iterable
from itertools import islice

from charts.accounts import PERSONAL
from charts.correspondence import OPERATIONS, UNIDENTIFIED, bookable
from charts.rules import Operation, Step
from ledger.posting.batch import Batch, Draft
from ledger.posting.progress import Progress
from ledger.posting.records import Correspondence, StepRecord, Terms
from ledger.posting.repeats import differences, is_booked
from ledger.posting.request import Request
from ledger.posting.terms import new_terms, with_special_account
from ledger.problems import Problem, Refusal, choose_from, listed, refusal
from ledger.values import check_day, check_quantity, check_reason, check_text, money

_PART = 4000


def post_all(batch: Batch, requests: Iterable[Request]) -> list[Problem]:
    """Book the requests in order, passing over the bad ones, and return what is wrong with those."""
    problems: list[Problem] = []
    refused_starts: dict[tuple[str, str], int] = {}
    waiting = iter(requests)
    try:
        while part := list(islice(waiting, _PART)):
            batch.prepare_for([request.reference for request in part])
            for request in part:
                try:
                    post(batch, request)
                except Refusal as refused:
                    problems += _explained(request, refused.problems, refused_starts)
    finally:
        batch.transaction.direct.wait()
    return problems


def _explained(request: Request, found: list[Problem], refused_starts: dict[tuple[str, str], int]) -> list[Problem]:
    key = request.operation, request.reference
    if key in refused_starts and found[0].field == "reference":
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


def post(batch: Batch, request: Request) -> None:
    """Book one request, unless the book has it already."""
    rules = rules_for(request.operation, batch.settings.role)
    name = request.step or rules.first.name
    if name not in rules.step_names:
        raise refusal(f"{rules.name} has no step '{name}'.", choose_from(name, rules.step_names), "step")
    check_day(request.date)
    starts, same_key, live = name == rules.first.name, [], []
    for progress in batch.directory.named(request.reference) if request.reference else ():
        if progress.rules is rules and (request.client in ("", progress.terms.client) or not rules.needs_client):
            same_key.append(progress)
            live += [] if progress.void else [progress]
    if len(live) > 1:
        clients = listed(progress.terms.client for progress in live)
        raise refusal(f"{live[0]} is booked for {clients}.", "Say which client is meant.", "client")
    # A file is booked whole, so the book has every row of a file that it knows.
    keyless = not request.reference or name in rules.partial_steps
    if (keyless and batch.source and batch.source.known) or (same_key and is_booked(batch, same_key, name, request)):
        batch.outcome.already += 1
        return
    if starts and rules.gathers:
        raise refusal(f"Only a stock event starts {rules.name}.", "Use `tierbook event`.", "operation")
    if starts:
        start(batch, rules, request)
    elif live:
        advance(batch, live[0], next_rule(live[0], name), request)
    else:
        whose = f" for {request.client}" if request.client and rules.needs_client else ""
        cause = f"There is no {rules.name} '{request.reference}'{whose}." if request.reference else ""
        remedy = f"Give the reference of its {rules.first.name} step, and book that step first."
        raise refusal(cause or f"The {name} step does not say which {rules.name} it continues.", remedy, "reference")
    batch.outcome.added += 1


def next_rule(progress: Progress, name: str) -> Step:
    if name in progress.next_steps:
        return progress.next_steps[name]
    if progress.finished:
        cause = f"{progress} is finished, so it cannot {name}."
        raise refusal(cause, "Reverse its last step first if that was a mistake.", "step")
    cause = f"{progress} cannot {name} after {progress.state}."
    raise refusal(cause, f"Its next step is {listed(progress.next_steps, 'or')}.", "step")


def start(batch: Batch, rules: Operation, request: Request) -> Progress:
    progress = Progress(new_terms(batch, rules, request))
    if rules.first.needs_statement and request.reference and rules.name != UNIDENTIFIED:
        _check_not_in_adjustment(batch, request)
    if rules.reserves and not (request.short_reason and rules.market):
        holding = batch.positions.get(batch.legs.account(rules.reserves, progress.terms))
        due = progress.terms.settlement_date if rules.market else None
        batch.draw(holding, request.date, progress.terms.quantity, "sell" if due else "deliver", due)
    _take(batch, progress, rules.first, progress.terms, request)
    return progress


def _check_not_in_adjustment(batch: Batch, request: Request) -> None:
    """A receipt that a statement has already put in 243 must not reach 21 a second time."""
    for other in batch.directory.named(request.reference):
        if other.terms.name == UNIDENTIFIED and other.terms.isin == request.isin and not other.void:
            cause = f"{request.reference} has already been received, into account 243."
            raise refusal(cause, f"Give it to its owner with the assign step of {UNIDENTIFIED}.", "reference")


def advance(batch: Batch, progress: Progress, rule: Step, request: Request) -> StepRecord:
    """Take a later step."""
    for field, booked, given in differences(progress, request, rule.partial):
        remedy = "Leave it empty on a later step, or give what the first step had."
        raise refusal(f"{progress} has {field} {booked or 'empty'}, not {given}.", remedy, field)
    unreversed = len(progress.steps) == len(progress.standing)
    earliest = progress.terms.day if rule.partial and unreversed else progress.last_day
    if request.date < earliest:
        cause = f"{request.date} is before the previous step of {progress}, on {earliest}."
        raise refusal(cause, "Date each step on or after the one before it.", "date")
    terms = _part(batch, progress, rule, request) if rule.partial else progress.terms
    return _take(batch, progress, rule, terms, request)


def _part(batch: Batch, progress: Progress, rule: Step, request: Request) -> Terms:
    """The terms of one part of an operation that is shared among clients."""
    quantity = progress.remaining if request.quantity is None else check_quantity(request.quantity)
    if quantity > progress.remaining:
        cause = f"{progress} has only {progress.remaining:,} left, not {quantity:,}."
        raise refusal(cause, "Check the quantity against its earlier steps.", "quantity")
    terms = progress.terms._replace(quantity=quantity)
    if not rule.names_client:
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
    entries, cash = batch.legs.entries(rule, terms), batch.legs.cash(rule, terms) if terms.cents else ()
    if not progress.rules.reserves:
        draw_on_personal_accounts(batch, entries, request)
    if progress.rules.is_cash_only:
        _check_money_is_free(batch, cash, request)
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


def _check_money_is_free(batch: Batch, cash: Iterable[Correspondence], request: Request) -> None:
    """A trade is a fact, but a withdrawal or a fee beyond the free balance would take other clients' money."""
    for debit, _, cents in cash:
        if (
            debit.number == "free"
            and (free := batch.positions.least_from(batch.positions.get(debit), request.date)) < cents
        ):
            cause = f"{debit.client} has only {money(max(free, 0)):,} {debit.asset} free from {request.date} on."
            raise refusal(cause, f"Book a deposit first, or take less than {money(cents):,}.", "amount")
