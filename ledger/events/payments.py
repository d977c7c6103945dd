"""Booking the money of a stock event: income, the tax on it, and the proceeds that a creditor has a claim to."""

from collections import Counter
from datetime import date
from decimal import Decimal

from sqlalchemy import exists, select

from charts.accounts import RESTRICTED
from charts.correspondence import OPERATIONS
from ledger.entitlements import register
from ledger.master_data.tax_rates import rates_for, tax_on
from ledger.model.event import Event
from ledger.model.records import SEIZURE, AccountKey
from ledger.model.request import Request
from ledger.model.share import Shares
from ledger.posting.batch import Batch
from ledger.posting.routine import start
from ledger.problems import listed
from ledger.storage.tables import bank_match, operation, step
from ledger.values import money


class Payments:
    def __init__(self, batch: Batch, event: Event, day: date, reference: str = "") -> None:
        self._batch, self._event, self._day, self._reference = batch, event, day, reference or event.code
        self.taxes: dict[str, int] = {}
        self.rates: dict[str, Decimal] = {}

    def post(
        self, names: tuple[str, str], cents: int, client: str = "", activity: str = "", creditor: str = ""
    ) -> None:
        """The first operation for a sum above zero, and the second for one below."""
        if cents:
            event, name = self._event, names[cents < 0]
            request = Request(
                self._day, name, "", self._reference, event.isin, client, activity=activity, document=event.document,
                note=str(event), amount=money(abs(cents)), creditor=creditor,
            )  # fmt: skip
            start(self._batch, OPERATIONS[name], request, has_happened=True)

    def _work_out_tax(self, bundle: int, by_client: Counter[str]) -> None:
        """On each client's whole income from the event, less what was withheld."""
        transaction, event = self._batch.transaction, self._event
        income, withheld = register.taxed(transaction, bundle)
        self.rates = rates_for(transaction, event.income, event.isin, event.day, by_client)
        self.taxes = {
            code: tax_on(income[code] + cents, self.rates[code]) - withheld[code] for code, cents in by_client.items()
        }

    def _creditor(self, key: AccountKey) -> str:
        """What was both pledged and seized is blocked for both."""
        if key.number != "122":
            return key.pledgee
        own = (operation.c.name == "seize", operation.c.client == key.client, operation.c.isin == key.asset)
        latest = select(operation.c.creditor).where(*own).order_by(operation.c.id.desc()).limit(1)
        return f"{self._batch.transaction.scalar(latest) or SEIZURE}"[:55] + f" and {key.pledgee}" * bool(key.pledgee)

    def _warn_of_deposits(self, by_client: Counter[str]) -> None:
        """The bank's statement may have come first, and named the holder."""
        if not self._batch.directory.has_bank:
            return
        undone = step.alias()
        deposits = select(operation).select_from(operation.join(step).join(bank_match)).where(
            operation.c.name == "cash-deposit", bank_match.c.booked == 1, operation.c.day >= self._event.record_date,
            ~exists().where(undone.c.reverses == step.c.id),
        )  # fmt: skip
        for row in self._batch.transaction.execute(deposits):
            if row.cents in (by_client[row.client], by_client[row.client] - self.taxes.get(row.client, 0)):
                cause = f"The bank's {money(row.cents):,} of {row.day} for {row.client} may be this same money."
                self._batch.warn(cause, f"It was booked as a deposit. If so, reverse {row.reference}.")

    def book(self, bundle: int, shares: Shares) -> None:
        by_client, event = Counter[str](), self._event
        for key, share in shares.items():
            by_client.update({key.client: share.cents} if key.client and (share.cents or not any(share)) else {})
        if event.gross is not None:
            self._work_out_tax(bundle, by_client)
        for client, cents in by_client.items():
            self.post(("income", "income-back"), cents, client)
            self.post(("tax", "tax-back"), self.taxes.get(client, 0), client)
        self._warn_of_deposits(by_client)
        for key, share in shares.items():
            if not key.client:
                self.post(("unowned-income", "unowned-payment"), share.cents, activity=key.activity)
            elif key.number in RESTRICTED and event.transforms:
                self.post(("cash-block", "cash-release"), share.cents, key.client, creditor=self._creditor(key))
        bound = sorted({key.client for key, share in shares.items() if key.number in RESTRICTED and share.cents > 0})
        if bound and event.transforms:
            self._batch.warn(
                f"Money for the pledged or seized holdings of {listed(bound)} was blocked for the creditors."
            )
        elif bound:
            cause = f"Money for pledged or seized holdings went to the free balance of {listed(bound)}."
            self._batch.warn(cause, "Check whether the pledgee or the bailiff has a claim to it.")
