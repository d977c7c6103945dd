"""A small invented firm that tests drive through the command line, in their own process."""

import csv
import io
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from cli import main
from ledger.book import Book
from ledger.problems import UNEXPECTED

SHARE, OTHER_SHARE, BOND, NOTE = "LT0000102337", "LT0000123911", "LT0000999906", "LT0000999914"
OPENING, T, S = "2025-02-28", "2025-03-03", "2025-03-05"

SECURITIES = f"""isin,name,kind,nominal
{SHARE},Apranga,share,0.29
{OTHER_SHARE},Telia Lietuva,share,0.29
{BOND},Invented bond,bond,100
{NOTE},Invented savings note,savings-note,100
"""
CLIENTS = """client,name,investor_group,ownership,activity
ONA,Ona Šimkutė,11,sole,
BEN,Benas Žukas,12,sole,
PAIR,Rasa ir Tomas,13,joint-mandate,
WED,Ieva ir Lukas,14,joint,
BANK,AB Įkaito bankas,2,sole,
OWN,Own account,3,sole,{own}
"""


class Result(NamedTuple):
    code: int
    out: str
    err: str


def tierbook(*words):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        code = main([str(word) for word in words])
    assert UNEXPECTED not in err.getvalue(), err.getvalue()
    return Result(code, out.getvalue(), err.getvalue())


class Firm:
    def __init__(self, folder):
        self.folder, self.path = folder, folder / "book.db"

    @classmethod
    def founded(cls, folder, role):
        firm = cls(folder)
        firm.ok("init", "--participant", "1234", "--name", "UAB Bandymas", "--role", role)
        firm.ok("import", "securities", firm.file("securities.csv", SECURITIES))
        firm.ok("import", "clients", firm.file("clients.csv", CLIENTS.format(own="" if role == "issuer" else "01")))
        return firm

    @property
    def book(self):
        return Book.open(self.path)

    def file(self, name, content):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def run(self, *words):
        return tierbook("--book", self.path, *words)

    def ok(self, *words):
        result = self.run(*words)
        assert result.code == 0, result.err
        return result

    def refused(self, *words):
        """The message of a command that must exit 1."""
        result = self.run(*words)
        assert result.code == 1, result
        return result.err

    def table(self, *words):
        return list(csv.DictReader(io.StringIO(self.run(*words, "--format", "csv").out)))

    def try_post(self, operation, step="", **columns):
        options = [f"--{name.replace('_', '-')}={value}" for name, value in columns.items()]
        return self.run("post", operation, *filter(None, [step]), *options)

    def post(self, operation, step="", **columns):
        result = self.try_post(operation, step, **columns)
        assert result.code == 0, result.err
        return result

    def hold(self, client, quantity, isin=SHARE, **more):
        self.post(
            "opening", **{"date": OPENING, "document": "ST-0"} | more, client=client, isin=isin, quantity=quantity
        )

    def entries(self, *filters):
        """The journal as an accountant writes it: `234:ONA / 2221 600` is debit, credit and quantity."""

        def side(row, name):
            return ":".join(filter(None, (row[name], row[f"{name}_client"])))

        return [
            f"{side(row, 'debit')} / {side(row, 'credit')} {row['quantity']}" for row in self.table("journal", *filters)
        ]

    def balances(self, *filters):
        """Balances by `account` or `account:client`. Credit is positive."""
        totals = {}
        for row in self.table("balances", *filters):
            name = ":".join(filter(None, (row["account"], row["client"])))
            totals[name] = totals.get(name, 0) + int(row["credit"]) - int(row["debit"])
        return totals
