"""Least impact against brute force, and the engine's conservation laws over random markets."""

from collections import Counter
from datetime import date, timedelta
from itertools import product
from random import Random

import pytest

from benchmarks.batches import short_batch
from charts.calendars import Calendar
from settlement.least_impact import choice
from settlement.least_impact.choice import select
from settlement.market import FUND, Account, Market, Movement, Side
from settlement.vilnius.cycle import run_day
from settlement.vilnius.kinds import KINDS
from settlement.vilnius.penalties import Tariff


def is_feasible(batch, chosen):
    balances = Counter(batch.balances)
    for place in chosen:
        for key, change in batch.effects[place]:
            balances[key] += change
    return min(balances.values()) >= 0


def brute_force(batch):
    choices = (
        [place for place, taken in enumerate(bits) if taken] for bits in product((1, 0), repeat=len(batch.values))
    )
    feasible = (chosen for chosen in choices if is_feasible(batch, chosen))
    return max(feasible, key=lambda chosen: (sum(batch.values[place] for place in chosen), len(chosen)))


@pytest.mark.parametrize("exhaustive", [12, 0], ids=["every choice", "HiGHS"])
@pytest.mark.parametrize("seed", range(25))
def test_a_small_batch_gets_the_very_best(seed, exhaustive, monkeypatch):
    monkeypatch.setattr(choice, "_EXHAUSTIVE", exhaustive)
    batch = short_batch(10, seed, participants=4, isins=2, short_share=0.7)
    found = select(*batch)
    assert (found.chosen, found.gap) == (brute_force(batch), 0)


@pytest.mark.parametrize("seed", range(3))
def test_a_larger_batch_is_feasible_repeatable_and_proven_close(seed):
    batch = short_batch(300, seed)
    found, quick = select(*batch), select(*batch, quick=True)
    assert is_feasible(batch, found.chosen) and is_feasible(batch, quick.chosen)
    assert found.value == sum(batch.values[place] for place in found.chosen) >= quick.value
    assert found.gap <= 0.005
    assert select(*batch) == found


def test_a_batch_of_5000_with_some_very_large_trades_is_proven_within_half_a_per_cent():
    batch = short_batch(5000, 4)
    found = select(*batch)
    assert is_feasible(batch, found.chosen)
    assert found.gap <= 0.005


@pytest.mark.parametrize("seed", range(30))
def test_a_random_market_conserves_everything_and_moves_both_legs_or_neither(seed):
    random, market, calendar, start = Random(seed), Market(depositories=["D"]), Calendar(), date(2025, 3, 3)
    isins, names = ("LT0000102337", "LT0000123911"), ("A", "B", "C", "D")
    for account in product((*names, FUND), [""], (*isins, "EUR")):
        market.deposit(start, Account(*account), random.randrange(300 if len(account[2]) > 3 else 40_000))
    expected = Counter(market.balances)
    for number in range(25):
        due, quantity = calendar.add(start, random.randint(1, 3)), random.randint(1, 150)
        sides = [Side.of(random.choice(names)) for _ in range(2)]
        sides[number % 2].withheld = [sides[number % 2].member] * (random.random() < 0.1)
        kind, isin = random.choice(KINDS), random.choice(isins)
        market.add(
            Movement(f"T{number}", kind, start, due, isin, quantity, quantity * 200, *sides, batch=f"{isin}{due}"),
            start,
            "39",
        )
    for day in filter(calendar.is_open, (start + timedelta(number) for number in range(22))):
        run_day(market, calendar, day, Tariff())
        for one in market.movements.values():
            if (one.status, one.finished) == ("settled", day):
                for who, sign in ((one.seller.member, 1), (one.buyer.member, -1)):
                    expected[Account(who, "", one.isin)] -= sign * one.quantity
                    expected[Account(who, "", "EUR")] += sign * one.cents
        assert market.balances == dict(expected)
        assert min(market.balances.values()) >= 0
    assert not market.open
    assert all(event.paragraph for event in market.events)
