"""Splits, bonus issues, dividends and redemptions, over all who hold on the record date (§71, §81, §82)."""

from collections import Counter
from fractions import Fraction
from math import floor

from tests.year.facts import PERSONAL, Account, Fact, Movement, euros
from tests.year.papers import Form

_NOTICE_DAYS = 7


def _holdings(world, isin, day):
    """Account 25 takes part like an owner."""
    balances = world.balances(day).items()
    return {one: size for one, size in balances if one.asset == isin and one.number in (*PERSONAL, "25")}


def _gains(world, held, ratio):
    """Each owner's total is rounded down, and so is each restricted holding. The current account has the rest."""
    gains, owned = Counter(), Counter()
    for account, size in held.items():
        current = world.held(account.client, account.asset) if account.client else account
        owned[current] += size
        gains[account] += floor(size * ratio)
        gains[current] -= floor(size * ratio)
    gains.update({current: floor(size * ratio) for current, size in owned.items()})
    return gains


def distribute(world, name, isin, record, paid, ratio=0, cents=0):
    """The facts of an event that adds `ratio` to each security and pays `cents` for it."""
    held, facts = _holdings(world, isin, record), []
    for activity in sorted({account.activity for account in held}):
        here = {account: size for account, size in held.items() if account.activity == activity}
        gains, whole = _gains(world, here, ratio), floor(sum(here.values()) * ratio)
        money = [(world.money(account.client), size * cents) for account, size in here.items() if account.client]
        facts.append(world.happen(Fact(paid, f"money of {name}", money)))
        for account, change in (*gains.items(), *money):
            world.release(account, change, paid)
        fractions = Account("242", activity, isin), whole - sum(gains.values())
        effects = [*gains.items(), fractions, (world.general(activity, isin), -whole)]
        if moved := whole - gains[Account("25", activity, isin)]:
            terms = {"activity": activity, "isin": isin, "quantity": moved, "reference": f"CA-{paid:%m%d}-{isin[-3:]}"}
            facts.append(world.move(Movement(paid, f"{name}, {moved:+} {isin}", effects, kind="CORP", **terms)))
    return facts


def _announce(world, day, name, isin, kind, ratio=0, cents=0, **terms):
    record = world.after(day, _NOTICE_DAYS)
    paid = world.after(record, 1)
    if not world.limits.take_for_event(isin, record, paid):
        return

    def book():
        facts = distribute(world, name, isin, record, paid, ratio, cents)
        cells = {"record_date": record, "date": paid, "reference": name.upper(), "document": "Notice"} | terms
        cells = {"ratio" if option == "new_for_old" else option: value for option, value in cells.items()}
        if facts:
            notice = Form(name=name, day=paid, words=["event", kind, isin], cells=cells, facts=facts, repeatable=True)
            world.papers.append(notice)
            _give_fractions_away(world, notice)

    world.later(record, book)


def _give_fractions_away(world, notice):
    for account, size in (effect for fact in notice.facts for effect in fact.effects):
        if account.number == "242" and size:
            taker = world.held(world.people[0], account.asset)
            fact = world.happen(Fact(notice.day, f"fractions of {notice.name}", [(account, -size), (taker, size)]))
            cells = {"date": notice.day, "reference": notice.name.upper(), "client": taker.client, "quantity": size}
            words = ["post", "event-credit", "assign"]
            world.papers.append(
                Form(
                    name=f"{notice.name}-fractions",
                    day=notice.day,
                    words=words,
                    cells=cells,
                    facts=[fact],
                    after=[notice],
                )
            )


def split(world, day, name, chance):
    new = chance.choice((2, 3))
    _announce(world, day, name, chance.choice(world.shares), "split", new - 1, new_for_old=f"{new}:1")


def bonus(world, day, name, chance):
    old = chance.choice((1, 3, 7, 10))
    _announce(world, day, name, chance.choice(world.shares), "bonus", Fraction(1, old), new_for_old=f"1:{old}")


def dividend(world, day, name, chance):
    cents = chance.randrange(1, 60)
    _announce(world, day, name, chance.choice(world.shares), "dividend", cents=cents, price=euros(cents))


def redemption(world, day, name, chance):
    """A bond is repaid at its nominal value of 100."""
    _announce(world, day, name, chance.choice(world.bonds), "redemption", -1, 10_000)
