"""Splits, bonus issues, dividends and redemptions, with their claims and fractions (§71, §81, §82)."""

from collections import Counter, defaultdict
from fractions import Fraction
from math import floor

from tests.year.entitlements import Event, by_client, counted
from tests.year.facts import Account, Fact, Movement, euros, opposite, total
from tests.year.papers import Form

_NOTICE_DAYS = 7


def distribute(world, event):
    """Make the event's facts, at the end of its payment day or when nothing more can change them."""
    held, isin, paid = event.holdings(counted(world.facts)), event.isin, event.paid
    waited = (fact.day for fact in world.facts if fact.counts_from and fact.counts_from <= event.record)
    event.owned_on = max([paid, *waited])
    money = Fact(paid, f"money of {event.name}", event.income(world, by_client(held)), narrative="Income")
    event.money.append(world.happen(money))
    for activity in sorted({account.activity for account in held}):
        effects = event.securities(world, held, activity)
        sums = total(effects)
        moved = -sums.get(world.general(activity, isin), 0) - sums.get(Account("25", activity, isin), 0)
        if moved:
            terms = {"activity": activity, "isin": isin, "quantity": moved, "reference": f"CA-{paid:%m%d}-{isin[-3:]}"}
            movement = Movement(paid, f"{event.name}, {moved:+} {isin}", effects, kind="CORP", **terms)
            event.movements[activity] = world.move(movement)
    world.events.append(event)
    return held


def _announce(world, day, name, chance, isin, kind, terms, **figures):
    record = world.after(day, _NOTICE_DAYS)
    paid = world.after(record, chance.choice((1, 1, 2, 3)))
    event = Event(name=name, isin=isin, announced=day, record=record, paid=paid, **figures)
    if kind == "split" or (kind != "redemption" and chance.random() < 0.5):
        event.ex_date = world.after(record, 1)
    if not world.limits.announce(event):
        return

    def book():
        if not total(event.holdings(counted(world.facts)).items()):
            return
        held = distribute(world, event)
        cells = {"record_date": record, "date": paid, "reference": name.upper(), "document": "Notice"} | terms
        cells |= {"ex_date": event.ex_date or ""}
        words = ["event", kind, isin]
        world.papers.append(Form(name=name, day=paid, words=words, cells=cells, facts=event.facts, repeatable=True))
        later = [*_claims(world, event, held), *_fractions(world, event, held, chance)]
        last = max([event.owned_on, *(fact.day for fact in later)])
        for fact in (*event.money, *event.movements.values(), *later):
            for account, change in fact.effects:
                world.release(account, change, last)

    world.later(paid, book)


def _owed(world, event):
    """By trade: its deal, how much of it was traded with the event and settled after the record date, and when."""
    owed = {}
    for deal, day in world.settled:
        has_it = deal.fact.day < event.ex_date if event.ex_date else deal.due <= event.record
        stood = any(
            (one.reference, one.isin) == (deal.reference, deal.isin) and one.reverses.day <= event.record < one.day
            for one in world.movements
            if one.reverses
        )
        if deal.isin == event.isin and has_it and day > event.record and not (stood or event.replaces):
            _, size, _ = owed.get(deal.fact, (deal, 0, day))
            owed[deal.fact] = deal, size + deal.quantity, day
    return owed.values()


