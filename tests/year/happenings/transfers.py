"""Transfers, inheritances, pledges and seizures (§32, §72), and free receipts and deliveries (§35-40)."""

from tests.year.facts import Account, Movement, euros, opposite
from tests.year.happenings.settling import reverse_and_repeat
from tests.year.limits import INTERNAL, OPEN, UNOWNED
from tests.year.world import PLEDGEE


def _taken(world, client, day, last, chance, parts=1, what=INTERNAL):
    """A security and a quantity that the client can part with, so many times over."""
    isin, size = world.share(day, chance), chance.randrange(1, 41) * 10
    if world.spare(world.held(client, isin)) < size * parts or not world.limits.allow(isin, day, last, what):
        return None, 0
    world.promise(world.held(client, isin), size * parts)
    return isin, size


def _hand_over(world, day, name, giver, taker, size, **cells):
    isin = cells["isin"]
    world.release(world.held(taker, isin), size, day)
    effects = [(world.held(giver, isin), -size), (world.held(taker, isin), size)]
    return world.order(name, day, "transfer", effects, client=giver, counterparty=taker, quantity=size, **cells)


def transfer(world, day, name, chance):
    giver, taker, stranger = chance.sample(world.people, 3)
    isin, size = _taken(world, giver, day, day, chance)
    if isin:
        row = _hand_over(world, day, name, giver, taker, size, isin=isin, reference=name.upper())
        effects = [(world.held(giver, isin), -size), (world.held(stranger, isin), size)]
        world.mistakable(row, effects, counterparty=stranger)


def private_sale(world, day, name, chance):
    """A transfer with a price, which the receiver pays the giver."""
    (giver, taker), price = chance.sample(world.people, 2), chance.randrange(50, 900)
    isin, size = _taken(world, giver, day, day, chance) if world.spare(world.money(taker)) >= 400 * price else (None, 0)
    if isin:
        row = _hand_over(world, day, name, giver, taker, size, isin=isin, reference=name.upper(), price=euros(price))
        row.facts[0].effects += [(world.money(taker), -size * price), (world.money(giver), size * price)]
        world.promise(world.money(taker), size * price)
        world.release(world.money(giver), size * price, day)


def inheritance(world, day, name, chance):
    """Equal shares for several heirs, under one certificate. Notaries use the same few numbers."""
    giver, *heirs = chance.sample(world.people, chance.randint(3, 4))
    isin, size = _taken(world, giver, day, day, chance, len(heirs))
    certificate = f"CERT-{chance.randint(1, 3)}"
    for heir in heirs if isin else ():
        _hand_over(world, day, name, giver, heir, size, isin=isin, reference=certificate)


def restriction(world, day, name, chance):
    """A pledge or a seizure, which may be released later."""
    client, (operation, number) = chance.choice(world.people), chance.choice((("pledge", "121"), ("seize", "122")))
    isin, size = _taken(world, client, day, day, chance)
    if not isin:
        return
    current, special = world.held(client, isin), world.held(client, isin, number)
    cells = {"client": client, "isin": isin, "quantity": size} | ({"pledgee": PLEDGEE} if operation == "pledge" else {})
    effects, reference = [(current, -size), (special, size)], f"R{name.removeprefix('restriction-').upper()}"
    row = world.order(name, day, operation, effects, reference=reference, **cells)
    world.mistakable(row, [(current, -(size // 10)), (special, size // 10)], quantity=size // 10)
    end = world.after(day, chance.randint(1, 12))

    def release():
        if end <= world.days[-1] and world.limits.allow(isin, end, end, INTERNAL):
            world.order(f"{name}-end", end, f"{operation}-release", opposite(effects), reference=reference, **cells)
            world.release(current, size, end)

    world.later(end, release)


def seized_pledge(world, day, name, chance):
    """Part of a pledge is seized, and is pledged again on its release."""
    client, seized = chance.choice(world.people), world.after(day, chance.randint(1, 2))
    freed = world.after(seized, chance.randint(1, 4))
    isin, size = _taken(world, client, day, day, chance)
    if not isin:
        return
    current, pledged, arrested = (world.held(client, isin, number) for number in ("", "121", "122"))
    cells = {"client": client, "isin": isin, "pledgee": PLEDGEE, "reference": f"P{name.partition('-')[2]}"}
    world.order(name, day, "pledge", [(current, -size), (pledged, size)], quantity=size, **cells)
    # The world has one account 122 for a client, so it could not round a pledgee's part of that by itself.
    if not any(event.ratio for event in world.limits.events(isin, seized, freed)):
        effects = [(pledged, -size // 2), (arrested, size // 2)]
        cells |= {"quantity": size // 2, "reference": f"S{name.partition('-')[2]}"}
        world.order(f"{name}-seized", seized, "seize", effects, creditor="Bailiff", **cells)
        world.order(f"{name}-freed", freed, "seize-release", opposite(effects), **cells)


def receipt(world, day, name, chance):
    """Securities come in. A client's letter names the owner that day, or the owners are found later."""
    isin, size, found = (
        world.share(day, chance),
        chance.randrange(1, 41) * 10,
        world.after(day, chance.randint(0, 3)),
    )
    if not world.limits.allow(isin, day, found, UNOWNED):
        return
    waiting, reference = Account("243", world.usual, isin), name.upper()
    movement = world.move(Movement(
        day, f"{name}, {size:+} {isin}", [(waiting, size), (world.outside(world.usual, isin), -size)],
        activity=world.usual, isin=isin, quantity=size, reference=reference, kind="OWNE", unowned=True,
    ))  # fmt: skip
    shared = found > day and chance.random() < 0.4
    for client, part in zip(chance.sample(world.people, 2), (size - 4, 4) if shared else (size,), strict=False):
        effects = [(waiting, -part), (world.held(client, isin), part)]
        cells = {"reference": reference, "client": client, "quantity": part}
        world.release(world.held(client, isin), part, found)
        if found == day:
            world.order(name, day, "fop-in", effects, isin=isin, document="Advice", **cells).facts.append(movement)
        else:
            row = world.order(f"{name}-owner", found, "unidentified-receipt", effects, step="assign", **cells)
            row.facts[0].counts_from = day


def rush(world, day, name, chance):
    """More happens around a record date."""
    if world.busy_shares(day):
        chance.choice((transfer, transfer, restriction, receipt))(world, day, name, chance)


def delivery(world, day, name, chance):
    client, due = chance.choice(world.clients), world.after(day, chance.randint(1, 2))
    isin, size = _taken(world, client, day, world.after(due, 2), chance, what=OPEN)
    if not isin:
        return
    reserved, activity = [(world.held(client, isin, "233"), -size)], world.activity(client)
    world.order(name, day, "fop-out", reserved, reference=name.upper(), client=client, isin=isin, quantity=size)
    effects = [*opposite(reserved), (world.held(client, isin), -size), (world.outside(activity, isin), size)]
    movement = world.move(Movement(
        due, f"{name}, {-size:+} {isin}", effects, activity=activity, isin=isin, quantity=-size,
        reference=name.upper(), kind="OWNE",
    ))  # fmt: skip
    if world.dice.fires(f"{name}:reversed", 0.12):
        reverse_and_repeat(world, movement, chance)
