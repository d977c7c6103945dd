"""A firm's year against the local Depository, in both markets, held against its own arithmetic."""

import os
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal
from itertools import count, islice
from random import Random

import holidays

from tests.exports.test_documents import text_of
from tests.firm import CLIENTS, SECURITIES, SHARE, Firm

TALLINN, OWNERS = "EE3100004466", ("ONA", "BEN", "PAIR")
CLOSED = {SHARE: holidays.financial_holidays("ECB"), TALLINN: holidays.country_holidays("EE")}


def is_open(isin, day):
    return day.weekday() < 5 and day not in CLOSED[isin]


def after(isin, day, days):
    later = (day + timedelta(number) for number in count(1))
    return next(islice((one for one in later if is_open(isin, one)), days - 1, None))


def test_the_book_follows_both_markets(tmp_path):
    firm, random, day = Firm(tmp_path), Random(1), date(2025, 6, 16)
    firm.ok("init", "--participant", "1234", "--name", "UAB", "--role", "intermediary", "--depository", "local")
    firm.ok("import", "securities", firm.file("securities.csv", f"{SECURITIES}{TALLINN},Gamma,share,1\n"))
    firm.ok("import", "clients", firm.file("clients.csv", CLIENTS.format(own="01")))
    held, money, coming = Counter(), Counter(), []
    for client in OWNERS:
        firm.post("cash-deposit", date=day, client=client, amount=1_000_000)
        money[client] = Decimal(1_000_000)
        for isin in CLOSED:
            firm.hold(client, 100_000, isin, date=day)
            held[client, isin] = 100_000
    for number in range(int(os.environ.get("TIERBOOK_LOCAL_DAYS", "12"))):
        for isin in (one for one in CLOSED if is_open(one, day)):
            client, size, reference = (
                random.choice(OWNERS),
                random.choice((1, -1)) * random.randint(1, 99),
                f"{isin[:2]}{number}",
            )
            name, terms = f"central-{'buy' if size > 0 else 'sell'}", {"date": day, "client": client, "isin": isin}
            firm.post(name, reference=reference, quantity=abs(size), price="2.37", **terms)
            # Estonia has no last day, so there every counterparty makes good in the end.
            late = random.choice((0, 0, 1, 2, None if isin == SHARE else 3))
            due = None if late is None else after(isin, day, 2 + late)
            if late != 0:
                firm.ok("settle", "fail", reference, *(["--until", due] if due else []))
            coming += [(due, reference, client, isin, size)] * bool(due)
            if number % 5 == 1:
                firm.post("pledge", pledgee="BANK", quantity=10, **terms)
        if number % 11 == 6:
            foreseen = {
                row["reference"]: row["outlook"].partition("late, ")[2] or row["date"]
                for row in firm.table("settle", "forecast")
                if row["outlook"] != "fails"
            }
            assert foreseen == {reference: str(due) for due, reference, *_ in coming}
        firm.ok("settle", "run", "--through", day)
        for _, _, client, isin, size in (one for one in coming if one[0] <= day):
            held[client, isin] += size
            money[client] -= size * Decimal("2.37")
        coming = [one for one in coming if one[0] > day]
        if number % 7 == 3:
            isin = random.choice(list(CLOSED))
            firm.ok("event", "dividend", isin, "--record-date", day, "--date", day, "--price", "0.01")
            money.update({client: held[client, isin] * Decimal("0.01") for client in OWNERS})
        firm.ok("day", "close", "--date", day)
        assert {(row["client"], row["isin"]): int(row["held"]) for row in firm.table("holdings")} == held, day
        assert {row["client"]: Decimal(row["total"]) for row in firm.table("cash", "balances")} == money, day
        day = after(SHARE, day, 1)
    firm.ok("clients", "statements", "--from", "2025-06-16", "--to", day, "--folder", "out")
    for client in OWNERS:
        text = text_of(next((tmp_path / "out").glob(f"*{client}.pdf")))
        assert all(f"{isin} {held[client, isin]:,} " in text for isin in CLOSED)
        assert f"EUR no price {money[client]:,.2f}" in text
