"""The day's statements of the local Depository to its one real participant (§32-34)."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal

from exports.mt import can_carry
from ledger.posting.directory import assigned_code
from ledger.problems import Origin
from ledger.settings import Settings
from ledger.statements import model
from ledger.statements.model import SIMULATED, Line, Message
from ledger.values import money
from settlement.local.state import State
from settlement.market import CASH, FUND, SETTLED, TERMINATED, Movement, net

_LETTERS = {model.MOVEMENTS: "T", model.PENDING: "P", model.HOLDINGS: "H"}


def line_of(movement: Movement, change: int, reference: str, day: date, status: str, is_our_fault: bool) -> Line:
    reason = ("MONY" if is_our_fault else "CMON") if movement.default == CASH else "LACK" if is_our_fault else "CLAC"
    return Line(
        0, movement.isin, Decimal(abs(change)), min(movement.due, day) if status else day,
        direction=model.RECEIVE if change > 0 else model.DELIVER, references=(reference,), status=status,
        reason=reason * (status == "failing"), free_of_payment=not movement.cents,
        amount=money(movement.cents) if movement.cents else None, currency=movement.currency * bool(movement.cents),
    )  # fmt: skip


def _lines(state: State, movement: Movement, us: str, is_shared: bool, day: date) -> Iterator[tuple[str, Line]]:
    """A reference that several operations share, or that SWIFT cannot carry, gives way to the operation's number."""
    number = state.operations.get(movement.id)
    reference = assigned_code(number) if number and (is_shared or not can_carry(movement.id)) else movement.id
    status = {SETTLED: "", TERMINATED: "cancelled"}.get(movement.status, "failing")
    if movement.was_taken_from(us):
        side = "seller" if movement.seller.member == FUND else "buyer"
        movement, status = replace(movement, **{side: movement.displaced}), "cancelled"  # type: ignore[arg-type]
    for account, change in movement.delivery:
        if account.participant == us:
            yield account.name, line_of(movement, change, reference, day, status, movement.defaulter == us)


def statements_of(settings: Settings, state: State, day: date, references: dict[str, str]) -> list[Message]:
    """`references` gives the book's reference of each movement that was open today."""
    market, us, uses = state.market, settings.participant, Counter(references.values())
    lines: dict[tuple[str, str], list[Line]] = {}
    for name, reference in references.items():
        movement = market.movements[name]
        if movement.finished == day or movement.due <= day:
            for place, line in _lines(state, movement, us, uses[reference] > 1 or name != reference, day):
                lines.setdefault((model.PENDING if line.status else model.MOVEMENTS, place), []).append(line)
    # One statement of holdings serves both markets.
    register = state.estonia.register
    estonian = (
        (account._replace(name=register.folios[account.name].place), size)
        for account, size in register.market.balances.items()
        if not account.is_cash
    )
    for account, size in sorted(net((*market.balances.items(), *estonian)).items()):
        if account.participant == us and not account.is_cash:
            held = lines.setdefault((model.HOLDINGS, account.name), [])
            held += [Line(0, account.asset, Decimal(size), day)] if size else []
    return [
        # Steps that the book cited from paper are not listed, so the statement of movements is not a full one.
        Message(
            kind, "", Origin(""), f"{SIMULATED}{_LETTERS[kind]}{day:%y%m%d}{place.replace('-', '')}", "",
            f"{us}-{place}", day, day, complete=kind != model.MOVEMENTS, lines=found,
        )
        for (kind, place), found in lines.items()
    ]  # fmt: skip
