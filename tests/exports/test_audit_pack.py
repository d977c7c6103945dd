"""The audit pack."""

import hashlib
import zipfile

from sample_data.demo import build_demo
from tests.firm import tierbook


def test_the_audit_pack_has_everything_and_its_manifest_is_true(tmp_path):
    book = build_demo(tmp_path / "demo").book
    assert tierbook("--book", book, "export", "audit-pack", "--from", "2026-11-26", "--to", "2026-11-26").code == 0
    with zipfile.ZipFile("audit-pack.zip") as pack:
        manifest = dict(line.split("  ")[::-1] for line in pack.read("MANIFEST.sha256").decode().splitlines())
        assert manifest == {name: hashlib.sha256(pack.read(name)).hexdigest() for name in pack.namelist()[:-1]}
    assert {"VPJUD.DBF", "trial-balance.csv", "reconciliation.csv", "exceptions.csv"} < manifest.keys()
    statements = [name for name in manifest if name.startswith("statements/")]
    assert len(statements) == 5
    assert all("2026-11-26" in name for name in statements)
