"""Orders: their fields (§21), their times (§20, §22, Annex 1) and the non-competitive cap (§23)."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, time
from decimal import Decimal
from fractions import Fraction

from auctions.pricing import price_at
from charts.calendars import Calendar
from ledger.model.debt import BILL, EUROBOND, DebtTerms
from ledger.problems import Refusal, refusal

OPENS, CLOSES = time(9), time(10, 30)
ACTIONS = ("submit", "change", "suspend", "cancel")
# Published auction dates follow the Lithuanian calendar.
CALENDAR = Calendar("lithuania")


@dataclass(frozen=True)
class Auction:
    """The conditions that the Ministry sets. Amounts are nominal values."""

    terms: DebtTerms
    amount: Decimal
    non_competitive_amount: Decimal | None = None
    non_competitive_cap: Decimal | None = None
    threshold: Decimal | None = None
    # The yield of non-competitive orders, where it is announced beforehand.
    announced_yield: Decimal | None = None
    redemption: bool = False
    isin: str = ""
    day: date | None = None

    @property
    def side(self) -> str:
        return "sell" if self.redemption else "buy"

    @property
    def tick(self) -> Decimal:
        return Decimal("0.001" if self.terms.kind == EUROBOND else "0.005")

    @property
    def takes_non_competitive(self) -> bool:
        return bool(
            self.non_competitive_amount if self.non_competitive_amount is not None else self.non_competitive_cap
        )

    @property
    def sets_coupon(self) -> bool:
        return self.terms.kind != BILL and self.terms.coupon is None

    def terms_with(self, coupon: Decimal) -> DebtTerms:
        """Once the auction has set the coupon. The bond is new, so its interest starts at settlement."""
        return replace(self.terms, coupon=coupon, issue=self.terms.settlement)

    def securities(self, nominal: Decimal) -> Fraction:
        return Fraction(nominal) / Fraction(self.terms.nominal)

    def check(self) -> None:
        self.terms.check()
        for name in ("amount", "non_competitive_amount", "non_competitive_cap"):
            size = getattr(self, name) or Decimal(0)
            if not 0 <= size < 10**15 or (name != "non_competitive_cap" and self.securities(size).denominator != 1):
                raise refusal(
                    f"{size} is not a whole number of securities of {self.terms.nominal}.",
                    "Give a nominal amount.",
                    name,
                )
        if not self.amount and not (self.takes_non_competitive and self.announced_yield is not None):
            remedy = "Give an amount; or for non-competitive orders alone, their amount and their announced yield."
            raise refusal("Nothing is on offer to competitive orders.", remedy, "amount")
        terms = self.terms
        is_tap = (terms.issue or date.max) < terms.settlement or any(
            day and day <= terms.settlement for day in (terms.first_coupon, terms.last_coupon)
        )
        if self.sets_coupon and (self.redemption or terms.kind == EUROBOND or is_tap):
            raise refusal(
                "Only the first issue of a domestic bond can have its coupon set by the auction.",
                "Give the coupon, or 0 for none.",
                "coupon",
            )
        if self.day and self.day > self.terms.settlement:
            raise refusal(f"The auction, on {self.day}, is after its settlement.", "Check both dates.", "settlement")
        if self.day and not CALENDAR.is_open(self.day):
            raise refusal(f"{self.day} is not a business day in Lithuania.", "Check the auction's date.", "date")
        if self.announced_yield is not None:
            price_at(self.terms, self.announced_yield)


def settlement_day(kind: str, auction_day: date) -> date:
    """§33-35."""
    return CALENDAR.add(auction_day, 5 if kind == EUROBOND else 2)


@dataclass(frozen=True)
class Order:
    """The fields of §21 that a table does not have are None, and are then not checked."""

    order: str
    participant: str
    time: time
    # None makes it non-competitive.
    rate: Decimal | None
    nominal: Decimal | None
    action: str = "submit"
    book: str | None = None
    side: str | None = None
    category: str | None = None
    client: str | None = None
    settlement_account: str | None = None
    client_short_code: str | None = None
    client_type: str | None = None
    execution_decision: str | None = None
    investment_decision: str | None = None
    # Where the table gives it with the time.
    day: date | None = None
    # Why it takes no part, beginning with the paragraph.
    invalid: str = ""


def flaw(auction: Auction, order: Order) -> str:
    """What in the order's own fields breaks a rule."""
    if not order.nominal or order.nominal < 0 or auction.securities(order.nominal).denominator != 1:
        return f"§21.3: the size is not a whole number of securities of {auction.terms.nominal}"
    if order.rate is None and not auction.takes_non_competitive:
        return "§17: this auction takes no non-competitive orders"
    if order.rate is not None:
        if not auction.amount:
            return "§17: this auction takes no competitive orders"
        if Fraction(order.rate) % Fraction(auction.tick):
            return f"§21.2: the yield is not a multiple of {auction.tick}"
        try:
            price_at(auction.terms, order.rate)
        except Refusal:
            return "§21.2: the yield gives no price"
    for_client, for_own = order.category == "client", order.category == "own"
    for value, allowed, applies, message in (
        (order.book, None, True, "§21.1: the order book is not named"),
        (order.side, (auction.side,), True, f"§21.4: this auction takes orders to {auction.side}"),
        (order.category, ("client", "own"), True, "§21.5: the investor category is neither client nor own"),
        (order.client, None, not for_own, "§21.6: the client's code is missing"),
        (order.settlement_account, None, True, "§21.7: the settlement information is missing"),
        (order.client_short_code, None, for_client, "§21.8: the client's short code is missing"),
        (
            order.client_type,
            ("legal", "natural"),
            for_client,
            "§21.9: the client is neither a legal nor a natural person",
        ),
        (order.execution_decision, None, True, "§21.10: the execution decision maker is missing"),
        (order.investment_decision, None, for_own, "§21.11: the investment decision maker is missing"),
    ):
        if applies and value is not None and not (value in allowed if allowed else value):
            return message
    return ""


