"""Holding a sensitive booking back for a second person, and keeping some to supervisors."""

import inspect
import json
from collections.abc import Callable, Iterable
from functools import cache, wraps
from types import GenericAlias
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar, get_args, get_origin, get_type_hints

from pydantic import TypeAdapter
from sqlalchemy import select

from ledger import trail
from ledger.controls.users import SUPERVISOR, has_role, require
from ledger.outcome import Outcome
from ledger.posting.sensitive import FOR_SUPERVISORS
from ledger.problems import listed
from ledger.storage import tables
from ledger.transaction import Transaction

P = ParamSpec("P")
R = TypeVar("R", bound=Outcome | tuple[Any, ...])
SUBJECT = "approval"

# The bookings that can wait, by the name under which a request is stored. The names must never change.
ACTIONS: dict[str, Callable[..., Any]] = {}


class Proposal(NamedTuple):
    id: int
    maker: str
    made_at: str
    action: str
    arguments: dict[str, Any]
    reasons: list[str]
    summary: str


def waiting(transaction: Transaction) -> list[Proposal]:
    rows, decided = tables.trail, tables.trail.alias()
    closed = select(decided.c.key).where(decided.c.subject == SUBJECT, decided.c.action != "request")
    query = select(rows).where(rows.c.subject == SUBJECT, rows.c.key.not_in(closed)).order_by(rows.c.id)
    return [
        Proposal(int(row.key), row.recorded_by, row.recorded_at, **json.loads(row.after))
        for row in transaction.execute(query)
    ]


@cache
def adapters(action: str) -> dict[str, TypeAdapter[Any]]:
    hints = get_type_hints(ACTIONS[action])
    # A stream of requests is stored as a list.
    hints |= {name: GenericAlias(list, get_args(hint)) for name, hint in hints.items() if get_origin(hint) is Iterable}
    return {name: TypeAdapter(hint) for name, hint in hints.items() if name not in ("transaction", "return")}


def outcome_of(result: Outcome | tuple[Any, ...]) -> Outcome:
    return result if isinstance(result, Outcome) else result[0]


def _propose(transaction: Transaction, action: str, arguments: dict[str, Any]) -> int:
    stored = {name: adapters(action)[name].dump_python(value, mode="json") for name, value in arguments.items()}
    for other in waiting(transaction):
        if (other.action, other.arguments) == (action, stored):
            return other.id
    rows = tables.trail
    number = 1 + len(transaction.execute(select(rows.c.key).where(rows.c.subject == SUBJECT).distinct()).all())
    steps = [step for found in transaction.sensitive.values() for step in found]
    request = {
        "action": action,
        "arguments": stored,
        "reasons": list(transaction.sensitive),
        "summary": listed(dict.fromkeys(steps), most=3),
    }
    trail.record(transaction, SUBJECT, str(number), "request", None, request)
    return number


def controlled(
    action: str,
) -> Callable[[Callable[Concatenate[Transaction, P], R]], Callable[Concatenate[Transaction, P], R]]:
    """For a booking that a person makes. It is tried in full; if it proves sensitive it is undone, and waits."""

    def decorate(book: Callable[Concatenate[Transaction, P], R]) -> Callable[Concatenate[Transaction, P], R]:
        ACTIONS[action] = book

        @wraps(book)
        def guarded(transaction: Transaction, /, *args: P.args, **kwargs: P.kwargs) -> R:
            transaction.sensitive = {}
            if not transaction.settings.four_eyes:
                result = book(transaction, *args, **kwargs)
                for reason in FOR_SUPERVISORS & transaction.sensitive.keys():
                    require(transaction, SUPERVISOR, f"a {reason}")
                return result
            arguments = dict(list(inspect.signature(book).bind(transaction, *args, **kwargs).arguments.items())[1:])
            arguments = {
                name: list(value) if inspect.isgenerator(value) else value for name, value in arguments.items()
            }
            with transaction.connection.begin_nested() as attempt:
                result = ACTIONS[action](transaction, **arguments)
                if transaction.sensitive:
                    attempt.rollback()
            if transaction.sensitive:
                outcome = outcome_of(result)
                outcome.added, outcome.entries, outcome.steps = 0, 0, range(0)
                outcome.waits_as = _propose(transaction, action, arguments)
                needs_supervisor = FOR_SUPERVISORS & transaction.sensitive.keys() and not has_role(
                    transaction, transaction.user, SUPERVISOR
                )
                outcome.waits_for = "a supervisor" if needs_supervisor else "a second person"
            return result

        return guarded

    return decorate