def _claims(world, event, held):
    """The claims under one trade number are paid together, once the last of the event's deals has ended."""
    owed, owned, groups = _owed(world, event), Counter(by_client(held)), defaultdict(list)
    # Of a deal that settled only in part, the claim is known once the rest has been given up.
    given_up = [
        one for one in world.statuses if one.code == "CAND" and any(one.trade is deal.fact for deal, _, _ in owed)
    ]
    day = max([event.owned_on, *(day for _, _, day in owed), *(one.day for one in given_up)])
    for deal, size, _ in owed:
        groups[deal.reference].append((deal, size))
    papers = []
    for number, deals in enumerate(groups.values(), 1):
        facts, before = [], event.income(world, owned)
        for deal, size in deals:
            owned[deal.client] += size
            if quantity := floor(abs(size) * event.ratio) * (1 if size > 0 else -1):
                activity = world.activity(deal.client)
                # Under one reference, the book takes a seller's claim for the return of the buyer's.
                reference = f"{event.name.upper()}/{deal.reference}{'S' * (size < 0)}"
                effects = [(world.held(deal.client, event.isin), quantity)]
                facts.append(world.move(Movement(
                    day, f"claim {len(facts)} on {deal.reference} in {event.name}",
                    [*effects, (world.outside(activity, event.isin), -quantity)], activity=activity, isin=event.isin,
                    quantity=quantity, reference=reference, kind="CLAI",
                )))  # fmt: skip
        if money := total([*event.income(world, owned), *opposite(before)]):
            facts.append(world.happen(Fact(day, f"claim on {deal.reference} in {event.name}", list(money.items()))))
        if facts:
            # A client's tax is rounded on all that they have had, so the claims are booked in their order.
            terms = {"words": ["events", "claim", event.name.upper(), deal.reference], "awaits": [event.isin]}
            terms |= {"cells": {"date": day, "document": "Advice"}, "after": papers[-1:]}
            terms |= {"after_ends": [one.deal for one in given_up]}
            papers.append(Form(name=f"{event.name}-claim{number}", day=day, facts=facts, **terms))
    world.papers += papers
    return [fact for paper in papers for fact in paper.facts]


def _fractions(world, event, held, chance):
    """What the fractions add up to is given to one client, or bought by them while each owner is paid."""
    day, pool = event.owned_on, Account("242", world.usual, event.isin)
    size = total(effect for fact in event.facts for effect in fact.effects).get(pool, 0)
    lost = {client: quantity * event.ratio % 1 for client, quantity in by_client(held).items()}
    taker, price = world.people[0], 210 * chance.randint(1, 4)
    effects = [(pool, -size), (world.held(taker, event.isin), size)]
    if any(lost.values()) and world.spare(world.money(taker)) >= size * price and chance.random() < 0.6:
        world.promise(world.money(taker), size * price)
        world.later(world.after(day, 7), lambda: world.promise(world.money(taker), -size * price))
        effects += [(world.money(client), int(part * price)) for client, part in lost.items()]
        effects.append((world.money(taker), -size * price))
        words, cells = ["events", "fractions", event.name.upper()], {"price": euros(price), "buyer": taker}
    elif size:
        words = ["post", "event-credit", "assign"]
        cells = {"reference": event.name.upper(), "client": taker, "quantity": size}
    else:
        return []
    fact = world.happen(Fact(day, f"fractions of {event.name}", effects))
    terms = {"words": words, "cells": {"date": day} | cells, "facts": [fact], "awaits": [event.isin]}
    world.papers.append(Form(name=f"{event.name}-fractions", day=day, **terms))
    return [fact]


def split(world, day, name, chance):
    new, isin = chance.choice((2, 3)), chance.choice(world.shares)
    _announce(world, day, name, chance, isin, "split", {"ratio": f"{new}:1"}, ratio=new - 1, replaces=True)


def bonus(world, day, name, chance):
    old, isin = chance.choice((1, 3, 7, 10)), chance.choice(world.shares)
    _announce(world, day, name, chance, isin, "bonus", {"ratio": f"1:{old}"}, ratio=Fraction(1, old))


def dividend(world, day, name, chance):
    cents, isin, is_gross = chance.randrange(1, 60), chance.choice(world.shares), chance.random() < 0.6
    terms = {"gross" if is_gross else "price": euros(cents)}
    _announce(world, day, name, chance, isin, "dividend", terms, cents=cents, is_gross=is_gross)


def redemption(world, day, name, chance):
    """A bond is repaid at its nominal value of 100."""
    _announce(world, day, name, chance, chance.choice(world.bonds), "redemption", {}, ratio=-1, cents=10_000)
