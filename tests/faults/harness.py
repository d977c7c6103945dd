"""A seeded harness that kills a writer, fails its SQL statements one by one, and limits its disk.

For a long run: `python -m tests.faults.harness 1000`. A superuser's URL after the number runs it on PostgreSQL.
"""

import gc
import os
import resource
import shutil
import signal
import sqlite3
import time
from argparse import ArgumentParser
from collections import Counter
from contextlib import closing, contextmanager
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from unittest.mock import patch
from uuid import uuid4

import psycopg
from dbfread import DBF

from ledger.storage import schema
from tests.firm import CLIENTS, OPENING, SECURITIES, SHARE, Firm, S, T, tierbook

NEXT_MIGRATION = """
from alembic import op
revision, down_revision = "next", "{last}"
def upgrade():
    op.execute("CREATE TABLE later (id INTEGER)")
    op.execute("INSERT INTO later SELECT id FROM entry")
    op.execute("CREATE INDEX later_by_id ON later (id)")
"""
COMMANDS = {
    "import": ("import", "operations", "receipts.csv"),
    "statement": ("import", "statement", "statement.csv"),
    "settle": ("settle", "run", "--through", S),
    "close": ("day", "close", "--date", T),
    "migration": ("settings",),
    "bank": ("import", "bank", "bank.csv"),
    "correct": ("correct", "T1", "--price", "3", "--reason", "A slip", "--date", T),
    "event": ("event", "split", SHARE, "--record-date", S, "--date", S, "--ratio", "2:1", "--document", "ST"),
    "adjust": ("events", "adjust", "CA"),
    "claim": ("events", "claim", "CA", "T1", "--date", S),
    "fractions": ("events", "fractions", "CA", "--price", "7", "--date", S),
    "inherit": ("clients", "inherit", "WED", "--heir=BEN=1/3", "--heir=PAIR=2/3", "--document=Will", "--date", S),
    "erase": ("clients", "erase", "BANK"),
    "day": ("day", "run", "--date", S, "--inbox", "inbox/", "--outbox", "outbox/"),
}
_BONUS = (
    "event",
    "bonus",
    SHARE,
    "--ratio",
    "1:3",
    "--document",
    "ST",
    "--reference",
    "CA",
    "--record-date",
    OPENING,
    "--date",
    S,
)
_DIVIDEND = ("event", "dividend", SHARE, "--price", "1", "--reference", "CA", "--record-date", S, "--date", S)
# What a command needs to have been done before it.
BEFORE = {
    "bank": [("cash", "link", "LT601010012345678901")],
    "day": [("cash", "link", "LT601010012345678901")],
    "adjust": [
        _DIVIDEND,
        ("post", "transfer", "--client=ONA", "--counterparty=BEN", "--isin", SHARE, "--quantity=9", "--date", T),
    ],
    "claim": [_DIVIDEND],
    "fractions": [_BONUS],
    "inherit": [("post", "fop-in", "--client=WED", "--isin", SHARE, "--quantity=10", "--document=ST", "--date", T)],
    "erase": [("accounts", "close", "BANK", "--date", T)],
}
# It is dated after every day that a command closes or reconciles.
ACKNOWLEDGED = (
    "post",
    "cash-deposit",
    "--date",
    "2025-03-06",
    "--reference",
    "ACK",
    "--client",
    "BEN",
    "--amount",
    "1.01",
)


@contextmanager
def next_format(folder):
    """The program as a later release would be, with one more migration."""
    migrations = shutil.copytree(schema.MIGRATIONS, folder / "migrations", dirs_exist_ok=True)
    (migrations / "versions" / "next.py").write_text(NEXT_MIGRATION.format(last=schema.REVISIONS[-1]))
    with patch.object(schema, "MIGRATIONS", migrations), patch.object(schema, "REVISIONS", (*schema.REVISIONS, "next")):
        yield


