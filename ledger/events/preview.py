"""Each holder's share of a stock event, as a table."""

from collections.abc import Mapping

from ledger.model.event import Event
from ledger.model.share import Shares
from ledger.queries.report import Report, Row, listing
from ledger.values import money


def preview(event: Event, shares: Shares, taxes: Mapping[str, int] | None = None) -> Report:
    """A client's money stands on their first row."""
    rows, cents, taxes = list[Row](), dict[object, int](), dict(taxes or {})
    for key, share in shares.items():
        cents[key.client or key] = cents.get(key.client or key, 0) + share.cents
    for place in sorted({key[2:4] for key in shares}):
        here = sorted(
            (item for item in shares.items() if item[0][2:4] == place), key=lambda item: item[0].number == "242"
        )
        for isin in event.factors or [event.isin]:
            for key, share in here:
                change = (share.change if isin == event.isin else share.received) if event.factors else None
                if (
                    change
                    or (change is None and (share.held or share.cents))
                    or cents.get(key.client or key)
                    or taxes.get(key.client)
                ):
                    paid, tax = cents.pop(key.client or key, 0), taxes.pop(key.client, None)
                    rows.append(
                        key._asdict()
                        | {"isin": isin, "account": key.number, "held": share.held or None, "change": change}
                        | {
                            "cash": money(paid - (tax or 0)) if paid or tax else None,
                            "tax": None if tax is None else money(tax),
                        }
                    )
    names = "isin activity nature account client (running_number%) pledgee held# change# cash$ "
    names += "tax$" if event.gross else "(tax$)"
    return listing(f"Each holder's share in the {event}", names, rows, "The event changes nothing.")
