"""Writes the demo firm's files from a seed: `python -m sample_data.story sample_data/firm`.

The firm, its clients, the prices and the statements are invented. The shares' ISINs and names are Nasdaq Baltic's.
"""

import sys
from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path
from random import Random
from typing import NamedTuple

from charts.calendars import Calendar
from exports.mt import write_mt
from ledger.problems import Origin
from ledger.statements import model
from ledger.statements.model import Line, Message
from sample_data.demo import APRANGA, BOND, IN_PARTS, OPENING, PARTICIPANT, SAVINGS_NOTE, TODAY
from sample_data.history import write_table

_PRICES = {
    APRANGA: 291, "LT0000102253": 86, "LT0000123911": 168, "LT0000102030": 112,
    "LT0000111650": 27, "LT0000100372": 342, "LT0000128092": 121, "LT0000131872": 205,
}  # fmt: skip
_PEOPLE = """Eglė Šimkutė, Mindaugas Žukauskas, Rūta Kazlauskienė, Vytautas Petrauskas, Aušra Jankauskaitė,
Darius Stankevičius, Gintarė Vasiliauskė, Tomas Butkus, Živilė Paulauskienė, Kęstutis Urbonas, Dovilė Kavaliauskaitė,
Šarūnas Navickas, Laima Ramanauskienė, Giedrius Savickas, Neringa Rimkutė, Arūnas Baranauskas, Indrė Žilinskaitė,
Saulius Mačiulis, Birutė Čepienė, Ąžuolas Girdenis, Jūratė Lukošienė, Rokas Vaitkus, Ugnė Sakalauskaitė,
Linas Mikėnas, Vaida Norkienė, Povilas Ūsas, Austėja Daukšaitė, Marius Šležas"""
_OTHERS = (
    ("Ona ir Jonas Balčiūnai", 11, "joint-mandate"), ("Rasa ir Algis Gudaičiai", 11, "joint"),
    ("UAB „Nemuno vingio sodai“", 4, "sole"), ("UAB „Kopų smiltis“", 4, "sole"), ("MB „Trys liepos“", 4, "sole"),
    ("AB „Pilies kalno bankas“", 2, "sole"),
)  # fmt: skip
_TALLINK, _FUND = "EE3100004466", "EE3600999900"
_BANK, _CALENDAR = "C-1034", Calendar("lithuania")
_TRADE_COLUMNS = "date reference side isin client quantity price market price_percent"
_OPERATION_COLUMNS = (
    "date operation step reference isin client counterparty quantity price amount settlement_date document note"
)


class _Deal(NamedTuple):
    reference: str
    client: str
    isin: str
    quantity: int
    due: date
    settled: date | None
    free_of_payment: bool = False


def _day(number: int) -> date:
    return date(2026, 11, number)


