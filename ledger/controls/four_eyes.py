"""Holding a sensitive booking back for a second person, and keeping some to supervisors."""

import inspect
import json
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from types import GenericAlias
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar, cast, get_args, get_origin, get_type_hints

from pydantic import ConfigDict, TypeAdapter

from ledger.controls import held_back
from ledger.controls.reasons import FOR_SUPERVISORS
from ledger.controls.users import SUPERVISOR, has_role, require
from ledger.outcome import Outcome
from ledger.problems import listed
from ledger.transaction import Transaction

_BYTES = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")
P = ParamSpec("P")
R = TypeVar("R", bound=Outcome | tuple[Any, ...])
# From a booking's arguments, what it is known by while it waits. With None it is never taken for another.
Key = Callable[[Mapping[str, Any]], object]


def _outcome_of(result: Outcome | tuple[Any, ...]) -> Outcome:
    return result if isinstance(result, Outcome) else result[0]


class Controlled(Generic[P, R]):
    """A booking that a person makes. It is tried in full; if it proves sensitive it is undone, and waits."""

    def __init__(self, action: str, key: Key, book: Callable[Concatenate[Transaction, P], R]) -> None:
        # A waiting request is stored under the action and its arguments' names, so neither may ever change.
        self.action, self._key = action, key
        self._book: Callable[..., R] = book

    @cached_property
    def _adapters(self) -> dict[str, TypeAdapter[Any]]:
        hints = get_type_hints(self._book)
        # A stream of requests is stored as a list.
        hints |= {
            name: GenericAlias(list, get_args(hint)) for name, hint in hints.items() if get_origin(hint) is Iterable
        }
        return {
            # In a list, so that the configuration reaches a dataclass's bytes.
            name: TypeAdapter(cast(Any, GenericAlias(list, hint)), config=_BYTES)
            for name, hint in hints.items()
            if name not in ("transaction", "return")
        }

    def __call__(self, transaction: Transaction, /, *args: P.args, **kwargs: P.kwargs) -> R:
        if transaction.is_on_trial:
            # A part of a larger booking, which waits whole or not at all.
            return self._book(transaction, *args, **kwargs)
        transaction.sensitive = {}
        if not transaction.settings.four_eyes:
            result = self._book(transaction, *args, **kwargs)
            for reason in FOR_SUPERVISORS & transaction.sensitive.keys():
                require(transaction, SUPERVISOR, f"a {reason}")
            return result
        given = list(inspect.signature(self._book).bind(transaction, *args, **kwargs).arguments.items())[1:]
        arguments = {name: list(value) if inspect.isgenerator(value) else value for name, value in given}
        consent = held_back.consented(transaction)
        with transaction.connection.begin_nested() as attempt:
            result = self._tried(transaction, arguments)
            is_agreed = consent and (consent.action, consent.maker) == (self.action, transaction.user)
            if waits := transaction.sensitive and not (
                consent and is_agreed and self._read(consent.arguments) == arguments
            ):
                attempt.rollback()
                transaction.reload_settings()
        if waits:
            self._hold_back(transaction, arguments, _outcome_of(result))
        return result

    def _tried(self, transaction: Transaction, arguments: Mapping[str, Any]) -> R:
        transaction.is_on_trial = True
        try:
            return self._book(transaction, **arguments)
        finally:
            transaction.is_on_trial = transaction.is_typed = False

    def _hold_back(self, transaction: Transaction, arguments: Mapping[str, Any], outcome: Outcome) -> None:
        outcome.added, outcome.entries, outcome.steps, outcome.remark = 0, 0, range(0), ""
        stored = {name: self._adapters[name].dump_python([value], mode="json")[0] for name, value in arguments.items()}
        key = self._key(self._read(stored))
        others = (one for one in held_back.waiting(transaction) if key is not None and one.action == self.action)
        same = next((one.id for one in others if self._key(self._read(one.arguments)) == key), None)
        steps = [step for found in transaction.sensitive.values() for step in found]
        outcome.waited_already = same is not None
        outcome.waits_as = same or held_back.hold(
            transaction, self.action, stored, list(transaction.sensitive), listed(steps, most=20)
        )
        is_clerk = not has_role(transaction, transaction.user, SUPERVISOR)
        needs_supervisor = is_clerk and FOR_SUPERVISORS & transaction.sensitive.keys()
        outcome.waits_for = "a supervisor" if needs_supervisor else "a second person"

    def _read(self, stored: Mapping[str, Any]) -> dict[str, Any]:
        return {name: self._adapters[name].validate_json(json.dumps([value]))[0] for name, value in stored.items()}

    def carry_out(self, transaction: Transaction, stored: Mapping[str, Any]) -> Outcome:
        """Book what was held back."""
        return _outcome_of(self._tried(transaction, self._read(stored)))


def controlled(action: str, known_by: Key) -> Callable[[Callable[Concatenate[Transaction, P], R]], Controlled[P, R]]:
    return lambda book: Controlled(action, known_by, book)
