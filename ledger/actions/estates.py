"""Passing all that a client has to their heirs, as one action."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction
from math import lcm

from sqlalchemy import select

from charts.accounts import CURRENT, RESTRICTED
from charts.correspondence import OPERATIONS
from ledger.controls.four_eyes import controlled
from ledger.model.records import AccountKey
from ledger.model.request import Request
from ledger.outcome import Outcome
from ledger.posting.batch import Batch
from ledger.posting.routine import start
from ledger.posting.terms import identity
from ledger.problems import listed, refusal
from ledger.sameness import waiting
from ledger.storage.tables import FOREVER, account, operation, span
from ledger.transaction import Transaction
from ledger.values import check_day, money, shared_out

_PASSES = CURRENT | {"121", "free"}


def _weights(batch: Batch, client: str, heirs: Sequence[str]) -> dict[str, int]:
    parts: dict[str, Fraction] = {}
    for text in heirs:
        found = re.fullmatch(r"(.+?)(?:=([1-9][0-9]{0,8})(?:/([1-9][0-9]{0,8}))?)?", text)
        if not found or "=" in found[1] or (not found[2] and len(heirs) > 1):
            raise refusal(f"'{text}' is not an heir's part.", "Write such as C-2=1/3.", "heirs")
        if (code := batch.directory.owner(found[1], "heirs").code) in (client, *parts):
            raise refusal(f"{code} is named twice.", "Give each heir once, with their whole part.", "heirs")
        parts[code] = Fraction(int(found[2] or 1), int(found[3] or 1))
    if sum(parts.values()) != 1:
        raise refusal(f"The heirs' parts add up to {sum(parts.values())}.", "Give parts that make 1.", "heirs")
    common = lcm(*(part.denominator for part in parts.values()))
    return {code: int(part * common) for code, part in parts.items()}


def _check_no_open_deals(transaction: Transaction, client: str) -> None:
    is_open = operation.c.id.in_(select(span.c.operation_id).where(span.c.closed == FOREVER))
    query = select(operation.c.reference).where(
        is_open, operation.c.client == client, operation.c.name != "cross-transfer"
    )
    if deals := transaction.execute(query).scalars().all():
        raise refusal(f"{client} has open deals: {listed(deals)}.", "Settle or cancel them first.", "client")


def _estate(batch: Batch, client: str, day: date) -> Iterator[tuple[AccountKey, int]]:
    own = account.c.client == client, account.c.number.in_(CURRENT | RESTRICTED | {"free", "blocked"})
    for row in batch.transaction.execute(
        select(*account.c[AccountKey._fields]).where(*own).order_by(account.c.id)
    ).all():
        if size := batch.positions.least_from(batch.positions.get(AccountKey(*row)), day):
            yield AccountKey(*row), size


def _transfer(batch: Batch, base: Request, key: AccountKey, heir: str, size: int) -> Request:
    if key.number == "free":
        return replace(base, operation="cash-transfer", counterparty=heir, amount=money(size), currency=key.asset)
    is_apart = batch.directory.owner(heir).activity != key.activity
    name = "pledged-transfer" if key.pledgee else "cross-transfer" if is_apart else "transfer"
    return replace(
        base, operation=name, counterparty=heir, isin=key.asset, quantity=size, activity=key.activity,
        nature=key.nature, running_number=key.running_number, pledgee=key.pledgee,
    )  # fmt: skip


@controlled("inherit", waiting.of_estate)
def inherit(transaction: Transaction, client: str, heirs: Sequence[str], day: date, document: str) -> Outcome:
    """Each holding and each currency is shared by the largest remainders, and a pledge goes with its securities."""
    batch = Batch(transaction)
    client, weights = batch.directory.owner(client).code, _weights(batch, client, heirs)
    check_day(day)
    if not document.strip():
        raise refusal("The document is missing.", "Cite the certificate of inheritance.", "document")
    _check_no_open_deals(transaction, client)
    estate, reference = dict(_estate(batch, client, day)), identity(batch, "")[1]
    base = Request(day, "", "", reference, client=client, document=document, note=f"Estate of {client}")
    with batch.bundled():
        for key, size in estate.items():
            what = f"{money(size) if key.number in ('free', 'blocked') else size:,} {key.asset}"
            if size < 0 or key.number not in _PASSES:
                why = "is owed" if size < 0 else f"is held for {key.pledgee or 'a seizure'}"
                batch.warn(f"{what} {why}, and stays with {client}.", "Run this again when that has ended.")
                continue
            parts = shared_out(size, weights)
            for heir, part in parts.items():
                if part:
                    request = _transfer(batch, base, key, heir, part)
                    start(batch, OPERATIONS[request.operation], request)
                    batch.outcome.added += 1
            if key.number != "free" and any(size * weight % sum(weights.values()) for weight in weights.values()):
                given = listed(f"{heir} {part:,}" for heir, part in parts.items())
                batch.warn(f"{what} do not divide evenly: {given}.", "If the heirs agree otherwise, book a transfer.")
    outcome = batch.finish()
    outcome.remark = f"Reference: {reference}." if outcome.steps else f"{client} has nothing that can pass on {day}."
    return outcome
