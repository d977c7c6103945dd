"""An old system's VPJUD.DBF as a report, and its differences from the book."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from itertools import islice
from pathlib import Path

from charts.vpjud import FIELDS
from imports.tables.formats.dbase import is_empty_date
from imports.vpjud import VpjudFile
from imports.vpjud_check import as_date
from ledger.problems import Refusal, refusal
from ledger.queries.report import Column, Page, Report, Row, listing
from ledger.reports.vpjud_records import VpjudPeriod
from ledger.transaction import Transaction

_HIDDEN = ("D_DK", "K_DK", "POZ")
_COLUMNS = (
    Column("record", "number"),
    *(
        Column(
            field.name,
            "date" if field.type == "D" else "quantity" if field.length == 11 else "text",
            field.name not in _HIDDEN,
        )
        for field in FIELDS
    ),
)


def _row(file: VpjudFile, number: int, record: tuple[bytes, ...]) -> Row:
    row: Row = {"record": number}
    for column, raw in zip(_COLUMNS[1:], record[1:], strict=True):
        text = "" if column.kind == "date" and is_empty_date(raw) else raw.decode("cp1257", "replace").strip()
        readable = as_date(raw) if column.kind == "date" else text.removeprefix("-").isdecimal()
        if text and column.kind != "text" and not readable:
            cause = f"{file.name}, record {number}: {column.name} holds {text!r}."
            raise refusal(cause, "`tierbook check vpjud` lists all that is wrong with the file.")
        if column.kind == "date":
            row[column.name] = as_date(raw)
        else:
            row[column.name] = text if column.kind == "text" else int(text) if text else None
    return row


def _opened(path: Path) -> VpjudFile:
    file = VpjudFile(path)
    if not file.is_whole:
        raise Refusal(file.problems)
    return file


def browse(path: Path) -> Report:
    file = _opened(path)

    def rows(page: Page) -> Iterator[Row]:
        if page.backwards:
            numbers = range((page.after["record"] if page.after else file.count + 1) - 1, 0, -1)
            records = (next(file.records(number, 1)) for number in numbers)
        else:
            records = (one for one in file.records(page.after["record"] + 1 if page.after else 1))
        words = page.search.upper().encode().split()
        kept = (
            one for one in records if one[1][0] != b"*" and all(word in b" ".join(one[1]).upper() for word in words)
        )
        return islice((_row(file, *one) for one in kept), page.limit)

    return Report(path.name, _COLUMNS, rows, "The file has no records.")


def _account(activity: str, nature: str, number: str, group: object) -> str:
    digits = str(group).lstrip("0")
    return f"{number} {activity}-{nature}" + f" group {digits}" * bool(digits)


def compare(transaction: Transaction, path: Path, first: date | None, last: date | None) -> Report:
    """Entries that only one side has, and days whose totals differ. Each system's own codes are not compared."""
    entries, totals = Counter[tuple[object, ...]](), dict[tuple[date, str, str], int]()
    codes: dict[tuple[object, ...], str] = {}
    for row in browse(path):
        if row["DATA"] and (first or date.min) <= row["DATA"] <= (last or date.max):
            sides = (_account(*(row[f"{side}_{part}"] for part in ("VT", "SR", "SN", "SAVIGK"))) for side in "DK")
            key = (row["DATA"], row["VPISIN"], *sides, row["KIEKIS"])
            entries[key], codes[key] = entries[key] + 1, row["IRKODAS"]
            totals |= {(row["DATA"], row["VPISIN"], name): row[name] for name in ("LIKUTIS_DP", "EMISIJA")}
    days = [day for day, _, _ in totals]
    first, last = first or min(days, default=None), last or max(days, default=None)
    if not (first and last):
        raise refusal(f"{path.name} has no records to take a period from.", "Give the period with --from and --to.")
    period, rows = VpjudPeriod(transaction, first, last, _account), list[Row]()
    for day, personal, general, accounts, booked in period:
        isins = set()
        for one in booked:
            key = (day, one[1], accounts[one[3]], accounts[one[4]], one[2])
            entries[key], codes[key] = entries[key] - 1, codes.get(key, one[7])
            isins.add(one[1])
        for isin in isins:
            for name, ours in (("LIKUTIS_DP", personal[isin]), ("EMISIJA", general[isin])):
                if (theirs := totals.get((day, isin, name), ours)) != ours:
                    rows.append({"date": day, "isin": isin, "difference": name, "file": theirs, "book": ours})
    for key, count in entries.items():
        side = "file" if count > 0 else "book"
        details = dict(zip(("date", "isin", "debit", "credit", side), key, strict=True))
        rows += [details | {"difference": f"only in the {side}", "entry_code": codes[key]}] * abs(count)
    blank = dict.fromkeys(("entry_code", "debit", "credit", "file", "book"))
    rows = sorted((blank | row for row in rows), key=lambda row: (row["date"], row["isin"], row["difference"]))
    names = "date@ isin difference entry_code debit credit file# book#"
    return listing(
        f"{path.name} against the book, {first} to {last}",
        names,
        rows,
        f"The file and the book agree from {first} to {last}.",
    )
