"""Whatever the orders, nothing is lost, nothing is overdrawn, and a refused one leaves no trace."""

from collections import Counter
from itertools import chain

import pytest

from ledger.problems import Refusal
from settlement.estonia import reports
from settlement.estonia.register import INCOME, ISSUE, REDEMPTION, TRANSFER
from settlement.local import state
from settlement.market import SETTLED
from tests.settlement.estonia.mix import LISTINGS, Mix
from tests.settlement.estonia.register import FUND, SHARE, VOUCHER, day


def totals(market):
    """By asset, without what has been issued or deleted."""
    found = Counter()
    for account, size in market.balances.items():
        found[account.asset] += size
    for one in market.movements.values():
        if one.status == SETTLED:
            found[one.isin] -= one.quantity * {INCOME: 1, ISSUE: 1, REDEMPTION: -1}.get(one.kind, 0)
    return found


@pytest.mark.parametrize("seed", range(10))
def test_3_1_5_2_securities_and_cash_are_conserved_and_never_negative(tallinn, seed):
    register, names = tallinn.register, ("A1", "A2", "B1", "B2", "BROKER1")
    tallinn.do(f"DEPO list-security isin={FUND} kind=fund-unit bank_account=221 remainder=carry")
    for name in (*names, "EVP", "LCD", "FCSD"):
        for isin in (SHARE, VOUCHER, FUND):
            tallinn.deposit(name, 500, isin)
    mix, before = Mix(seed, {name: name[:-1] for name in names}), totals(register.market)
    for number in range(6):
        for hour in ("08:30", "09:00", "11:10", "11:40", "12:44", "12:47", "13:00", "13:35", "14:30", "16:30"):
            tallinn.at(number, hour)
            for kind, fields in mix.orders(number):
                by = fields.get("broker") or ("EXCHANGE" if kind == "trade" else "DEPO")
                was = repr(register)
                try:
                    tallinn.do(" ".join((by, kind, *(f"{name}={value}" for name, value in fields.items()))))
                except Refusal as refused:
                    assert ("§" in str(refused), repr(register)) == (True, was)
                    mix.forget(kind, fields)
        tallinn.at(number)
        assert totals(register.market) == before
        assert min(register.market.balances.values()) >= 0
        assert all(0 <= one.consented <= one.quantity for one in register.freezes.values())
        assert not any(register.holdings(folio) for folio in register.folios.values() if folio.closed)
        ordered = {one.order for name in register.market.open for one in register.transfers[name].allocations}
        assert {name for name, one in register.freezes.items() if one.kind == TRANSFER} <= ordered
        lasting = Counter()
        for one in register.freezes.values():
            lasting[register.folios[one.folio].account(one.isin)] += one.quantity * (one.kind != TRANSFER)
        assert all(size <= register.market.balances.get(account, 0) for account, size in lasting.items())
    for name in reports.REPORTS:
        tallinn.rows(name)


_BY_HAND = (
    "central-buy", "central-sell", "otc-sell", "otc-buy", "fop-out", "seize", "transfer", "cross-transfer", "pledge",
    "pledge-release", "pledged-sell", "reverse", "reverse",
)  # fmt: skip


def _book_by_hand(firm, mix, number):
    operation, (client, other) = mix.pick(*_BY_HAND), mix.random.sample(("ONA", "BEN", "OWN"), 2)
    if operation == "reverse":
        firm.run("reverse", mix.earlier("booked", "fop", "trade", "pledge")["reference"], "--reason", "Practice")
        return
    terms = {"client": client, "counterparty": other, "pledgee": "BANK", "isin": SHARE, "quantity": mix.size()}
    firm.try_post(operation, date=day(number), price=2, **terms, **mix.order("booked")[1])


@pytest.mark.parametrize("seed", range(2))
def test_every_day_runs_and_leaves_each_client_the_same_in_the_book_and_in_the_register(local, seed):
    mix = Mix(seed, {"ONA": "1234", "BEN": "1234", "OWN": "1234", "S1": "SWED"})
    local.order(*LISTINGS)
    for number in range(-2, 2):
        for _ in range(3):
            _book_by_hand(local, mix, number)
            for kind, fields in chain(mix.orders(number), mix.orders(number)):
                if local.run("estonia", "order", kind, *(f"{name}={value}" for name, value in fields.items())).code:
                    mix.forget(kind, fields)
        local.run_through(day(number))
        with local.book.read() as transaction:
            ties = state.load(transaction).estonia
        held = Counter()
        for account, size in ties.register.market.balances.items():
            assert size >= 0
            if account.participant == "1234" and not account.is_cash:
                held[ties.holding(account.name, account.asset)] += size
        assert +held == ties.seen
        local.run("day", "close", "--date", day(number))
    local.ok("verify")
