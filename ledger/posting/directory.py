"""The securities, clients and operations that a booking refers to, each read once."""

import re
from collections.abc import Iterable
from datetime import date
from functools import cached_property
from typing import Any

from sqlalchemy import bindparam, select

from charts.correspondence import UNIDENTIFIED
from ledger.master_data.auctions import debt_terms_of
from ledger.master_data.clients import unknown_client
from ledger.master_data.freezes import ever_frozen, frozen_on
from ledger.master_data.owners import ACCOUNTS, Owner, owner_from
from ledger.master_data.securities import Security, find_security
from ledger.master_data.tariffs import Tariffs
from ledger.model.debt import DebtTerms
from ledger.model.progress import Progress
from ledger.model.records import CORRECT, Money, StepRecord, Terms
from ledger.sameness import names
from ledger.storage import tables
from ledger.storage.direct import Prepared
from ledger.transaction import Transaction

_OWNER = Prepared(ACCOUNTS.where(tables.client.c.client == bindparam("code")), "code")
_OWNERS, _ONE_BY_ONE = Prepared(ACCOUNTS.add_columns(tables.client.c.client)), 200
_BY_REFERENCE = Prepared(
    select(tables.operation).where(tables.operation.c.reference == bindparam("text")).order_by(tables.operation.c.id),
    "text",
)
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
_PRICES = Prepared(
    select(*tables.correction.c["step_id", *Money._fields]).where(tables.correction.c.operation_id == bindparam("id")),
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


class Directory:
    def __init__(self, transaction: Transaction) -> None:
        self._transaction, self._direct = transaction, transaction.direct
        self._securities: dict[str, Security] = {}
        self._dated: dict[tuple[str, date], Security] = {}
        self._frozen: dict[date, dict[str, str]] = {}
        self._debts: dict[str, DebtTerms | None] = {}
        self._owners: dict[str, Owner] = {}
        self._all_owners: dict[str, list[Any]] = {}
        self._by_id: dict[int, Progress] = {}
        self._by_reference: dict[str, list[Progress]] = {}

    def security(self, isin: str) -> Security:
        if isin not in self._securities:
            self._securities[isin] = find_security(self._transaction, isin)
        return self._securities[isin]

    def security_on(self, isin: str, day: date) -> Security:
        if (isin, day) not in self._dated:
            self._dated[isin, day] = find_security(self._transaction, isin, day)
        return self._dated[isin, day]

    def debt_terms(self, isin: str) -> DebtTerms | None:
        if isin not in self._debts:
            self._debts[isin] = debt_terms_of(self._transaction, isin)
        return self._debts[isin]

    @cached_property
    def _ever_frozen(self) -> set[str]:
        return ever_frozen(self._transaction)

    def frozen(self, code: str, day: date) -> str:
        """Why, if they are."""
        if code not in self._ever_frozen:
            return ""
        if day not in self._frozen:
            self._frozen[day] = frozen_on(self._transaction, day)
        return self._frozen[day].get(code, "")

    @cached_property
    def has_bank(self) -> bool:
        return bool(self._transaction.scalar(select(tables.bank_match.c.step_id).limit(1)))

    @cached_property
    def tariffs(self) -> Tariffs:
        return Tariffs(self._transaction)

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
            owner = self._owners[code] = owner_from(code, rows, self._transaction.settings.role)
        return owner

    def forget_owner(self, code: str) -> None:
        """After their accounts have changed."""
        self._owners.pop(code, None)
        self._all_owners.pop(code, None)

    def _progress(self, terms: Terms) -> Progress:
        if terms.id not in self._by_id:
            steps = list(map(StepRecord._make, self._direct.rows(_STEPS, terms.id)))
            rows = self._direct.rows(_PRICES, terms.id) if any(step.name == CORRECT for step in steps) else ()
            self._by_id[terms.id] = Progress(terms, steps, {row[0]: Money(*row[1:]) for row in rows})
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

    def meant(self, name: str) -> list[Progress]:
        """What a person means by a reference, or by the name of one of the operations that share it."""
        found, parts = self.named(name), names.split(name)
        return found if found or not parts else self._with_reference(parts[0])[parts[1] - 1 : parts[1]]

    def name_of(self, progress: Progress) -> str:
        """The shortest name by which a person can mean this operation alone."""
        named = self._with_reference(progress.terms.reference)
        is_alone = all(one is progress or one.void or one.terms.name == UNIDENTIFIED for one in named)
        return progress.terms.reference if is_alone else names.name_among(progress, named)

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
