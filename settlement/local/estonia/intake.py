"""From the book to the register: its open operations become transfers, and what was booked by hand is taken as true."""

from collections import Counter
from dataclasses import replace
from datetime import date
from fractions import Fraction
from itertools import chain, count
from math import floor

from charts.accounts import PERSONAL, PLEDGED, RESTRICTED
from ledger.engine.view import Deal, holdings_on, open_deals
from ledger.entitlements.register import events_where
from ledger.master_data.clients import find_client
from ledger.master_data.securities import all_securities
from ledger.model.progress import Progress
from ledger.model.records import AccountKey
from ledger.posting.batch import Batch
from ledger.transaction import Transaction
from settlement.estonia import cover
from settlement.estonia.freezes import in_transfer
from settlement.estonia.participants import folio_for, place
from settlement.estonia.register import (
    BLOCK,
    EXCHANGE_TRADE,
    FREE,
    PAYMENT,
    PLEDGE,
    Allocation,
    Folio,
    Freeze,
    Security,
)
from settlement.local.estonian_ties import Tie, Ties
from settlement.market import Movement, Side


def deals_in(transaction: Transaction, isins: set[str]) -> dict[int, Deal]:
    return {one.progress.terms.id: one for one in open_deals(Batch(transaction)) if one.progress.terms.isin in isins}


def _name(key: AccountKey, client: str) -> str:
    return f"{key.activity}-{key.nature} {key.asset} {client}"


def settled_holdings(transaction: Transaction, isins: set[str], deals: dict[int, Deal], day: date) -> dict[str, int]:
    """Each client's, and under no client the rest of the general account. Some first steps book ahead of settlement."""
    balances, legs = Counter(holdings_on(transaction, isins, day)), Batch(transaction).legs
    for progress, *_ in deals.values():
        # What a reversal of a later day has reopened is still settled on this one.
        so_far = Progress(progress.terms, (step for step in progress.steps if step.day <= day))
        is_open = bool(so_far.standing) and not so_far.finished
        for debit, credit, quantity in legs.entries(progress.rules.first, progress.terms) * is_open:
            balances.update(
                {key: size for key, size in ((debit, quantity), (credit, -quantity)) if key.number in PERSONAL}
            )
    held = Counter[str]()
    for key, balance in balances.items():
        held[_name(key, "")] -= balance
        if key.client:
            held[_name(key, key.client)] += balance
    return {name: size for name, size in held.items() if size}


def spare_holdings(transaction: Transaction, ties: Ties) -> dict[str, int]:
    """What may leave each holding that has a claim on it in the book, such as a sale or an entry of a later day."""
    batch, day, found = Batch(transaction), ties.register.today, {}
    for key, held in holdings_on(transaction, ties.isins(transaction), day).items():
        if key.client and key.number not in RESTRICTED:
            standings = list(batch.reservations.standings(batch.positions.get(key), day))
            if (spare := min(one.spare for one in standings)) < held or any(one.reserved for one in standings):
                found[_name(key, key.client)] = spare
    return found


def mark_own_accounts(transaction: Transaction, ties: Ties) -> None:
    """§3.3.11: what is in the firm's own general account counts in its own position."""
    own = transaction.settings.codes.activity("own")
    for folio in ties.register.folios.values():
        if folio.place.partition("-")[0] == own:
            folio.details.setdefault("capacity", "own")


def is_left_behind(transaction: Transaction, folio: Folio) -> bool:
    """Whether its client now has another type of activity, in which the book credits them with others' transfers."""
    return bool(folio.client) and find_client(transaction, folio.client).activity != folio.place.partition("-")[0]


def _take_over_holdings(transaction: Transaction, ties: Ties, isins: set[str], deals: dict[int, Deal]) -> None:
    register = ties.register
    held = settled_holdings(transaction, isins, deals, register.today)
    for name in sorted(held.keys() | ties.seen.keys()):
        if change := held.get(name, 0) - ties.seen.get(name, 0):
            where, isin, client = name.split(" ", 2)
            while change:
                # A debit empties one of the client's accounts after another.
                account = ties.folio(transaction.settings.participant, client, where, isin).account(isin)
                there = register.market.balances.get(account, 0)
                register.market.deposit(register.today, account, part := max(change, -there) if there > 0 else change)
                change -= part
    ties.seen = held


def _follow_events(transaction: Transaction, ties: Ties) -> None:
    """A pledge or a court's freeze covers what a stock event makes of its securities."""
    register = ties.register
    for event, reversed_on, number in events_where(transaction):
        stands = event.day <= register.today < (reversed_on or date.max)
        if stands != (number in ties.events):
            ties.events = sorted(set(ties.events) ^ {number})
            factor = 1 + event.factors.get(event.isin, Fraction(0))
            for name, booked in ties.frozen.items():
                freeze = register.freezes[name]
                if (
                    freeze.isin == event.isin
                    and factor
                    and (more := floor(booked * (factor if stands else 1 / factor)) - booked) > 0
                ):
                    register.freeze(name, replace(freeze, quantity=more))
                    ties.frozen[name] += more


