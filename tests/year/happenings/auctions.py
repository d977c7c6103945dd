"""Government auctions: bids, the results notice, settlement, and the first coupon or the redemption (§68-71)."""

from datetime import timedelta
from fractions import Fraction

import holidays

from tests.year.entitlements import Event
from tests.year.facts import COMMITTED, Fact, Movement, euros, opposite
from tests.year.happenings.stock_events import distribute
from tests.year.papers import Form
from tests.year.world import invented_isin

_LITHUANIAN = holidays.country_holidays("LT")
_COUPON = 3


def _price(kind, rate, settlement, payment):
    """Annex 2, in millionths: a bill at simple interest, and a bond with two flows left at compound interest."""
    days = (payment - settlement).days
    if kind == "bill":
        return round(10**8 / (1 + rate / 100 * Fraction(days, 360)))
    years = days / (payment - payment.replace(year=payment.year - 1)).days
    return round(10**6 * (_COUPON + (100 + _COUPON) / (1 + rate / 100)) / (1 + rate / 100) ** years)


def auction(world, day, name, chance):
    settlement, record = world.after(day, 2), world.after(day, chance.randint(8, 14))
    payment, kind = world.after(record, 1), chance.choice(("bill", "bond"))
    isin, code = invented_isin(1000 + world.days.index(day)), f"A{day:%m%d}"
    last_days = [record + timedelta(days) for days in range((payment - record).days + 1)]
    if any(one in _LITHUANIAN for one in (day, settlement, *last_days)):
        return
    terms = {"maturity": payment} if kind == "bill" else {"maturity": payment.replace(year=payment.year + 1)}
    terms |= {"isin": isin, "kind": kind, "date": day, "settlement": settlement, "amount": 5_000_000}
    terms |= {"coupon": _COUPON} if kind == "bond" else {}
    world.papers.append(Form(name=name, day=day, words=["auction", "add", code], cells=terms, punctual=True))
    lines, facts = ["isin,nominal,yield,transaction,executed,price,turnover"], []
    for number, client in enumerate(chance.sample(world.clients, chance.randint(1, 3)), 1):
        size, rate = chance.randrange(1, 9) * 10, Fraction(200 + number * 5, 100)
        if world.spare(world.money(client)) < size * 11_000:
            continue
        bid = {"client": client, "nominal": size * 100, "yield": f"{float(rate):.2f}", "client_type": "legal"}
        world.papers.append(Form(name=name, day=day, words=["auction", "bid", code], cells=bid, punctual=True))
        if allotted := chance.choice((size, size, size // 2, 0)):
            price = _price(kind, rate, settlement, payment)
            cents = (allotted * price + 5000) // 10_000
            lines.append(
                f"{isin},{size * 100},{bid['yield']},{number},{allotted * 100},{price / 10**6:.6f},{euros(cents)}"
            )
            facts.append(_allot(world, day, settlement, str(number), world.held(client, isin), allotted, cents))
    if facts:
        notice = {"words": ["auction", "results", code], "attached": "\n".join(lines) + "\n", "repeatable": True}
        world.papers.append(Form(name=f"{name}-results", day=day, facts=facts, **notice))
        world.later(record, lambda: _pay(world, day, name, isin, kind, record, payment))


def _allot(world, day, settlement, number, account, size, cents):
    client, isin = account.client, account.asset
    world.promise(world.money(client), cents)
    claim = [(world.held(client, isin, "236"), size), (world.money(client, COMMITTED), cents)]
    effects = [*opposite(claim), (account, size), (world.general(account.activity, isin), -size)]
    world.move(Movement(
        settlement, f"settlement of allotment {number}, {size:+} {isin}", effects, activity=account.activity, isin=isin,
        quantity=size, reference=number, cents=cents,
    ))  # fmt: skip
    return world.happen(Fact(day, f"allotment {number} of {isin}", [*claim, (world.money(client), -cents)]))


def _pay(world, day, name, isin, kind, record, payment):
    ratio, cents = (-1, 10_000) if kind == "bill" else (0, _COUPON * 100)
    event = Event(
        name=f"payment of {name}", isin=isin, announced=day, record=record, paid=payment, ratio=ratio, cents=cents
    )
    distribute(world, event)
    facts = event.facts
    for account, change in event.money[0].effects:
        world.release(account, change, payment)
    cells = {"date": payment, "document": "Notice"}
    world.papers.append(Form(name=f"{name}-pay", day=payment, words=["auction", "pay", isin], cells=cells, facts=facts))
