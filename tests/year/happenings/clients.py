"""What befalls the clients themselves: a new name, and a death."""

from fractions import Fraction
from math import floor

from tests.year.facts import FREE, PERSONAL, Fact
from tests.year.papers import Form
from tests.year.world import TESTATOR


def renaming(world, day, name, chance):
    client = chance.choice(world.people)
    world.names[client] = f"{client.title()} {chance.choice(('Žemaitė', 'Šilas', 'Ąžuolas'))} {day:%j}"
    cells = {"name": world.names[client], "date": day}
    earlier = [paper for paper in world.papers if paper.words_are("clients", "change", client)]
    world.papers.append(Form(name=name, day=day, words=["clients", "change", client], cells=cells, after=earlier[-1:]))


def _shared(size, parts):
    """By the largest remainder. No two remainders of these parts are alike."""
    shares = {heir: floor(size * part) for heir, part in parts.items()}
    for heir in sorted(parts, key=lambda heir: -(size * parts[heir] % 1))[: size - sum(shares.values())]:
        shares[heir] += 1
    return shares


def estate(world, day, name, chance):
    """The testator's accounts are frozen, and days later pass to the heirs with all that came in meanwhile."""
    passes = world.after(day, chance.randint(1, 6))
    if world.is_bereaved or any(world.limits.events(isin, passes, passes) for isin in world.shares):
        return
    world.is_bereaved, weights = True, chance.choice(((1, 2), (1, 2, 4)))
    heirs = chance.sample(world.people, len(weights))
    parts = {heir: Fraction(weight, sum(weights)) for heir, weight in zip(heirs, weights, strict=True)}
    cells = {"reason": "Death certificate", "date": day}
    freeze = Form(name=name, day=day, words=["clients", "freeze", TESTATOR], cells=cells, punctual=True)
    world.papers.append(freeze)

    def inherit():
        if any(fact.day > passes and TESTATOR in (one.client for one, _ in fact.effects) for fact in world.facts):
            return
        effects = []
        for account, size in world.balances(passes).items():
            if account.client == TESTATOR and account.number in (*PERSONAL, FREE):
                effects.append((account, -size))
                for heir, share in _shared(size, parts).items():
                    effects.append(
                        (world.money(heir) if account.number == FREE else world.held(heir, account.asset), share)
                    )
                    world.release(*effects[-1], passes)
        words = ["clients", "inherit", TESTATOR, *(f"--heir={heir}={part}" for heir, part in parts.items())]
        world.papers.append(Form(
            name=f"{name}-heirs", day=passes, words=words, cells={"document": "Certificate", "date": passes},
            facts=[world.happen(Fact(passes, name, effects))], after=[freeze], awaits=world.shares,
        ))  # fmt: skip

    world.later(passes, inherit)
