"""VPJUD.DBF against Annex 1, read by two libraries that are not ours; and `check vpjud` on damaged files."""

import struct
from datetime import date

import dbf
import dbfread
import pytest

from imports.vpjud_browse import browse
from tests.firm import OPENING, OTHER_SHARE, SHARE, S, T, tierbook

ANNEX_1 = (
    "DATA D; VPISIN C(12); D_DK N(4,0); D_VT C(2); D_SR C(2); D_SN C(4); D_SAVIGK N(2,0); KIEKIS N(11,0); K_DK N(4,0); "
    "K_VT C(2); K_SR C(2); K_SN C(4); K_SAVIGK N(2,0); OT C(3); IRKODAS C(14); LIKUTIS_DP N(11,0); EMISIJA N(11,0); "
    "IVED_DATA D; POZ N(1,0)"
)
HEADER, RECORD = 641, 108


def export(firm, first=T, last=S, *more):
    firm.ok("export", "vpjud", "--from", first, "--to", last, "--output", firm.folder / "VPJUD.DBF", *more)
    return firm.folder / "VPJUD.DBF"


def columns(path, names):
    return [tuple(str(row[name]) for name in names.split()) for row in dbfread.DBF(path, encoding="ascii")]


@pytest.fixture
def traded(firm):
    firm.hold("BEN", 1000)
    firm.hold("BEN", 7, OTHER_SHARE)
    firm.post("central-buy", reference="T-1", client="ONA", isin=SHARE, quantity=600, date=T)
    firm.post("central-buy", "prepare", reference="T-1", date=S)
    firm.post("central-buy", "settle", reference="T-1", date=S, document="ST")
    firm.post("subscription-firm", reference="P-1", client="PAIR", isin=SHARE, quantity=50, date=T)
    return firm


def test_a_quantity_whose_digits_could_be_a_date_is_browsed_as_a_quantity(firm):
    firm.hold("BEN", 20_250_300_005)
    assert [row["KIEKIS"] for row in browse(export(firm, OPENING))] == [20_250_300_005]


def test_one_record_an_entry_by_day_with_the_days_closing_totals(traded):
    assert columns(export(traded), "DATA D_SN D_SAVIGK K_SN K_SAVIGK KIEKIS IRKODAS LIKUTIS_DP EMISIJA") == [
        (T, "2211", "0", "234", "11", "600", "T-1", "1050", "1000"),
        (T, "2214", "0", "115", "13", "50", "P-1", "1050", "1000"),
        (S, "2231", "0", "2211", "0", "600", "T-1", "1650", "1600"),
        (S, "234", "11", "11", "11", "600", "T-1", "1650", "1600"),
        (S, "21", "0", "2231", "0", "600", "T-1", "1650", "1600"),
    ]
    assert set(columns("VPJUD.DBF", "VPISIN D_DK K_DK D_VT K_VT D_SR K_SR IVED_DATA POZ")) == {
        (SHARE, "1234", "1234", "02", "02", "01", "01", str(date.today()), "None")
    }


def test_the_file_is_byte_for_byte_what_the_dbf_package_writes(traded, tmp_path):
    ours = export(traded)
    with dbf.Table(str(tmp_path / "theirs.dbf"), ANNEX_1, dbf_type="db3") as theirs, dbf.Table(str(ours)) as read:
        for record in read:
            theirs.append(tuple(record))
    content = ours.read_bytes()
    assert content == (tmp_path / "theirs.dbf").read_bytes()
    assert (content[0], len(content), content[-1]) == (3, HEADER + 5 * RECORD + 1, 0x1A)


def test_a_period_without_entries_gives_a_valid_empty_table(traded):
    path = export(traded, "2024-01-01", "2024-01-31")
    assert (path.stat().st_size, columns(path, "DATA"), tierbook("check", "vpjud", path).code) == (HEADER + 1, [], 0)


def test_a_file_is_never_overwritten_unasked(traded):
    path = traded.file("VPJUD.DBF", b"last month")
    assert "--overwrite" in traded.refused("export", "vpjud", "--from", T, "--to", S, "--output", path)
    assert path.read_bytes() == b"last month"
    assert len(columns(export(traded, T, S, "--overwrite"), "DATA")) == 5


