"""From the book's open operations to settlement movements, each with a counterparty of its own."""

from collections.abc import Mapping
from datetime import date

from ledger.engine.view import Deal, available, cited_totals, open_deals
from ledger.posting.batch import Batch
from ledger.posting.directory import assigned_code
from ledger.settings import Settings
from ledger.transaction import Transaction
from settlement.local.cover import uncovered
from settlement.local.state import State
from settlement.market import FUND, TERMINATED, Account, Movement, Side
from settlement.vilnius import kinds


def counterparty_of(name: str) -> Side:
    return Side.of(f"CP-{name}")


def kind_of(deal: Deal) -> str:
    on_exchange = {"central": kinds.CENTRAL, "block": kinds.MANUAL}.get(deal.progress.rules.market)
    return on_exchange or (kinds.OTC if deal.terms.cents else kinds.TRANSFER)


def _movement(settings: Settings, name: str, deal: Deal, day: date) -> Movement:
    terms, kind = deal.terms, kind_of(deal)
    ours = {change < 0: Side.of(settings.participant, "-".join(place)) for place, change in deal.moves.items()}
    for side in ours.values():
        side.client = terms.client
    seller, buyer = (ours.get(sells) or counterparty_of(name) for sells in (True, False))
    # An operation that is booked late is due on the first day that is still to run.
    due = settings.calendar.on_or_after(max(deal.due, day))
    return Movement(name, kind, terms.day, due, terms.isin, terms.quantity, terms.cents, seller, buyer, terms.currency)


def take_in(transaction: Transaction, state: State, day: date) -> dict[str, Deal]:
    """Generate movements for new operations, withdraw those that the book has finished, and return the rest by name."""
    market, estonian = state.market, state.estonia.isins(transaction)
    deals = {
        one.progress.terms.id: one for one in open_deals(Batch(transaction)) if one.progress.terms.isin not in estonian
    }
    for movement in list(market.open.values()):
        if movement.id in state.operations and state.operations[movement.id] not in deals:
            market.finish(day, movement, TERMINATED, "59", "the participant has cancelled it, or settled it outside")
            del state.operations[movement.id]
        elif deal := deals.get(state.operations.get(movement.id, 0)):
            # A part may have been settled outside, or its price corrected.
            movement.quantity, movement.cents = deal.terms.quantity, deal.terms.cents
    # What the Depository has terminated is not tried again, even if the book has no step to end it with.
    ended = {
        number
        for name, number in state.operations.items()
        if market.movements[name].status == TERMINATED
        or market.movements[name].was_taken_from(transaction.settings.participant)
    }
    names = {number: name for name, number in state.operations.items() if name in market.open}
    for number, deal in deals.items():
        if number not in names and number not in ended:
            reference = deal.terms.reference
            choices = (reference, assigned_code(number), f"{assigned_code(number)}-{len(market.movements)}")
            names[number] = next(name for name in choices if name not in market.movements)
            state.operations[names[number]] = number
            market.add(_movement(transaction.settings, names[number], deal, day), max(day, deal.terms.day), "39")
    return {name: deals[number] for number, name in names.items()}


def take_over_cited(transaction: Transaction, state: State, day: date) -> None:
    """Opening balances and other steps cited from paper are taken as true: no real Depository stands behind them."""
    estonian = state.estonia.isins(transaction)
    for (isin, place), total in sorted(cited_totals(transaction, day).items()):
        key = f"{isin} {'-'.join(place)}"
        if isin not in estonian and (change := total - state.cited.get(key, 0)):
            state.market.deposit(day, Account(transaction.settings.participant, "-".join(place), isin), change)
            state.cited[key] = total


def provide(transaction: Transaction, state: State, deals: Mapping[str, Deal], day: date) -> None:
    """The firm funds its purchases, and counterparties bring their side unless they were made to fail.

    The firm keeps back a sale that its own client cannot cover.
    """
    market, us = state.market, transaction.settings.participant
    due, able, owed = [one for one in market.open.values() if one.due <= day], list[Deal](), dict[Account, int]()
    for movement in due:
        failure = state.failures.get(movement.id)
        movement.is_guaranteed = bool(failure and failure.fund)
        fails = failure is not None and (failure.until is None or day < failure.until)
        for account, change in movement.effects:
            if change < 0 and (account.is_cash if account.participant == us else not fails):
                owed[account] = owed.get(account, 0) - change
            elif change < 0 and account.participant != us:
                if left := market.balances.get(account, 0):
                    market.deposit(day, account, -left)
                if failure and failure.fund:
                    owed[account._replace(participant=FUND)] = owed.get(account._replace(participant=FUND), 0) - change
        deal = deals.get(movement.id)
        is_withheld = any(side.withheld for _, side in movement.sides)
        missed_cut_off = movement.due == day and movement.default and not movement.cleared_for
        movement.held_back = deal is not None and deal.progress.last_day > day
        able += [deal] if deal and not (fails or is_withheld or missed_cut_off or movement.held_back) else []
    for account, size in owed.items():
        market.top_up(day, account, size)
    batch = Batch(transaction)
    everything = list(deals.values())
    balances = available(batch, everything, day)
    lacking = {deal.terms.id for deal in uncovered(able, everything, balances)}
    # The Fund may pay for a sale on a day on which its buyer fails, so that sale must be covered too.
    others = [deals[one.id] for one in due if one.id in deals and deals[one.id].sells and deals[one.id] not in able]
    lacking |= {deal.terms.id for deal in uncovered(able + others, everything, balances) if deal in others}
    for movement in due:
        movement.held_back |= state.operations.get(movement.id) in lacking
