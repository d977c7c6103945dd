"""Everything that can happen to the firm, and how often."""

from tests.year.happenings import auctions, clients, founding, money, stock_events, trades, transfers
from tests.year.world import World

# A function of the world, the day, a name and its own dice; its chance on a day; whether it happens at an issuer too.
HAPPENINGS = (
    (trades.trade, 0.7, False),
    (trades.trade, 0.5, False),
    (trades.fills, 0.35, False),
    (trades.both_sides, 0.15, False),
    (trades.round_trip, 0.1, False),
    (money.deposit, 0.3, True),
    (money.withdrawal, 0.2, True),
    (money.fees, 0.1, True),
    (transfers.transfer, 0.2, True),
    (transfers.inheritance, 0.08, True),
    (transfers.restriction, 0.15, True),
    (transfers.receipt, 0.25, True),
    (transfers.delivery, 0.2, True),
    (stock_events.split, 0.06, True),
    (stock_events.bonus, 0.08, True),
    (stock_events.dividend, 0.1, True),
    (stock_events.redemption, 0.02, True),
    (auctions.auction, 0.06, False),
    (trades.mispriced, 0.2, False),
    (trades.in_parts, 0.25, False),
    (money.paid_in, 0.35, True),
    (money.sweep, 0.15, False),
    (money.block, 0.08, True),
    (transfers.private_sale, 0.08, True),
    (trades.overtaken, 0.9, False),
    (transfers.seized_pledge, 0.07, True),
    (transfers.rush, 0.45, True),
    (clients.estate, 0.06, True),
    (clients.renaming, 0.05, True),
)


def lived(dice, length):
    """A world in which so many days have passed, and all that they began has ended."""
    world = World(dice, length)
    founding.found(world)
    for number, day in enumerate(world.days, 1):
        world.begin(day)
        for index, (happening, chance, at_issuers) in enumerate(HAPPENINGS):
            twin = sum(other is happening for other, _, _ in HAPPENINGS[:index])
            name = f"{happening.__name__}-{number}{'b' * twin}"
            if (at_issuers or not world.issuer) and dice.fires(name, chance * (1 + world.issuer)):
                happening(world, day, name, dice.of(name))
        world.end(day)
    while not world.is_at_rest:
        day = world.after(day, 1)
        world.end(day)
    return world
