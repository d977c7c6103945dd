"""The issue and redemption of investment fund units (part 5)."""

from decimal import Decimal
from fractions import Fraction

from charts.accounts import LARGEST_QUANTITY
from ledger.values import LARGEST_CENTS, money, to_cents, value_in_cents
from settlement.estonia import cover
from settlement.estonia.forms import COMMON
from settlement.estonia.orders import Order, against
from settlement.estonia.register import ISSUE, REDEMPTION, Allocation, Register, Security, Transfer
from settlement.estonia.transfers import free_movement
from settlement.market import Movement


def list_security(register: Register, order: Order) -> None:
    """§3.8.2, §4.1.2, §5.1.3: what the registrar publishes. A new order replaces the conditions."""
    is_fund, account = order["kind"] == "fund-unit", order["bank_account"]
    if is_fund != bool(account):
        raise against("5.1.3.2", "A fund, and only a fund, has a bank account for contributions", "", "bank_account")
    if account and _fund_of(register, account) not in (None, order["isin"]):
        raise against("5.1.3.2", f"{account} is another fund's account", "Check it.", "bank_account")
    if not is_fund and any(one.isin == order["isin"] for one, _ in register.open_of(ISSUE, REDEMPTION)):
        raise against("5.1.2", f"Orders for {order['isin']} are waiting for its price", "Cancel them first.", "kind")
    terms = {name: value for name, value in order.values.items() if name not in COMMON}
    register.securities.setdefault(order["isin"], Security()).terms = terms


def _fund_of(register: Register, account: str) -> str | None:
    return next((isin for isin, one in register.securities.items() if one["bank_account"] == account), None)


def _fund(register: Register, isin: str) -> Security:
    if register.security(isin)["kind"] != "fund-unit":
        raise against("5.1.2", f"{isin} is not on the list of fund units", "List it with `list-security`.", "isin")
    return register.securities[isin]


def fund_price(register: Register, order: Order) -> None:
    fund, day = _fund(register, order["isin"]), order.day("price_date", register.today)
    if not order.decimal("price"):
        raise against("5.2.4", "The issue price is zero", "Give the price of one unit.", "price")
    if day in fund.prices:
        raise against("5.2.4", f"The prices of {day} are published already", "", "price_date")
    fund.prices[day] = order.decimal("price"), order.decimal("redemption_price")


def _await_price(register: Register, movement: Movement, section: str) -> None:
    days = int(register.security(movement.isin)["price_days"] or 0)
    movement.settlement_date = register.calendar.add(register.today, days)
    movement.reason = f"§{section}: it waits for the price of {movement.due}"


def contribute(register: Register, order: Order) -> None:
    """§5.2.2: a payment is an application if it goes to the fund's account and names a securities account."""
    isin = _fund_of(register, order["bank_account"])
    if isin is None:
        raise against("5.2.2.1", f"No fund collects into {order['bank_account']}", "Check the account.", "bank_account")
    if not register.named(order["folio"]):
        raise against("5.2.2.2", f"'{order['folio']}' is not an account in the register", "Check it.", "folio")
    folio = register.folio(order, "folio")
    cover.check_can_receive(folio, "folio")
    movement = free_movement(register, order, ISSUE, "5.2.3", isin, Allocation(order.key, folio.number, 0))
    movement.cents = to_cents(order.decimal("amount"))
    _await_price(register, movement, "5.2.4")


def redeem(register: Register, order: Order) -> None:
    """The price and amount on the form are the claimant's estimate: §5.3.5 decides."""
    folio, isin = register.own_folio(order, "folio"), order["isin"]
    _fund(register, isin)
    debit = cover.debit_order(register, order, folio, isin, on_pledge="5.3.4.1")
    cover.hold(register, debit, isin)
    _await_price(register, free_movement(register, order, REDEMPTION, "5.3.4.1", isin, debit), "5.3.5")


def _issue(register: Register, movement: Movement, transfer: Transfer, price: Decimal) -> None:
    fund, credit = register.securities[movement.isin], transfer.allocations[0]
    cents = movement.cents + fund.carried.get(credit.folio, 0)
    units = int(Fraction(cents, 100) / Fraction(price))
    issued = sum(size for account, size in register.market.balances.items() if account.asset == movement.isin)
    if not 0 < units <= LARGEST_QUANTITY - issued:
        transfer.remainder = movement.cents
        cover.end(
            register,
            movement,
            "5.2.5",
            f"{money(movement.cents):,} buys no possible number of units at {price}, and is returned",
        )
        return
    movement.quantity = credit.change = units
    transfer.price, transfer.remainder = price, cents - value_in_cents(units, price)
    fate = fund["remainder"] or "return"
    fund.carried[credit.folio] = transfer.remainder if fate == "carry" else 0
    movement.cents -= transfer.remainder if fate == "return" else 0
    words = {"return": "is returned", "carry": "is carried forward", "fund": "stays in the fund"}[fate]
    cover.effect(register, movement, "5.2.3.2", f"{units:,} units at {price}; {money(transfer.remainder):,} {words}")


def close_day(register: Register) -> None:
    """Each order takes the first price that is published for its day or a later one."""
    for movement, transfer in register.open_of(ISSUE, REDEMPTION):
        fund = register.securities[movement.isin]
        if not (days := [day for day in fund.prices if movement.due <= day <= register.today]):
            continue
        issue_price, price = fund.prices[min(days)]
        if movement.kind == ISSUE:
            _issue(register, movement, transfer, issue_price)
        elif cover.is_covered(register, movement) and movement.quantity * price * 100 < LARGEST_CENTS:
            transfer.price, movement.cents = price, value_in_cents(movement.quantity, price)
            cover.effect(register, movement, "5.3.4", f"{money(movement.cents):,} is paid, at {price}")
