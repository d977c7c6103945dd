"""The securities, clients and operations that a booking refers to, each read once."""

import re
from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import bindparam, select

from charts.accounts import current_account
from ledger.clients import unknown_client
from ledger.posting.progress import Progress
from ledger.posting.records import StepRecord, Terms
from ledger.problems import refusal
from ledger.securities import Security, find_security
from ledger.storage import tables
from ledger.storage.direct import Prepared
from ledger.transaction import Transaction

_ACCOUNTS = select(
    *tables.client.c["activity", "ownership"], *tables.personal_account.c["running_number", "opened", "closed"]
).join(tables.personal_account)
_OWNER = Prepared(_ACCOUNTS.where(tables.client.c.client == bindparam("code")), "code")
_OWNERS, _ONE_BY_ONE = Prepared(_ACCOUNTS.add_columns(tables.client.c.client)), 200
_BY_REFERENCE = Prepared(select(tables.operation).where(tables.operation.c.reference == bindparam("text")), "text")
READ_AHEAD = 500
_NAMES = [f"text{number}" for number in range(READ_AHEAD)]
_AMONG = Prepared(
    select(tables.operation.c.reference).where(tables.operation.c.reference.in_(list(map(bindparam, _NAMES)))), *_NAMES
)
_BY_ID = Prepared(select(tables.operation).where(tables.operation.c.id == bindparam("id")), "id")
_STEPS = Prepared(
    select(*tables.step.c[StepRecord._fields])
    .where(tables.step.c.operation_id == bindparam("id"))
    .order_by(tables.step.c.id),
    "id",
)
_ASSIGNED = re.compile(r"TB([0-9]{12})")


def assigned_code(operation_id: int) -> str:
    """The entry code that the book gives where the reference cannot be one (§4.1)."""
    return f"TB{operation_id:012d}"


def numbered_by(code: str) -> int | None:
    """The operation that a book-assigned code would belong to."""
    match = _ASSIGNED.fullmatch(code) if code.startswith("TB") else None
    return int(match[1]) if match and int(match[1]) < 2**31 else None


class Owner(NamedTuple):
    code: str
    activity: str
    current: str
    # Opening and closing day by running number.
    accounts: dict[int, tuple[date | None, date | None]]
    # The first open one, which serves where none is named.
    usual_number: int

    def check_open(self, running_number: int, day: date, field: str = "running_number") -> None:
        if running_number not in self.accounts:
            remedy = "Open it first, with `tierbook accounts open`."
            raise refusal(f"{self.code} has no personal account no. {running_number}.", remedy, field)
        opened, closed = self.accounts[running_number]
        if closed:
            cause = f"Personal account no. {running_number} of {self.code} was closed on {closed}."
            raise refusal(cause, "Use another of the client's accounts, or open a new one.", field)
        if opened and day < opened:
            cause = f"Personal account no. {running_number} of {self.code} was opened only on {opened}."
            raise refusal(cause, "Check the date and the running number.", field)


class Directory:
    def __init__(self, transaction: Transaction) -> None:
        self._transaction, self._direct = transaction, transaction.direct
        self._securities: dict[str, Security] = {}
        self._owners: dict[str, Owner] = {}
        self._all_owners: dict[str, list[Any]] = {}
        self._by_id: dict[int, Progress] = {}
        self._by_reference: dict[str, list[Progress]] = {}

    def security(self, isin: str) -> Security:
        if isin not in self._securities:
            self._securities[isin] = find_security(self._transaction, isin)
        return self._securities[isin]

    def _owner_rows(self, code: str) -> list[Any]:
        """A batch that keeps asking for clients gets them all at once."""
        if len(self._owners) < _ONE_BY_ONE:
            return self._direct.rows(_OWNER, code)
        if not self._all_owners:
            for row in self._direct.rows(_OWNERS):
                self._all_owners.setdefault(row[-1], []).append(row[:-1])
        return self._all_owners.get(code) or self._direct.rows(_OWNER, code)

    def owner(self, code: str, field: str = "client") -> Owner:
        owner = self._owners.get(code)
        if owner is None:
            rows = self._owner_rows(code)
            if not rows:
                raise unknown_client(code, field)
            accounts = {number: (opened, closed) for _, _, number, opened, closed in rows}
            usual = min((number for number, (_, closed) in accounts.items() if not closed), default=max(accounts))
            current = current_account(self._transaction.settings.role, rows[0][1])
            owner = self._owners[code] = Owner(code, rows[0][0], current, accounts, usual)
        return owner

    def _progress(self, terms: Terms) -> Progress:
        if terms.id not in self._by_id:
            self._by_id[terms.id] = Progress(terms, map(StepRecord._make, self._direct.rows(_STEPS, terms.id)))
        return self._by_id[terms.id]

    def operation(self, number: int) -> Progress | None:
        if number in self._by_id:
            return self._by_id[number]
        return next((self._progress(Terms._make(row)) for row in self._direct.rows(_BY_ID, number)), None)

    def _with_reference(self, reference: str) -> list[Progress]:
        found = self._by_reference.get(reference)
        if found is None:
            rows = self._direct.rows(_BY_REFERENCE, reference)
            found = self._by_reference[reference] = [self._progress(Terms._make(row)) for row in rows]
        return found

    def read_ahead(self, references: Iterable[str]) -> None:
        """Most references in a long file are new, and one query can say which."""
        unread = {reference for reference in references if reference not in self._by_reference}
        if len(unread) > 20:
            names = [*unread, *[""] * (-len(unread) % READ_AHEAD)]
            parts = (names[start : start + READ_AHEAD] for start in range(0, len(names), READ_AHEAD))
            unread.difference_update(row[0] for part in parts for row in self._direct.rows(_AMONG, *part))
            self._by_reference.update((reference, []) for reference in unread)

    def named(self, reference: str) -> list[Progress]:
        """The operations with this reference or entry code, reversed ones included."""
        found = self._with_reference(reference)
        if not reference.startswith("TB"):
            return found
        coded = self.operation(number) if (number := numbered_by(reference)) else None
        return [*found, coded] if coded and coded not in found and coded.terms.entry_code == reference else found

    def add(self, progress: Progress) -> None:
        self._with_reference(progress.terms.reference).append(progress)
        self._by_id[progress.terms.id] = progress

    def is_taken(self, reference: str) -> bool:
        return bool(self._with_reference(reference))

    def forget_finished(self, references: Iterable[str], before: int) -> None:
        """Free the memory of operations that were finished before that step. No caller may hold one."""
        for reference in references:
            found = self._by_reference.get(reference)
            for one in found or ():
                if not one.finished or one.steps[-1].id >= before:
                    break
            else:
                for one in self._by_reference.pop(reference, ()):
                    self._by_id.pop(one.terms.id, None)
