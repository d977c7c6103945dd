"""Checking a first step's request, and fixing the operation's terms from it."""

from sqlalchemy import select

from charts.accounts import PERSONAL, PLEDGED, RESTRICTED
from charts.rules import Operation
from ledger.model.records import AccountKey, Terms
from ledger.model.request import Request
from ledger.posting.batch import Batch
from ledger.posting.cash_terms import with_creditor, with_sum
from ledger.posting.directory import assigned_code
from ledger.posting.pricing import money_of
from ledger.problems import choose_from, listed, refusal
from ledger.storage.tables import account
from ledger.values import (
    check_currency,
    check_day,
    check_quantity,
    check_text,
)

# Stock events reach pledged and seized holdings too, and a firm moves in with them.
_ANY_PERSONAL_ACCOUNT = frozenset(
    {
        "opening",
        "event-credit",
        "event-debit",
        "event-remainder",
        "issue-increase",
        "issue-decrease",
        "status-join",
        "status-leave",
    }
    | {"status-move-in", "status-move-out", "government-redemption", "savings-redemption"}
)
# A seizure may fall on a pledged holding, which keeps its pledgee in 122.
SEIZURES = frozenset({"seize", "seize-release", "seized-sell"})


def identity(batch: Batch, reference: str) -> tuple[int, str, str]:
    """The next operation's number, reference and entry code. A reference is never cut to fit Annex 1."""
    check_text(reference, "reference", 100)
    number = batch.writer.next_operation
    if 0 < len(reference) <= 14 and reference.isascii() and reference == reference.strip():
        return number, reference, reference
    code = assigned_code(number)
    while batch.directory.is_taken(code):
        code = f"TX{int(code[2:]) + 1:012d}"
    return number, reference or code, code


def new_terms(batch: Batch, rules: Operation, request: Request) -> Terms:
    settings = batch.settings
    isin, quantity, currency = _figures(batch, rules, request)
    client, running_number, activity = "", 0, settings.usual_activity
    if rules.needs_client or (rules.arises and request.client):
        owner = batch.directory.owner(request.client)
        client, activity = owner.code, owner.activity
        running_number = owner.usual_number if request.running_number is None else request.running_number
        if not rules.is_cash_only:
            owner.check_open(running_number, request.date)
    elif request.client:
        batch.warn(
            f"This step of {rules.name} credits no client, so {request.client} was not used.", "", request.origin
        )
    activity, nature = request.activity or activity, request.nature or settings.usual_nature
    if request.activity or request.nature:
        settings.check_general_account(activity, nature)
    due = request.settlement_date
    if due is not None:
        check_day(due, "settlement_date")
        if due < request.date:
            raise refusal(f"Settlement on {due} is before {request.date}.", "Check both dates.", "settlement_date")
    elif rules.market:
        due = settings.settlement_day(request.date, request.isin)
    terms = Terms._make((
        *_named(batch, rules, request), request.date, isin, quantity, client, running_number, "", request.counterparty,
        0, "", activity, nature, "", 0, currency, due, "", 0, 0, "", "", request.time, request.order_type,
    ))  # fmt: skip
    if request.time or request.order_type:
        check_text(request.time, "time", 60)
        check_text(request.order_type, "order_type", 60)
    if (request.to_currency or request.rate is not None) and not rules.exchanges_money:
        field = "to_currency" if request.to_currency else "rate"
        raise refusal(f"{rules.name} exchanges no currencies.", "Leave it empty, or book cash-exchange.", field)
    terms = (
        with_sum(rules, request, terms) if rules.is_cash_only else terms.priced(money_of(batch, rules, request, terms))
    )
    if request.counterparty or rules.needs_counterparty:
        terms = _with_counterparty(batch, rules, request, terms)
    if request.account or request.pledgee or rules.pledge_account:
        terms = with_special_account(batch, rules, request, terms)
    if request.creditor or rules.blocks_money:
        terms = with_creditor(batch, rules, request, terms)
    if len(rules.places) > 1:
        _check_crossing(batch, rules, terms)
    return terms


def _named(batch: Batch, rules: Operation, request: Request) -> tuple[int, str, str, str]:
    number, reference, code = identity(batch, request.reference)
    return number, rules.name, reference, code


def _figures(batch: Batch, rules: Operation, request: Request) -> tuple[str, int, str]:
    """ISIN, quantity and currency."""
    if request.currency:
        check_currency(request.currency)
    if rules.is_cash_only:
        if request.isin:
            batch.directory.security(request.isin)
        return (
            request.isin,
            0,
            request.currency or (batch.directory.security(request.isin).currency if request.isin else "EUR"),
        )
    security = batch.directory.security(request.isin)
    quantity = check_quantity(request.quantity)
    if rules.kinds and security.kind not in rules.kinds:
        cause = f"{rules.name} is unusual for a {security.kind} such as {security.isin}."
        batch.warn(cause, "Check the ISIN.", request.origin)
    return security.isin, quantity, request.currency or security.currency


