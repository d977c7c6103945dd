"""A seeded history as the files that a firm would get each day. The firm, its clients and its bank are invented."""

import shutil
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from exports.mt import write_mt
from ledger.model.event import Event
from ledger.problems import Origin
from ledger.statements.model import DELIVER, HOLDINGS, MOVEMENTS, RECEIVE, Line, Message
from ledger.values import money
from sample_data.history import (
    CLIENTS,
    COLUMNS,
    DAILY_ENTRIES,
    ISINS,
    RECEIVING,
    History,
    schedule,
    write_registers,
    write_table,
)

PARTICIPANT, IBAN = "1234", "LT601010012345678901"
_ACCOUNT = f"{PARTICIPANT}-02-01"
# In cents: what each client starts with, each trade's commission, and each dividend.
_FUNDS, _COMMISSION, _DIVIDEND = 500_000_000, 150, 12
_DEPOSITS_A_DAY, _DAYS_BETWEEN_DIVIDENDS = 10, 21


class Day(NamedTuple):
    day: date
    # It has operations.csv, prices.csv, holdings.fin and bank.xml; and trades.csv and movements.fin, but for a very
    # busy day, whose deals have no prices and are among its operations with all their steps.
    folder: Path
    # To be booked before the bank's statement.
    dividend: Event | None


def _camt(day: date, opening: int, entries: Sequence[tuple[int, str]]) -> str:
    def sum_of(cents: int) -> str:
        return f'<Amt Ccy="EUR">{money(abs(cents))}</Amt><CdtDbtInd>{"DBIT" if cents < 0 else "CRDT"}</CdtDbtInd>'

    balances = (
        f"<Bal><Tp><CdOrPrtry><Cd>{code}</Cd></CdOrPrtry></Tp>{sum_of(cents)}<Dt><Dt>{day}</Dt></Dt></Bal>"
        for code, cents in (("OPBD", opening), ("CLBD", opening + sum(cents for cents, _ in entries)))
    )
    lines = (
        f"<Ntry>{sum_of(cents)}<Sts>BOOK</Sts><BookgDt><Dt>{day}</Dt></BookgDt>"
        f"<AcctSvcrRef>{day:%y%m%d}-{number}</AcctSvcrRef>"
        f"<NtryDtls><TxDtls><RmtInf><Ustrd>{text}</Ustrd></RmtInf></TxDtls></NtryDtls></Ntry>"
        for number, (cents, text) in enumerate(entries)
        if cents
    )
    return "\n".join([
        '<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.02"><BkToCstmrStmt><Stmt>',
        f"<Id>BANK-{day}</Id><Acct><Id><IBAN>{IBAN}</IBAN></Id><Ccy>EUR</Ccy></Acct>", *balances, *lines,
        "</Stmt></BkToCstmrStmt></Document>",
    ])  # fmt: skip


class _Outside:
    """The Depository and the bank, which keep their own count."""

    def __init__(self) -> None:
        self.held, self._cents = Counter[str](), _FUNDS * len(CLIENTS)
        self._open: dict[str, Any] = {}

    def _settled(self, day: date, rows: Sequence[Any]) -> Iterator[Line]:
        for row in rows:
            _, name, step, reference, isin, *_ = row
            self._open |= {reference: row} if isin and step != "record" else {}
            if step == "settle":
                _, _, _, _, isin, _, _, quantity, price, *_ = self._open.pop(reference)
                self.held[isin] += quantity if name in RECEIVING else -quantity
                yield Line(
                    0, isin, Decimal(quantity), day, direction=RECEIVE if name in RECEIVING else DELIVER,
                    references=(reference,), depository_reference=f"D{reference}", free_of_payment=not price,
                    amount=Decimal(price) * quantity if price else None, currency="EUR" * bool(price),
                )  # fmt: skip

    def report(
        self, day: date, rows: Sequence[Any], payments: Sequence[tuple[int, str]]
    ) -> dict[str, Callable[[], str]]:
        """By name, what gives each file's text."""
        moved = list(self._settled(day, rows))
        held = [Line(0, isin, Decimal(size), day) for isin, size in self.held.items() if size]
        files: dict[str, Callable[[], str]] = {}
        for kind, lines in ((MOVEMENTS, moved), (HOLDINGS, held)):
            number = f"{kind[0].upper()}{day:%Y%m%d}"
            message = Message(kind, "", Origin(""), number, account=_ACCOUNT, first_day=day, day=day, lines=lines)
            files[f"{kind}.fin"] = partial(write_mt, message)
        net = sum(int((line.amount or 0) * 100) * (1 if line.direction == DELIVER else -1) for line in moved)
        entries = [(net, "Net settlement"), *payments]
        files["bank.xml"] = partial(_camt, day, self._cents, entries)
        self._cents += sum(cents for cents, _ in entries)
        return files


def _write_own(folder: Path, day: date, rows: Sequence[Any], is_usual: bool) -> None:
    trades = (
        (day, reference, *reversed(name.split("-")), isin, client, quantity, price, due, money(_COMMISSION))
        for _, name, step, reference, isin, client, _, quantity, price, due, _ in rows
        if step == "trade"
    )
    columns = "date reference side market isin client quantity price settlement_date commission"
    if is_usual:
        write_table(folder / "trades.csv", columns, trades)
        rows = [row for row in rows if row[4] and row[2] != "trade"]
    write_table(folder / "operations.csv", COLUMNS, rows)
    prices = ((day, isin, money(100 + day.toordinal() * (place + 7) % 1900)) for place, isin in enumerate(ISINS))
    write_table(folder / "prices.csv", "date isin price", prices)


def write_opening(folder: Path, entries: int) -> None:
    """securities.csv, clients.csv, and in funds.csv each client's money."""
    write_registers(folder)
    eve = next(schedule(entries))[0] - timedelta(1)
    funds = ((eve, "cash-deposit", f"F-{client}", client, money(_FUNDS)) for client in CLIENTS)
    write_table(folder / "funds.csv", "date operation reference client amount", funds)


def days(folder: Path, entries: int, after: date = date.min, seed: int = 1) -> Iterator[Day]:
    """Each day's files take the place of the day's before."""
    history, outside, eve = History(seed, priced=True), _Outside(), date.min
    made = 0
    for number, (day, total) in enumerate(schedule(entries), 1):
        history.priced = is_usual = total - made < 10 * DAILY_ENTRIES
        rows, dividend = list(history.day(day, total)), None
        payers = (CLIENTS[(number * _DEPOSITS_A_DAY + turn) % len(CLIENTS)] for turn in range(_DEPOSITS_A_DAY))
        payments = [(100_000 + 101 * turn, f"Deposit of {client}") for turn, client in enumerate(payers)]
        if number % _DAYS_BETWEEN_DIVIDENDS == _DAYS_BETWEEN_DIVIDENDS // 2:
            isin = ISINS[number // _DAYS_BETWEEN_DIVIDENDS % len(ISINS)]
            dividend = Event("dividend", isin, eve, day, "Issuer's notice", f"DIV-{number}", price=money(_DIVIDEND))
            payments.append((outside.held[isin] * _DIVIDEND, "Dividend"))
        files, eve, made = outside.report(day, rows, payments), day, total
        if day > after:
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(parents=True)
            _write_own(folder, day, rows, is_usual)
            for name in (name for name in files if is_usual or name != "movements.fin"):
                (folder / name).write_bytes(files[name]().encode())
            yield Day(day, folder, dividend)
