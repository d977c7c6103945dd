"""Loading the Depository's code lists over the placeholders."""

import re
from collections.abc import Iterator, Sequence

from sqlalchemy import select, union

from charts.codes import ACTIVITY, INVESTOR_GROUP, LISTS, MEANINGS, NATURE, OPERATION, Code
from charts.correspondence import OPERATIONS
from ledger.controls.users import SUPERVISOR, require
from ledger.evidence import trail
from ledger.problems import Origin, Problem, Refusal, choose_from, listed, refusal, refuse_any
from ledger.storage import tables
from ledger.transaction import Transaction
from ledger.values import check_text

_SHAPES = {
    ACTIVITY: ("[A-Z0-9]{2}", "two capital letters or digits"),
    NATURE: ("[A-Z0-9]{2}", "two capital letters or digits"),
    OPERATION: ("[A-Z0-9]{3}", "three capital letters or digits"),
    INVESTOR_GROUP: ("0?[1-9]|[1-9][0-9]", "a number from 1 to 99"),
}


def list_state(codes: Sequence[Code], name: str) -> trail.State:
    return {code.code: [code.name, code.meaning] for code in codes if code.list == name}


def load_codes(transaction: Transaction, rows: Sequence[tuple[Code, Origin]]) -> list[str]:
    """Replace each list that the rows name, and return the names of those that changed."""
    require(transaction, SUPERVISOR, "loading code lists")
    refuse_any(_row_problems(rows))
    codes = [code for code, _ in rows]
    names = [name for name in LISTS if any(code.list == name for code in codes)]
    origin = Origin(rows[0][1].file) if rows else None
    refuse_any(problem.at(origin) for name in names for problem in _list_problems(transaction, codes, name))
    current, changed = transaction.settings.codes, []
    for name in names:
        before = list_state(current.codes, name) if name in current.loaded else None
        if before != list_state(codes, name):
            transaction.execute(tables.code.delete().where(tables.code.c.list == name))
            transaction.direct.insert(tables.code, [code for code in codes if code.list == name])
            trail.record(transaction, "codes", name, "load", before, list_state(codes, name))
            changed.append(name)
    transaction.reload_settings()
    return changed


def _row_problems(rows: Sequence[tuple[Code, Origin]]) -> Iterator[Problem]:
    seen: set[tuple[str, str, str]] = set()
    for code, origin in rows:
        try:
            _check_code(code)
            for field, value in (("code", code.code), ("meaning", code.meaning)):
                if value and (code.list, field, value) in seen:
                    raise refusal(f"The {code.list} list has the {field} '{value}' twice.", "Keep one row.", field)
                seen.add((code.list, field, value))
        except Refusal as refused:
            yield from (problem.at(origin) for problem in refused.problems)


def _check_code(code: Code) -> None:
    if code.list not in LISTS:
        raise refusal(f"There is no list '{code.list}'.", choose_from(code.list, LISTS), "list")
    pattern, shape = _SHAPES[code.list]
    if not re.fullmatch(pattern, code.code):
        raise refusal(f"'{code.code}' cannot be a code of the {code.list} list.", f"Give {shape}.", "code")
    check_text(code.name, "name")
    if code.list == OPERATION:
        for name in code.meaning.split() or [""]:
            if name not in OPERATIONS:
                raise refusal(f"There is no operation '{name}'.", choose_from(name, OPERATIONS), "meaning")
    elif code.meaning and code.meaning not in MEANINGS.get(code.list, ()):
        remedy = f"Use {listed([*MEANINGS.get(code.list, ()), 'nothing'], 'or')}."
        raise refusal(f"'{code.meaning}' means nothing in the {code.list} list.", remedy, "meaning")


def _list_problems(transaction: Transaction, codes: Sequence[Code], name: str) -> Iterator[Problem]:
    new = {code.code: code.meaning for code in codes if code.list == name}
    if missing := [meaning for meaning in MEANINGS.get(name, ()) if meaning not in new.values()]:
        yield Problem(f"No code in the {name} list has the meaning {listed(missing, 'or')}.", "Give each one a code.")
    if name == OPERATION:
        meanings = [meaning for text in new.values() for meaning in text.split()]
        if twice := sorted({meaning for meaning in meanings if meanings.count(meaning) > 1}):
            yield Problem(f"More than one code is given for {listed(twice)}.", "Keep one for each operation.")
        return
    if name == INVESTOR_GROUP:
        groups = transaction.execute(select(tables.client_group.c.investor_group).distinct()).scalars()
        lost = [str(group) for group in groups if group not in map(int, new)]
    else:
        old = {code.code: code.meaning for code in transaction.settings.codes.codes if code.list == name}
        having = tables.account, tables.client, tables.general_account, tables.bank_account
        users = [table for table in having if name in table.c]
        used = transaction.execute(union(*(select(table.c[name]) for table in users))).scalars()
        lost = [code for code in used if code and new.get(code) != old[code]]
    if lost:
        cause = f"The book already uses {name} {listed(sorted(lost))}, which the new list drops or redefines."
        yield Problem(cause, "Keep them in the list as they are, or load the list into a new book first.")
