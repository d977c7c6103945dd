"""The audit trail as people read it: each change as old and new."""

import json
from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from ledger.queries.report import Page, Report, Row, columns, listing
from ledger.reports.lists import audit_trail
from ledger.storage.tables import trail
from ledger.transaction import Transaction

# What only a program reads.
_INNER = frozenset({"arguments", "checkpoint", "digest", "hash", "sha256", "step", "witness"})
_HISTORIES = {"groups": "investor group"}


class TrailFilter(NamedTuple):
    subject: str = ""
    key: str = ""
    user: str = ""
    first: date | None = None
    last: date | None = None


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ("; " if any(isinstance(one, list) for one in value) else ", ").join(filter(None, map(_text, value)))
    if isinstance(value, dict):
        return ", ".join(f"{name} {_text(one)}" for name, one in value.items() if one is not None)
    text = "" if value is None else str(value)
    return f"hidden ({text[5:9]})" if text.startswith("hmac:") else text


def differences(before: str, after: str) -> Iterator[tuple[str, str, str]]:
    """Each field that differs between two states, with its old value and its new."""
    old, new = (json.loads(text) if text.startswith("{") else {"details": text} for text in (before, after))
    for name in (name for name in old | new if name not in _INNER):
        was, now = old.get(name), new.get(name)
        if name == "terms" and isinstance(now, list):
            for field, one, other in zip(
                ("from", "name", "nominal", "document"), was[-1] if was else [None] * 4, now[-1], strict=True
            ):
                yield from [(field, _text(one) * (field != "from"), _text(other))] * (_text(one) != _text(other))
            continue
        if isinstance(was, list) and isinstance(now, list) and was != now:
            lost, now = [one for one in was if one not in now], [one for one in now if one not in was]
            was = lost or was[-1:] * (name in _HISTORIES)
        if _text(was) != _text(now):
            yield _HISTORIES.get(name, name.replace("_", " ")), _text(was), _text(now)


def trail_changes(transaction: Transaction, wanted: TrailFilter) -> Report:
    made_on = trail.c.recorded_at
    conditions = [trail.c.recorded_by == wanted.user] * bool(wanted.user)
    conditions += [made_on >= str(wanted.first or ""), made_on < f"{wanted.last or date.max}U"]
    lines = audit_trail(transaction, wanted.subject, wanted.key, conditions=conditions)

    def rows(page: Page) -> Iterator[Row]:
        for row in lines.rows(page):
            found = differences(row["before"], row["after"])
            change = "; ".join(f"{name}: {f'{old} → ' * bool(old)}{new or 'none'}" for name, old, new in found)
            yield row | {"when": row["recorded_at"][:16].replace("T", " "), "change": change}

    title = ", ".join(f"{name} {value}" for name, value in wanted._asdict().items() if value)
    names = columns("(id%) when recorded_by subject key action change (before) (after) (hash)")
    return Report(f"Audit trail: {title}".removesuffix(": "), names, rows, "No change matches.")


def changes_since(transaction: Transaction, first_line: int) -> Report:
    """For a preview. A dated detail only repeats what its client's or security's own line says."""
    lines = list(audit_trail(transaction, lines=range(first_line, 2**31 - 1)).rows(Page(limit=100)))
    lines = [line for line in lines if line["subject"] != "detail"] or lines
    rows = [
        {"what": f"{line['subject']} {line['key']}", "field": name, "old": old, "new": new}
        for line in lines
        for name, old, new in differences(line["before"], line["after"])
    ]
    return listing("Changes", "what field old new", rows)
