"""The auction forms: the price calculator, an auction's terms, bids, results and payments."""

from collections.abc import Callable
from dataclasses import fields as fields_of
from decimal import Decimal
from typing import Any

from auctions import publications
from auctions.book import bids, payments, records, results
from auctions.orders import Auction, settlement_day
from auctions.pricing import price_at, yield_at
from imports.auction_results import results_importer
from imports.auctions import NOTICE, rate_of, read_orders
from imports.tables.sheet import ReadOptions
from ledger.model.debt import KINDS, DebtTerms
from ledger.outcome import Outcome
from ledger.problems import refusal
from ledger.queries.report import Row
from ledger.transaction import Transaction
from tui.base import DeskBase
from tui.fields import Field, yes_or_no
from tui.form import Done, Form, Run, Values
from tui.tasks.asking import ask_to_book, choices, field
from tui.tasks.importing import import_form, table_booker, table_reader

_KIND, _MATURITY = Field("kind", required=True, choices=choices(KINDS)), Field("maturity", "date", required=True)
_COUPON = Field("coupon", hint="Per cent a year")
_DETAILS = [
    Field("frequency", "whole", False, default=1),
    Field("nominal", "decimal", False, default=100),
    *(
        Field(name, "date", False, hint="If that period is irregular")
        for name in ("issue", "first_coupon", "last_coupon")
    ),
]


def _terms(values: dict[str, Any]) -> DebtTerms:
    given = values | {"coupon": rate_of(values["coupon"], "coupon")}
    return DebtTerms(**{one.name: given[one.name] for one in fields_of(DebtTerms) if given.get(one.name) is not None})


def calculator(desk: DeskBase) -> None:
    def work(run: Run) -> Done:
        terms, rate, price = _terms(run.values), rate_of(run.values["yield"]), rate_of(run.values["price"], "price")
        if (rate is None) == (price is None):
            raise refusal("Give the yield or the price, and leave the other empty.", field="yield")
        rate = yield_at(terms, price) if price is not None else rate or Decimal(0)
        found = price_at(terms, rate)
        message = f"At {rate}%: price {found.price}, clean {found.clean}, accrued {found.accrued}"
        return Done(message, report=publications.schedule(terms), again=True)

    settlement = Field("settlement", "date", required=True, default=desk.firm.settings.today)
    figures = [
        Field("yield", hint="Per cent"),
        Field("price", routine=False, hint="With accrued interest, to find the yield"),
    ]
    desk.push_screen(
        Form("Price calculator (Annex 2)", [_KIND, settlement, _MATURITY, _COUPON, *figures, *_DETAILS], does=work)
    )


def add_auction(desk: DeskBase) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        values = run.values
        terms = _terms(values | {"settlement": values["settlement"] or settlement_day(values["kind"], values["date"])})
        rates = (rate_of(values[name], name) for name in ("threshold", "announced_yield"))
        auction = Auction(
            terms,
            values["amount"],
            values["non_competitive_amount"],
            values["non_competitive_cap"],
            next(rates),
            next(rates),
            values["redemption"] == "yes",
            values["isin"].upper(),
            values["date"],
        )
        records.add_auction(transaction, values["auction"], auction)
        return Done(f"Recorded {values['auction']}, which settles on {terms.settlement}.")

    fields = [
        Field("auction", required=True, label="Code"), Field("isin", required=True, label="ISIN"), field(desk, "date"),
        _KIND, _MATURITY, _COUPON,
        Field("amount", "decimal", required=True, hint="The nominal amount for competitive orders"),
        Field("non_competitive_amount", "decimal", label="Non-competitive"),
        Field("non_competitive_cap", "decimal", False, label="Its cap"), Field("threshold", routine=False),
        Field("announced_yield", routine=False), yes_or_no("redemption"),
        Field("settlement", "date", False, hint="Empty takes T+2, or T+5 for Eurobonds"), *_DETAILS,
    ]  # fmt: skip
    ask_to_book(desk, Form("Add an announced auction", fields, book, is_receipt=True))


def take_bid(desk: DeskBase, code: str, row: Row | None = None) -> None:
    """Change the row's bid, or without one take a new bid."""
    known = row or {}

    def book(transaction: Transaction, run: Run) -> Done:
        client, nominal, rate, client_type, forward = run.values.values()
        number, warnings = bids.take_bid(
            transaction, code, client, nominal, rate_of(rate), client_type, forward == "yes", known.get("order", "")
        )
        return Done(f"Took bid {number}.", Outcome(warnings=warnings))

    fields = [
        field(desk, "client", default=known.get("client")),
        Field("nominal", "decimal", default=known.get("nominal"), hint="The size, as a nominal amount"),
        Field("yield", default=known.get("yield"), hint="Empty for a non-competitive order"),
        Field("client_type", routine=False, default=known.get("client_type"), choices=choices(("natural", "legal"))),
        Field(
            "forward",
            routine=False,
            default=known.get("forward") or "no",
            label="Deliver on (§70)",
            choices=choices(("no", "yes")),
        ),
    ]
    ask_to_book(desk, Form(f"A bid in {code}", fields, book, is_receipt=True))


def cancel_bid(desk: DeskBase, code: str, row: Row) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        bids.cancel_bid(transaction, code, row["order"])
        return Done(f"{'This cancels' if run.dry_run else 'Cancelled'} bid {row['order']} of {row['client_name']}.")

    ask_to_book(desk, Form("Cancel a bid", [], book))


def import_results(desk: DeskBase, code: str) -> None:
    def books(values: Values) -> Callable[[Transaction, Run], Done]:
        return table_booker(results_importer(code, rate_of(values["coupon"], "coupon")), "allotment")

    fields = [
        Field("file", "files", required=True, hint="The participant's notice"),
        Field("coupon", routine=False, hint="If the auction set it"),
    ]
    import_form(desk, f"Import the results of {code} (§30)", NOTICE.name, fields, table_reader(NOTICE), books)


def run_auction(desk: DeskBase, code: str) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        others = read_orders(run.values["file"], ReadOptions())[0] if run.values["file"] else []
        result = results.run_locally(transaction, code, others)
        outcome, report = results.book_local_result(transaction, code, result), publications.allotments(result)
        return Done(f"{report.title}. {outcome.summary('allotment', run.dry_run)}", outcome, report)

    ask_to_book(
        desk,
        Form(f"Run {code} locally", [Field("file", "files", label="Others' orders", hint="A table, if any")], book),
    )


def forward(desk: DeskBase, code: str) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        outcome = results.forward(transaction, code, transaction.settings.accounting_day)
        return Done(outcome.summary("delivery order", run.dry_run), outcome)

    ask_to_book(desk, Form("Deliver to other intermediaries (§70)", [], book))


def pay(desk: DeskBase, row: Row) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        outcome, shares = payments.pay_next(
            transaction, row["isin"], transaction.settings.accounting_day, run.values["document"]
        )
        return Done(outcome.summary("payment", run.dry_run), outcome, shares)

    ask_to_book(desk, Form(f"Book the next payment of {row['isin']}", [field(desk, "document")], book))
