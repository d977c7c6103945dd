"""Issuing documents: their files, the index for the mailing, and their lines in the trail."""

import gc
import re
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from exports.documents import contents
from exports.documents.pdf import Document, as_pdf
from exports.documents.wording import Wording
from exports.saving import save_report
from ledger.book import Book
from ledger.evidence import trail
from ledger.master_data.clients import Client
from ledger.problems import Problem, counted, refusal
from ledger.queries.conditions import check_selection
from ledger.queries.report import Row, listing
from ledger.queries.selection import Selection
from ledger.reports import owed
from ledger.storage.files import placed_when_complete
from ledger.transaction import OnProgress, Transaction, quietly

SUBJECT = "document"
# Gives how many documents there are, and each with its client.
_Contents = Callable[[Transaction], tuple[int, Iterable[tuple[Client, Document]]]]


class Issued(NamedTuple):
    listed_in: Path
    rows: list[Row]
    new: int

    def __str__(self) -> str:
        corrected = sum(bool(row["replaces"]) for row in self.rows)
        counts = f"{counted(len(self.rows), 'document')}: {self.new:,} new, {corrected:,} in place of earlier ones"
        return f"Wrote {counts}. The index is {self.listed_in}."


def _in_a_name(code: str) -> str:
    """Two codes never share a name, even where files ignore case."""
    plain = re.sub("[^A-Za-z0-9-]", "_", code)
    return plain if re.fullmatch("[A-Z0-9-]+", code) else f"{plain}_{sha256(code.encode()).hexdigest()[:8]}"


def _is_in(folder: Path, state: dict[str, Any]) -> bool:
    path = folder / f"{state['number']}.pdf"
    return path.is_file() and sha256(path.read_bytes()).hexdigest() == state["sha256"]


def _numbered(document: Document, state: dict[str, Any]) -> bytes:
    say = Wording(document.language)
    own = (
        ("Document", state["number"]),
        ("Issued", say.day(date.fromisoformat(state["issued"]))),
        ("Replaces", state["replaces"]),
    )
    return as_pdf(
        document._replace(facts=[*document.facts, *((say(name), value) for name, value in own)]), state["number"]
    )


def _write(
    book: Book,
    view: Transaction,
    stem: str,
    contents_of: _Contents,
    folder: Path,
    on_progress: OnProgress,
    only_missing: bool,
) -> tuple[dict[str, dict[str, Any]], list[Row], list[trail.Change]]:
    """One that says what the last said is that same document. One that differs is new, and names the last."""
    known, rows, changes = trail.latest(view, SUBJECT, f"{stem} "), list[Row](), list[trail.Change]()
    count, documents = contents_of(view)
    folder.mkdir(parents=True, exist_ok=True)
    for done, (owner, document) in enumerate(_as_now(view, documents), 1):
        view.give_way()
        key, digest = f"{stem} {owner.client}", sha256(repr(document).encode()).hexdigest()
        before = state = known.get(key)
        stays = only_missing and before is not None and _is_in(folder, before)
        if state is None or (state["digest"] != digest and not stays):
            version = before["version"] + 1 if before else 1
            number = f"{stem}-{_in_a_name(owner.client)}{f'.v{version}' * (version > 1)}"
            state = {"number": number, "version": version, "digest": digest, "issued": str(view.settings.today)}
            state["replaces"] = before["number"] if before else ""
        path = folder / f"{state['number']}.pdf"
        if not stays:
            content = _numbered(document, state)
            state = state | {"sha256": sha256(content).hexdigest()}
            with placed_when_complete(path, overwrite=True, rights=book.rights) as scratch:
                scratch.write_bytes(content)
        changes += [trail.Change(SUBJECT, key, "issue", before, state)] * (state != before)
        about = {
            "file": path.name,
            "client": owner.client,
            "name": owner.name,
            "email": owner.email,
            "language": document.language,
        }
        rows.append(state | about | {"status": "new" if state != before else "issued before"})
        on_progress(done, count)
        if done % 100 == 0:
            gc.collect(1)  # A laid-out PDF is full of cycles, and the command line seldom collects.
    return known, rows, changes


