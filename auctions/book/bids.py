"""Collecting clients' bids, the cash that each needs, and the firm's order file."""

from dataclasses import asdict, replace
from datetime import datetime, timedelta
from decimal import Decimal

from auctions import publications
from auctions.book.records import Bid, bids_of, find_auction, has_results, keep, kept
from auctions.orders import OPENS, Auction, Order, flaw, order_book
from auctions.pricing import coupon_at, price_at, rounded
from auctions.publications import order_book_code
from charts.rules import START
from ledger.actions.operations import numbered_in
from ledger.master_data.clients import find_client
from ledger.model.debt import EUROBOND
from ledger.problems import Problem, choose_from, refusal
from ledger.queries.report import Report, Row, listing
from ledger.reports.effects import free_balance
from ledger.transaction import Transaction
from ledger.values import money, value_in_cents

_TYPES = ("natural", "legal")


def notice_of(code: str) -> str:
    """The document that an auction's operations cite. Its transaction numbers are unique only within it."""
    return f"Results of auction {code}"


def orders_of(transaction: Transaction, auction: Auction, bids: list[Bid]) -> list[Order]:
    """The bids as the firm's orders (§21), a second apart in the order in which they were taken."""
    settings, orders = transaction.settings, []
    start = datetime.combine(auction.terms.settlement, OPENS) + timedelta(minutes=10)
    for place, bid in enumerate(bid for bid in bids if not bid.cancelled):
        owner = find_client(transaction, bid.client)
        is_own, account = (
            owner.activity == settings.codes.activity("own"),
            settings.general_account(owner.activity, settings.usual_nature),
        )
        orders.append(Order(
            bid.order, settings.participant, (start + timedelta(seconds=place)).time(), bid.rate, bid.nominal, "submit",
            order_book_code(auction, bid.rate is not None), auction.side, "own" if is_own else "client", bid.client,
            _agent(transaction) if auction.terms.kind == EUROBOND else account, "" if is_own else bid.client,
            "" if is_own else bid.client_type, transaction.user, transaction.user if is_own else "",
        ))  # fmt: skip
    return orders


def _still_open(transaction: Transaction, code: str) -> tuple[Auction, list[Bid]]:
    auction, bids = find_auction(transaction, code), bids_of(transaction, code)
    if has_results(bids):
        raise refusal(f"{code} has its results, and its orders can no longer change (§22).", "", "auction")
    return auction, bids


def _find(bids: list[Bid], order: str) -> Bid:
    found = next((bid for bid in bids if bid.order == order and not bid.cancelled), None)
    if found is None:
        raise refusal(f"There is no bid '{order}'.", "`tierbook auction bids` lists them.", "order")
    return found


def take_bid(
    transaction: Transaction, code: str, client: str, nominal: Decimal | None, rate: Decimal | None,
    client_type: str = "", forward: bool = False, order: str = "",
) -> tuple[str, list[Problem]]:  # fmt: skip
    """Add a bid, or replace the one that `order` names. Returns its number, and warnings."""
    (auction, bids), owner = _still_open(transaction, code), find_client(transaction, client)
    # A company's code is shorter than a person's.
    client_type = client_type or ("legal" if forward or 0 < len(owner.personal_code) < 11 else "natural")
    if client_type not in _TYPES:
        raise refusal(f"'{client_type}' is not a type of client.", choose_from(client_type, _TYPES), "client_type")
    bid = Bid(
        _find(bids, order).order if order else f"B{len(bids) + 1}",
        client,
        nominal or Decimal(0),
        rate,
        client_type,
        forward,
    )
    bids = [bid if other.order == bid.order else other for other in bids] if order else [*bids, bid]
    orders = orders_of(transaction, auction, bids)
    why = flaw(auction, next(one for one in orders if one.order == bid.order))
    if why := why or next((one.invalid for one in order_book(auction, orders) if one.invalid), ""):
        raise refusal(
            f"The order would be invalid. {why}.", "", "yield" if why.startswith(("§21.2", "§17")) else "nominal"
        )
    keep(transaction, f"{code}/{bid.order}", bid)
    # A client's last bid shows what all of them lack.
    *_, row = (row for row in bids_report(transaction, code) if row["client"] == client)
    unit = "securities" if auction.redemption else "EUR"
    return bid.order, [Problem(f"{client} lacks {row['short']:,} {unit} for all their bids.")] if row["short"] else []


