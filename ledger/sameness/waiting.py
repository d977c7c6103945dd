"""What makes a booking the one that already waits for approval. Each gives a key, or None if it is always another."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from ledger.model.event import Event
from ledger.model.request import Request
from ledger.sameness import ANOTHER
from ledger.sameness.events import terms_of

Arguments = Mapping[str, Any]


def _figures(requests: Iterable[Request]) -> list[Request] | None:
    bare = [replace(request, origin=None, note="", document="") for request in requests]
    return bare if all(request.reference for request in bare) else None


def of_requests(arguments: Arguments) -> object:
    """Rows are known by their references and figures, and where one has no reference, by their very file."""
    alike = arguments.get("alike", "")
    key = _figures(arguments["requests"]) or arguments.get("source_id")
    return (key, alike) if key and alike != ANOTHER else None


def of_steps(arguments: Arguments) -> object:
    """A part may be taken twice, and any other step once."""
    request: Request = arguments["request"]
    return None if request.quantity else (sorted(arguments["numbers"]), replace(request, note="", document=""))


def of_reversal(arguments: Arguments) -> object:
    return [arguments[name] for name in ("step_id", "day", "whole")]


def of_correction(arguments: Arguments) -> object:
    return arguments["number"], arguments["figures"]


def of_assignment(arguments: Arguments) -> object:
    return arguments["identifier"].upper(), arguments["kind"], arguments.get("client", "")


def of_adjustment(arguments: Arguments) -> object:
    return arguments["name"]


def of_claim(arguments: Arguments) -> object:
    return arguments["name"], arguments["reference"]


def of_fractions(arguments: Arguments) -> object:
    return arguments["name"], arguments["price"]


def of_estate(arguments: Arguments) -> object:
    return arguments["client"], arguments["heirs"]


def of_manual(arguments: Arguments) -> object:
    figures = _figures([arguments["request"]])
    return figures and (figures, arguments["debit"], arguments["credit"])


def of_allowance(arguments: Arguments) -> object:
    return arguments["number"]


def of_event(arguments: Arguments) -> object:
    event: Event = arguments["event"]
    return None if event.another else (event.kind, event.isin, event.record_date, terms_of(event))
