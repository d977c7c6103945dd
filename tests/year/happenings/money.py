"""Deposits, withdrawals, fees, sweeps and blocks: some with references, some without, and some alike."""

from tests.year.facts import BLOCKED, FEES, Fact, euros, opposite
from tests.year.papers import Claim
from tests.year.world import GROUPS, invented_iban


def _references(name, chance):
    """For one payment or two like ones."""
    own = name.upper().replace("WITHDRAWAL", "OUT")
    return chance.choice(([own], [own], [""], ["", ""], [own, f"{own}-2"], [own, own]))


def deposit(world, day, name, chance):
    client, cents = chance.choice(world.clients), chance.choice((50_000, 200_000, chance.randrange(1000, 400_000)))
    for reference in _references(name, chance):
        effects = [(world.money(client), cents)]
        row = world.order(name, day, "cash-deposit", effects, reference=reference, client=client, amount=euros(cents))
        world.mistakable(row, [(world.money(client), cents * 10)], amount=euros(cents * 10))
        world.release(world.money(client), cents, day)


def withdrawal(world, day, name, chance):
    client = chance.choice(world.clients)
    account = world.money(client)
    cents = chance.choice((20_000, 160_000, world.spare(account) // 2))
    for reference in _references(name, chance):
        if 0 < cents <= world.spare(account):
            world.promise(account, cents)
            cells = {"reference": reference, "client": client, "amount": euros(cents)}
            row = world.order(name, day, "cash-withdrawal", [(account, -cents)], **cells)
            row.facts[0].narrative += f" to client {client}"
            world.mistakable(row, [(account, -(cents // 10 + 1))], amount=euros(cents // 10 + 1))


def fees(world, day, name, chance):
    """The same fee for several clients, under a reference that comes again each time."""
    reference = chance.choice(("CUSTODY", "CUSTODY", ""))
    for client in chance.sample(world.people, 2):
        if world.spare(world.money(client)) >= 250:
            world.promise(world.money(client), 250)
            effects = [(world.money(client), -250), (world.firms(FEES, "01"), 250)]
            world.order(name, day, "fee", effects, reference=reference, client=client, amount="2.50")


def paid_in(world, day, name, chance):
    """A deposit of which only the bank tells. It names its client by code or by IBAN, or waits to be claimed."""
    if not world.banked:
        return
    client, cents = chance.choice(world.clients), chance.randrange(500, 150_000) * 2 + 1
    account, way = world.money(client), chance.choice(("code", "iban", "claim"))
    if way == "claim":
        claimed = world.after(day, chance.randint(0, 3))
        fact = world.happen(Fact(day, f"{name} of {client}", [(account, cents)], narrative="For shares"))
        entry = {"kind": "bank", "since": str(day), "activity": account.activity, "amount": f"-{euros(cents)}"}
        world.papers.append(
            Claim(name=name, day=claimed, words=[], cells={"client": client}, facts=[fact], entry=entry)
        )
        world.release(account, cents, claimed)
        return
    for _ in range(chance.choice((1, 1, 2))):
        narrative = f"For shares, client {client}" if way == "code" else "For shares"
        fact = world.happen(Fact(day, f"{name} of {client}", [(account, cents)], narrative=narrative))
        world.from_bank[fact] = invented_iban(100 + GROUPS[client]) if way == "iban" else ""
        world.release(account, cents, day)


def sweep(world, day, name, chance):
    """Commission leaves the clients' bank account. Where the bank's statements come, they alone tell of it."""
    earned = world.firms(FEES, world.usual)
    if (cents := world.spare(earned) // 2) < 1000:
        return
    world.promise(earned, cents)
    effects = [(earned, -cents), (world.firms(FEES, "01"), cents)]
    if world.banked:
        world.from_bank[world.happen(Fact(day, name, effects, narrative="Sweep"))] = ""
    else:
        world.order(name, day, "sweep", effects, reference=name.upper(), amount=euros(cents))


def block(world, day, name, chance):
    """A bailiff has money blocked, which may later be freed or paid over."""
    client, cents = chance.choice(world.people), chance.randrange(1000, 200_000)
    free, blocked = world.money(client), world.money(client, BLOCKED)
    if world.spare(free) < cents:
        return
    world.promise(free, cents)
    cells = {"reference": name.upper(), "client": client, "amount": euros(cents), "creditor": "Bailiff"}
    effects, end = [(free, -cents), (blocked, cents)], world.after(day, chance.randint(1, 8))
    world.order(name, day, "cash-block", effects, **cells)
    if end <= world.days[-1] and chance.random() < 0.5:
        world.order(f"{name}-end", end, "cash-release", opposite(effects), **cells)
        world.release(free, cents, end)
    elif end <= world.days[-1]:
        world.order(f"{name}-end", end, "cash-surrender", [(blocked, -cents)], **cells)
