"""A bank's statement given as a table: signed amounts, a side beside each, or debits and credits apart."""

import re
from datetime import date
from itertools import pairwise
from typing import Any

from imports.tables.reader import Table
from imports.tables.shape import Shape
from ledger.model.bank import BankEntry, BankFile, BankStatement
from ledger.problems import Origin, Problem, Refusal, choose_from, refusal, refuse_any
from ledger.values import account_number, cents_of, folded, money, on_one_line

CREDIT, DEBIT = "credit", "debit"
SHAPE = Shape(
    {
        "date": "date", "amount": "decimal", "debit_credit": "word", "debit": "decimal", "credit": "decimal",
        "currency": "upper", "account": "code", "reference": "code", "details": "text", "party": "text",
        "party_account": "code", "balance": "decimal",
    },
    ("date", "amount"), "bank", {"debit_credit": (CREDIT, DEBIT)}, None, {"amount": ("debit", "credit")},
)  # fmt: skip
# Rows that some banks put among the entries.
_OPENING = re.compile("opening balance|likutis pradziai|pradinis likutis|sakuma atlikums|algsaldo")
_CLOSING = re.compile("closing balance|likutis pabaigai|galutinis likutis|beigu atlikums|loppsaldo")
_TURNOVER = re.compile("((debit|credit) )?turnover|apyvarta|apgrozijums|kaive")


def _cents(values: dict[str, Any]) -> int:
    amount, side = values.get("amount"), values.get("debit_credit")
    if side and side not in (CREDIT, DEBIT):
        remedy = f"{choose_from(side, (CREDIT, DEBIT))} Or say what it means with --word debit_credit:{side}=…"
        raise refusal(f"'{side}' is neither a debit nor a credit.", remedy, "debit_credit")
    debit, credit = (cents_of(values[name], name) if values.get(name) else 0 for name in (DEBIT, CREDIT))
    if credit < 0 or (side == CREDIT and amount and amount < 0) or (debit and credit):
        raise refusal("The row is both a debit and a credit.", "Check its signs.", "amount")
    if debit or credit or amount is None:
        if amount is not None and abs(cents_of(amount, "amount")) != abs(debit) + credit:
            raise refusal(
                "The amount is neither the row's debit nor its credit.", "Leave it out with --ignore.", "amount"
            )
        return credit - abs(debit)
    if "debit_credit" in values and not side and amount > 0:
        raise refusal("The row does not say whether it is a debit or a credit.", "Fill it in.", "debit_credit")
    return -abs(cents_of(amount, "amount")) if side == DEBIT else cents_of(amount, "amount")


def _take_balances(statement: BankStatement, after: list[int | None]) -> list[Problem]:
    """A running balance gives the opening and the closing one, whether the rows are oldest or newest first."""
    rows = [(entry, balance) for entry, balance in zip(statement.entries, after, strict=True) if balance is not None]
    if not rows or len(rows) < len(after):
        return []
    orders = (rows[::-1], rows) if rows[0][0].day > rows[-1][0].day else (rows, rows[::-1])
    slips = [
        [
            (entry, before + entry.cents, balance)
            for (_, before), (entry, balance) in pairwise(some)
            if before + entry.cents != balance
        ]
        for some in orders
    ]
    for some, wrong in zip(orders, slips, strict=True):
        if not wrong:
            statement.opening, statement.closing = some[0][1] - some[0][0].cents, some[-1][1]
            return []
    entry, expected, balance = min(slips, key=len)[0]
    cause = (
        f"The statement does not add up: the balance is {money(balance):,}, and the rows come to {money(expected):,}."
    )
    return [Problem(cause, "Export all the account's entries again.", origin=Origin(statement.origin.file, entry.line))]


def read_bank_table(table: Table, file: BankFile) -> None:
    found, balances = dict[tuple[str, str], BankStatement](), dict[tuple[str, str], list[int | None]]()
    for values, origin in table:
        key, text = (
            (on_one_line(account_number(values.get("account", "")), 40), values.get("currency") or "EUR"),
            on_one_line(values.get("details", ""), 1000),
        )
        one = found.setdefault(key, BankStatement("table", origin, "", *key, date.max, date.min))
        one.first_day, one.day = min(one.first_day, values["date"]), max(one.day, values["date"])
        try:
            cents, balance = (
                _cents(values),
                None if values.get("balance") is None else cents_of(values["balance"], "balance"),
            )
        except Refusal as refused:
            table.problems += (problem.at(origin) for problem in refused.problems)
            continue
        theirs = on_one_line(account_number(values.get("party_account", "")), 40)
        # A row with another party's account is a payment, whatever its payer wrote.
        label = folded(text) if theirs in ("", one.account) else ""
        if _OPENING.match(label):
            one.opening = cents if one.opening is None else one.opening
        elif _CLOSING.match(label):
            one.closing = cents
        elif cents and not _TURNOVER.fullmatch(label):
            reference, party = (on_one_line(values.get(name, ""), 100) for name in ("reference", "party"))
            one.entries.append(
                BankEntry(origin.line, values["date"], cents, reference, party, theirs, text, currency=key[1])
            )
            balances.setdefault(key, []).append(balance)
    refuse_any(table.problems)
    for key, one in found.items():
        total = sum(entry.cents for entry in one.entries)
        if one.opening is None and one.closing is None:
            file.faults += _take_balances(one, balances.get(key, []))
        else:
            one.opening = (one.closing or 0) - total if one.opening is None else one.opening
            one.closing = one.opening + total if one.closing is None else one.closing
        file.faults += one.sum_problems()
    file.statements += found.values()
    file.warnings += table.warnings
