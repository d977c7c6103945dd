"""The securities that a book knows, and their names and nominal values over time (§84)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cache, cached_property
from typing import Any

from sqlalchemy import ColumnElement, Date, Select, bindparam, select

from charts.accounts import SECURITY_KINDS
from ledger.evidence import trail
from ledger.master_data import details
from ledger.outcome import Outcome
from ledger.problems import Origin, Problem, Refusal, choose_from, refusal, refuse_any
from ledger.storage.tables import operation, security, security_term
from ledger.transaction import Transaction
from ledger.values import check_currency, check_price, check_text, folded, is_isin, plain

_NOT_AN_ISIN = "Check its twelve characters. A file may give a ticker that `tierbook securities list` shows."


@dataclass(frozen=True, slots=True)
class Security:
    isin: str
    name: str
    kind: str = "share"
    nominal: Decimal | None = None
    currency: str = "EUR"


def term_on(isin: ColumnElement[Any], day: date | ColumnElement[date]) -> ColumnElement[Any]:
    """The number of the `security_term` row in force on the day."""
    terms = security_term.alias()
    latest = select(terms.c.id).where(terms.c.isin == isin, terms.c.since <= day)
    return latest.order_by(terms.c.since.desc(), terms.c.id.desc()).limit(1).correlate_except(terms).scalar_subquery()


def securities_on(day: date | ColumnElement[date]) -> Select[*tuple[Any, ...]]:
    columns = security.c.isin, security_term.c.name, security.c.kind, security_term.c.nominal, security.c.currency
    return select(*columns).join_from(security, security_term, security_term.c.id == term_on(security.c.isin, day))


@cache
def _one_security() -> Select[*tuple[Any, ...]]:
    return securities_on(bindparam("day", type_=Date)).where(security.c.isin == bindparam("isin"))


def all_securities(transaction: Transaction, day: date = date.max, isin: str | None = None) -> dict[str, Security]:
    query = securities_on(day) if isin is None else _one_security()
    return {
        row.isin: Security(row.isin, row.name, row.kind, Decimal(row.nominal) if row.nominal else None, row.currency)
        for row in transaction.execute(query, day=day, isin=isin)
    }


def find_security(transaction: Transaction, isin: str, day: date = date.max, field: str = "isin") -> Security:
    if found := all_securities(transaction, day, isin):
        return found[isin]
    if not isin:
        raise refusal("The ISIN is missing.", "Name the security.", field)
    if not is_isin(isin):
        raise refusal(f"'{isin}' is not a valid ISIN.", _NOT_AN_ISIN, field)
    raise refusal(f"The book has no security {isin}.", "Add it first, with `tierbook import securities`.", field)


class SecuritiesByDay:
    """For a file that asks for the same securities on many days. Most have never changed."""

    def __init__(self, transaction: Transaction) -> None:
        self._transaction = transaction
        self._known: dict[tuple[str, date], Security] = {}

    @cached_property
    def _changed(self) -> set[str]:
        dated = select(security_term.c.isin).where(security_term.c.since > date.min)
        return set(self._transaction.execute(dated).scalars())

    def on(self, isin: str, day: date) -> Security:
        key = isin, day if not self._known or isin in self._changed else date.max
        if key not in self._known:
            self._known[key] = find_security(self._transaction, isin, day)
        return self._known[key]


def _check(new: Security) -> None:
    if not is_isin(new.isin):
        raise refusal(f"'{new.isin}' is not a valid ISIN.", "Check its twelve characters; the last is a check.", "isin")
    if not new.name:
        raise refusal("The name is missing.", "Name the security.", "name")
    check_text(new.name, "name")
    if new.kind not in SECURITY_KINDS:
        raise refusal(f"'{new.kind}' is not a kind of security.", choose_from(new.kind, SECURITY_KINDS), "kind")
    if new.nominal is not None:
        check_price(new.nominal, "nominal")
        if not new.nominal:
            raise refusal("The nominal value is zero.", "Leave it empty for a security that has none.", "nominal")
    check_currency(new.currency)


def states(transaction: Transaction, isin: str | None = None) -> dict[str, dict[str, Any]]:
    """Securities as the trail records them."""
    query = select(security, *security_term.c["since", "name", "nominal", "document"]).join(security_term)
    found: dict[str, dict[str, Any]] = {}
    for row in transaction.execute(
        (query.where(security.c.isin == isin) if isin else query).order_by(security_term.c.id)
    ):
        state = found.setdefault(row.isin, {"kind": row.kind, "currency": row.currency, "terms": []})
        state["terms"].append([None if row.since == date.min else row.since, row.name, row.nominal, row.document])
    return found


def _add_term(transaction: Transaction, new: Security, since: date, document: str) -> None:
    nominal = "" if new.nominal is None else plain(new.nominal)
    names = {"name": new.name, "folded_name": folded(f"{new.isin} {new.name}")}
    transaction.add(security_term, isin=new.isin, since=since, nominal=nominal, document=document, **names)


def add_securities(transaction: Transaction, rows: Iterable[tuple[Security, Origin | None]]) -> Outcome:
    """Add those that are new. One that the book has is kept as it is."""
    known, outcome = all_securities(transaction), Outcome()
    added: dict[str, Security] = {}
    problems: list[Problem] = []
    for new, origin in rows:
        try:
            _check(new)
            if added.get(new.isin, new) != new:
                raise refusal(f"{new.isin} is given twice, with different details.", "Keep one row.", "isin")
        except Refusal as refused:
            problems += (problem.at(origin) for problem in refused.problems)
            continue
        if new.isin not in known and new.isin not in added:
            added[new.isin] = new
            continue
        outcome.already += 1
        if known.get(new.isin, new) != new:
            cause = f"{new.isin} differs from the book's {known[new.isin].name}, which was kept as it is."
            outcome.warnings.append(Problem(cause, "Use `tierbook securities change` to change it.", origin=origin))
    refuse_any(problems)
    for new in added.values():
        transaction.execute(security.insert().values(isin=new.isin, kind=new.kind, currency=new.currency))
        _add_term(transaction, new, date.min, "")
    after = states(transaction)
    trail.record_all(transaction, (trail.Change("security", isin, "add", None, after[isin]) for isin in added))
    outcome.added = len(added)
    return outcome


def _carry_forward(transaction: Transaction, old: Security, new: Security, since: date, document: str) -> None:
    """A term holds both values, so a later change of one would otherwise bring the other's old value back."""
    changed = {name: getattr(new, name) for name in ("name", "nominal") if getattr(new, name) != getattr(old, name)}
    days = select(security_term.c.since).where(security_term.c.isin == new.isin, security_term.c.since > since)
    for day in sorted(set(transaction.execute(days).scalars())):
        later = find_security(transaction, new.isin, day)
        changed = {name: value for name, value in changed.items() if getattr(later, name) == getattr(old, name)}
        if changed:
            _add_term(transaction, replace(later, **changed), day, document)


