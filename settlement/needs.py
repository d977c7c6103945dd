"""The securities and the cash that each coming day needs."""

from collections import Counter
from datetime import date

from ledger.engine.view import open_deals
from ledger.posting.batch import Batch
from ledger.queries.report import Report, Row, listing
from ledger.queries.selection import Selection
from ledger.reconciliation.holdings import book_holdings
from ledger.reports.cash import cash
from ledger.transaction import Transaction
from ledger.values import money


def needs(transaction: Transaction) -> Report:
    """Securities and cash by day and general account, if every deal settles when it is due."""
    sums: dict[tuple[date, str, str], Counter[str]] = {}
    for progress, due, moves, _ in open_deals(Batch(transaction)):
        terms = progress.rest
        flows = [(terms.isin, "-".join(place), change) for place, change in moves.items()]
        # §5: between two of our own general accounts no cash moves.
        if terms.cents and (received := sum(moves.values())):
            flows.append((terms.currency, "", -terms.cents if received > 0 else terms.cents))
        for asset, place, change in flows:
            sums.setdefault((due, asset, place), Counter())["receive" if change > 0 else "deliver"] += abs(change)
    balances = Counter(
        {(isin, "-".join(place)): size for (isin, place), size in book_holdings(transaction, date.max).items()}
    )
    for row in cash(transaction, Selection()):
        balances[row["currency"], ""] += int(row["total"] * 100)
    rows: list[Row] = []
    for (due, asset, place), flow in sorted(sums.items()):
        balances[asset, place] += (change := flow["receive"] - flow["deliver"])
        sizes = {
            "deliver": flow["deliver"],
            "receive": flow["receive"],
            "net": change,
            "balance": balances[asset, place],
        }
        sizes["needed"] = max(-sizes["balance"], 0)
        rows.append(
            {"date": due, "asset": asset, "general_account": place}
            | {name: size if place else money(size) for name, size in sizes.items()}
        )
    names = "date@ asset general_account deliver$ receive$ net$ balance$ needed$"
    return listing("Securities and cash needed by day", names, rows, "Nothing is waiting to settle.")