def cancel_bid(transaction: Transaction, code: str, order: str) -> None:
    keep(transaction, f"{code}/{order}", replace(_find(_still_open(transaction, code)[1], order), cancelled=True))


def cash_needed(auction: Auction, bid: Bid, bids: list[Bid]) -> Decimal:
    """What the bid costs if it is executed in full.

    A non-competitive one with no announced yield is put at the lowest that our own bids name, or else at zero. A coupon
    that the auction has yet to set is put at the highest such yield.
    """
    rates = [other.rate for other in bids if other.rate is not None and not other.cancelled] or [Decimal(0)]
    rate = next(one for one in (bid.rate, auction.announced_yield, min(rates)) if one is not None)
    terms = auction.terms_with(min(coupon_at(max(rates)), Decimal(100))) if auction.sets_coupon else auction.terms
    return money(value_in_cents(int(auction.securities(bid.nominal)), price_at(terms, rate).price))


def bids_report(transaction: Transaction, code: str) -> Report:
    auction, bids = find_auction(transaction, code), bids_of(transaction, code)
    rows: list[Row] = []
    for bid in (bid for bid in bids if not bid.cancelled):
        row = asdict(bid) | {
            "id": bid.order,
            "yield": None if bid.rate is None else rounded(bid.rate, 3),
            "client_name": find_client(transaction, bid.client).name,
        }
        row |= {"forward": "yes" * bid.forward, "needs": None, "free": None, "short": None, "status": "taken"}
        if bid.executed is None:
            row["needs"] = (
                int(auction.securities(bid.nominal)) if auction.redemption else cash_needed(auction, bid, bids)
            )
            row["free"] = free_balance(transaction, bid.client, auction.isin if auction.redemption else "EUR")
            together = row["needs"] + sum(other["needs"] for other in rows if other["client"] == bid.client)
            row["short"] = max(together - row["free"], 0) or None
        else:
            booked = numbered_in(transaction, notice_of(code), bid.transaction) if bid.transaction else None
            states = {"settle": "settled", "fail": "terminated", "cancel": "terminated", START: "reversed"}
            row |= (
                {"status": states.get(booked.state, "allotted"), "operation_id": booked.terms.id}
                if booked
                else {"status": "not booked" if bid.executed else "not executed"}
            )
        rows.append(row)
    figures = (
        "(needs$) (free$) (short$) executed$ price$ amount$"
        if has_results(bids)
        else "needs$ free$ short$ (executed$) (price$) (amount$)"
    )
    names = f"order client client_name nominal$ yield$ {figures} status (transaction) (client_type) (forward)"
    return listing(f"Bids in {code}", names, rows, "No bid has been taken yet.")


def order_file(transaction: Transaction, code: str) -> Report:
    orders = orders_of(transaction, find_auction(transaction, code), bids_of(transaction, code))
    names = (
        "order participant time yield$ nominal$ book side category client settlement_account client_short_code "
        "client_type execution_decision investment_decision"
    )
    return listing(
        f"Orders in {code} (§21)",
        names,
        [asdict(one) | {"yield": one.rate, "time": str(one.time)} for one in orders],
        "No bid has been taken yet.",
    )


def auctions_report(transaction: Transaction) -> Report:
    rows: list[Row] = []
    for code, auction in kept(transaction, Auction).items():
        own = list(bids_report(transaction, code))
        statuses = {row["status"] for row in own}
        status = "taking bids" if statuses <= {"taken"} else "allotted" if "allotted" in statuses else "finished"
        allotted = sum((row["executed"] for row in own if row["status"] in ("allotted", "settled")), Decimal(0))
        rows.append({
            "id": code, "auction": code, "date": auction.day, "isin": auction.isin, "status": status, "bids": len(own),
            "kind": auction.terms.kind + " redemption" * auction.redemption,
            "settlement_date": auction.terms.settlement,
            "nominal": sum((row["nominal"] for row in own), Decimal(0)), "allotted": allotted,
        })  # fmt: skip
    names = "auction date@ isin kind settlement_date@ bids# nominal$ allotted$ status"
    return listing("Auctions", names, rows, "The book has no auction. Add an announced one.")


def deadlines(transaction: Transaction, code: str) -> Report:
    return publications.deadlines(find_auction(transaction, code), _agent(transaction))


def _agent(transaction: Transaction) -> str:
    return " ".join(transaction.settings.values[name] for name in ("receiving-agent", "receiving-account"))
