"""The owners that a book knows, and their investor groups over time."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, Select, select

from charts.accounts import OWNERSHIPS
from ledger.evidence import trail
from ledger.master_data import details, profiles
from ledger.master_data.personal_codes import digest, new_salt
from ledger.outcome import Outcome
from ledger.problems import Origin, Problem, Refusal, choose_from, counted, refusal, refuse_any
from ledger.settings import Settings
from ledger.storage.tables import account, client, client_group, operation, personal_account
from ledger.storage.tables.columns import among
from ledger.transaction import Transaction
from ledger.values import check_text, folded


@dataclass(frozen=True, slots=True)
class Client:
    client: str
    name: str
    investor_group: int
    # Empty means the book's usual one.
    activity: str = ""
    ownership: str = "sole"
    personal_code: str = ""
    # Which of the firm's tax rates apply.
    tax_class: str = ""
    # For their documents.
    client_type: str = ""
    address: str = ""
    country: str = ""
    email: str = ""
    language: str = ""
    lei: str = ""


OPTIONAL = ("tax_class", *profiles.FIELDS)
_DATED = ("name", "activity", "ownership", "personal_code", *OPTIONAL)


def group_on(code: ColumnElement[Any], day: date | ColumnElement[Any]) -> ColumnElement[Any]:
    groups = client_group.alias()
    latest = select(groups.c.investor_group).where(groups.c.client == code, groups.c.since <= day)
    return (
        latest.order_by(groups.c.since.desc(), groups.c.id.desc()).limit(1).correlate_except(groups).scalar_subquery()
    )


def clients_on(day: date) -> Select[*tuple[Any, ...]]:
    group = group_on(client.c.client, day).label("investor_group")
    name, *others = (
        details.value_on(details.CLIENT, client.c.client, field, day, getattr(client.c, field, "")).label(field)
        for field in _DATED
    )
    return select(client.c.client, name, group, *others)


def name_on(code: ColumnElement[Any], day: date | None) -> ColumnElement[Any]:
    latest = select(client.c.name).where(client.c.client == code).correlate_except(client).scalar_subquery()
    return details.value_on(details.CLIENT, code, "name", day, latest) if day else latest


def unknown_client(code: str, field: str = "client") -> Refusal:
    if not code:
        return refusal(f"The {field} is missing.", "Give a client's code.", field)
    return refusal(f"The book has no client '{code}'.", "Check the code, or add the client first.", field)


def find_client(transaction: Transaction, code: str, day: date = date.max) -> Client:
    row = transaction.execute(clients_on(day).where(client.c.client == code)).first()
    if row is None:
        raise unknown_client(code)
    return Client(*row)


def _check(new: Client, settings: Settings) -> None:
    for field, text, longest in (("client", new.client, 35), ("name", new.name, 200)):
        if not text.strip():
            raise refusal(f"The {field} is missing.", "Every client needs a code and a name.", field)
        check_text(text, field, longest)
    check_text(new.personal_code, "personal_code", 35)
    check_text(new.tax_class, "tax_class", 35)
    profiles.check({name: getattr(new, name) for name in profiles.FIELDS})
    if new.investor_group not in settings.codes.investor_groups:
        remedy = "Give a number from 1 to 99 that is on the book's list; `tierbook codes` shows it."
        raise refusal(f"{new.investor_group} is not an investor group.", remedy, "investor_group")
    settings.check_general_account(new.activity, settings.usual_nature)
    if new.ownership not in OWNERSHIPS:
        raise refusal(f"'{new.ownership}' is not an ownership.", choose_from(new.ownership, OWNERSHIPS), "ownership")


def _doubts(new: Client, origin: Origin | None) -> list[Problem]:
    """A company's code is checked by its country, and any of eleven digits as a personal code of a Baltic state."""
    if new.client_type == "company" and not profiles.is_company_code(new.personal_code, new.country):
        return [
            Problem(
                f"The company code of {new.client} fails its check.",
                "Check it against their papers.",
                "personal_code",
                origin,
            )
        ]
    if len(new.personal_code) != 11 or not new.personal_code.isdecimal():
        return []
    from stdnum.ee import ik
    from stdnum.lt import asmens
    from stdnum.lv import pvn

    if any(kind.is_valid(new.personal_code) for kind in (asmens, ik, pvn)):
        return []
    cause = f"The personal code of {new.client} fails its check digit or birth date."
    return [Problem(cause, "Check it against the client's papers.", "personal_code", origin)]


def states(transaction: Transaction, code: str | None = None) -> dict[str, dict[str, Any]]:
    return states_among(transaction, [code] if code else None)


def states_among(transaction: Transaction, codes: Collection[str] | None) -> dict[str, dict[str, Any]]:
    """Clients as the trail records them. None is all."""

    def rows(table: Any, *order: Any) -> Any:
        return transaction.execute(select(table).where(*among(table.c.client, codes)).order_by(*order))

    fields = ("name", "activity", "ownership")
    found: dict[str, dict[str, Any]] = {
        row.client: {name: getattr(row, name) for name in fields}
        | {"groups": [], "accounts": []}
        | {"personal_code": digest(row.salt, row.personal_code)}
        for row in rows(client)
    }
    for row in rows(client_group, client_group.c.id):
        found[row.client]["groups"].append([None if row.since == date.min else row.since, row.investor_group])
    for row in rows(personal_account, personal_account.c.running_number):
        found[row.client]["accounts"].append(list(row[1:]))
    return found


