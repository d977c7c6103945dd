"""The announcement (§10), the results (§12, §13), the participant's notice (§30), and Annex 3's deadlines."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from auctions.allotment import Fill, Result
from auctions.orders import CALENDAR, Auction, Order
from auctions.pricing import cash_flows, rounded
from ledger.model.debt import BILL, BOND, EUROBOND, DebtTerms
from ledger.problems import refusal
from ledger.queries.report import Report, Row, listing

_TYPES = {BILL: "Treasury bills", BOND: "Government bonds", EUROBOND: "Eurobonds"}
ALLOTMENT_COLUMNS = "order participant (time) (competitive) yield$ nominal$ allotted$ price$ amount$ status reason"
COMMON_REFERENCE = "EMTNDOMESTICTAP"


def _items(title: str, items: Iterable[tuple[str, str, object]]) -> Report:
    rows = [
        {
            "paragraph": paragraph,
            "item": item,
            "value": format(value, "f") if isinstance(value, Decimal) else str(value),
        }
        for paragraph, item, value in items
        if value not in (None, "")
    ]
    return listing(title, "paragraph item value", rows)


def order_book_code(auction: Auction, competitive: bool) -> str:
    return f"{auction.isin or auction.terms.kind.upper()}-{'C' if competitive else 'N'}"


def schedule(terms: DebtTerms) -> Report:
    terms.check()
    rows = [
        {
            "date": day,
            "coupon": rounded(coupon, 6),
            "principal": rounded(principal, 6),
            "total": rounded(coupon + principal, 6),
        }
        for day, coupon, principal in cash_flows(terms)
    ]
    return listing("Cash flows of one security", "date@ coupon$ principal$ total$", rows)


def announcement(auction: Auction) -> Report:
    terms, issues = auction.terms, not auction.redemption
    has_coupons = issues and terms.kind != BILL and terms.coupon != 0
    dates = ", ".join(str(flow.day) for flow in cash_flows(replace(terms, coupon=Decimal(1)))) if has_coupons else ""
    accepted = ["competitive"] * bool(auction.amount) + ["non-competitive"] * auction.takes_non_competitive
    return _items(f"Announcement of an {'issue' if issues else 'early redemption'} auction (§10)", (
        ("10", "Auction day", auction.day), ("10", "Announce by", auction.day and CALENDAR.add(auction.day, -5)),
        ("10.1", "ISIN", auction.isin), ("10.2", "Type", _TYPES[terms.kind]),
        ("10.3", "Volume for competitive orders", auction.amount),
        ("10.3", "Volume for non-competitive orders", auction.non_competitive_amount),
        ("10.4", "Currency", "EUR"), ("10.5", "Nominal value", terms.nominal),
        ("10.6", "Maturity in days", (terms.maturity - terms.settlement).days if issues else None),
        ("10.7.1", "Coupon, %", (terms.coupon or "set by the auction") if has_coupons else None),
        ("10.7.2", "Coupons a year", terms.frequency if has_coupons else None), ("10.7.3", "Coupon dates", dates),
        ("10.8", "Settlement date", terms.settlement), ("10.9", "Redemption date", terms.maturity),
        ("10.10", "Threshold yield, %", auction.threshold),
        ("10.10", "Non-competitive yield, %", auction.announced_yield),
        ("10.11", "Orders accepted", " and ".join(accepted)),
        ("10.12", "Non-competitive cap for one participant", auction.non_competitive_cap),
    ))  # fmt: skip


def results(result: Result) -> Report:
    auction, terms = result.auction, result.terms
    valid = [fill.order for fill in result.fills if not fill.order.invalid]
    demand = [
        sum((one.nominal or 0 for one in valid if (one.rate is None) == market), Decimal(0)) for market in (False, True)
    ]
    executed = [fill.order.rate for fill in result.fills if fill.securities and fill.order.rate is not None]
    offered = [order.rate for order in valid if order.rate is not None]
    word, (best, last) = "supply" if auction.redemption else "demand", (max, min) if auction.redemption else (min, max)
    names = ("Highest", "Lowest") if auction.redemption else ("Lowest", "Highest")
    return _items("Results of the auction (§12, §13)", (
        ("29", "It did not take place", result.not_held), ("12.1", "ISIN", auction.isin),
        ("12.2", "Auction day", auction.day),
        ("12.3", "Payment date", terms.settlement), ("12.4", "Redemption date", terms.maturity),
        ("12.5", "Currency", "EUR"),
        ("12.6", "Nominal value", terms.nominal), ("12.7", "Coupon, %", terms.coupon),
        ("12.8", f"Competitive {word}", demand[0]), ("12.9", f"Non-competitive {word}", demand[1]),
        ("12.10", f"{names[0]} yield offered, %", best(offered, default=None)),
        ("12.11", "Weighted average yield, %", result.average_yield),
        ("12.12", f"{names[1]} yield executed, %", last(executed, default=None)),
        ("12.13", "Redeemed" if auction.redemption else "Distributed", result.allotted),
        ("12.14", "Turnover", result.turnover),
    ))  # fmt: skip


def _fill_row(result: Result, fill: Fill) -> Row:
    order, allotted = fill.order, result.nominal(fill)
    status = (
        "invalid"
        if order.invalid
        else "terminated"
        if fill.terminated
        else "executed"
        if allotted == order.nominal
        else "partly executed"
        if allotted
        else "not executed"
    )
    return {
        "order": order.order, "participant": order.participant, "time": str(order.time), "nominal": order.nominal,
        "yield": order.rate if fill.rate is None else fill.rate, "competitive": "no" if order.rate is None else "yes",
        "allotted": allotted, "price": fill.price, "amount": fill.amount, "status": status, "reason": order.invalid,
    }  # fmt: skip


def allotments(result: Result) -> Report:
    title = f"Allotted {result.allotted:,} at an average of {result.average_yield}%, for {result.turnover:,}"
    rows = [_fill_row(result, fill) for fill in result.fills]
    return listing(
        f"The auction did not take place ({result.not_held})" if result.not_held else title,
        ALLOTMENT_COLUMNS,
        rows,
        "There are no orders.",
    )


def as_object(result: Result) -> Row:
    figures = {"average_yield": result.average_yield, "allotted": result.allotted, "turnover": result.turnover}
    orders = [_fill_row(result, fill) for fill in result.fills]
    return (
        {"held": not result.not_held, "reason": result.not_held}
        | figures
        | {"coupon": result.terms.coupon, "orders": orders}
    )


NOTICE_COLUMNS = (
    "ticker isin participant nominal$ capacity yield$ transaction_date@ transaction settlement_date@ common_reference "
    "executed$ price$ turnover$ order"
)


def notice(result: Result, participant: str = "") -> Report:
    """§30: each order's execution and their total, for a participant or the Depository. `order` is our own."""
    auction, rows = result.auction, list[Row]()
    if participant and all(fill.order.participant != participant for fill in result.fills):
        raise refusal(f"{participant} has no order in this auction.", "Check the participant's code.", "participant")
    prefix = f"A{auction.day or auction.terms.settlement:%y%m%d}{auction.isin[-3:]}"
    for number, fill in enumerate(result.fills, 1):
        order = fill.order
        if participant in ("", order.participant) and not order.invalid:
            rows.append(_fill_row(result, fill) | {
                "ticker": order.book or order_book_code(auction, order.rate is not None), "isin": auction.isin,
                "capacity": order.category or "", "transaction_date": auction.day,
                "settlement_date": result.terms.settlement,
                "transaction": f"{prefix}{number:04d}" * bool(fill.securities), "executed": result.nominal(fill),
                "common_reference": COMMON_REFERENCE * (result.terms.kind == EUROBOND), "turnover": fill.amount,
            })  # fmt: skip
    total = {name: sum((row[name] for row in rows), Decimal(0)) for name in ("nominal", "executed", "turnover")}
    blank = dict.fromkeys(name.strip("$@") for name in NOTICE_COLUMNS.split())
    return listing("Results of execution (§30)", NOTICE_COLUMNS, [*rows, blank | total | {"ticker": "Total"}])


