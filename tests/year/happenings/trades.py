"""Exchange trades, as they are concluded (§43)."""

from fractions import Fraction
from itertools import count

from tests.year.facts import Fact, euros, opposite
from tests.year.happenings.settling import Deal, fail, is_netting_day, settle, settle_in_parts
from tests.year.papers import Correction, Row
from tests.year.world import OWN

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


def _priced(world, day, deal, fills=()):
    """With its interest and its commission. An order's earlier fills share the tariff's minimum with it."""
    if bond := world.traded_bonds.get(deal.isin):
        deal = deal.but(accrued=bond.accrued(abs(deal.quantity), deal.due))
    if "commission" in deal.stated:
        return deal
    whole = world.tariff(deal.client, day).on(deal.cents + sum(fill.cents for fill in fills))
    return deal.but(commission=max(whole - sum(fill.commission for fill in fills), 0))


def _price_cell(world, deal):
    return (
        {"price_percent": euros(deal.price // 10)} if deal.isin in world.traded_bonds else {"price": euros(deal.price)}
    )


def _conclude(world, day, name, deal, fills=()):
    """The deal, if its client can afford it."""
    deal = _priced(world, day, deal.but(commission=0) if deal.client == OWN else deal, fills)
    account, amount = deal.given(world)
    if world.spare(account) < amount:
        return None
    world.promise(account, amount)
    cells = {"date": day, "reference": deal.reference, "side": deal.side, "isin": deal.isin, "client": deal.client}
    cells |= {"quantity": abs(deal.quantity), **_price_cell(world, deal.filed or deal), "market": deal.market}
    figures = {"commission": euros(deal.commission)} | ({"accrued": euros(deal.accrued)} if deal.accrued else {})
    cells |= {figure: figures[figure] for figure in deal.stated if figure in figures}
    deal.fact = world.happen(Fact(day, " ".join(map(str, list(cells.values())[1:])), deal.reserving(world)))
    if deal.filed:
        # A stated commission would not follow the corrected price.
        del figures["commission"]
    world.trades.append(Row(name, cells | {"settlement_date": deal.due}, [deal.fact], implied=figures))
    return deal


def _terms(world, day, chance, life=_LONGEST_LIFE, isin=None):
    """A deal under a free number, in that security or else in one that is free."""
    is_bond, last = chance.random() < 0.2 and not isin, world.after(day, life)
    if not isin:
        isin = chance.choice(list(world.traded_bonds)) if is_bond else world.share(day, chance)
        if not world.limits.allow(isin, day, last):
            return None
    quantity = chance.choice((1, -1)) * (chance.randint(2, 7) if is_bond else chance.randrange(1, 41) * 10)
    market = "block" if chance.random() < 0.2 else "central"
    reference = _number(world, isin, day, last, chance)
    price = chance.randrange(9300, 10_600) * 10 if is_bond else chance.randrange(50, 900)
    stated = tuple(figure for figure in ("commission", "accrued") if chance.random() < 0.3)
    return Deal(
        reference, isin, chance.choice(world.clients), quantity, price, market, world.after(day, 2),
        commission=chance.choice((0, 199, 435)), stated=stated,
    )  # fmt: skip


def _end(world, deal, name, chance):
    if world.dice.fires(f"{name}:fails", 0.15):
        fail(world, deal, chance)
    else:
        settle(world, [deal], name, chance, reversible=True)


def trade(world, day, name, chance):
    if (terms := _terms(world, day, chance)) and (deal := _conclude(world, day, name, terms)):
        _end(world, deal, name, chance)


def _gross_terms(world, day, chance):
    terms = _terms(world, day, chance)
    return terms.but(market="block") if terms and is_netting_day(world, terms.due) else terms


def mispriced(world, day, name, chance):
    """The trade file has a wrong price. The contract note comes before the deal settles, or days after."""
    if not (terms := _gross_terms(world, day, chance)):
        return
    terms = terms.but(commission=0) if terms.client == OWN else terms
    error = chance.choice((-1, 1, -2, 2)) * chance.choice((1, max(terms.price // 500, 1))) * _tick(world, terms)
    filed = _priced(world, day, terms.but(price=terms.price + error))
    if not (deal := _conclude(world, day, name, terms.but(filed=filed))):
        return
    # Nobody spends what the wrong price would keep from them.
    world.promise(world.money(deal.client), 2 * abs(deal.cents - filed.cents))
    noted = world.after(day, chance.randint(0, 5))
    deal.fact.correction = world.happen(Fact(noted, f"correction of {deal.fact.text}", []))
    deal.fact.meanwhile = [*filed.reserving(world), *opposite(deal.reserving(world))]
    world.papers.append(Correction(
        name=f"{name}-note", day=noted, words=[], cells=_price_cell(world, deal) | {"reason": "Contract note"},
        facts=[deal.fact.correction], deal=deal.names, trade=deal.fact, repeatable=True,
    ))  # fmt: skip
    _end(world, deal, name, chance)


def in_parts(world, day, name, chance):
    if (terms := _gross_terms(world, day, chance)) and (deal := _conclude(world, day, name, terms)):
        settle_in_parts(world, deal, name, chance)


def overtaken(world, day, name, chance):
    """A deal of a split's record date, which settles in the new securities for the same money."""
    due = world.after(day, 2)
    for event in (one for isin in world.shares for one in world.limits.events(isin, day, day)):
        if event.replaces and event.record == day and event.paid < due:
            terms = _terms(world, day, chance, isin=event.isin)
            if old := _conclude(world, day, name, terms.but(market="block") if is_netting_day(world, due) else terms):
                new = old.but(quantity=old.quantity * (1 + event.ratio), price=Fraction(old.price, 1 + event.ratio))
                effects = [*opposite(old.reserving(world)), *new.reserving(world)]
                event.replaced.append((old.fact, world.happen(Fact(event.paid, f"new {old.fact.text}", effects))))
                world.promise(world.held(old.client, old.isin), max(old.quantity - new.quantity, 0))
                settle(world, [new], name, chance)


def _tick(world, deal):
    """A cent, or a hundredth of a percent."""
    return 10 if deal.isin in world.traded_bonds else 1


def fills(world, day, name, chance):
    """One order in several fills under its reference: of other sizes, at other prices, or wholly alike."""
    if order := _terms(world, day, chance, life=2):
        shapes = [
            (order.quantity * chance.choice((1, 1, 2)), order.price + chance.choice((0, 0, _tick(world, order))))
            for _ in range(chance.randint(2, 4))
        ]
        deals = []
        for quantity, price in shapes:
            fill = order.but(quantity=quantity, price=price)
            deals += filter(None, [_conclude(world, day, name, fill, deals)])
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
        for side in (terms, back.but(price=terms.price + 3 * _tick(world, terms))):
            if deal := _conclude(world, day, name, side):
                settle(world, [deal], name, chance)
