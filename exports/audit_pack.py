"""An audit pack: one ZIP file with all that an auditor needs for a period, from one consistent view of the book."""

import json
import re
import shutil
import zipfile
from datetime import date
from hashlib import file_digest
from pathlib import Path
from tempfile import TemporaryDirectory

from exports.saving import save_report
from exports.vpjud import write_vpjud
from ledger.book import Book
from ledger.evidence import sources
from ledger.problems import Problem
from ledger.queries.selection import Selection
from ledger.reports.accounts import trial_balance
from ledger.reports.exceptions import exceptions
from ledger.reports.journal import journal
from ledger.reports.lists import audit_trail, clients
from ledger.reports.operations import operations
from ledger.reports.reconciliation import breaks_report, reconciliation
from ledger.safekeeping.closing import lines_of_period
from ledger.safekeeping.verification.verify import verify
from ledger.storage.files import placed_when_complete
from ledger.transaction import OnProgress, Transaction, quietly


def _gather(
    transaction: Transaction, first: date, last: date, folder: Path, on_progress: OnProgress, personal_codes: bool
) -> tuple[list[Problem], list[Problem]]:
    period = Selection(first, last)
    (folder / "VPJUD.DBF").touch()
    _, warnings = write_vpjud(transaction, first, last, folder / "VPJUD.DBF", on_progress)
    reports = {
        "journal": journal(transaction, period),
        "trial-balance": trial_balance(transaction, period),
        "reconciliation": reconciliation(transaction, last),
        "breaks": breaks_report(transaction, last),
        "exceptions": exceptions(transaction, period),
        "open-operations": operations(transaction, Selection(last=last)),
        "audit-trail": audit_trail(
            transaction, lines=lines_of_period(transaction, first, last), masks=not personal_codes
        ),
    }
    reports |= {"clients": clients(transaction, last)} if personal_codes else {}
    for name, report in reports.items():
        save_report(report, folder / f"{name}.csv")
    (folder / "statements").mkdir()
    for number in sources.statements_of_period(transaction, first, last):
        name, content = sources.original(transaction, number)
        (folder / "statements" / f"{number}-{re.sub(r'[^A-Za-z0-9._-]', '_', name)[-100:]}").write_bytes(content)
    verdict, settings = verify(transaction, on_progress), transaction.settings
    findings = [*verdict.problems, *verdict.misfits]
    about = {
        "firm": settings.name, "participant": settings.participant, "from": first, "to": last,
        "made_at": transaction.now, "made_by": transaction.user, "closed_through": settings.closed_through,
        "steps": verdict.steps, "newest_hash": verdict.head,
        "verified": not findings, "findings": list(map(str, findings)),
    }  # fmt: skip
    (folder / "book.json").write_text(json.dumps(about, default=str, ensure_ascii=False, indent=1) + "\n", "utf-8")
    return warnings, findings


def export_audit_pack(
    book: Book,
    first: date,
    last: date,
    target: Path,
    overwrite: bool = False,
    on_progress: OnProgress = quietly,
    personal_codes: bool = False,
) -> tuple[list[Problem], list[Problem]]:
    """Returns warnings, and what `verify` found. The manifest is in the form that `sha256sum --check` reads."""
    with (
        placed_when_complete(target, overwrite, rights=book.rights) as scratch,
        TemporaryDirectory(dir=target.parent, prefix=".pack-") as name,
    ):
        folder, manifest = Path(name, "pack"), ""

        def gather(transaction: Transaction) -> tuple[list[Problem], list[Problem]]:
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            return _gather(transaction, first, last, folder, on_progress, personal_codes)

        warnings, findings = book.read_at_length(gather)
        with zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as pack:
            for path in sorted(path for path in folder.rglob("*") if path.is_file()):
                pack.write(path, inside := path.relative_to(folder).as_posix())
                with path.open("rb") as file:
                    manifest += f"{file_digest(file, 'sha256').hexdigest()}  {inside}\n"
            pack.writestr("MANIFEST.sha256", manifest)
    return warnings + book.note_export(target, f"Audit pack, {first} to {last}"), findings
