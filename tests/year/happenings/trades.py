"""Exchange trades, as they are concluded (§43)."""

from itertools import count

from tests.year.facts import Fact, euros
from tests.year.happenings.settling import Deal, fail, settle
from tests.year.papers import Row

_LONGEST_LIFE = 6


def _number(world, isin, day, last, chance):
    """The Exchange gives a number again once its deal is over, or in another security on another day."""
    elsewhere = chance.random() < 0.3

    def is_free(number):
        uses = world.trade_numbers[number]
        return all(end < day or (elsewhere and other != isin and start != day) for other, start, end in uses)

    number = next(filter(is_free, count(1)))
    world.trade_numbers[number].append((isin, day, last))
    return f"T-{number}"


def _conclude(world, day, name, deal):
    """The deal, if its client can afford it."""
    account, amount = deal.given(world)
    if world.spare(account) < amount:
        return None
    world.promise(account, amount)
    cells = {"date": day, "reference": deal.reference, "side": deal.side, "isin": deal.isin, "client": deal.client}
    cells |= {"quantity": abs(deal.quantity), "price": euros(deal.price), "market": deal.market}
    deal.fact = world.happen(Fact(day, " ".join(map(str, list(cells.values())[1:])), deal.reserving(world)))
    world.trades.append(Row(name, cells | {"settlement_date": deal.due}, [deal.fact]))
    return deal


def _terms(world, day, chance, life=_LONGEST_LIFE):
    """A deal of a free security under a free number."""
    isin, last = chance.choice(world.shares), world.after(day, life)
    if not world.limits.take(isin, day, last):
        return None
    quantity = chance.choice((1, -1)) * chance.randrange(1, 41) * 10
    market = "block" if chance.random() < 0.2 else "central"
    reference = _number(world, isin, day, last, chance)
    return Deal(
        reference, isin, chance.choice(world.clients), quantity, chance.randrange(50, 900), market, world.after(day, 2)
    )


def trade(world, day, name, chance):
    if (terms := _terms(world, day, chance)) and (deal := _conclude(world, day, name, terms)):
        if world.dice.fires(f"{name}:fails", 0.15):
            fail(world, deal, chance)
        else:
            settle(world, [deal], name, chance, reversible=True)


def fills(world, day, name, chance):
    """One order in several fills under its reference: of other sizes, at other prices, or wholly alike."""
    if order := _terms(world, day, chance, life=2):
        parts = [
            order.but(quantity=order.quantity * chance.choice((1, 1, 2)), price=order.price + chance.choice((0, 0, 1)))
            for _ in range(chance.randint(2, 4))
        ]
        deals = [deal for part in parts if (deal := _conclude(world, day, name, part))]
        for together in [deals] if deals and chance.random() < 0.4 else [[deal] for deal in deals]:
            settle(world, together, name, chance)


def both_sides(world, day, name, chance):
    """Two of our clients trade with each other, under one number."""
    if terms := _terms(world, day, chance, life=2):
        buyer, seller = chance.sample(world.clients, 2)
        for side in (terms.but(client=buyer), terms.but(client=seller, quantity=-terms.quantity)):
            if deal := _conclude(world, day, name, side):
                settle(world, [deal], name, chance)


def round_trip(world, day, name, chance):
    """One client buys what another sells to the market, so the two may offset (§55)."""
    if terms := _terms(world, day, chance, life=2):
        reference = _number(world, terms.isin, day, terms.due, chance)
        back = terms.but(reference=reference, client=chance.choice(world.people), quantity=-terms.quantity)
        for side in (terms, back.but(price=terms.price + 3)):
            if deal := _conclude(world, day, name, side):
                settle(world, [deal], name, chance)