def change_security(transaction: Transaction, new: Security, since: date, document: str = "") -> None:
    """§84: a new name or nominal value holds from its day, and earlier days keep the old one."""
    old = find_security(transaction, new.isin, since)
    _check(new)
    check_text(document, "document")
    if new == old:
        raise refusal(f"That is what {new.isin} already is on {since}.", "Give the new name or nominal value.", "name")
    before = states(transaction, new.isin)[new.isin]
    if new.currency != old.currency and transaction.scalar(
        select(operation.c.id).where(operation.c.isin == new.isin, operation.c.cents > 0).limit(1)
    ):
        cause = f"Money has been booked in {old.currency} for {new.isin}."
        raise refusal(cause, "Keep the currency, and give another one on each operation that needs it.", "currency")
    transaction.execute(
        security.update().where(security.c.isin == new.isin).values(kind=new.kind, currency=new.currency)
    )
    for field in ("kind", "currency"):
        details.note_change(transaction, details.SECURITY, new.isin, field, getattr(old, field), getattr(new, field))
    if (new.name, new.nominal) != (old.name, old.nominal):
        transaction.settings.check_open(since)
        _add_term(transaction, new, since, document)
        _carry_forward(transaction, old, new, since, document)
    trail.record(transaction, "security", new.isin, "change", before, states(transaction, new.isin)[new.isin])