def in_child(work):
    """A copy of this process, which has the program loaded, so that a fault lands in its work."""
    if process := os.fork():
        return process
    try:
        os._exit(work())
    finally:
        os._exit(99)


class Trial:
    """One command on one book, with the states that it may leave: before, after, and each whole day or file between."""

    def __init__(self, folder, name):
        self.firm, self.name = Firm(folder), name
        self.words = [folder / word if word.endswith((".csv", "/")) else word for word in COMMANDS[name]]
        self._found()
        for words in BEFORE.get(name, ()):
            self.firm.ok(*words)
        self._keep_template()
        self.allowed = [self.state()]
        for day in (OPENING, T, "2025-03-04") if name == "settle" else ():
            self.firm.ok("settle", "run", "--through", day)
            self.allowed.append(self.state())
        for words in self._fill_inbox() if name == "day" else ():
            self.firm.ok(*words)
            self.allowed.append(self.state())
        self.reset()
        assert self.run() == 0
        self.reset()
        started = time.monotonic()
        os.waitpid(in_child(self.acknowledge_and_run), 0)
        self.seconds = time.monotonic() - started
        self.allowed.append(self.state())
        assert self.allowed[-1] != self.allowed[0]

    def _found(self):
        firm = self.firm
        firm.ok("init", "--participant", "1234", "--name", "UAB", "--role", "intermediary", "--depository", "local")
        firm.ok("import", "securities", firm.file("securities.csv", SECURITIES))
        firm.ok("import", "clients", firm.file("clients.csv", CLIENTS.format(own="01")))
        firm.hold("ONA", 1000)
        trades = "".join(f"{T},T{number},sell,{SHARE},ONA,{number},2\n" for number in range(1, 21))
        firm.ok(
            "import", "trades", firm.file("trades.csv", "date,reference,side,isin,client,quantity,price\n" + trades)
        )
        receipts = "".join(f"{T},fop-in,{f'R{number}' * (number % 2)},{SHARE},BEN,1,ST\n" for number in range(1500))
        firm.file("receipts.csv", "date,operation,reference,isin,client,quantity,document\n" + receipts)
        lines = "".join(f"{SHARE},{number},{S},deliver,T{number}\n" for number in range(1, 21))
        firm.file("bank.csv", "date,amount,details\n" + "".join(f"{T},{n},From ONA\n" for n in range(2, 40)))
        firm.file("statement.csv", "isin,quantity,date,direction,reference\n" + lines + f"{SHARE},7,{S},receive,\n")

    def _fill_inbox(self):
        """Gives the day's steps as single commands. The 20 sales bring 2 * (1 + … + 20) = 420 euros."""
        firm = self.firm
        (firm.folder / "inbox").mkdir()
        clients = firm.file("inbox/d", "client,name,investor_group\nNEW,Naujas Klientas,11\n")
        receipts = "".join(f"{T},fop-in,R{number},{SHARE},NEW,1,ST\n" for number in range(50))
        operations = firm.file("inbox/c", "date,operation,reference,isin,client,quantity,document\n" + receipts)
        holdings = firm.file("inbox/b", f"date,isin,quantity\n{S},{SHARE},{1000 + 50 - 210}\n")
        bank = firm.file("inbox/a", f"date,amount,details\n{T},7,From ONA\n{S},420,Net\n")
        yield from (("import", "clients", clients), ("import", "operations", operations))
        yield from (("settle", "run", "--through", day) for day in (OPENING, T, "2025-03-04", S))
        yield from (("import", "statement", holdings), ("import", "bank", bank), ("day", "close", "--date", S))

    def _check_outbox(self, is_closed, is_finished):
        """Each file is whole, and none but the summary is there while the day is open."""
        outbox = self.firm.folder / "outbox"
        there = {str(path.relative_to(outbox)) for path in outbox.rglob("[!.]*.*") if "replaced" not in path.parts}
        owed = {f"VPJUD-{S}.DBF", f"backup-{S}.db", f"confirmations-{T}/confirmation-{T}-ONA.pdf"}
        assert owed <= there if is_finished else is_closed or not owed & there
        assert not (is_finished and list(outbox.rglob("*.part*"))) and not list(outbox.rglob("*.v2.pdf"))
        if f"VPJUD-{S}.DBF" in there:
            assert len(DBF(outbox / f"VPJUD-{S}.DBF")) == len(self.allowed[-1][0])
        if f"backup-{S}.db" in there:
            assert tierbook("--book", outbox / f"backup-{S}.db", "--read-only", "verify").code == 0

    def _keep_template(self):
        self._template = self.firm.path.read_bytes()

    def _is_writing(self):
        return (self.firm.folder / "book.db-journal").exists()

    def _format(self):
        return self._ask("SELECT version_num, (SELECT count(*) FROM sqlite_master) FROM alembic_version")

    def reset(self):
        for path in self.firm.folder.glob("*book.db*"):
            path.unlink()
        self.firm.path.write_bytes(self._template)
        shutil.rmtree(self.firm.folder / "outbox", ignore_errors=True)

    def _release(self):
        return next_format(self.firm.folder) if self.name == "migration" else patch.dict({})

    def run(self):
        with self._release():
            return self.firm.run(*self.words).code

    def acknowledge_and_run(self):
        if self.firm.run(*ACKNOWLEDGED).code == 0:
            (self.firm.folder / "book.db.acknowledged").touch()
        return self.run()

    def _ask(self, query):
        with closing(sqlite3.connect(self.firm.path)) as connection:
            return connection.execute(query).fetchall()

    def state(self):
        """Read without the program: the entries but for the deposit, the clients, the closed day and the format."""
        return [
            self._ask(
                "SELECT day, quantity, number, client FROM entry e JOIN account a ON a.id = debit_id ORDER BY e.id"
            ),
            self._ask("SELECT quantity FROM cash_entry WHERE quantity <> 101 ORDER BY id"),
            self._ask("SELECT name FROM client ORDER BY client"),
            self._ask("SELECT (SELECT count(*) FROM entitlement), (SELECT count(*) FROM bank_entry)"),
            self._ask("SELECT value FROM setting WHERE name = 'closed-through'"),
            self._ask("SELECT fingerprint FROM statement ORDER BY id"),
            self._format(),
        ]

    def check(self, succeeded):
        """Nothing is half there, nothing acknowledged is lost, and a rerun completes without doubles."""
        state = self.state()
        assert state in (self.allowed[-1:] if succeeded else self.allowed), f"{self.name} left a half-booked state"
        if (self.firm.folder / "book.db.acknowledged").exists():
            assert self._ask("SELECT count(*) FROM operation WHERE reference = 'ACK'") == [(1,)]
        if self.name == "day":
            self._check_outbox(is_closed=state == self.allowed[-1], is_finished=succeeded)
        assert (self.run(), self.state()) == (0, self.allowed[-1])
        if self.name == "day":
            self._check_outbox(is_closed=True, is_finished=True)
        with self._release():
            self.firm.ok("verify")
        return "untouched" if state == self.allowed[0] else "whole" if state == self.allowed[-1] else "whole steps"

    def kill(self, random):
        """Returns what the kill left, or None if the process had already ended."""
        self.reset()
        process = in_child(self.acknowledge_and_run)
        time.sleep(random.random() * self.seconds * 1.1)
        os.kill(process, signal.SIGKILL)
        code = os.waitstatus_to_exitcode(os.waitpid(process, 0)[1])
        assert code in (0, -signal.SIGKILL)
        # The kills keep to the command's own time, however busy the machine is.
        self.seconds *= 1.005 if code else 0.9
        was_writing = self._is_writing()
        left = self.check(succeeded=code == 0)
        return f"{left}{', inside a write' * was_writing}" if code else None

    def fail_statement(self, number):
        """Fail the statement or commit of that number. False if the command has fewer."""
        self.reset()
        with failing_statement(number) as seen:
            code = self.run()
        assert code in (0, 1)
        self.check(succeeded=code == 0)
        return len(seen) > number


