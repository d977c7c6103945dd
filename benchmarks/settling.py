"""Open deals, and two ways to settle them: `python -m benchmarks.settling FOLDER DEALS`.

open.csv books the deals, a hundred a day. settled.fin has each day's statement, and settled.csv the same steps as rows.
"""

import sys
from decimal import Decimal
from pathlib import Path
from random import Random

from charts.calendars import Calendar
from exports.mt import write_mt
from ledger.problems import Origin
from ledger.statements.model import DELIVER, MOVEMENTS, RECEIVE, Line, Message
from sample_data.history import CLIENTS, COLUMNS, ISINS, LAST_DAY, Row, write_registers, write_table

_A_DAY = 100


def write_settling(folder: Path, deals: int) -> None:
    write_registers(folder)
    random, calendar, days = Random(1), Calendar(), deals // _A_DAY
    opened, steps, first = list[Row](), list[Row](), calendar.add(LAST_DAY, -days - 2)
    with (folder / "settled.fin").open("wb") as statements:
        for day in (calendar.add(first, number) for number in range(days)):
            due, lines = calendar.add(day, 2), []
            for turn in range(_A_DAY):
                client, isin, size = random.choice(CLIENTS), random.choice(ISINS), 10 * random.randint(1, 200)
                name, reference = ("central-buy", "central-sell")[turn % 2], f"R{day:%y%m%d}{turn}"
                if turn % 2:
                    opened.append((first, "fop-in", "", f"F{reference}", isin, client, "", size, "", "", "Paper"))
                opened.append((day, name, "trade", reference, isin, client, "", size, "", due, ""))
                steps += (
                    (due, name, step, reference, "", client, *[""] * 4, "Paper") for step in ("prepare", "settle")
                )
                lines.append(
                    Line(
                        0, isin, Decimal(size), due, direction=(RECEIVE, DELIVER)[turn % 2], references=(reference,),
                        depository_reference=f"D{reference}",
                    )
                )  # fmt: skip
            message = Message(MOVEMENTS, "", Origin(""), f"M{due:%y%m%d}", "", "1234-02-01", due, due, lines=lines)
            statements.write(write_mt(message).encode())
    write_table(folder / "open.csv", COLUMNS, sorted(opened, key=lambda row: (row[0], row[1] != "fop-in")))
    write_table(folder / "settled.csv", COLUMNS, steps)


if __name__ == "__main__":
    write_settling(Path(sys.argv[1]), int(sys.argv[2]))
