"""The auctions, bids and securities' terms that a book knows."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter

from auctions.orders import OPENS, Auction, Order, order_book
from charts.accounts import DEBT_KINDS
from ledger.engine.view import first_day, has_entries
from ledger.master_data.auctions import AUCTION, BID, DEBT_TERMS, states, store
from ledger.master_data.securities import Security, add_securities, all_securities, find_security
from ledger.model.debt import ACTUAL, BILL, BOND, EUROBOND, DebtTerms
from ledger.problems import Origin, Problem, refusal
from ledger.transaction import Transaction
from ledger.values import check_day, check_text

T = TypeVar("T")


@dataclass(frozen=True)
class Bid:
    order: str
    client: str
    nominal: Decimal
    rate: Decimal | None
    client_type: str
    # §69, §70: the client is another intermediary, to whom the securities are delivered afterwards.
    forward: bool = False
    cancelled: bool = False
    # Known once the results are in. The transaction's number is the operation's reference.
    executed: Decimal | None = None
    price: Decimal | None = None
    amount: Decimal | None = None
    transaction: str = ""


_SUBJECTS: dict[type, str] = {Auction: AUCTION, Bid: BID, DebtTerms: DEBT_TERMS}


_adapter: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)


def kept(transaction: Transaction, kind: type[T], *starting: str) -> dict[str, T]:
    found = states(transaction, _SUBJECTS[kind], starting)
    return {key: _adapter(kind).validate_python(state) for key, state in found.items()}


def keep(transaction: Transaction, key: str, record: Auction | Bid | DebtTerms) -> None:
    store(transaction, _SUBJECTS[type(record)], key, _adapter(type(record)).dump_python(record, mode="json"))


def find_auction(transaction: Transaction, code: str) -> Auction:
    auctions = kept(transaction, Auction)
    if code not in auctions:
        raise refusal(
            f"The book has no auction '{code}'.", "`tierbook auction list` shows those that it has.", "auction"
        )
    return auctions[code]


def bids_of(transaction: Transaction, code: str) -> list[Bid]:
    """In the order in which they were taken."""
    return list(kept(transaction, Bid, code).values())


def has_results(bids: list[Bid]) -> bool:
    return any(bid.executed is not None for bid in bids)


def set_terms(transaction: Transaction, isin: str, terms: DebtTerms, name: str = "", *, afresh: bool = False) -> None:
    """Record what a security pays, adding the security if the book lacks it. `afresh` keeps nothing of its terms."""
    terms.check()
    known = all_securities(transaction, isin=isin).get(isin)
    if known is None:
        title = name or f"Government {terms.kind} {terms.maturity}"
        add_securities(
            transaction, [(Security(isin, title, BILL if terms.kind == BILL else "bond", terms.nominal), None)]
        )
    elif known.nominal != terms.nominal:
        raise refusal(
            f"The book has {isin} with the nominal value {known.nominal}.",
            "Give that, or change the security.",
            "nominal",
        )
    earlier = kept(transaction, DebtTerms).get(isin)
    if earlier is not None and not afresh:
        # Coupons count from the first day that the book knew of.
        terms = replace(terms, settlement=min(terms.settlement, earlier.settlement))
    keep(transaction, isin, terms)


def add_terms(
    transaction: Transaction, isin: str, given: dict[str, Any], warnings: list[Problem], origin: Origin | None
) -> bool:
    """From a table of securities. Terms that the book has are kept, with a warning if these differ."""
    security = find_security(transaction, isin)
    if security.kind not in DEBT_KINDS or security.nominal is None or "maturity" not in given:
        cause = "Only a debt security with a nominal value and a maturity has such terms."
        raise refusal(cause, "Give its kind, nominal and maturity, or leave the terms empty.", "maturity")
    kind, count = BILL if security.kind == BILL else BOND, re.sub("[ ()]|ICMA|ISMA", "", given.get("day_count", ACTUAL))
    given = given | {"day_count": count.replace("ACTUAL", "ACT")}
    # Coupons come due from the book's first day on.
    since = min(first_day(transaction) or transaction.settings.today, given["maturity"] - timedelta(1))
    terms = DebtTerms(kind, given.get("issue") or since, nominal=security.nominal, **given)
    if kind == BOND and terms.coupon is None:
        raise refusal("The coupon is missing.", "Give it in per cent a year, or 0.", "coupon")
    terms.check()
    if (known := kept(transaction, DebtTerms, isin).get(isin)) is None:
        keep(transaction, isin, terms)
    elif replace(known, **given) != known:
        cause = f"The terms of {isin} differ from the book's, which were kept."
        warnings.append(Problem(cause, "Use `tierbook auction terms` to change them.", origin=origin))
    return known is None


def _check_same_dates(isin: str, earlier: DebtTerms, terms: DebtTerms) -> None:
    """A tap has the dates of the first issue. Others would change the coupons of those who already hold it."""
    remedy = "Leave it out, or correct the terms with `tierbook auction terms`."
    for field in ("issue", "first_coupon", "last_coupon"):
        known, given = getattr(earlier, field), getattr(terms, field)
        if known and given and known != given:
            raise refusal(f"The book has {isin} with the {field.replace('_', ' ')} on {known}.", remedy, field)
    if terms.issue and terms.issue > earlier.settlement:
        raise refusal(f"The book has {isin} since {earlier.settlement}, before that issue date.", remedy, "issue")


def add_auction(transaction: Transaction, code: str, auction: Auction, name: str = "") -> None:
    """Record an announced auction, or correct one that has no results yet."""
    check_text(code, "auction", 20)
    auction.check()
    day: date = auction.day or auction.terms.settlement
    check_day(day)
    if not code.strip() or "/" in code:
        raise refusal("An auction needs a short code of your own, without a slash.", "Such as BILL-1127.", "auction")
    if has_results(bids_of(transaction, code)):
        raise refusal(f"{code} already has its results.", "Give another auction another code.", "auction")
    standing = (
        Order(bid.order, "", OPENS, bid.rate, bid.nominal) for bid in bids_of(transaction, code) if not bid.cancelled
    )
    if spoiled := next((order for order in order_book(auction, standing) if order.invalid), None):
        cause = f"The bid {spoiled.order} would be invalid. {spoiled.invalid}."
        raise refusal(cause, "Change or cancel it first.", "auction")
    values = transaction.settings.values
    if auction.terms.kind == EUROBOND and not (values["receiving-agent"] and values["receiving-account"]):
        raise refusal(
            "A Eurobond auction needs the firm's receiving agent (Annex 3 §1.4).",
            "Set receiving-agent and receiving-account with `tierbook settings`.",
            "kind",
        )
    earlier, terms = kept(transaction, DebtTerms).get(auction.isin), auction.terms
    # An auction may change only the terms that it brought itself, of a security that nobody has held.
    own = {key: other.terms for key, other in kept(transaction, Auction).items() if other.isin == auction.isin}
    is_new = own == {code: earlier} and not has_entries(transaction, auction.isin)
    if earlier and not is_new:
        if (earlier.kind, earlier.maturity, earlier.coupon or 0, earlier.frequency) != (
            terms.kind,
            terms.maturity,
            terms.coupon or 0,
            terms.frequency,
        ):
            cause = (
                f"The book has {auction.isin} as a {earlier.kind} of {earlier.maturity} with the coupon "
                f"{earlier.coupon or 0}."
            )
            raise refusal(cause, "Give the same terms, or correct them with `tierbook auction terms`.", "isin")
        _check_same_dates(auction.isin, earlier, terms)
        dates = {
            field: getattr(terms, field) or getattr(earlier, field)
            for field in ("issue", "first_coupon", "last_coupon")
        }
        auction = replace(auction, terms=replace(terms, coupon=earlier.coupon, day_count=earlier.day_count, **dates))
    set_terms(transaction, auction.isin, auction.terms, name, afresh=is_new)
    keep(transaction, code, auction)
