"""Small markets written as tables. Day S is Wednesday 5 March 2025, and no holiday is near."""

import csv
import io

from tests.firm import SHARE, S, T, tierbook

DAY = {-1: "2025-03-04", 0: S, 1: "2025-03-06", 2: "2025-03-07", 3: "2025-03-10", 4: "2025-03-11"}
DAY |= {9: "2025-03-18", 10: "2025-03-19"}
RICH = 10**7


def trade(kind, seller, buyer, quantity, **more):
    terms = {"kind": kind, "trade_date": T, "settlement_date": S, "isin": SHARE, "quantity": quantity, "price": "3"}
    return terms | {"seller": seller, "buyer": buyer} | more


def event(day, name, participant="", **more):
    return {"date": DAY[day], "event": name, "participant": participant} | more


def simulate(folder, cash, shares, trades, events=(), *options, conditions=(), through="2025-03-31"):
    """`shares` is by participant, or by participant and ISIN. Returns the report's rows and the messages."""
    tables = {
        "participants": [{"participant": name, "cash": cash.get(name, 0)} for name in dict.fromkeys([*"ABCD", *cash])],
        "holdings": [
            dict(
                zip(("participant", "isin"), key if isinstance(key, tuple) else (key, SHARE), strict=True),
                quantity=size,
            )
            for key, size in ({"A": 0} | shares).items()
        ],
        "trades": [{"trade": f"T{number}"} | row for number, row in enumerate(trades, 1)],
        "events": events,
        "conditions": conditions,
    }
    for name, rows in tables.items():
        if rows:
            with (folder / f"{name}.csv").open("w", newline="") as file:
                writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
                writer.writeheader()
                writer.writerows(rows)
    result = tierbook("settle", "simulate", folder, "--through", through, "--format", "csv", *options)
    return list(csv.DictReader(io.StringIO(result.out))), result.err


def outcomes(*arguments, **options):
    """Such as `settled S+2 §84`."""
    names = {day: f"S{number:+}".removesuffix("+0") for number, day in DAY.items()}
    rows, messages = simulate(*arguments, **options)
    assert rows, messages
    return [f"{row['status']} {names.get(row['date'], row['date'])} {row['reason'].partition(':')[0]}" for row in rows]
