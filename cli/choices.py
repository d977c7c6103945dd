"""The values that Tab offers for a parameter whose list is in the rules and not in its type. None is from a book."""

from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import Any

# By the parameter's name in help, alone or after its command or group: the list's module, and its name there.
_LISTS = {
    "--operation": "charts.correspondence:OPERATIONS",
    "rules OPERATION": "charts.correspondence:OPERATIONS",
    "--account": "charts.accounts:ACCOUNTS",
    "--debit": "charts.accounts:ACCOUNTS",
    "--credit": "charts.accounts:ACCOUNTS",
    "cash --account": "charts.accounts:CASH_ACCOUNTS",
    "--ownership": "charts.accounts:OWNERSHIPS",
    "securities --kind": "charts.accounts:SECURITY_KINDS",
    "event KIND": "ledger.model.event:KINDS",
    "settings NAME": "ledger.settings:OPTIONS",
    "clients --client-type": "ledger.master_data.profiles:TYPES",
    "clients --language": "ledger.master_data.profiles:LANGUAGES",
    "auction --kind": "ledger.model.debt:KINDS",
    "auction --day-count": "ledger.model.debt:DAY_COUNTS",
    "settle NAME": "settlement.vilnius.messages:REPORTS",
    "estonia NAME": "settlement.estonia.reports:REPORTS",
    "estonia ORDER": "settlement.estonia.forms:FORMS",
}
# These are spelled out, as the modules that have them load the database layer.
SPELLED = {
    "users --role": "auditor clerk supervisor",
    "notice KIND": "distribution redemption",
    "operations --only": "due suspended unidentified",
    "auction --client-type": "natural legal",
    "post --account": "121 122 13",
}


def _meaning(thing: object) -> str:
    titles = (getattr(thing, name, None) for name in ("title", "meaning", "name"))
    return next((one for one in titles if isinstance(one, str)), "")


def _listed(place: str) -> dict[str, str]:
    module, name = place.split(":")
    values: Iterable[str] = getattr(import_module(module), name)
    return {value: _meaning(values[value]) if isinstance(values, Mapping) else "" for value in values}


def _for_post(name: str, given: Mapping[str, Any]) -> dict[str, str]:
    from charts.correspondence import OPERATIONS

    postable = {one.name: one for one in OPERATIONS.values() if not one.internal}
    if name == "OPERATION":
        return {one.name: one.title for one in postable.values()}
    operation = postable.get(given.get("operation", ""))
    return {step.name: "" for step in operation.steps} if operation else {}


def choices(command: str, name: str, given: Mapping[str, Any]) -> dict[str, str]:
    """Each value with its meaning. `command` is the first word after `tierbook`, and `given` what is typed already."""
    key = f"{command} {name}"
    if key in ("post OPERATION", "post STEP"):
        return _for_post(name, given)
    if key == "settle --report":
        return _listed(_LISTS["estonia NAME" if given.get("market") == "estonia" else "settle NAME"])
    if key in SPELLED:
        return dict.fromkeys(SPELLED[key].split(), "")
    place = _LISTS.get(key) or _LISTS.get(name)
    return _listed(place) if place else {}