def demand_by_yield(orders: Iterable[Order]) -> list[tuple[str, int]]:
    demand = Counter[Decimal | None]()
    for order in orders:
        demand[order.rate] += 0 if order.invalid else int(order.nominal or 0)
    by_rate = sorted((rate, size) for rate, size in demand.items() if rate is not None and size)
    return [(f"{rate:.3f}%", size) for rate, size in by_rate] + [("average", demand[None])] * bool(demand[None])


def deadlines(auction: Auction, agent: str) -> Report:
    day, due = auction.day, auction.terms.settlement
    items: list[tuple[str, str, object]] = [
        ("Annex 1", "Orders may be entered, changed and cancelled", day and f"{day} 09:00 to 10:30"),
        ("Annex 1", "Orders are executed", day and f"{day} 11:10"),
    ]
    if auction.terms.kind != EUROBOND:
        return _items("Deadlines", [*items, ("33, 34", "Delivery versus payment", due)])
    return _items("Deadlines", (
        *items, ("30", "The participant's notice arrives", day and f"{day} 11:40"),
        ("Annex 3 §1.4", "Receiving agent", agent),
        ("Annex 3 §2.2", "Instruct payment against delivery", f"{CALENDAR.add(due, -1)} 17:00"),
        ("Annex 3 §2.3.1", "The Ministry delivers the Eurobonds", f"{due} 10:00"),
        ("Annex 3 §2.3.2", "The funds are with the receiving agent", f"{due} 12:00"),
        ("Annex 3 §2.3.3", "Delivery versus payment, never in part", f"{due} 15:00"),
        ("Annex 3 §2.3.4", "The Ministry is paid", f"{due} 17:00"),
    ))  # fmt: skip
