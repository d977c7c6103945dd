"""What the rules do not cover, and a supervisor books with a reason: manual correspondences."""

from collections import Counter
from dataclasses import replace

from charts.accounts import ACCOUNTS, CURRENT, DEPOSITORY, PLEDGED, POSTABLE, RESERVATIONS, TRANSIT
from charts.correspondence import MANUAL
from ledger.model.progress import Progress
from ledger.model.records import AccountKey, Correspondence, Terms
from ledger.model.request import Request
from ledger.posting.batch import Batch, Draft
from ledger.posting.reversal import entries_of
from ledger.posting.routine import document_of, draw_on_personal_accounts
from ledger.posting.terms import identity
from ledger.problems import refusal
from ledger.sameness.reuse import check_not_standing
from ledger.values import check_quantity, check_reason, check_text


def _account(batch: Batch, number: str, side: str, request: Request) -> AccountKey:
    if number not in POSTABLE or batch.settings.role not in ACCOUNTS[number].roles:
        raise refusal(f"{number} is not an account that takes entries in this book.", "See `tierbook chart`.", side)
    if number in RESERVATIONS:
        cause = f"Account {number} binds a client's securities, and only its own operations post to it (§23-26)."
        raise refusal(cause, "Book or reverse that operation instead.", side)
    key = AccountKey(request.isin, number, request.activity, request.nature)
    if not ACCOUNTS[number].per_client:
        return key
    other = side == "credit" and request.counterparty
    owner = batch.directory.owner(other or request.client, "counterparty" if other else "client")
    if number in CURRENT and number != owner.current:
        raise refusal(f"The current account of {owner.code} is {owner.current}.", "Use that one (§14-16).", side)
    pledgee = batch.directory.owner(request.pledgee, "pledgee").code if number in PLEDGED else ""
    running_number = (request.counterparty_running_number if other else request.running_number) or owner.usual_number
    return key._replace(client=owner.code, running_number=running_number, pledgee=pledgee)


def _continued(batch: Batch, request: Request, entry: Correspondence) -> Progress | None:
    """The open manual operation that this one goes on with."""
    for progress in batch.directory.named(request.reference) if request.reference else ():
        if progress.rules is not MANUAL or progress.void:
            continue
        if progress.finished or progress.terms.isin != request.isin:
            cause = f"{progress} is already booked, and is finished or in another security."
            raise refusal(cause, "Use another reference.", "reference")
        if request.date < progress.last_day:
            raise refusal(
                f"{progress} has a later step, on {progress.last_day}.", "Use that day or a later one.", "date"
            )
        batch.save()
        if any(step.day == request.date and entries_of(batch, step.id) == [entry] for step in progress.standing):
            raise refusal(
                f"{progress} already has this very entry.", "Use another reference for a second.", "reference"
            )
        return progress
    return None


def post_manual(batch: Batch, request: Request, debit: str, credit: str, reason: str) -> None:
    """Both accounts are in one general account. The operation stays open while it has anything in 22x, 23x or 24x.

    The request's client owns the debited account, and the credited one too unless a counterparty is named.
    """
    settings = batch.settings
    check_reason(reason)
    check_text(request.note, "note", 2000, lines=True)
    security, quantity = batch.directory.security(request.isin), check_quantity(request.quantity)
    party = request.client or request.counterparty
    activity = request.activity or (batch.directory.owner(party).activity if party else settings.usual_activity)
    given, request = request, replace(request, activity=activity, nature=request.nature or settings.usual_nature)
    settings.check_general_account(request.activity, request.nature)
    if request.counterparty and not given.activity and batch.directory.owner(request.counterparty).activity != activity:
        raise refusal("The two clients are in different general accounts.", "Use cross-transfer (§73).", "counterparty")
    entry = Correspondence(
        _account(batch, debit, "debit", request), _account(batch, credit, "credit", request), quantity
    )
    if entry.debit == entry.credit:
        raise refusal("The debit and the credit are the same account.", "Change one of them.", "credit")
    document = document_of(batch, request.document, needs_statement=bool({debit, credit} & DEPOSITORY))
    progress = _continued(batch, request, entry)
    if progress is None:
        check_not_standing(request, MANUAL, batch.directory.named(request.reference) if request.reference else ())
        number, reference, code = identity(batch, request.reference)
        terms = Terms(
            number, MANUAL.name, reference, code, request.date, security.isin, quantity, request.client, 0, "",
            request.counterparty, 0, request.pledgee, request.activity, request.nature, "", 0, security.currency, None,
        )  # fmt: skip
        progress = Progress(terms)
    draw_on_personal_accounts(batch, [entry], request)
    left = Counter[AccountKey]()
    for debited, credited, size in (entry, *(one for step in progress.standing for one in entries_of(batch, step.id))):
        left.update({debited: -size, credited: size})
    finishes = not any(size for key, size in left.items() if key.number in TRANSIT)
    rule = MANUAL.first
    draft = Draft(rule.name, request.date, party, quantity, rule.name, finishes, rule.paragraph, document, request.note)
    batch.record(progress, replace(draft, reason=reason, entries=[entry]))
    batch.outcome.added += 1
