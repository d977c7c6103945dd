"""ISO 20022's camt.053 in any version: the booked entries, and the balances that they must add up to."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from imports.elements import Element, find, line_of, text_at
from ledger.model.bank import BankEntry, BankFile, BankStatement
from ledger.problems import Origin, Problem, Refusal, counted, refusal
from ledger.values import LARGEST_CENTS, account_number, on_one_line

_AGAIN = "Get the statement from the bank again."


class _Balance(NamedTuple):
    code: str
    currency: str
    cents: int
    day: date | None


def _origin(element: Element, name: str) -> Origin:
    return Origin(name, line_of(element))


def _day(element: Element, name: str, *paths: str) -> date | None:
    """As the bank writes it, in its own zone."""
    if not (text := text_at(element, *paths)):
        return None
    with suppress(ValueError):
        return date.fromisoformat(text[:10])
    raise refusal(f"'{text[:40]}' is not a date.", _AGAIN, origin=_origin(element, name))


def _money(element: Element, name: str, side: str, *paths: str) -> tuple[int, str]:
    amount = find(element, *paths)
    text = (amount.text or "").strip()
    if not re.fullmatch(r"[0-9]{1,18}(\.[0-9]{0,2}0*)?|\.[0-9]{1,2}", text) or Decimal(text) * 100 > LARGEST_CENTS:
        raise refusal(f"'{text[:40]}' is not an amount in cents.", _AGAIN, origin=_origin(element, name))
    if side not in ("CRDT", "DBIT"):
        raise refusal("An amount is marked neither as a credit nor as a debit.", _AGAIN, origin=_origin(element, name))
    return int(Decimal(text) * 100) * (1 if side == "CRDT" else -1), amount.get("Ccy", "").strip().upper()[:3]


def _described(entry: BankEntry, details: list[Element], more: str = "") -> BankEntry:
    role = "Dbtr" if (entry.cents > 0) != entry.reversal else "Cdtr"
    parties = {text_at(one, f"RltdPties/{role}/Nm", f"RltdPties/{role}/Pty/Nm") for one in details}
    accounts = {text_at(one, f"RltdPties/{role}Acct/Id") for one in details}
    paths = (
        "RmtInf/Ustrd",
        "RmtInf/Strd/CdtrRefInf/Ref",
        "RmtInf/Strd/CdtrRefInf/CdtrRef",
        "RmtInf/Strd/AddtlRmtInf",
        "AddtlTxInf",
    )
    texts = [found.text or "" for one in details for path in paths for found in one.iterfind(path)]
    own = text_at(details[0], "Refs/AcctSvcrRef") if len(details) == 1 else ""
    return replace(
        entry, reference=on_one_line(entry.reference or own, 100).replace("NOTPROVIDED", ""),
        party=on_one_line(parties.pop(), 200) if len(parties) == 1 else "",
        party_account=on_one_line(account_number(accounts.pop()), 40) if len(accounts) == 1 else "",
        text=on_one_line(" ".join(texts) or more, 1000),
    )  # fmt: skip


def _entry(element: Element, name: str, default_day: date | None) -> BankEntry:
    side, origin = text_at(element, "CdtDbtInd"), _origin(element, name)
    (cents, currency), day = _money(element, name, side, "Amt"), _day(element, name, "BookgDt", "ValDt") or default_day
    if day is None:
        raise refusal("The entry has no date.", _AGAIN, origin=origin)
    is_reversal, details = text_at(element, "RvslInd") in ("true", "1"), list(element.iter("TxDtls"))
    bare = BankEntry(origin.line, day, cents, text_at(element, "AcctSvcrRef"), reversal=is_reversal, currency=currency)
    entry = _described(bare, details, text_at(element, "AddtlNtryInf"))
    with suppress(Refusal):
        sums = [_money(one, name, text_at(one, "CdtDbtInd") or side, "Amt", "AmtDtls/TxAmt/Amt") for one in details]
        if len(sums) > 1 and sum(size for size, _ in sums) == cents and {code for _, code in sums} == {currency}:
            entry.details = [
                _described(replace(bare, cents=size, reference=bare.reference and f"{bare.reference}/{place}"), [one])
                for place, ((size, _), one) in enumerate(zip(sums, details, strict=True), 1)
            ]
    return entry


def _edge(balances: list[_Balance], *codes: str) -> _Balance | None:
    return next((one for code in codes for one in balances if one.code == code), None)


def _statements(element: Element, file: BankFile) -> Iterator[BankStatement]:
    name, origin, usual = file.name, _origin(element, file.name), text_at(element, "Acct/Ccy")
    balances = []
    for one in element.iterfind("Bal"):
        if (code := text_at(one, "Tp/CdOrPrtry/Cd", "Tp/Cd")) in ("OPBD", "PRCD", "CLBD", "ITBD"):
            cents, currency = _money(one, name, text_at(one, "CdtDbtInd"), "Amt")
            balances.append(_Balance(code, currency or usual, cents, _day(one, name, "Dt")))
    listed = element.findall("Ntry")
    booked = [one for one in listed if text_at(one, "Sts") in ("BOOK", "")]
    if unbooked := len(listed) - len(booked):
        verb = "was" if unbooked == 1 else "were"
        cause = f"{counted(unbooked, 'entry', 'entries')} that the bank has not booked yet {verb} left out."
        file.warnings.append(Problem(cause, origin=origin))
    begins, ends = (_day(element, name, f"FrToDt/{edge}DtTm") for edge in ("Fr", "To"))
    entries = [_entry(one, name, ends) for one in booked]
    currencies = dict.fromkeys([*(one.currency for one in balances), *(one.currency or usual for one in entries)])
    if not currencies:
        file.faults.append(Problem("The statement has neither balances nor entries.", _AGAIN, origin=origin))
    for currency in currencies:
        own, theirs = (
            [one for one in balances if one.currency == currency],
            [one for one in entries if (one.currency or usual) == currency],
        )
        # The pages of a long statement pass an interim balance from one to the next.
        opening = _edge(own, "OPBD", "PRCD", "ITBD")
        closing = _edge([one for one in reversed(own) if one is not opening], "CLBD", "ITBD")
        if not (opening and closing):
            lacking = "closing" if opening else "opening" if closing else "opening or closing"
            file.faults.append(Problem(f"The statement has no {lacking} balance in {currency}.", _AGAIN, origin=origin))
        start = begins or (opening and opening.day and opening.day + timedelta(opening.code == "PRCD"))
        last = max(filter(None, [(closing and closing.day) or ends, *(one.day for one in theirs)]), default=start)
        if last is None:
            raise refusal("The statement has no date.", _AGAIN, origin=origin)
        yield BankStatement(
            "camt.053", origin, on_one_line(text_at(element, "Id"), 100),
            on_one_line(account_number(text_at(element, "Acct/Id")), 40),
            currency, min(start or last, last, *(one.day for one in theirs)), last, opening.cents if opening else None,
            closing.cents if closing else None, theirs,
        )  # fmt: skip


def read_camt(root: Element, file: BankFile) -> None:
    for other in root.iter("BkToCstmrAcctRpt", "BkToCstmrDbtCdtNtfctn"):
        cause = "An interim report or a notification (camt.052, camt.054) is not a statement."
        file.faults.append(Problem(cause, "Get the day's camt.053.", origin=_origin(other, file.name)))
    for element in root.iter("Stmt"):
        try:
            file.statements += list(_statements(element, file))
        except Refusal as refused:
            file.faults += refused.problems
    file.faults += (problem for one in file.statements for problem in one.sum_problems())
