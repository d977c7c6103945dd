"""How a deal ends: gross, in parts, netted, offset, reversed and settled again, cured or terminated (§45-55)."""

from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction

from tests.year.facts import (
    COMMITTED,
    DIFFERENCES,
    EXPECTED,
    FEES,
    Account,
    Default,
    Fact,
    Movement,
    Offset,
    Status,
    opposite,
)
from tests.year.papers import OffsetNotice
from tests.year.prices import rounded

# Regulation 2018/1229, article 6. No deal here is above 100,000.
_TOLERANCE = 200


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
    accrued: int = 0
    commission: int = 0
    # Which of those two the trade file states.
    stated: tuple = ()
    # The deal as the trade file has it, if that is wrong.
    filed: "Deal | None" = None

    but = replace

    @property
    def side(self):
        return "buy" if self.quantity > 0 else "sell"

    @property
    def cents(self):
        return int(abs(self.quantity) * self.price) + self.accrued

    @property
    def proceeds(self):
        """What the market pays for it. A purchase is negative."""
        return -self.cents if self.quantity > 0 else self.cents

    @property
    def clients_cents(self):
        return abs(self.proceeds - self.commission)

    @property
    def names(self):
        """How the list of operations shows it."""
        names = {"operation": f"{self.market}-{self.side}", "client": self.client, "isin": self.isin}
        return names | {"reference": self.reference, "quantity": str(abs(self.quantity))}

    def split(self, size):
        """Its first part and its rest, with the money in proportion."""
        share = Fraction(size, abs(self.quantity))
        figures = {name: rounded(getattr(self, name) * share) for name in ("quantity", "accrued", "commission")}
        return self.but(**figures), self.but(**{name: getattr(self, name) - part for name, part in figures.items()})

    def _sides(self, world):
        money, securities = (
            (world.money(self.client), self.clients_cents),
            (world.held(self.client, self.isin), abs(self.quantity)),
        )
        return (money, securities) if self.quantity > 0 else (securities, money)

    def given(self, world):
        return self._sides(world)[0]

    def got(self, world):
        return self._sides(world)[1]

    def reserving(self, world):
        claim = world.held(self.client, self.isin, "234" if self.market == "central" else "231"), self.quantity
        cents = self.clients_cents
        if self.quantity < 0:
            return [claim, (world.money(self.client, EXPECTED), self.cents)]
        return [claim, (world.money(self.client), -cents), (world.money(self.client, COMMITTED), cents)]

    def earned(self, world):
        return world.firms(FEES, world.activity(self.client)), self.commission

    def settling(self, world):
        general = world.general(world.activity(self.client), self.isin), -self.quantity
        undone = opposite([*self.reserving(world), self.given(world)])
        return [*undone, self.got(world), self.earned(world), general]

    def missettling(self, world):
        """What settling at the filed price adds. Beyond the tolerance, the client has the worse of the two sums."""
        if not self.filed:
            return []
        gap = self.proceeds - self.filed.proceeds
        short = -gap if gap < -_TOLERANCE else 0
        withheld = (world.money(self.client), -short), (world.money(self.client, EXPECTED), short)
        return [*self.filed.settling(world), *opposite(self.settling(world)), *withheld]

    def release(self, world, day):
        world.settled.append((self, day))
        world.release(*self.got(world), day)
        world.release(*self.earned(world), day)


def _movement(world, deals, day):
    first, quantity = deals[0], sum(deal.quantity for deal in deals)
    return Movement(
        day, f"settlement of {first.reference}, {quantity:+} {first.isin}",
        [effect for deal in deals for effect in deal.settling(world)], activity=world.activity(first.client),
        isin=first.isin, quantity=quantity, reference=first.reference, cents=sum(deal.cents for deal in deals),
        deals=[deal.fact for deal in deals if deal.market == "central"],
        correction=first.fact.correction, meanwhile=first.missettling(world),
    )  # fmt: skip


def _part(world, deal, day, earlier=0):
    """The bank shows each part's payment by itself."""
    return replace(_movement(world, [deal], day), earlier=earlier, deals=[])


def _nearly(world, movement, proceeds, name):
    """Now and then the other side's amount is a little off. That one settles, and the firm has the difference."""
    if movement.correction or movement.cents <= _TOLERANCE or not world.dice.fires(f"{name}:differs", 0.15):
        return movement
    more = world.dice.of(f"{name}:differs").choice((-_TOLERANCE, -37, -1, 1, 112, _TOLERANCE))
    gain = world.firms(DIFFERENCES, movement.activity), more if proceeds > 0 else -more
    world.promise(world.firms(FEES, movement.activity), abs(more))
    return replace(movement, cents=movement.cents + more, effects=[*movement.effects, gain])


def is_netting_day(world, day):
    share = world.dice.of("netting").choice((0, 0.5, 1))
    return world.dice.of(f"netting on {day}").random() < share


