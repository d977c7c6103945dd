"""The book's tariff of penalties, and charging them on to the client who caused them."""

from datetime import date
from decimal import Decimal

from ledger.actions.operations import book_requests
from ledger.master_data.prices import prices_on
from ledger.master_data.securities import all_securities
from ledger.model.request import Request
from ledger.outcome import Outcome
from ledger.posting.directory import Directory
from ledger.problems import refusal
from ledger.sameness import ANOTHER
from ledger.transaction import Transaction
from ledger.values import money
from settlement.local import state
from settlement.vilnius import penalties


def tariff_of(transaction: Transaction, day: date) -> penalties.Tariff:
    values, classes = transaction.settings.values, {}
    liquid, sovereign = (
        values[name].replace(",", " ").upper().split() for name in ("liquid-shares", "sovereign-bonds")
    )
    for isin, security in all_securities(transaction).items():
        if security.kind in ("bill", "savings-note") or isin in sovereign:
            classes[isin] = penalties.SOVEREIGN_DEBT
        elif security.kind == "bond" or isin in liquid:
            classes[isin] = penalties.OTHER_DEBT if security.kind == "bond" else penalties.LIQUID_SHARES
    rates = {name: Decimal(values[f"penalty-{name}"]) for name in penalties.EU_RATES}
    return penalties.Tariff(rates, classes, Decimal(values["overnight-rate"]), prices_on(transaction, day))


def charge_on(transaction: Transaction, name: str, day: date) -> Outcome:
    """What the firm has been fined on a client's deal, less what the client has been charged for it."""
    own, directory, reference = state.load(transaction), Directory(transaction), f"PEN-{name}"
    fined = sum(
        one.cents
        for one in own.market.penalties
        if (one.movement, one.participant) == (name, transaction.settings.participant)
    )
    if not fined or (deal := directory.operation(own.operations.get(name, 0))) is None:
        raise refusal(
            f"The firm has no penalty on a deal '{name}'.", "`tierbook settle report penalties` lists them.", "trade"
        )
    if (left := fined - sum(one.terms.cents for one in directory.named(reference) if not one.void)) <= 0:
        return Outcome(already=1)
    request = Request(
        day, "penalty", "", reference, client=deal.terms.client, amount=money(left), currency=deal.terms.currency
    )
    return book_requests(transaction, [request], alike=ANOTHER)
