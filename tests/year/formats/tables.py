"""Tables: the Depository's statements, and the firm's own exports."""

import csv
import io

from tests.year.facts import euros
from tests.year.formats import receives, their_number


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
            | {"depository_reference": their_number(one, head.theirs[0]) if head.theirs else ""}
            | {"reversal": "yes" if one.reverses else "no", "netted": "yes" if one.kind == "NETT" else "no"}
        )

    return written(list(map(line, moved)))