def state_of(transaction: Transaction, code: str) -> trail.State:
    return states(transaction, code)[code]


def record_change(transaction: Transaction, code: str, action: str, before: trail.State) -> None:
    trail.record(transaction, "client", code, action, before, state_of(transaction, code))


def _row(new: Client) -> tuple[str, ...]:
    return new.client, new.name, folded(f"{new.client} {new.name}"), new.activity, new.ownership, new.personal_code


def _store_new(transaction: Transaction, added: Collection[Client]) -> None:
    salted = [(*_row(new), new_salt() if any(getattr(new, name) for name in details.PRIVATE) else "") for new in added]
    numbered = enumerate(added, transaction.next_id(client_group))
    transaction.direct.insert(client, salted)
    transaction.direct.insert(client_group, [(at, new.client, date.min, new.investor_group) for at, new in numbered])
    transaction.direct.insert(personal_account, [(new.client, 1, None, None, "") for new in added])
    after = states(transaction)
    trail.record_all(transaction, (trail.Change("client", new.client, "add", None, after[new.client]) for new in added))
    for new in added:
        if given := {name: ("", getattr(new, name)) for name in OPTIONAL if getattr(new, name)}:
            details.record(transaction, details.CLIENT, new.client, given, date.min)


def add_clients(transaction: Transaction, rows: Iterable[tuple[Client, Origin | None]]) -> Outcome:
    """Add those who are new, each with personal account 1. One whom the book has only gains what they lacked."""
    settings, outcome = transaction.settings, Outcome()
    known = {row.client: Client(*row) for row in transaction.execute(clients_on(date.max))}
    added, classed = dict[str, Client](), dict[str, Client]()
    problems: list[Problem] = []
    for given, origin in rows:
        new = replace(given, activity=given.activity or settings.usual_activity)
        try:
            _check(new, settings)
            if added.get(new.client, new) != new:
                raise refusal(f"{new.client} is given twice, with different details.", "Keep one row.", "client")
        except Refusal as refused:
            problems += (problem.at(origin) for problem in refused.problems)
            continue
        if new.client not in known and new.client not in added:
            added[new.client] = new
            outcome.warnings += _doubts(new, origin)
            continue
        outcome.already += 1
        old = known.get(new.client, new)
        filled = replace(old, **{name: getattr(old, name) or getattr(new, name) for name in OPTIONAL})
        classed |= {new.client: filled} if filled != old else {}
        unsaid: dict[str, Any] = {name: "" for name in OPTIONAL if not getattr(new, name)}
        if replace(filled, **unsaid) != new:
            cause = f"{new.client} differs from the book's {known[new.client].name}, who was kept unchanged."
            outcome.warnings.append(Problem(cause, "Use `tierbook clients change` to change them.", origin=origin))
    refuse_any(problems)
    _store_new(transaction, added.values())
    for new in classed.values():
        since = settings.open_day(date.min)
        gained = {name: getattr(new, name) for name in OPTIONAL if not getattr(known[new.client], name)}
        change_client(transaction, replace(find_client(transaction, new.client, since), **gained), since)
    outcome.added, outcome.other_change = (
        len(added),
        f"Recorded more details of {counted(len(classed), 'client')}." * bool(classed),
    )
    return outcome


def change_client(transaction: Transaction, new: Client, since: date) -> list[Problem]:
    """A change holds from its day, or from the first open one, and earlier days stay as they were. Returns warnings."""
    old = find_client(transaction, new.client, since)
    _check(new, transaction.settings)
    if new == old:
        raise refusal(f"That is what the book already has for {new.client}.", "Give what should change.", "name")
    if (new.activity, new.ownership) != (old.activity, old.ownership) and _has_history(transaction, new.client):
        cause = f"{new.client} already has operations, whose accounts follow from the activity and the ownership."
        field = "activity" if new.activity != old.activity else "ownership"
        raise refusal(cause, "Add a client with the new details, and transfer the securities.", field)
    before = state_of(transaction, new.client)
    changes, day = (
        {field: (getattr(old, field), getattr(new, field)) for field in _DATED},
        transaction.settings.open_day(since),
    )
    if any(getattr(new, name) != getattr(old, name) for name in details.PRIVATE):
        unsalted = client.update().where(client.c.client == new.client, client.c.salt == "")
        transaction.execute(unsalted.values(salt=new_salt()))
    details.record(transaction, details.CLIENT, new.client, changes, day)
    values = dict(zip(client.columns.keys()[1:-1], _row(find_client(transaction, new.client))[1:], strict=True))
    transaction.execute(client.update().where(client.c.client == new.client).values(values))
    if new.investor_group != old.investor_group:
        transaction.settings.check_open(since)
        transaction.add(client_group, client=new.client, since=since, investor_group=new.investor_group)
    record_change(transaction, new.client, "change", before)
    warnings = [Problem(f"{since} is closed, so the change holds from {day}.")] * (day != since)
    return warnings + (_doubts(new, None) if new.personal_code != old.personal_code else [])


def _has_history(transaction: Transaction, code: str) -> bool:
    return any(
        transaction.scalar(select(table.c.id).where(table.c.client == code).limit(1)) for table in (account, operation)
    )