class ServerTrial(Trial):
    """The same on PostgreSQL, where each round has a new copy of a template database."""

    def __init__(self, folder, name, server):
        self._server, self._database = server, f"tierbook_{uuid4().hex}"
        super().__init__(folder, name)

    def _administer(self, *statements):
        with psycopg.connect(self._server, autocommit=True) as connection:
            for statement in statements:
                connection.execute(statement)

    def _keep_template(self):
        url = f"{self._server.rpartition('/')[0]}/{self._database}"
        self._administer(f"CREATE DATABASE {self._database}_template")
        self.firm.ok("move", f"{url}_template")
        self.firm.path = url
        gc.collect()
        self.reset()

    def reset(self):
        (self.firm.folder / "book.db.acknowledged").unlink(missing_ok=True)
        shutil.rmtree(self.firm.folder / "outbox", ignore_errors=True)
        name = self._database
        self._administer(
            f"DROP DATABASE IF EXISTS {name} WITH (FORCE)", f"CREATE DATABASE {name} TEMPLATE {name}_template"
        )

    def drop(self):
        self._administer(*(f"DROP DATABASE {self._database}{ending} WITH (FORCE)" for ending in ("", "_template")))

    def _ask(self, query):
        with psycopg.connect(self.firm.path) as connection:
            # The server may still be ending the work of a process that was killed.
            connection.execute(f"SELECT pg_advisory_xact_lock({int.from_bytes(b'Tier')})")
            return connection.execute(query).fetchall()

    def _is_writing(self):
        return False

    def _format(self):
        return self._ask("SELECT version_num, to_regclass('later') IS NULL FROM alembic_version")