def _take_over_freezes(transaction: Transaction, ties: Ties, isins: set[str], deals: dict[int, Deal]) -> None:
    """What a forced sale is to deliver is frozen no longer."""
    register, wanted = ties.register, Counter[tuple[str, str]]()
    sold = [(deal.holding, -deal.terms.quantity) for deal in deals.values() if deal.holding and deal.sells]
    for key, size in (*holdings_on(transaction, isins, register.today).items(), *sold):
        if key.number in RESTRICTED:
            wanted[PLEDGE if key.number in PLEDGED else BLOCK, _name(key, key.client)] += size
    for name in [name for name in register.freezes if name.startswith("book@")]:
        register.thaw(name)
    for name, booked in ties.frozen.items():
        freeze = register.freezes[name]
        which = freeze.kind, ties.holding(freeze.folio, freeze.isin)
        ties.frozen[name] = kept = max(min(booked, wanted[which]), 0)
        wanted[which] -= kept
        register.thaw(name, booked - kept)
        freeze.consented = max(min(freeze.consented, freeze.quantity - in_transfer(register, name)), 0)
    for (kind, name), size in sorted((+wanted).items()):
        where, isin, client = name.split(" ", 2)
        folio = ties.folio(transaction.settings.participant, client, where, isin)
        register.freeze(f"book@{kind} {name}", Freeze(kind, folio.number, isin, size))


def _take_in_deal(us: str, ties: Ties, deal: Deal) -> None:
    register, terms, rules = ties.register, deal.terms, deal.progress.rules
    names = chain([terms.reference], (f"{terms.reference}-{number}" for number in count(terms.id)))
    name = next(one for one in names if one not in register.market.movements)
    folios = {}
    for where, change in deal.moves.items():
        client = terms.counterparty if rules.needs_counterparty and change > 0 else terms.client
        folios[change < 0] = folio = ties.folio(us, client, "-".join(where), terms.isin)
        ties.open.append(Tie(name, folio.number, change, terms.id))
    if len(folios) < 2:
        other = register.agents.setdefault(f"CP-{name}", f"CP-{name}")
        folios[not deal.sells] = folio_for(register, other, other)
    seller, buyer = (Side.of(folios[sells].operator, folios[sells].number) for sells in (True, False))
    kind = EXCHANGE_TRADE if rules.market else PAYMENT if terms.cents else FREE
    due = register.calendar.on_or_after(max(deal.due, register.today))
    movement = Movement(name, kind, terms.day, due, terms.isin, terms.quantity, terms.cents, seller, buyer)
    transfer = place(register, movement)
    if kind == FREE:
        transfer.allocations = [
            Allocation(f"{name} {sells}", folios[sells].number, -terms.quantity if sells else terms.quantity)
            for sells in (True, False)
        ]
        if seller.member == us:
            cover.hold(register, transfer.allocations[0], terms.isin)


def _has_lapsed(ties: Ties, tie: Tie, deal: Deal | None) -> bool:
    """A deal that has settled in part outside, or whose price has been corrected, is entered anew."""
    movement = ties.register.market.movements.get(tie.movement)
    if (
        deal is None
        or movement is None
        or not (
            deal.progress.prices or any(step.quantity < deal.progress.terms.quantity for step in deal.progress.steps)
        )
    ):
        return deal is None
    return (movement.quantity, movement.cents) != (deal.terms.quantity, deal.terms.cents)


def take_in(transaction: Transaction, ties: Ties) -> dict[int, Deal]:
    """Returns the open operations in Estonian securities. It writes nothing to the book."""
    register, us, isins = ties.register, transaction.settings.participant, ties.isins(transaction)
    register.agents.setdefault(us, us)
    deals = deals_in(transaction, isins)
    for tie in [tie for tie in ties.open if _has_lapsed(ties, tie, deals.get(tie.operation))]:
        ties.open.remove(tie)
        if movement := register.market.open.get(tie.movement):
            cover.end(register, movement, "3.1.7", "the operator has withdrawn it, or settled it outside")
    _take_over_holdings(transaction, ties, isins, deals)
    _follow_events(transaction, ties)
    _take_over_freezes(transaction, ties, isins, deals)
    for isin, security in all_securities(transaction).items():
        if isin in isins and security.kind == "voucher":
            register.securities.setdefault(isin, Security()).terms["kind"] = "voucher"
    known = {*ties.ended, *(tie.operation for tie in ties.open)}
    for number, deal in deals.items():
        if number not in known and deal.progress.last_day <= register.today:
            _take_in_deal(us, ties, deal)
    mark_own_accounts(transaction, ties)
    return deals
