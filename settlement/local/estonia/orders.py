"""A clerk's orders to the register, and the register's reports, in a book with a local Depository."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, time
from typing import Any

from imports.importing import Importer
from ledger.controls.four_eyes import controlled
from ledger.evidence import trail
from ledger.master_data.clients import find_client
from ledger.master_data.securities import find_security
from ledger.outcome import Outcome
from ledger.problems import Problem, Refusal, refusal, refuse_any
from ledger.queries.report import Report
from ledger.transaction import Transaction
from settlement.estonia import cycle, reports, schedule
from settlement.estonia.forms import FORMS
from settlement.estonia.orders import Order, against, citing
from settlement.estonia.register import Register
from settlement.estonia.schedule import at
from settlement.estonia.tables import ORDERS, orders_in
from settlement.local import state as saved
from settlement.local.delivery import Delivery
from settlement.local.estonia import day as days
from settlement.local.estonia import intake, others
from settlement.local.estonia.follower import Follower
from settlement.local.state import State


def _load(transaction: Transaction) -> tuple[State, date]:
    state = saved.load(transaction)
    if transaction.settings.role != "intermediary":
        raise refusal("An issuer is not an account operator in Estonia.", "Use an intermediary's book.")
    return state, saved.next_day(transaction, state)


def as_it_opens(transaction: Transaction) -> State:
    """For reading: the register with what the book has by its next day."""
    state, day = _load(transaction)
    register = state.estonia.register
    register.now = max(register.now, at(day, time.min))
    intake.take_in(transaction, state.estonia)
    return state


def report(transaction: Transaction, name: str) -> Report:
    register = as_it_opens(transaction).estonia.register
    found = reports.report(name, reports.View(register, transaction.settings.participant))
    now = max(register.now, at(register.today, schedule.OPENS))
    return replace(found, title=f"Estonian register at {now:%H:%M on %Y-%m-%d}: {found.title}")


def _check_against_book(transaction: Transaction, state: State, order: Order) -> None:
    """The book must be able to follow."""
    register, us = state.estonia.register, transaction.settings.participant
    isin = order["isin"] and find_security(transaction, order["isin"]).isin
    if isin and isin not in state.estonia.isins(transaction):
        if order.kind != "list-security":
            raise refusal(
                f"{isin} settles in Vilnius.", "If it is held in Estonia, list it with `list-security`.", "isin"
            )
        if any(one.asset == isin for one in state.market.balances) or any(
            one.isin == isin for one in state.market.open.values()
        ):
            raise refusal(
                f"{isin} has been settled in Vilnius.", "List a security before its first day is run.", "isin"
            )
    if order.kind == "open-account" and (
        order["client"] or (order.by == us and order["account_category"] != "temporary")
    ):
        find_client(transaction, order["client"])
    if order.kind == "pledge" and not register.folio(order, "requesting_folio").client:
        remedy = "Add the pledgee as a client, and name that client on opening its account."
        raise against("4.1.5", "The book records every pledgee, and does not know this one", remedy, "requesting_folio")
    if order.kind == "block" and not isin:
        raise refusal("The book seizes securities, not whole accounts.", "Give the ISIN and the quantity.", "isin")
    if order.kind == "allocate" and any(
        map(state.estonia.is_from_book, register.earlier(order, ("match", "trade")).movements)
    ):
        raise refusal(
            "The engine gives the orders for what is booked.", "Change the operation instead.", "order_reference"
        )


def _check_acquirer(transaction: Transaction, register: Register, order: Order) -> None:
    """Of a transfer between the firm's clients, which is booked only when it is made."""
    movement = register.market.movements[order.movements[0]]
    debit, credit = register.transfers[movement.id].allocations
    source, target = register.folios[debit.folio], register.folios[credit.folio]
    if not (source.place and target.place) or (source.place, source.client) == (target.place, target.client):
        return
    if debit.pledge and register.folios[register.freezes[debit.pledge].pledgee].client == target.client:
        raise against("4.3.1", f"{target.client} is the pledgee", "Have the pledge deleted first.", "folio_in")
    if intake.is_left_behind(transaction, target):
        cause = f"Account {target} is in a type of activity that {target.client} has left"
        raise against("2.3.2", cause, "Open a new account, and name that one.", "folio_in")