@pytest.mark.parametrize("reference", ["REFERENCE-OF-15", "Šiauliai-1"])
def test_a_reference_that_does_not_fit_is_never_cut(firm, reference):
    firm.hold("ONA", 5, reference=reference, date=T)
    ((code,),) = columns(export(firm), "IRKODAS")
    assert code and not reference.startswith(code)
    assert [(row["entry_code"], row["reference"]) for row in firm.table("journal")] == [(code, reference)]


def test_an_issuers_emisija_is_account_20(issuer):
    issuer.post("issue-register", client="ONA", isin=SHARE, quantity=300, date=OPENING, document="ST")
    issuer.post("issue-increase-elsewhere", isin=SHARE, quantity=700, date=T, document="ST")
    assert columns(export(issuer), "D_SN K_SN D_VT LIKUTIS_DP EMISIJA") == [("20", "25", "03", "300", "1000")]
    assert tierbook("check", "vpjud", issuer.folder / "VPJUD.DBF").code == 0


def with_field(record, offset, text):
    start = HEADER + (record - 1) * RECORD + offset
    return lambda content: content[:start] + text + content[start + len(text) :]


@pytest.mark.parametrize(
    ("damage", "finding"),
    [
        (with_field(1, 1, b"20251332"), "record 1: DATA"),
        (with_field(2, 20, b"8"), "record 2: VPISIN"),
        (with_field(3, 29, b"22  "), "record 3: D_SN"),
        (with_field(3, 35, b"*" * 11), "record 3: KIEKIS"),
        (with_field(4, 43, b"601"), "LIKUTIS_DP"),
        (with_field(5, 43, b"601"), "EMISIJA"),
        (with_field(5, 107, b"0"), "POZ"),
        (with_field(3, 0, b"?"), "first byte"),
        (lambda content: content[: -RECORD - 1], "5 records"),
        (lambda content: content.replace(b"EMISIJA", b"EMISSIO"), "EMISIJA"),
        (lambda content: b"date,isin\n", "dBase"),
    ],
)
def test_check_names_what_is_wrong_with_anyones_file(traded, damage, finding):
    path = export(traded)
    assert tierbook("check", "vpjud", path).code == 0
    path.write_bytes(damage(path.read_bytes()))
    result = tierbook("check", "vpjud", path)
    assert result.code == 1
    assert finding in result.out + result.err


def rewritten(content, version=3, after_fields=b"\r", end=b"\x1a", records=list):
    """As another program would have written it."""
    rows = records(content[at : at + RECORD] for at in range(HEADER, len(content) - 1, RECORD))
    head = bytes([version]) + content[1:4] + struct.pack("<IH", len(rows), HEADER - 1 + len(after_fields))
    return head + content[10 : HEADER - 1] + after_fields + b"".join(rows) + end


@pytest.mark.parametrize(
    "habit",
    [
        {"after_fields": b"\r\0"},
        {"version": 0x30, "after_fields": b"\r" + bytes(263)},
        {"end": b""},
        {"end": b"\x1a" + b" old data" * 40},
        {"records": lambda rows: list(rows)[::-1]},
        {"records": lambda rows: [row[:-1] + b"\0" for row in rows]},
        {"records": lambda rows: [row for one in rows for row in (one, b"*" + one[1:])]},
        {"records": lambda rows: [row[:21] + row[21:35].replace(b"11  ", b"1101") + row[35:] for row in rows]},
    ],
    ids=[
        "Clipper",
        "FoxPro",
        "no end mark",
        "padding",
        "newest first",
        "zero bytes",
        "deleted records",
        "sub-accounts",
    ],
)
def test_check_holds_a_file_to_annex_1_and_not_to_our_habits(traded, habit):
    path = export(traded)
    path.write_bytes(rewritten(path.read_bytes(), **habit))
    assert "follows Annex 1: 5 records" in traded.ok("check", "vpjud", path).out
    assert len(traded.table("vpjud", "show", path)) == 5