@contextmanager
def failing_statement(number):
    seen = []

    def counted(method):
        def call(self, *arguments):
            seen.append(arguments[:1])
            if len(seen) == number + 1:
                raise sqlite3.OperationalError("disk I/O error")
            return method(self, *arguments)

        return call

    class Cursor(sqlite3.Cursor):
        execute, executemany = counted(sqlite3.Cursor.execute), counted(sqlite3.Cursor.executemany)

    class Connection(sqlite3.Connection):
        commit = counted(sqlite3.Connection.commit)

        def cursor(self):
            return super().cursor(Cursor)

    connect = sqlite3.connect
    with patch.object(sqlite3, "connect", lambda *given, **named: connect(*given, **named, factory=Connection)):
        yield seen


def with_room_for(size, firm, *words):
    """Run a command that can grow no file beyond this size, as on a full disk. Returns its exit code."""

    def work():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
        return firm.run(*words).code

    return os.waitstatus_to_exitcode(os.waitpid(in_child(work), 0)[1])


def main(kills, server=None, names=tuple(COMMANDS)):
    random = Random(1)
    for name in names:
        with TemporaryDirectory() as folder:
            trial = ServerTrial(Path(folder), name, server) if server else Trial(Path(folder), name)
            left, statements = Counter(), 0
            while left.total() < kills // len(names):
                left.update(filter(None, [trial.kill(random)]))
            while not server and trial.fail_statement(statements):
                statements += 1
            if server:
                trial.drop()
            print(f"{name}: {left.total()} kills left {dict(left)}; {statements} statements failed in turn", flush=True)


if __name__ == "__main__":
    parser = ArgumentParser(prog="python -m tests.faults.harness")
    parser.add_argument("kills", type=int)
    parser.add_argument("server", nargs="?")
    parser.add_argument("--only", nargs="+", choices=COMMANDS, default=list(COMMANDS), dest="names")
    main(**vars(parser.parse_args()))