def _applied(auction: Auction, standing: Order | None, given: Order) -> tuple[Order | None, str]:
    """The order as it stands after this action, and why the action had no effect if it had none."""
    if given.day and auction.day and given.day != auction.day:
        return standing, f"§22: {given.action} on {given.day} is not on the auction's day"
    if not OPENS <= given.time <= CLOSES:
        return standing, f"§22: {given.action} at {given.time} is outside 09:00 to 10:30 (Annex 1)"
    if given.action == "submit":
        return (
            (standing, "§21: the participant has used this order number")
            if standing
            else (replace(given, invalid=flaw(auction, given)), "")
        )
    if standing is None or standing.invalid == "§20: cancelled":
        return standing, f"§20: there is no such order to {given.action}"
    if given.action != "change":
        return replace(standing, invalid="§20: cancelled" if given.action == "cancel" else "§20: suspended"), ""
    if (given.rate is None) != (standing.rate is None):
        return standing, "§19: a change cannot move an order to the other order book"
    # A changed order takes its place in time anew, and a change brings back a suspended one.
    filled = {name: value for name, value in vars(given).items() if value not in (None, "")}
    changed = replace(standing, **filled | {"action": standing.action, "invalid": ""})
    return (standing, why) if (why := flaw(auction, changed)) else (changed, "")


def order_book(auction: Auction, actions: Iterable[Order]) -> list[Order]:
    """Every order as it stood at the close, earliest first, and every action that had no effect."""
    book: dict[tuple[str, str], Order] = {}
    void: list[Order] = []
    for given in sorted(actions, key=lambda order: order.time):
        key = given.participant, given.order
        standing, why_not = _applied(auction, book.get(key), given)
        if why_not:
            void.append(replace(given, invalid=why_not))
        elif standing:
            book.pop(key, None)
            book[key] = standing
    orders, used = sorted(book.values(), key=lambda order: order.time), Counter[str]()
    for place, order in enumerate(orders):
        if order.rate is None and not order.invalid and auction.non_competitive_cap is not None:
            used[order.participant] += int(auction.securities(order.nominal or Decimal(0)))
            if used[order.participant] > auction.securities(auction.non_competitive_cap):
                orders[place] = replace(order, invalid="§23: over the participant's cap on non-competitive orders")
    return sorted(orders + void, key=lambda order: order.time)
