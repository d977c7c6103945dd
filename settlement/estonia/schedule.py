"""Annex 1, the data processing schedule. Where its tables give two times for an act, the first is taken."""

from datetime import date, datetime, time
from typing import NamedTuple

OPENS, CLOSES = time(8, 30), time(17)
SPECIAL_ORDERS, EXCHANGE_CLEARED, PAYMENTS_CLEARED = time(11), time(12, 45), time(12, 50)
AGENTS_ANSWER, AMOUNTS_REPORTED, EXCHANGE_PAID, PAYMENTS_PAID = time(13, 15), time(13, 20), time(13, 30), time(13, 45)
VOUCHER_SESSIONS, VOUCHER_DAYS = ((time(11), time(12)), (time(16), time(17))), 5
LATVIA_OPENS, LATVIA_CLOSES = time(9), time(15)
FINLAND_OUT_BY, FINLAND_FORWARDED, FINLAND_EXECUTED = time(14), time(15), time(12)
FINLAND_IN_BY, FINLAND_ENTERED, FINLAND_ACCEPT_BY = time(11, 30), time(12), time(16)
# §6.1: business days from the circular to the start of a subscription.
CIRCULAR_DAYS = 4


class Act(NamedTuple):
    at: time
    section: str
    act: str


SCHEDULE = sorted((
    Act(OPENS, "1.2.1", "The register opens"),
    Act(LATVIA_OPENS, "5.1, 5.2", "Latvia: the orders that came after the last cut-off are passed on or entered"),
    Act(SPECIAL_ORDERS, "3.1", "The exchange may give special orders"),
    *(Act(start, "4.1, 4.2", f"Vouchers: a session, until {end:%H:%M}") for start, end in VOUCHER_SESSIONS),
    Act(FINLAND_IN_BY, "6.2", "Finland: the last debit orders for today arrive"),
    Act(FINLAND_ENTERED, "6.2", "Finland: incoming debit orders are entered"),
    Act(FINLAND_EXECUTED, "6.1", "Finland: outgoing transfers are executed if confirmed, and otherwise cancelled"),
    Act(EXCHANGE_CLEARED, "3.1", "Exchange transfers: the last orders; pre-settlement and the net freeze"),
    Act(PAYMENTS_CLEARED, "2.1", "Transfers against payment: the last orders; they are cleared"),
    Act(AGENTS_ANSWER, "2.1, 3.1", "Settlement agents have confirmed or refused negative net positions"),
    Act(AMOUNTS_REPORTED, "2.1, 3.1", "The settlement amounts are reported"),
    Act(EXCHANGE_PAID, "3.1", "Exchange amounts are paid, and their securities move"),
    Act(PAYMENTS_PAID, "2.1", "The other amounts are paid, and their securities move"),
    Act(FINLAND_OUT_BY, "6.1", "Finland: the last debit orders for the next business day"),
    Act(FINLAND_FORWARDED, "6.1", "Finland: debit orders are passed on"),
    Act(LATVIA_CLOSES, "5.1, 5.2", "Latvia: the last orders for today"),
    Act(FINLAND_ACCEPT_BY, "6.2", "Finland: incoming orders that nobody has accepted are invalid"),
    Act(CLOSES, "1.2.1", "The register closes; fund units are issued and redeemed; incoming vouchers may expire"),
))  # fmt: skip


def at(day: date, hour: time) -> datetime:
    return datetime.combine(day, hour)