def _issue(
    book: Book,
    stem: str,
    contents_of: _Contents,
    folder: Path,
    on_progress: OnProgress,
    client: str = "",
    only_missing: bool = False,
) -> Issued:
    with book.write(dry_run=True):
        pass  # Who may not record them must not issue them.
    known, rows, changes = book.read_at_length(
        lambda view: _write(book, view, stem, contents_of, folder, on_progress, only_missing)
    )
    index = folder / f"index-{stem}{f'-{_in_a_name(client)}' * bool(client)}.csv"
    with book.write() as transaction:
        if trail.latest(transaction, SUBJECT, f"{stem} ") != known:
            raise refusal("Someone else has issued these documents meanwhile.", "Run it again.")
        trail.record_all(transaction, changes)
        save_report(
            listing("Documents", "file client name email language sha256 issued replaces status", rows),
            index,
            overwrite=True,
        )
    return Issued(index, rows, len(changes))


def issue_confirmations(
    book: Book, day: date, folder: Path, on_progress: OnProgress = quietly, only_missing: bool = False
) -> Issued:
    """A client whose trades have all been reversed since their confirmation is told so.

    With `only_missing`, one that lies in the folder as it was issued is left as it is.
    """
    stem = f"confirmation-{day}"

    def contents_of(view: Transaction) -> tuple[int, Iterable[tuple[Client, Document]]]:
        trades, owners, writer = owed.trades_of(view, day), owed.owners_on(view, day), contents.Writer(view, day)
        codes = sorted({*trades, *(key.partition(" ")[2] for key in trail.latest(view, SUBJECT, f"{stem} "))})
        return len(codes), ((owners[code], contents.confirmation(writer, owners[code], trades[code])) for code in codes)

    return _issue(book, stem, contents_of, folder, on_progress, only_missing=only_missing)


def confirmations_in(transaction: Transaction, day: date, folder: Path) -> dict[str, bool]:
    """The file of each confirmation that stands for that day, and whether it lies in the folder as it was issued."""
    states = trail.latest(transaction, SUBJECT, f"confirmation-{day} ").values()
    return {f"{state['number']}.pdf": _is_in(folder, state) for state in states}


def issue_statements(
    book: Book, first: date, last: date, folder: Path, client: str = "", on_progress: OnProgress = quietly
) -> Issued:
    def contents_of(view: Transaction) -> tuple[int, Iterable[tuple[Client, Document]]]:
        check_selection(view, Selection(first, last, client=client))
        return contents.statements(view, first, last, client)

    return _issue(book, f"statement-{first}-{last}", contents_of, folder, on_progress, client)


def _as_now(view: Transaction, documents: Iterable[tuple[Client, Document]]) -> Iterator[tuple[Client, Document]]:
    """A document of any day is sent to where its client now is."""
    owners = owed.owners_on(view, date.max)
    return ((owners[owner.client], document) for owner, document in documents)


def _save(book: Book, document: Document, target: Path, overwrite: bool, today: date) -> list[Problem]:
    if target.suffix.lower() != ".pdf":
        raise refusal(f"{target.name} is not a name for a PDF.", "End it in .pdf.", "output")
    say = Wording(document.language)
    with placed_when_complete(target, overwrite, rights=book.rights) as scratch:
        scratch.write_bytes(
            as_pdf(document._replace(facts=[*document.facts, (say("Issued"), say.day(today))]), document.title)
        )
    return book.note_export(target, document.title)


def write_certificate(
    book: Book, client: str, day: date, recipient: str, target: Path, overwrite: bool
) -> list[Problem]:
    with book.read() as transaction:
        document, today = contents.certificate(transaction, client, day, recipient), transaction.settings.today
    return _save(book, document, target, overwrite, today)


def write_list_of_holders(book: Book, isin: str, day: date, target: Path, overwrite: bool) -> list[Problem]:
    """As PDF, or in any format that a report has."""
    is_pdf = target.suffix.lower() == ".pdf"
    with book.read() as transaction:
        document, today = contents.list_of_holders(transaction, isin, day), transaction.settings.today
        if not is_pdf:
            save_report(owed.list_of_holders(transaction, isin, day), target, overwrite)
    return _save(book, document, target, overwrite, today) if is_pdf else book.note_export(target, document.title)