def settle(world, deals, name, chance, reversible=False):
    """The deals settle on their day: in its net position, or else as one movement."""
    first = deals[0]
    may_net = world.limits.may_net(first.isin, first.due, world.after(first.due, 4))
    if len(deals) > 1 and not may_net:
        for deal in deals:
            settle(world, [deal], name, chance)
        return
    movement, last = _movement(world, deals, first.due), first.due
    if world.dice.fires(f"{name}:advised", 0.25):
        world.statuses.append(Status(first.due, chance.choice(("PEND", "PEND", "MACH", "OWN")), movement))
    if first.market == "central" and may_net and is_netting_day(world, first.due):
        if not (position := world.nets[first.due, movement.activity, first.isin]):
            world.later(first.due, lambda: _net(world, position))
        position += deals
    else:
        movement = world.move(_nearly(world, movement, first.proceeds, name) if reversible else movement)
        if reversible and world.dice.fires(f"{name}:reversed", 0.12):
            last = reverse_and_repeat(world, movement, chance)
    for deal in deals:
        deal.release(world, last)


def settle_in_parts(world, deal, name, chance):
    """A part settles on the deal's day. The rest follows that day, or fails."""
    whole = abs(deal.quantity)
    # Where a share is just half a cent, the parts' money would depend on which is booked first.
    sizes = [
        size
        for size in range(1, whole)
        if all(Fraction(cents * size, whole).denominator != 2 for cents in (deal.accrued, deal.commission))
    ]
    if not sizes:
        settle(world, [deal], name, chance)
        return
    first, rest = deal.split(size := chance.choice(sizes))
    part = replace(_part(world, first, deal.due), text=f"first part of {deal.fact.text}", rest=whole - size)
    part = world.move(_nearly(world, part, deal.proceeds, name))
    first.release(world, deal.due)
    if world.dice.fires(f"{name}:fails", 0.6):
        fail(world, rest, chance, part, deal.names)
    else:
        world.move(_part(world, rest, deal.due, size))
        rest.release(world, deal.due)


def reverse_and_repeat(world, movement, chance):
    """The Depository takes a movement back and settles it again, within two days. Gives the last of them."""
    # The bank shows each of the three payments by itself.
    movement.deals = []
    back = world.after(movement.day, chance.randint(0, 1))
    changes = {"text": f"reversal of the {movement.text}", "effects": opposite(movement.effects), "reverses": movement}
    changes |= {"meanwhile": opposite(movement.meanwhile)}
    world.move(replace(movement, day=back, quantity=-movement.quantity, **changes))
    return world.move(
        replace(movement, day=world.after(back, chance.randint(0, 1)), text=f"second {movement.text}")
    ).day


def fail(world, deal, chance, part=None, names=None):
    """Where a `part` has settled, `deal` is the rest, and `names` are the whole deal's."""
    last, missed = world.after(deal.due, chance.randint(1, 4)), _movement(world, [deal], deal.due)
    if chance.random() < 0.6:
        end = world.move(_part(world, deal, last, abs(part.quantity)) if part else _movement(world, [deal], last))
        deal.release(world, last)
    else:
        end = world.happen(Fact(last, f"termination of {deal.fact.text}", opposite(deal.reserving(world))))
        end.correction, end.meanwhile = deal.fact.correction, opposite(deal.fact.meanwhile)
        world.statuses.append(Status(last, "CAND", missed, [], end, deal.fact, names or deal.names))
        world.release(*deal.given(world), last)
    suspense, text = Account("244", missed.activity, deal.isin), f"default of {deal.fact.text}"
    other = part and Default(deal.due, text, [(suspense, -part.quantity)], deal=deal.fact, end=part)
    default = Default(deal.due, text, [(suspense, -deal.quantity)], deal=deal.fact, end=end, part=other)
    day = deal.due
    while day < last:
        world.statuses.append(Status(day, "PENF", missed, [default]))
        day = world.after(day, 1)


def _net(world, deals):
    """§22: one line for each day, general account and security. §55: none where it would be zero."""
    line = _movement(world, deals, deals[0].due)
    name = f"{line.day:%m%d}-{line.isin[-3:]}-{line.activity}"
    text = f"net of {', '.join(deal.reference for deal in deals)}, {line.quantity:+} {line.isin}"
    if line.quantity:
        proceeds = sum(deal.proceeds for deal in deals)
        line = replace(line, text=text, reference=f"N{name}", kind="NETT", cents=abs(proceeds))
        world.move(_nearly(world, line, proceeds, f"net-{name}"))
    else:
        offset = world.happen(Offset(line.day, text, line.effects, deals=[deal.fact for deal in deals]))
        notice = {"words": ["day", "offset"], "cells": {"date": line.day, "document": "Clearing report"}}
        notice |= {
            "isin": line.isin,
            "activity": line.activity,
            "deals": [(one.reference, one.client) for one in deals],
        }
        world.papers.append(OffsetNotice(name=f"offset-{name}", day=line.day, facts=[offset], **notice))
