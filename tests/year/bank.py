"""The bank's daily file: what each fact did to the clients' account and to the firm's own."""

from collections import Counter

from tests.year.facts import Movement, Offset, at_bank
from tests.year.formats import camt
from tests.year.papers import BankFile
from tests.year.world import FIRMS_IBAN


def files(world, days):
    balances = Counter(at_bank(world.balances(world.opening).items()))
    for number, day in enumerate(days if world.banked else (), 1):
        facts, statements = [fact for fact in world.facts if fact.day == day], []
        for activity, iban in world.ibans.items():
            entries = list(_entries(world, facts, activity))
            statements.append(camt.statement(iban, day, balances[activity], entries))
            balances[activity] += sum(entry.cents for entry in entries)
        netted = {deal for fact in facts for deal in _deals(fact)}
        yield BankFile(
            name=f"bank-{number}", day=day, words=["import", "bank"], attached=camt.document(day, statements),
            facts=[fact for fact in facts if fact in world.from_bank], repeatable=True,
            netted=[row for row in world.trades if row.facts[0] in netted],
        )  # fmt: skip


def _deals(fact):
    return fact.deals if isinstance(fact, Movement | Offset) else []


def _is_marked(world, fact):
    return bool(getattr(fact, "reverses", None)) and world.dice.of(f"mark of {fact.text}").random() < 0.5


def _entries(world, facts, activity):
    """The central market's money comes as one sum a day. All else comes payment by payment."""
    net = 0
    for fact in facts:
        cents = at_bank(fact.effects).get(activity, 0)
        if _deals(fact):
            net += cents
        elif cents:
            other = FIRMS_IBAN if activity == world.usual else world.ibans[world.usual]
            payer = other if fact.narrative == "Sweep" else world.from_bank.get(fact, "")
            yield camt.Entry(cents, fact.narrative or "Depository", payer, _is_marked(world, fact))
    if net:
        yield camt.Entry(net, "Net settlement")
