"""Faults planted in a scratch copy of the product, one at a time, to show that the year can fail."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
_PACKAGES = (
    "auctions",
    "charts",
    "cli",
    "daily",
    "exports",
    "imports",
    "ledger",
    "sample_data",
    "settlement",
    "tests",
    "tui",
)


class Fault(NamedTuple):
    title: str
    path: str
    right: str
    wrong: str

    def planted_in(self, text):
        if text.count(self.right) != 1:
            raise LookupError(f"{self.path} no longer has `{self.right}` once. Plant '{self.title}' anew.")
        return text.replace(self.right, self.wrong)


FAULTS = (
    Fault(
        "Like fills book once",
        "ledger/sameness/rows.py",
        "line is not None and self._alike == ONCE",
        "line is not None",
    ),
    Fault(
        "Of two like deposits that wait for approval, one vanishes",
        "ledger/sameness/waiting.py",
        "return bare if all(request.reference for request in bare) else None",
        "return bare",
    ),
    Fault(
        "A slip's replacement may be dated before its reversal",
        "ledger/sameness/rows.py",
        "check_not_standing(request, rules, named)",
        "pass",
    ),
    Fault(
        "MITI is held against ASRF",
        "ledger/sameness/movements.py",
        "found.setdefault(kind, set()).add(value)",
        'found.setdefault("MITI" if kind == "ASRF" else kind, set()).add(value)',
    ),
    Fault(
        "A deal that can still settle today is suspended",
        "ledger/statements/defaults.py",
        "(report.head.day or due) > max(",
        "(report.head.day or due) >= max(",
    ),
    Fault(
        "The settled amount does not choose between fills",
        "ledger/statements/choosing.py",
        "return movement.amount == money(sum(fit.cents for fit in fits))",
        "return True",
    ),
    Fault(
        "One ID of a general account hides the other",
        "ledger/reconciliation/holdings.py",
        "held[isin, part.place] += quantity",
        "held[isin, part.place] = quantity",
    ),
    Fault(
        "A terminated deal keeps the client's money",
        "charts/correspondence.py",
        'ended, f"{reserve}:client > 244", REFUND)',
        'ended, f"{reserve}:client > 244")',
    ),
    Fault(
        "A stock event passes over pledged and seized holdings",
        "ledger/entitlements/basis.py",
        "_COUNTED = PERSONAL | GENERAL",
        "_COUNTED = PERSONAL - {'121', '122'} | GENERAL",
    ),
    Fault(
        "VPJUD.DBF gives each day the totals of the day before",
        "ledger/reports/vpjud_records.py",
        "change[0] <= stored_day",
        "change[0] < stored_day",
    ),
)


def first_failure(fault, seeds):
    """What the first of the seeds to fail with the fault says, or nothing if all pass."""
    with tempfile.TemporaryDirectory(prefix="planted-") as scratch:
        for package in _PACKAGES:
            shutil.copytree(ROOT / package, Path(scratch, package))
        file = Path(scratch, fault.path)
        file.write_text(fault.planted_in(file.read_text("utf-8")), "utf-8")
        paths = os.pathsep.join([scratch, *sys.path])
        ran = subprocess.run(
            [sys.executable, "-m", "tests.year", "first-failure", f"--first={seeds[0]}", f"--seeds={len(seeds)}"],
            cwd=scratch, env=os.environ | {"PYTHONPATH": paths}, stdout=subprocess.PIPE, text=True, check=True,
        )  # fmt: skip
    return ran.stdout.strip()
