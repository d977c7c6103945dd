"""Tables: the Depository's statements, and the firm's own exports."""

import csv
import io

from tests.year.facts import euros
from tests.year.formats import part_mark, receives, their_number

# A front office's export of trades. It always has all its columns.
HEADINGS = {
    "date": "Exec", "reference": "Tkt", "side": "Way", "isin": "Paper", "client": "Book", "quantity": "Done",
    "price": "Avg px", "price_percent": "Clean px", "accrued": "AI", "commission": "Our take", "market": "Segm",
    "settlement_date": "Pay on",
}  # fmt: skip
SIDES = {"buy": "1", "sell": "2"}


def exported(cells):
    return {theirs: cells.get(ours, "") for ours, theirs in HEADINGS.items()} | {"Way": SIDES[cells["side"]]}


def written(rows, separator=","):
    text = io.StringIO()
    writer = csv.DictWriter(text, list({name: None for row in rows for name in row}), delimiter=separator)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def holdings(head, held):
    return written([{"account": head.account, "date": head.day, "isin": isin, "quantity": held[isin]} for isin in held])


def movements(head, moved):
    def line(one):
        return (
            {"account": head.account, "date": one.day, "isin": one.isin, "quantity": abs(one.quantity)}
            | {"direction": "receive" if receives(one) else "deliver", "reference": one.reference}
            | {"amount": euros(one.cents)}
            | ({"remaining": one.rest} if part_mark(one) else {})
            | {"depository_reference": their_number(one, head.theirs[0]) if head.theirs else ""}
            | {"reversal": "yes" if one.reverses else "no", "netted": "yes" if one.kind == "NETT" else "no"}
        )

    return written(list(map(line, moved)))
