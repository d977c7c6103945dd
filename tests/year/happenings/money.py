"""Deposits, withdrawals and fees: some with references, some without, and some alike."""

from tests.year.facts import FEES, Account, euros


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
            world.mistakable(row, [(account, -(cents // 10 + 1))], amount=euros(cents // 10 + 1))


def fees(world, day, name, chance):
    """The same fee for several clients, under a reference that comes again each time."""
    reference = chance.choice(("CUSTODY", "CUSTODY", ""))
    for client in chance.sample(world.people, 2):
        if world.spare(world.money(client)) >= 250:
            world.promise(world.money(client), 250)
            effects = [(world.money(client), -250), (Account(FEES, "", "EUR"), 250)]
            world.order(name, day, "fee", effects, reference=reference, client=client, amount="2.50")
