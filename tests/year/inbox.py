"""The clerk's other way with files: drop them in the inbox, and run the day."""

import json
from pathlib import Path

from tests.year import keying
from tests.year.papers import BankFile, Message, Table
from tests.year.terminal import Failure

_INBOX, _OUTBOX = Path("inbox"), Path("outbox")


def is_a_file(paper):
    return isinstance(paper, Table | Message | BankFile) and not (paper.options or paper.awaits)


class Inbox:
    """Files that the book has taken stay in it for good. Their names say nothing of their kinds."""

    def __init__(self, terminal, closing):
        self._terminal, self._closing, self._papers = terminal, closing, {}

    def drop(self, papers):
        _INBOX.mkdir(exist_ok=True)
        for paper in papers:
            name = f"{9999 - len(self._papers)}.dat"
            Path(keying.command(paper)[2]).rename(_INBOX / name)
            self._papers[name] = paper

    def run(self, day):
        """Gives each paper that was booked or waits, with what was said of it. The others come out again."""
        _INBOX.mkdir(exist_ok=True)
        result = self._terminal.run(
            "day", "run", "--date", day, "--inbox", _INBOX, "--outbox", _OUTBOX, "--format=json"
        )
        if not result.out:
            raise Failure("`day run` was refused", result.said)
        summary, accepted = json.loads(result.out), []
        if not (summary["closed"] == (_OUTBOX / f"VPJUD-{day}.DBF").exists() == (not result.refused)):
            raise Failure("a run's close, its VPJUD.DBF and its exit code disagree", result.out)
        if summary["closed"]:
            self._closing.note(day)
        warnings = "".join(f"\nWarning: {warning}" for warning in summary["booking_warnings"])
        for line in summary["files"]:
            self._terminal.note(f"{(paper := self._papers[line['file']]).name}: {line['state']}. {line['detail']}")
            self._check_kind(paper, line)
            if line["state"] in ("booked", "unchanged", "waits"):
                accepted.append((paper, line["number"], line["detail"] + warnings))
            if line["state"] not in ("booked", "unchanged"):
                (_INBOX / line["file"]).unlink()
        return accepted

    @staticmethod
    def _check_kind(paper, line):
        kind = paper.kind if isinstance(paper, Table) else "statement" if isinstance(paper, Message) else "bank"
        may_be_untold = line["state"] == "passed over" or getattr(paper, "foreign", False)
        if line["kind"] != kind and (line["kind"] or not may_be_untold):
            raise Failure("a file's kind is mistaken", f"{paper.name} is {kind}: {line}")
