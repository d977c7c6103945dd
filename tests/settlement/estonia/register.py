"""A small register that tests give orders to. Operators A and B are banks, and BROKER settles through B.

Day 0 is Wednesday 5 March 2025. Each account is named by its operator and a digit, and A1 holds 100 of each security.
"""

import shlex
from copy import deepcopy
from datetime import date, datetime, time

import pytest

from charts.calendars import Calendar
from ledger.problems import Refusal
from settlement.estonia import cycle, reports
from settlement.estonia.register import Register
from settlement.estonia.tables import order_from_words
from settlement.market import Account

SHARE, VOUCHER, FUND, LATVIAN = "EE3100999905", "EE3800999908", "EE3600999900", "LV0000999902"
ADDRESS = "residence=Estonia address='Pikk 1' city=Tallinn zip=10123 country=Estonia language=estonian"
PARTICULARS = f"{ADDRESS} bank_code=A mandatee=Mari bank_account=EE219900000000000002"
PERSON = f"owner_type=natural surname=Maasikas forenames=Mari social_sec_no=48001019997 {PARTICULARS}"
COMPANY = f"owner_type=private-legal surname='AS Näidis' social_sec_no=19999992 registry=Commercial {PARTICULARS}"


def day(number):
    return Calendar("estonia").add(date(2025, 3, 5), number)


class Tallinn:
    def __init__(self):
        self.register, self.count = Register(agents={"A": "A", "B": "B", "BROKER": "B"}), 0
        for name in ("A1", "A2", "B1", "B2", "BROKER1"):
            self.register.open_folio(name[:-1], {}, name)
        self.at(-1, "08:30")
        for isin in (SHARE, VOUCHER, FUND, LATVIAN):
            self.deposit("A1", 100, isin)
        for bank in "AB":
            self.register.market.deposit(day(-1), Account(bank, "", "EUR"), 100_000)
        self.do(f"DEPO list-security isin={VOUCHER} kind=voucher")
        self.do(f"DEPO list-security isin={SHARE} kind=share finnish_link=yes")

    def deposit(self, name, size, isin=SHARE):
        self.register.market.deposit(self.register.today, self.register.named(name)[0].account(isin), size)

    def at(self, number, hour="23:59"):
        cycle.advance(self.register, datetime.combine(day(number), time.fromisoformat(hour)))
        return self

    def do(self, *lines):
        """Each line is the sender, the order and its fields."""
        for line in lines:
            by, kind, *words = shlex.split(line)
            self.count += 1
            unnamed = [] if " reference=" in line else [f"reference=R{self.count}"]
            order = order_from_words(kind, words + unnamed)
            order.by = by
            assert not cycle.is_known(self.register, order)
            cycle.submit(self.register, order)

    def refused(self, line):
        """The message. Nothing may have changed."""
        before = deepcopy(self.register)
        with pytest.raises(Refusal) as caught:
            self.do(line)
        assert self.register == before
        assert {key: size for key, size in self.register.market.frozen.items() if size} == {
            key: size for key, size in before.market.frozen.items() if size
        }
        return str(caught.value)

    def rows(self, name, *columns):
        rows = reports.report(name, reports.View(self.register))
        return [tuple(row[column] for column in columns) for row in rows]

    def state(self, reference):
        """Such as `settled §3.4.5`."""
        status, reason = next(
            row[1:] for row in self.rows("orders", "reference", "status", "reason") if row[0] == reference
        )
        return f"{status} {reason.partition(':')[0]}".strip()

    def held(self, isin=SHARE):
        """By account: what it holds, or that and what is frozen."""
        rows = self.rows("holdings", "name", "isin", "held", "frozen")
        return {name: (held, frozen) if frozen else held for name, asset, held, frozen in rows if asset == isin}

    def cash(self):
        return {bank: self.register.market.balances[Account(bank, "", "EUR")] - 100_000 for bank in "AB"}


def terms(side, other, quantity=60, price=2, currency="EUR", on=0):
    figures = f"isin={SHARE} quantity={quantity} price={price} currency={currency} settlement_date={day(on)}"
    return f"match side={side} counter_party={other} {figures} bargain_type=ordinary-price"


def fop(source, target, quantity=60, isin=SHARE):
    accounts = f"folio_out={source} folio_in={target} broker_in={target[:-1]}"
    return f"fop isin={isin} quantity={quantity} {accounts} bargain_type=without-payment"