def _open_for_clients(transaction: Transaction, state: State, order: Order) -> None:
    """A client's code names their account, which the register takes over if it has none."""
    register, settings = state.estonia.register, transaction.settings
    for column in ("folio", "folio_out", "folio_in", "requesting_folio"):
        if order[column] and not register.named(order[column]):
            try:
                client = find_client(transaction, order[column])
            except Refusal:
                continue
            state.estonia.folio(settings.participant, client.client, f"{client.activity}-{settings.usual_nature}")


def _place_new_accounts(transaction: Transaction, register: Register) -> None:
    settings = transaction.settings
    for folio in register.folios.values():
        if folio.operator == settings.participant and not folio.place and folio["account_category"] != "pledgee":
            activity = find_client(transaction, folio.client).activity
            folio.place = f"{activity}-{settings.usual_nature}"


def _submit(delivery: Delivery, state: State, order: Order) -> None:
    register, transaction = state.estonia.register, delivery.transaction
    if order.day("date") > register.today:
        remedy = "Run the days before it with `tierbook settle run`, and import the file again."
        raise refusal(f"The register's day is {register.today}, and this order is for a later one.", remedy, "date")
    hour = (
        time.fromisoformat(order["time"])
        if order["time"] and order.day("date", register.today) == register.today
        else None
    )
    when = at(register.today, hour) if hour else max(register.now, at(register.today, schedule.OPENS))
    cycle.check_hour(register, when)
    if when < register.now:
        raise refusal(f"It is {register.now:%H:%M} in the register.", "Give that time or a later one.", "time")
    days.advance(delivery, state, when)
    _open_for_clients(transaction, state, order)
    intake.mark_own_accounts(transaction, state.estonia)
    _check_against_book(transaction, state, order)
    others.introduce(register, transaction.settings.participant, order)
    cycle.submit(register, order)
    if order.kind == "fop":
        _check_acquirer(transaction, register, order)
    _place_new_accounts(transaction, register)
    intake.mark_own_accounts(transaction, state.estonia)
    Follower(delivery, state.estonia, order.key).follow()


def _references(arguments: Mapping[str, Any]) -> object:
    """Orders from a file get their references from it. One that is typed without any is always another."""
    orders: list[Order] = arguments["orders"]
    return [(one.kind, one.values) for one in orders] if all(one.origin or one["reference"] for one in orders) else None


@controlled("estonian-orders", _references)
def enter_orders(transaction: Transaction, orders: list[Order]) -> Outcome:
    """All or none, on the next day that is to run. An order that the register has already changes nothing."""
    (state, day), delivery, problems = _load(transaction), Delivery(transaction), list[Problem]()
    days.open_day(delivery, state, day)
    for given in orders:
        order = Order(given.kind, dict(given.values), given.origin)
        order.by = order["broker"] or FORMS[order.kind].sender or transaction.settings.participant
        if not order.origin:
            order.values.setdefault("reference", f"{order.kind}-{len(state.estonia.register.orders) + 1}")
        before = saved.as_text(state) if len(orders) > 1 else ""
        try:
            if cycle.is_known(state.estonia.register, order):
                delivery.booked.already += 1
                continue
            with transaction.connection.begin_nested():
                _submit(delivery, state, order)
        except Refusal as refused:
            problems += (citing("1.5.3", problem).at(order.origin) for problem in refused.problems)
            state = saved.from_text(before)
            continue
        delivery.booked.added += 1
        trail.record(transaction, "estonian-order", order.key, order.kind, None, order.values)
    refuse_any(problems)
    saved.save(transaction, state)
    return delivery.booked


IMPORTER = Importer(ORDERS, lambda transaction, table, _: enter_orders(transaction, orders_in(table)))


def enter_order(transaction: Transaction, order: Order, dry_run: bool = False) -> tuple[Outcome, str]:
    """Also returns what to tell the clerk."""
    outcome = enter_orders(transaction, [order])
    if not outcome.added:
        return outcome, outcome.summary("order", dry_run)
    register = saved.load(transaction).estonia.register
    entered = next(reversed(register.orders.values()))
    status, reason = reports.state_of(register, entered)
    return (
        outcome,
        f"{entered.kind} {entered.reference}: {status}. {reason and reason + '. '}{outcome.summary('order', dry_run)}",
    )
