"""How a deal ends: gross, in a net position, offset, reversed and settled again, cured or terminated (§45-55)."""

from dataclasses import dataclass, replace
from datetime import date

from tests.year.facts import COMMITTED, EXPECTED, Account, Default, Fact, Movement, Offset, Status, opposite
from tests.year.papers import OffsetNotice


@dataclass
class Deal:
    reference: str
    isin: str
    client: str
    # A sale is negative.
    quantity: int
    price: int
    market: str
    due: date
    fact: Fact | None = None

    but = replace

    @property
    def side(self):
        return "buy" if self.quantity > 0 else "sell"

    @property
    def cents(self):
        return abs(self.quantity) * self.price

    def _sides(self, world):
        money, securities = (
            (world.money(self.client), self.cents),
            (world.held(self.client, self.isin), abs(self.quantity)),
        )
        return (money, securities) if self.quantity > 0 else (securities, money)

    def given(self, world):
        return self._sides(world)[0]

    def got(self, world):
        return self._sides(world)[1]

    def reserving(self, world):
        claim = world.held(self.client, self.isin, "234" if self.market == "central" else "231"), self.quantity
        if self.quantity < 0:
            return [claim, (world.money(self.client, EXPECTED), self.cents)]
        return [claim, (world.money(self.client), -self.cents), (world.money(self.client, COMMITTED), self.cents)]

    def settling(self, world):
        general = world.general(world.activity(self.client), self.isin), -self.quantity
        return [*opposite(self.reserving(world)), *opposite([self.given(world)]), self.got(world), general]


def _movement(world, deals, day):
    first, quantity = deals[0], sum(deal.quantity for deal in deals)
    return Movement(
        day, f"settlement of {first.reference}, {quantity:+} {first.isin}",
        [effect for deal in deals for effect in deal.settling(world)], activity=world.activity(first.client),
        isin=first.isin, quantity=quantity, reference=first.reference, cents=sum(deal.cents for deal in deals),
    )  # fmt: skip


def _is_netting_day(world, day):
    share = world.dice.of("netting").choice((0, 0.5, 1))
    return world.dice.of(f"netting on {day}").random() < share


def settle(world, deals, name, chance, reversible=False):
    """The deals settle on their day: in its net position, or else as one movement."""
    first = deals[0]
    movement, last = _movement(world, deals, first.due), first.due
    if world.dice.fires(f"{name}:advised", 0.25):
        world.statuses.append(Status(first.due, chance.choice(("PEND", "PEND", "MACH", "OWN")), movement))
    if first.market == "central" and _is_netting_day(world, first.due):
        if not (position := world.nets[first.due, movement.activity, first.isin]):
            world.later(first.due, lambda: _net(world, position))
        position += deals
    else:
        world.move(movement)
        if reversible and world.dice.fires(f"{name}:reversed", 0.12):
            last = reverse_and_repeat(world, movement, chance)
    for deal in deals:
        world.release(*deal.got(world), last)


def reverse_and_repeat(world, movement, chance):
    """The Depository takes a movement back and settles it again, within two days. Gives the last of them."""
    back = world.after(movement.day, chance.randint(0, 1))
    changes = {"text": f"reversal of the {movement.text}", "effects": opposite(movement.effects), "reverses": movement}
    world.move(replace(movement, day=back, quantity=-movement.quantity, **changes))
    return world.move(
        replace(movement, day=world.after(back, chance.randint(0, 1)), text=f"second {movement.text}")
    ).day


def fail(world, deal, chance):
    last, missed = world.after(deal.due, chance.randint(1, 4)), _movement(world, [deal], deal.due)
    if chance.random() < 0.6:
        end = world.move(_movement(world, [deal], last))
        world.release(*deal.got(world), last)
    else:
        end = world.happen(Fact(last, f"termination of {deal.fact.text}", opposite(deal.reserving(world))))
        names = {"operation": f"{deal.market}-{deal.side}", "client": deal.client, "isin": deal.isin}
        names |= {"reference": deal.reference, "quantity": str(abs(deal.quantity))}
        world.statuses.append(Status(last, "CAND", missed, [], end, deal.fact, names))
        world.release(*deal.given(world), last)
    suspended = [(Account("244", missed.activity, deal.isin), -deal.quantity)]
    default, day = Default(deal.due, f"default of {deal.fact.text}", suspended, deal=deal.fact, end=end), deal.due
    while day < last:
        world.statuses.append(Status(day, "PENF", missed, [default]))
        day = world.after(day, 1)


def _net(world, deals):
    """§22: one line for each day, general account and security. §55: none where it would be zero."""
    line = _movement(world, deals, deals[0].due)
    name = f"{line.day:%m%d}-{line.isin[-3:]}-{line.activity}"
    text = f"net of {', '.join(deal.reference for deal in deals)}, {line.quantity:+} {line.isin}"
    if line.quantity:
        cents = abs(sum(deal.quantity * deal.price for deal in deals))
        world.move(replace(line, text=text, reference=f"N{name}", kind="NETT", cents=cents))
    else:
        offset = world.happen(Offset(line.day, text, line.effects, deals=[deal.fact for deal in deals]))
        notice = {"words": ["day", "offset"], "cells": {"date": line.day, "document": "Clearing report"}}
        notice |= {"isin": line.isin, "activity": line.activity}
        world.papers.append(OffsetNotice(name=f"offset-{name}", day=line.day, facts=[offset], **notice))
