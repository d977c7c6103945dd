"""The chart, the rules, the code lists and the settings as reports. The first two need no book."""

from charts.accounts import ACCOUNTS, CASH_ACCOUNTS, INTERMEDIARY, PARAMETERS, ROLES
from charts.codes import CodeLists
from charts.correspondence import OPERATIONS
from charts.rules import Leg, Operation, Pair
from ledger.problems import choose_from, refusal
from ledger.queries.report import Report, Row, listing
from ledger.settings import OPTIONS, Settings


def chart(cash: bool = False) -> Report:
    rows: list[Row] = [
        {"account": number, "name": account.name, "side": account.side, "paragraph": account.paragraph}
        | {"purpose": account.purpose, "parent": account.parent, "roles": " ".join(account.roles)}
        | {"per_client": "yes" if account.per_client else "no"}
        for number, account in (CASH_ACCOUNTS if cash else ACCOUNTS).items()
    ]
    return listing("Chart of accounts", "account name side paragraph purpose (per_client) (roles) (parent)", rows)


def parameters() -> Report:
    rows = [dict(zip(("parameter", "paragraph", "meaning"), parameter, strict=True)) for parameter in PARAMETERS]
    return listing("Parameters of an account", "parameter paragraph meaning", rows)


def _spelled(leg: Leg, roles: tuple[str, ...]) -> str:
    number = " or ".join(dict.fromkeys(leg.number(role) for role in roles))
    if number == "current":
        number = "11" if INTERMEDIARY in roles else "111"
    places = {
        "tender": "tender nature",
        "home": "home",
        "other": "counterparty's activity",
        "own": "firm's",
        "bought": "bought",
    }
    notes = ", ".join(filter(None, (leg.party, places.get(leg.place))))
    return f"{number} ({notes})" if notes else number


def _rule_rows(operation: Operation, roles: tuple[str, ...]) -> list[Row]:
    rows: list[Row] = []
    for step in operation.steps:
        shared = {"operation": operation.name, "step": step.name, "after": step.after, "paragraph": step.paragraph}
        shared |= {"statement": "yes" if step.needs_statement else "no", "title": operation.title}
        pairs: list[tuple[str, Pair | None]] = [("securities", pair) for pair in step.entries]
        pairs += [("cash", pair) for pair in step.cash]
        pairs += [("commission", pair) for pair in step.charges]
        for book, pair in pairs or [("", None)]:
            debit, credit = (_spelled(leg, roles) for leg in pair) if pair else ("", "")
            rows.append(shared | {"book": book, "debit": debit, "credit": credit, "roles": " ".join(operation.roles)})
    return rows


def rules(name: str = "", role: str = "") -> Report:
    if name and name not in OPERATIONS:
        raise refusal(f"There is no operation '{name}'.", choose_from(name, OPERATIONS), "operation")
    if role and role not in ROLES:
        raise refusal(f"'{role}' is not a role.", choose_from(role, ROLES), "role")
    rows = [
        row
        for operation in OPERATIONS.values()
        if name in ("", operation.name) and role in ("", *operation.roles)
        for row in _rule_rows(operation, (role,) if role else operation.roles)
    ]
    title = f"{name}: {OPERATIONS[name].title}" if name else "Correspondence rules"
    return listing(title, "operation step after book debit credit paragraph statement (roles) (title)", rows)


def code_lists(codes: CodeLists) -> Report:
    rows = [
        code._asdict() | {"status": "loaded" if code.list in codes.loaded else "placeholder"} for code in codes.codes
    ]
    return listing("Code lists", "list code name meaning status", rows)


def settings_list(settings: Settings) -> Report:
    rows: list[Row] = [
        {"setting": name, "value": value, "meaning": OPTIONS[name].meaning if name in OPTIONS else "Kept by the book."}
        for name, value in sorted(settings.values.items())
    ]
    return listing("Settings", "setting value meaning", rows)
