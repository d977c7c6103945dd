"""The firm's first day: its book, clients, securities, opening balances and money."""

from tests.year.entitlements import tax_class
from tests.year.facts import Account, Fact, euros
from tests.year.papers import Form, Row, Table
from tests.year.world import GROUPS, OWN, OWNERSHIP, PARTICIPANT, SECOND_ID, TESTATOR, invented_iban


def found(world):
    def command(*words):
        world.papers.append(Form(name="founding", day=world.opening, words=list(words), punctual=True))

    def table(name, kind, rows):
        facts = [fact for row in rows for fact in row.facts]
        world.papers.append(Table(name=name, day=world.opening, kind=kind, rows=rows, facts=facts, punctual=True))

    role = "issuer" if world.issuer else "intermediary"
    command("init", "--participant", PARTICIPANT, "--name", "UAB Metai", "--role", role, "--depository", "external")
    kinds = dict.fromkeys(world.shares, ("share", "1")) | dict.fromkeys(world.bonds, ("bond", "100"))
    traded = [_security(isin, "bond", "1000", **bond.cells) for isin, bond in world.traded_bonds.items()]
    table("securities", "securities", [*(_security(isin, *terms) for isin, terms in kinds.items()), *traded])
    table("clients", "clients", [_client(world, client) for client in GROUPS if client != OWN or not world.issuer])
    table("balances", "balances", list(_holdings(world)))
    table("opening", "operations", [*_elsewhere(world), *_money(world)])
    columns = ("country", "since", "tax_class", "percent")
    rates = [dict(zip(columns, rate, strict=True), income="dividend") for rate in world.tax_rates]
    table("tax-rates", "tax-rates", [Row("rate", cells, []) for cells in rates])
    for client in (*world.clients, TESTATOR):
        command("clients", "change", client, "--tax-class", tax_class(client), "--date", world.opening)
    if world.two_ids:
        command("accounts", "link", SECOND_ID, "--activity", world.usual, "--nature", "01")
    for client, since, percent, minimum in world.tariffs:
        whose = ("--client", client) if client else ()
        command("tariffs", "set", "--percent", percent, "--minimum", euros(minimum), "--date", since, *whose)
    for activity, iban in world.ibans.items() if world.banked else ():
        command("cash", "link", iban, "--activity", activity)
    if world.four_eyes:
        command("users", "add", "vera", "--role", "supervisor")
        command("users", "add", "klara", "--role", "clerk")
        command("settings", "four-eyes-quantity", "350")
        command("settings", "four-eyes-amount", "1500")
        command("settings", "four-eyes", "on")


def _security(isin, kind, nominal, **terms):
    cells = {"isin": isin, "name": f"Invented {kind} {isin[-3:]}", "kind": kind, "nominal": nominal}
    return Row(isin, cells | terms, [])


def _client(world, client):
    cells = {"client": client, "name": client.title(), "investor_group": GROUPS[client]}
    cells |= {"iban": invented_iban(100 + GROUPS[client])}
    return Row(client, cells | {"activity": world.activity(client), "ownership": OWNERSHIP.get(client, "sole")}, [])


def _opening(world, effects, **cells):
    world.release(*effects[0], world.opening)
    return Row("opening", {"date": world.opening} | cells, [world.happen(Fact(world.opening, "opening", effects))])


def _holdings(world):
    chance = world.dice.of("holdings")
    for isin in (*world.shares, *world.bonds, *world.traded_bonds):
        for client in (*world.clients, *[TESTATOR] * (isin in world.shares)):
            if chance.random() < 0.8 or client == world.people[0]:
                size = chance.randrange(300, 3000)
                effects = [(world.held(client, isin), size), (world.general(world.activity(client), isin), -size)]
                yield _opening(world, effects, isin=isin, client=client, quantity=size, document="STHOLD-0")


def _elsewhere(world):
    """§29: the part of an issue that other account managers keep."""
    for isin in world.shares if world.issuer else ():
        effects = [(Account("25", world.usual, isin), 50_000), (world.general(world.usual, isin), -50_000)]
        cells = {"reference": f"ELSE-{isin[-3:]}", "isin": isin, "quantity": 50_000, "document": "STHOLD-0"}
        yield _opening(world, effects, operation="issue-increase-elsewhere", **cells)


def _money(world):
    for client in (*world.clients, TESTATOR):
        cents = world.dice.of(f"money of {client}").randrange(500_000, 5_000_000)
        effects = [(world.money(client), cents)]
        yield _opening(world, effects, operation="cash-deposit", client=client, amount=euros(cents))
