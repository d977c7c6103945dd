"""A firm with an inbox and an outbox, and the files that come in."""

import json
import sqlite3
from contextlib import closing
from types import SimpleNamespace
from unittest.mock import patch

from tests.firm import SHARE, S

TRADES = "date,reference,side,isin,client,quantity,price,market,settlement_date\n"
OPERATIONS = "date,operation,step,reference,isin,client,quantity,amount,document\n"


def trade(reference="T1", side="buy", client="BEN", quantity=100, day=S, settles=S, market="block"):
    return f"{day},{reference},{side},{SHARE},{client},{quantity},2,{market},{settles}\n"


def holdings(quantity, day=S):
    return f"date,isin,quantity\n{day},{SHARE},{quantity}\n"


def logged_in(name):
    return patch("pwd.getpwuid", lambda _: SimpleNamespace(pw_name=name, pw_dir="."))


def contents(folder):
    """Every file with its bytes and the time at which it was written."""
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): (path.read_bytes(), path.stat().st_mtime_ns) for path in paths}


class Office:
    def __init__(self, firm):
        self.firm, self.inbox, self.outbox = firm, firm.folder / "inbox", firm.folder / "outbox"
        self.inbox.mkdir()

    def drop(self, **files):
        """No name says anything of its kind."""
        for name, content in files.items():
            (self.inbox / name).write_bytes(content if isinstance(content, bytes) else content.encode())

    def words(self, day=S):
        return "day", "run", "--date", day, "--inbox", self.inbox, "--outbox", self.outbox

    def run(self, day=S):
        result = self.firm.run(*self.words(day), "--format", "json")
        summary = json.loads(result.out)
        assert result.code == (0 if summary["finished"] else 1)
        assert "Nothing was booked" not in result.out + result.err
        summary["states"] = {line["file"]: line["state"] for line in summary["files"]}
        summary["told"] = json.dumps(summary["to_do"], ensure_ascii=False)
        return summary

    def finishes(self, day=S):
        summary = self.run(day)
        assert summary["finished"], summary["to_do"]
        return summary

    def stops(self, day=S):
        summary = self.run(day)
        assert (summary["closed"], summary["seal"], bool(summary["to_do"])) == (False, None, True)
        assert not (self.outbox / f"VPJUD-{day}.DBF").exists()
        assert "can be closed" in (tried := self.firm.run("day", "close", "--date", day, "--dry-run")).err or tried.code
        return summary

    @property
    def held(self):
        return {row["client"]: int(row["held"]) for row in self.firm.table("holders", SHARE) if int(row["held"])}

    @property
    def sent(self):
        return sorted(name for name in contents(self.outbox) if not name.startswith((".day-run", "replaced")))

    @property
    def everything(self):
        with closing(sqlite3.connect(self.firm.path)) as connection:
            return list(connection.iterdump()), contents(self.outbox), contents(self.inbox)