def _with_counterparty(batch: Batch, rules: Operation, request: Request, terms: Terms) -> Terms:
    if not rules.needs_counterparty:
        check_text(request.counterparty, "counterparty")
        return terms
    other = batch.directory.owner(request.counterparty, "counterparty")
    running_number = request.counterparty_running_number or other.usual_number
    other.check_open(running_number, request.date, "counterparty_running_number")
    if rules.is_cash_only and other.code == terms.client:
        raise refusal(f"{other.code} is on both sides.", "Name another client.", "counterparty")
    if "other" not in rules.places and not rules.is_cash_only:
        if other.activity != terms.activity:
            cause = f"{terms.client} and {other.code} are in different general accounts, and §72 needs them in one."
            raise refusal(cause, "Use cross-transfer (§73).", "counterparty")
        if (other.code, running_number) == (terms.client, terms.running_number):
            raise refusal(f"{other.code} is on both sides.", "Name another client or account.", "counterparty")
    return terms._replace(counterparty_running_number=running_number)


def _check_crossing(batch: Batch, rules: Operation, terms: Terms) -> None:
    """An operation between two general accounts must name two."""
    places = {batch.legs.account(leg, terms)[2:4] for leg in rules.legs}
    if len(places) > 1:
        return
    if "other" in rules.places:
        cause = f"{terms.client} and {terms.counterparty} are in the same general account."
        raise refusal(cause, "Use transfer (§72).", "counterparty")
    cause = f"{rules.name} moves securities between two general accounts, and both would be {'-'.join(*places)}."
    remedy = "Name the unpaid or restricted source in `nature` or `activity`." if "home" in rules.places else ""
    raise refusal(cause, remedy or "Leave `nature` empty.", "nature")


def with_special_account(batch: Batch, rules: Operation, request: Request, terms: Terms) -> Terms:
    """Settle which special personal account is meant, and in whose favour it is pledged."""
    special = request.account
    if special in PERSONAL - RESTRICTED and terms.client and special == batch.directory.owner(terms.client).current:
        special = ""
    is_allowed = rules.name in _ANY_PERSONAL_ACCOUNT or (rules.name in SEIZURES and special in PLEDGED)
    if special and not (is_allowed and terms.client):
        raise refusal(f"This step of {rules.name} cannot use account {special}.", "Leave `account` empty.", "account")
    if special and special not in RESTRICTED:
        remedy = f"Leave it empty for the current account. {choose_from(special, sorted(RESTRICTED))}"
        raise refusal(f"{special} is not a special personal account.", remedy, "account")
    number = special if special in PLEDGED else rules.pledge_account
    if special == "122" and request.pledgee:
        return terms._replace(account=special, pledgee=batch.directory.owner(request.pledgee, "pledgee").code)
    if not number:
        if request.pledgee:
            raise refusal(f"This step of {rules.name} touches no pledge.", "Leave `pledgee` empty.", "pledgee")
        return terms._replace(account=special)
    field = "pledgee" if request.pledgee or rules.needs_counterparty or special else "counterparty"
    pledgee = request.pledgee or ("" if rules.needs_counterparty else request.counterparty)
    if not pledgee:
        number = "122" if rules.name in SEIZURES - {"seize"} else number
        key = AccountKey(terms.isin, number, terms.activity, terms.nature, terms.client, terms.running_number)
        pledgee = "" if rules.creates_pledge else only_pledgee(batch, key, request)
    if not pledgee:
        raise refusal("A pledge must name its pledgee.", "Give the code of a client, adding them first if new.", field)
    if batch.directory.owner(pledgee, field).code == terms.client:
        raise refusal(f"{pledgee} cannot pledge to themselves.", "Name the creditor.", field)
    return terms._replace(account=special, pledgee=pledgee)


def only_pledgee(batch: Batch, key: AccountKey, request: Request) -> str:
    """The one creditor to whom this holding is pledged on the request's day."""
    batch.save()
    same = [account.c[field] == value for field, value in key._asdict().items() if field != "pledgee"]
    known = batch.transaction.execute(select(account.c.pledgee).where(*same).order_by(account.c.pledgee)).scalars()
    pledgees = [
        pledgee
        for pledgee in filter(None, list(known))
        if list(batch.reservations.standings(batch.positions.get(key._replace(pledgee=pledgee)), request.date))[-1].held
    ]
    if len(pledgees) > 1:
        cause = f"{key.client} has pledged {key.asset} to {listed(pledgees)}."
        raise refusal(cause, "Say which pledge is meant.", "pledgee")
    if not pledgees and not request.account:
        raise refusal(f"Nothing is in {key} on {request.date}.", "Check the client, the ISIN and the date.", "quantity")
    return "".join(pledgees)
