"""An invented firm and its market: who is in it, what each may still spend, and everything that has happened."""

from collections import Counter, defaultdict
from datetime import date, timedelta

import holidays
from stdnum import iban as ibans
from stdnum import isin as isins

from tests.year.facts import FREE, Account, Fact, total
from tests.year.limits import Limits
from tests.year.papers import Row
from tests.year.prices import Bond, Tariff

PARTICIPANT = "1234"
SECOND_ID = "LT-OMNIBUS-2"
# The testator only holds, and has no dealings.
OWN, PLEDGEE, TESTATOR = "OWN", "BANK", "TOMAS"
# Each has an investor group of their own, so VPJUD.DBF tells them apart.
GROUPS = {"ONA": 11, "BEN": 12, "RASA": 13, "IEVA": 14, "JONAS": 15, "LUKAS": 16, TESTATOR: 17, PLEDGEE: 2, OWN: 3}
OWNERSHIP = {"RASA": "joint-mandate", "IEVA": "joint"}
_CLOSED = holidays.financial_holidays("ECB")


def invented_isin(number):
    stem = f"LT00009{number:04}"
    return stem + isins.calc_check_digit(stem)


def invented_iban(number):
    account = f"99999{number:011}"
    return f"LT{ibans.calc_check_digits(f'LT00{account}')}{account}"


FIRMS_IBAN = invented_iban(1)


class World:
    def __init__(self, dice, length):
        self.dice, chance = dice, dice.of("firm")
        self.issuer = chance.random() < 0.15
        self.four_eyes = chance.random() < 0.25
        self.two_ids = chance.random() < 0.3
        self.usual = "03" if self.issuer else "02"
        self.opening = self.after(date(2025, 1, 1) + timedelta(chance.randrange(365)), 1)
        self.days = [self.after(self.opening, number + 1) for number in range(length)]
        self.people = [client for client in GROUPS if client not in (OWN, PLEDGEE, TESTATOR)]
        self.clients = self.people + [OWN] * (not self.issuer)
        self.shares = [invented_isin(number) for number in (1, 2, 3)]
        self.bonds = [invented_isin(number) for number in range(11, 12 + length // 40)]
        self._choose_money(dice.of("firm's money"))
        self.limits, self.names, self.is_bereaved = Limits(), {client: client.title() for client in GROUPS}, False
        # The stock events that have been paid, and each deal or part of one with the day on which it settled for good.
        self.events, self.settled = [], []
        # Invented: how the ISIN begins, the first day, the class and the percent.
        self.tax_rates = [
            ("", self.opening, "resident", "15"),
            ("", self.after(self.opening, 14), "resident", "17.5"),
            ("", self.opening, "exempt", "0"),
            ("", self.opening, "abroad", "25"),
            ("LT", self.opening, "abroad", "10"),
            (self.shares[0], self.opening, "abroad", "12.5"),
        ]
        self.facts, self.movements, self.statuses, self.papers = [], [], [], []
        self.orders, self.trades, self.nets = [], [], defaultdict(list)
        # For each trade number, the security, first day and last day of every deal that had it.
        self.trade_numbers = defaultdict(list)
        self._spare, self._coming, self._agenda = Counter(), defaultdict(list), defaultdict(list)

    def _choose_money(self, chance):
        self.banked, self.own_headings = chance.random() < 0.5, chance.random() < 0.35
        self.ibans = {self.usual: invented_iban(2), "01": FIRMS_IBAN}
        # What only the bank's statement books, with the payer's IBAN if that is what names them.
        self.from_bank = {}
        tariffs = [
            Tariff("", self.opening, "0.25", 300),
            Tariff("", self.after(self.opening, 8), "0.3", 200),
            Tariff("BEN", self.after(self.opening, 3), "0.1", 0),
        ]
        self.tariffs = tariffs if chance.random() < 0.6 and not self.issuer else []
        self.traded_bonds = {
            invented_isin(number): Bond(coupon, chance.choice((1, 2, 4)), count, date(2023, chance.randint(1, 12), 15))
            for number, coupon, count in ((101, "3.875", "ACT/ACT"), (102, "6.5", "30E/360"))
            if not self.issuer
        }

    def tariff(self, client, day):
        """The client's own comes before the general one, which the firm does not pay."""
        own = [one for one in self.tariffs if one.since <= day and one.client in (client, "") and client != OWN]
        return max(own, default=Tariff(client, day, "0", 0))

    def tax_rate(self, tax_class, isin, day):
        return max(one for one in self.tax_rates if isin.startswith(one[0]) and one[1] <= day and one[2] == tax_class)[
            3
        ]

    @staticmethod
    def after(day, count):
        """So many settlement days later."""
        while count:
            day += timedelta(1)
            count -= day.weekday() < 5 and day not in _CLOSED
        return day

    def busy_shares(self, day):
        """Those in the days of a stock event, from the eve of its record date."""
        return [isin for isin in self.shares if self.limits.events(isin, day, self.after(day, 1))]

    def share(self, day, chance):
        """People deal most in what is about to have an event."""
        return chance.choice(self.shares + 4 * self.busy_shares(day))

    def activity(self, client):
        return "01" if client == OWN else self.usual

    def held(self, client, isin, number=""):
        """The client's current account, or another of theirs."""
        current = {"joint-mandate": "115", "joint": "116"}.get(OWNERSHIP.get(client), "111" if self.issuer else "11")
        return Account(number or current, self.activity(client), isin, client)

    def outside(self, activity, isin):
        """What a receipt from another account manager is debited to (§35, §36)."""
        return Account("25" if self.issuer else "21", activity, isin)

    def general(self, activity, isin):
        return Account("20" if self.issuer else "21", activity, isin)

    def money(self, client, state=FREE):
        return Account(state, self.activity(client), "EUR", client)

    @staticmethod
    def firms(number, activity):
        return Account(number, activity, "EUR")

    def balances(self, day):
        return total(effect for fact in self.facts if fact.day <= day for effect in fact.effects)

    def spare(self, account):
        """What is there this morning and is not promised to anything."""
        return self._spare[account]

    def promise(self, account, amount):
        self._spare[account] -= amount

    def release(self, account, amount, day):
        """It can be spent from the morning after that day."""
        self._coming[self.after(day, 1)].append((account, amount))

    def later(self, day, act):
        """Do something when that day has ended."""
        self._agenda[day].append(act)

    def begin(self, day):
        for account, amount in self._coming.pop(day, ()):
            self._spare[account] += amount

    def end(self, day):
        while acts := self._agenda.pop(day, ()):
            for act in acts:
                act()

    @property
    def is_at_rest(self):
        return not self._agenda

    def happen(self, fact):
        self.facts.append(fact)
        return fact

    def move(self, movement):
        self.movements.append(self.happen(movement))
        return movement

    def order(self, name, day, operation, effects, **cells):
        """Something that the firm's own papers order, with the row that books it."""
        text = " ".join(map(str, (operation, *cells.values())))
        fact = self.happen(Fact(day, text, effects, narrative=f"Payment {cells.get('reference', '')}".strip()))
        row = Row(name, {"date": day, "operation": operation} | cells, [fact])
        self.orders.append(row)
        return row

    @staticmethod
    def mistakable(row, effects, **cells):
        """Say how a clerk might mistype the row, and what that would do."""
        slip = Fact(row.cells["date"], f"a slip in {row.facts[0].text}", effects, true=False)
        row.slip = Row(row.name, row.cells | cells, [slip])
