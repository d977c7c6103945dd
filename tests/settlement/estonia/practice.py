"""A practice book whose firm is an account operator in Estonia."""

import shlex

from tests.firm import Firm, T
from tests.settlement.estonia.register import SHARE as TALLINN

OUT = f"fop isin={TALLINN} broker_in=SWED folio_in=99000123456 bargain_type=without-payment folio_out=ONA"
PLEDGE = f"pledge reference=P folio=ONA requesting_folio=BANK isin={TALLINN} quantity=400"


class Operator(Firm):
    def order(self, *lines):
        for line in lines:
            result = self.ok("estonia", "order", *shlex.split(line))
        return result.err

    def run_through(self, through):
        self.ok("settle", "run", "--through", through)
        self.ok("reconcile", "--as-of", through)

    def in_register(self, isin=TALLINN):
        rows = self.table("estonia", "report", "holdings")
        return {row["name"]: (int(row["held"]), int(row["frozen"])) for row in rows if row["isin"] == isin}

    def since_t(self):
        return self.entries("--from", T)


def deal(firm, operation, reference, client, quantity, **more):
    firm.post(
        operation,
        **{"date": T, "isin": TALLINN, "price": "3"} | more,
        reference=reference,
        client=client,
        quantity=quantity,
    )
