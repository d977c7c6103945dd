"""The files that the Depository sends each day, its own errors and corrections among them."""

from collections import Counter, defaultdict
from dataclasses import replace

from tests.year.facts import Account, Movement
from tests.year.formats import Head, iso20022, mt, tables
from tests.year.papers import Message
from tests.year.world import PARTICIPANT, SECOND_ID

_KINDS_OF_NUMBER = (("MITI",), ("ASRF",), ("MITI", "ASRF"))


class Depository:
    def __init__(self, world):
        self._world, self._dice, chance = world, world.dice, world.dice.of("depository")
        self._formats = chance.choice(([mt], [iso20022], [mt, iso20022], [mt, iso20022, tables], [tables]))
        self._ours = chance.choice(("RELA", "RELA", "TRRF"))
        # Its confirmations and its statements need not carry the same kind of number.
        self._confirmed, self._stated = chance.choice(_KINDS_OF_NUMBER), chance.choice((*_KINDS_OF_NUMBER, ()))
        self._confirms = chance.choice((0, 0.3, 0.8))
        self._ids = {f"{PARTICIPANT}-{world.activity(one)}-01": world.activity(one) for one in world.clients}
        self._ids |= {SECOND_ID: world.usual} if world.two_ids else {}
        self._held = defaultdict(Counter)
        for account, size in world.balances(world.opening).items():
            if account.number in ("20", "21", "25"):
                self._held[f"{PARTICIPANT}-{account.activity}-01"][account.asset] -= size
        for isin in world.shares if world.two_ids else ():
            part = self._held[f"{PARTICIPANT}-{world.usual}-01"][isin] // 3
            self._held[f"{PARTICIPANT}-{world.usual}-01"][isin] -= part
            self._held[SECOND_ID][isin] += part
        self._moved, self._count = defaultdict(list), 0

    def messages(self, days):
        for number, day in enumerate(days, 1):
            for movement in self._world.movements:
                if movement.day == day:
                    self._place(movement)
            for index, (account, activity) in enumerate(self._ids.items()):
                name = f"{number}{'abc'[index]}"
                said = [one for one in self._world.statuses if (one.day, one.movement.activity) == (day, activity)]
                yield from self._statuses(name, account, day, said if account != SECOND_ID else [])
                yield from self._confirmations(name, account, day)
                yield from self._statement(name, account, day)
                yield from self._extras(name, account, days[max(number - 4, 0) : number])
            yield from self.holdings(number, day)

    def holdings(self, number, day):
        for letter, (account, activity) in zip("abc", self._ids.items(), strict=False):
            held = self._message(f"holdings-{number}{letter}", "holdings", account, day, +self._held[account])
            yield replace(held, holdings_of=activity)

    def _place(self, movement):
        """Number the movement and settle it under one of the account's IDs."""
        ids = [account for account, activity in self._ids.items() if activity == movement.activity]
        fullest = max(ids, key=lambda account: self._held[account][movement.isin])
        spread = movement.quantity > 0 and movement.isin in self._world.shares
        movement.account = self._dice.of(movement.text).choice(ids) if spread else fullest
        self._count += 1
        movement.number = self._count
        if movement.reverses:
            movement.account, movement.number = movement.reverses.account, movement.reverses.number
        self._held[movement.account][movement.isin] += movement.quantity
        self._moved[movement.account, movement.day].append(movement)

    def _message(
        self, name, kind, account, day, content, facts=(), first=None, withdraws=None, cancels=False, swift=False
    ):
        """`withdraws` is the message that this one replaces, or with `cancels` only takes back."""
        chance = self._dice.of(withdraws.name if withdraws else name)
        able = [one for one in self._formats if hasattr(one, kind) and (one is not tables or (content and not swift))]
        write = getattr(chance.choice(able or [mt]), kind)
        theirs = self._confirmed if kind == "confirmation" else self._stated
        head = Head(
            _number(name), account, day, first, self._ours, theirs, "", _number(withdraws.name) if cancels else ""
        )
        duplicate = write(head._replace(mark=chance.choice(("DUPL", "COPY", "PDE"))), content)
        text = write(head, content)
        return Message(name=name, day=day, text=text, duplicate=duplicate, facts=list(facts), withdraws=withdraws)

    def _statuses(self, name, account, day, said):
        failing = [status for status in said if status.code == "PENF"]
        singly = self._dice.of(f"pending-{name}").random() < 0.3
        for number, status in enumerate(said, 1):
            if singly or status.code != "PENF":
                message = self._message(f"advice-{name}{number}", "advice", account, day, status, status.facts)
                message.endings = [status] * (status.code == "CAND")
                yield message
        if failing and not singly:
            facts = [fact for status in failing for fact in status.facts]
            yield self._message(f"pending-{name}", "pending", account, day, failing, facts)

    def _confirmations(self, name, account, day):
        for number, one in enumerate(self._moved[account, day], 1):
            if one.kind != "CORP" and self._dice.fires(f"confirmed:{one.text}".replace(" ", "_"), self._confirms):
                yield self._message(f"confirmation-{name}{number}", "confirmation", account, day, one, [one])

    def _statement(self, name, account, day):
        """Now and then a first version has a wrong quantity, and is corrected or else cancelled and sent anew."""
        moved, wrong = self._moved[account, day], None
        # Without the first of two like settlements, the second could not be told from the first's confirmation.
        undone = {one.reverses.reference for one in moved if one.reverses and one.reverses.day == day}
        plain = [one for one in moved if one.kind == "TRAD" and not one.reverses and one.reference not in undone]
        if plain and self._dice.fires(f"misstated-{name}", 0.06):
            # A wrong part that its deal has room for could not be told from a true one.
            whole = plain[0].quantity + (plain[0].earlier + plain[0].rest) * (1 if plain[0].quantity > 0 else -1)
            error = replace(plain[0], quantity=whole * 10 + 1, effects=[], true=False, text="a wrong line")
            lines = [error if one is plain[0] else one for one in moved]
            wrong = self._message(f"wrong-{name}", "movements", account, day, lines, lines, swift=True)
            wrong.punctual = True
            yield wrong
        right = self._message(
            f"movements-{name}", "movements", account, day, moved, moved, withdraws=wrong, swift=bool(wrong)
        )
        if wrong and self._dice.of(f"cancel-{name}").random() < 0.5:
            cancel = self._message(
                f"cancel-{name}", "movements", account, day, lines, withdraws=wrong, cancels=True, swift=True
            )
            right.text, right.duplicate = cancel.text + right.text, cancel.duplicate + right.duplicate
        yield right

    def _extras(self, name, account, days):
        day, world = days[-1], self._world
        if self._dice.fires(f"overlap-{name}", 0.05):
            moved = [one for each in days for one in self._moved[account, each]]
            yield self._message(f"period-{name}", "movements", account, day, moved, moved, first=days[0])
        if self._dice.fires(f"penalties-{name}", 0.03):
            yield Message(name=f"penalties-{name}", day=day, text=mt.penalties(Head(f"N{name}", account, day)))
        activity, isin = self._ids[account], self._dice.of(f"phantom-{name}").choice(world.shares)
        if self._dice.fires(f"phantom-{name}", 0.02):
            effects = [(Account("243", activity, isin), 77), (world.outside(activity, isin), -77)]
            terms = {"activity": activity, "isin": isin, "quantity": 77, "reference": f"X-{name}", "kind": "OWNE"}
            self._count += 1
            error = Movement(day, "another's receipt", effects, False, unowned=True, number=self._count, **terms)
            yield (wrong := self._message(f"stray-{name}", "confirmation", account, day, error, [error]))
            yield self._message(f"unstray-{name}", "confirmation", account, day, error, withdraws=wrong, cancels=True)


def _number(name):
    kind, _, rest = name.partition("-")
    return f"{kind[:4]}-{rest}".upper()