def _write(path: Path, columns: str, rows: Iterable[Mapping[str, object]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_table(path, columns, ([row.get(name) for name in columns.split()] for row in rows))


def _trade_row(*values: object) -> dict[str, object]:
    return dict(zip(_TRADE_COLUMNS.split(), values, strict=True))


def _step(day: date, operation: str, reference: str, **details: object) -> dict[str, object]:
    return {"date": day, "operation": operation, "reference": reference} | details


class _Story:
    def __init__(self) -> None:
        self._random = Random(2026)
        people = [(name.strip(), 11, "sole") for name in _PEOPLE.split(",")]
        self.clients = [
            {"client": f"C-{number}", "name": name, "investor_group": group, "activity": "02", "ownership": ownership}
            for number, (name, group, ownership) in enumerate([*people, *_OTHERS], 1001)
        ]
        self.clients.append(
            {
                "client": "OWN",
                "name": "The firm's own account",
                "investor_group": 3,
                "activity": "01",
                "ownership": "sole",
            }
        )
        self._traders = [str(client["client"]) for client in self.clients if client["client"] != _BANK]
        self.opening = {
            (client, isin): (5 + self.pick(120)) * 100
            for place, client in enumerate(self._traders)
            for number, isin in enumerate(_PRICES)
            if (place + number) % 4 == 0 or not self.pick(5)
        }
        # The first four clients' Apranga and bank shares are kept for the pledge, the seizure and the transfers.
        self.opening |= {(client, isin): 4000 for client in self._traders[:4] for isin in list(_PRICES)[:2]}
        self._saleable = Counter({key: size for key, size in self.opening.items() if key[0] not in self._traders[:4]})
        self.opening |= {("C-1007", _TALLINK): 6000, ("C-1008", _TALLINK): 2500}
        self.trades: list[dict[str, object]] = []
        self.deals: list[_Deal] = []

    def pick(self, below: int) -> int:
        # Only `random` is promised to give the same numbers in every Python.
        return int(self._random.random() * below)

    def trade(self, day: date, market: str = "central", fate: int | None = 0, sells: bool | None = None) -> str:
        """`fate` is how many business days late the deal settles, or None if it never does."""
        sells = bool(self.pick(2)) if sells is None else sells
        client, isin = self._traders[self.pick(len(self._traders))], list(_PRICES)[self.pick(len(_PRICES))]
        quantity = (1 + self.pick(30)) * 50
        if sells:
            client, isin = list(+self._saleable)[self.pick(len(+self._saleable))]
            quantity = min(quantity, self._saleable[client, isin])
            self._saleable[client, isin] -= quantity
        reference, due = f"T-{1001 + len(self.trades)}", _CALENDAR.add(day, 2)
        price = Decimal(_PRICES[isin] * (97 + self.pick(7)) // 100).scaleb(-2)
        side = "sell" if sells else "buy"
        self.trades.append(_trade_row(day, reference, side, isin, client, quantity, price, market, None))
        settled = None if fate is None else _CALENDAR.add(due, fate)
        self.deals.append(_Deal(reference, client, isin, -quantity if sells else quantity, due, settled))
        return reference

    def trade_through(self, days: Iterable[date]) -> dict[str, date]:
        """Returns the day on which each terminated deal ended."""
        ended: dict[str, date] = {}
        for day in days:
            for _ in range(4 + self.pick(6)):
                self.trade(day, "central" if self.pick(8) else "block")
            if day in (_day(6), _day(24)):
                self.trade(day, fate=2 if day == _day(6) else None, sells=False)
            if day == _day(12):
                ended[self.trade(day, "block", None, sells=False)] = _day(18)
        self.trades += [
            _trade_row(_day(17), "TLN-1", "sell", _TALLINK, "C-1008", 1000, Decimal("0.62"), "central", None),
            _trade_row(_day(18), "B-2001", "buy", BOND, "C-1031", 5, None, "block", "101.25"),
            _trade_row(_day(24), IN_PARTS, "buy", APRANGA, "C-1020", 1000, Decimal("2.90"), "block", None),
        ]
        self.deals += [
            _Deal("TLN-1", "C-1008", _TALLINK, -1000, _day(19), _day(19)),
            _Deal("B-2001", "C-1031", BOND, 5, _day(20), _day(20)),
            # The first part settles on its day, and the rest on the next.
            _Deal(IN_PARTS, "C-1020", APRANGA, 400, _day(26), _day(26)),
            _Deal(IN_PARTS, "C-1020", APRANGA, 600, _day(26), _day(27)),
        ]
        return ended

    def operations(self) -> list[dict[str, object]]:
        bank_share = list(_PRICES)[1]
        rows = [
            _step(OPENING, "cash-deposit", f"D-{client}", client=client, amount=f"{(20 + self.pick(40)) * 1000}.00")
            for client in self._traders
        ]
        self.deals += [
            _Deal("F-1", "C-1002", APRANGA, -500, _day(12), _day(12), True),
            _Deal("SN-1", "C-1005", SAVINGS_NOTE, 50, _day(18), _day(18)),
            # What estonian-orders.csv pays for the fund buys this many units.
            _Deal("EE-FUND", "C-1007", _FUND, 121, _day(10), _day(10)),
            _Deal("KLP-77310", "", APRANGA, 350, _day(25), _day(25), True),
        ]
        return [
            *rows,
            _step(
                _day(5),
                "pledge",
                "P-1",
                isin=APRANGA,
                client="C-1001",
                counterparty=_BANK,
                quantity=1500,
                document="Pledge agreement 26-114",
            ),
            _step(
                _day(10),
                "fop-out",
                "F-1",
                isin=APRANGA,
                client="C-1002",
                quantity=500,
                document="Transfer order 311",
                settlement_date=_day(12),
            ),
            _step(
                _day(11),
                "transfer",
                "G-1",
                isin=bank_share,
                client="C-1003",
                counterparty="C-1004",
                quantity=800,
                note="A gift",
            ),
            _step(
                _day(13), "seize", "S-1", isin=bank_share, client="C-1002", quantity=1000, document="Bailiff's order 58"
            ),
            _step(
                _day(16),
                "savings-buy",
                "SN-1",
                isin=SAVINGS_NOTE,
                client="C-1005",
                quantity=50,
                price="100",
                settlement_date=_day(18),
            ),
            _step(_day(17), "fee", "FEE-1", client="C-1001", amount="12.50", note="Custody fee"),
            _step(_day(19), "fee", "FEE-2", client="C-1003", amount="125.00", note="Custody fee"),
            _step(_day(20), "cash-withdrawal", "W-1", client="C-1004", amount="2000.00"),
            _step(
                _day(26),
                "fop-out",
                "F-2",
                isin=APRANGA,
                client="C-1004",
                quantity=250,
                document="Transfer order 327",
                settlement_date=_day(30),
            ),
        ]

    def statements(self, day: date, ended: Mapping[str, date]) -> str:
        text = ""
        for activity in ("02", "01"):
            own = [deal for deal in self.deals if (deal.client == "OWN") == (activity == "01")]
            held = Counter[str]()
            for (client, isin), size in self.opening.items():
                held[isin] += size * ((client == "OWN") == (activity == "01"))
            for deal in own:
                held[deal.isin] += deal.quantity if deal.settled and deal.settled <= day else 0
            failing = [
                deal
                for deal in own
                if deal.due <= day < (deal.settled or date.max) and day <= ended.get(deal.reference, day)
            ]
            for kind, name, lines in (
                (model.MOVEMENTS, "TRAN", [_line(deal, day) for deal in own if deal.settled == day]),
                (
                    model.PENDING,
                    "PEND",
                    [
                        _line(deal, deal.due, "cancelled" if ended.get(deal.reference) == day else "failing")
                        for deal in failing
                    ],
                ),
                (model.HOLDINGS, "HOLD", [Line(0, isin, Decimal(size), day) for isin, size in (+held).items()]),
            ):
                if lines:
                    number, account = f"ST{name}{day:%y%m%d}{activity}", f"{PARTICIPANT}-{activity}-01"
                    text += write_mt(Message(kind, "", Origin(""), number, "", account, day, day, lines=lines))
        return text


def _line(deal: _Deal, day: date, status: str = "") -> Line:
    direction = model.RECEIVE if deal.quantity > 0 else model.DELIVER
    return Line(
        0, deal.isin, Decimal(abs(deal.quantity)), day, direction=direction, references=(deal.reference,),
        status=status, reason="CLAC" * (status == "failing"), free_of_payment=deal.free_of_payment,
    )  # fmt: skip


def write_story(folder: Path) -> None:
    story, days = _Story(), [_day(number) for number in range(3, TODAY.day + 1) if _CALENDAR.is_open(_day(number))]
    operations, ended = story.operations(), story.trade_through(days)
    balances = [
        {
            "date": OPENING,
            "reference": f"O-{number}",
            "isin": isin,
            "client": client,
            "quantity": size,
            "document": "STHOLD261030",
        }
        for number, ((client, isin), size) in enumerate(story.opening.items(), 1)
    ]
    classed = [one | {"tax_class": "company" if str(one["client"]) > "C-1030" else "person"} for one in story.clients]
    _write(folder / "clients.csv", "client name investor_group activity ownership tax_class", classed)
    _write(folder / "balances.csv", "date reference isin client quantity document", balances)
    _write(folder / "operations.csv", _OPERATION_COLUMNS, operations)
    _write(folder / "trades.csv", _TRADE_COLUMNS, [trade for trade in story.trades if trade["date"] != TODAY])
    todays = [trade for trade in story.trades if trade["date"] == TODAY]
    _write(folder / "inbox" / f"trades-{TODAY}.csv", _TRADE_COLUMNS, todays)
    # The same export in the evening, when the first order has had two more fills.
    fills = [todays[0] | {"quantity": quantity, "price": price} for quantity, price in ((300, "2.06"), (250, "2.07"))]
    _write(folder / "inbox" / f"trades-{TODAY}.evening.csv", _TRADE_COLUMNS, todays + fills)
    (folder / "statements").mkdir(exist_ok=True)
    for day in days:
        path = folder / ("inbox" if day == TODAY else "statements") / f"statement-{day}.fin"
        path.write_bytes(story.statements(day, ended).encode())


if __name__ == "__main__":
    write_story(Path(sys.argv[1]))
