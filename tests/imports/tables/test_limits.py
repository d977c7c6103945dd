"""Files past the limits are refused quickly, and damaged ones never end in a traceback."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from imports import limits
from ledger.problems import Refusal
from tests.imports.tables.forms import ROWS, dbase, ods, read, refused, text, unzipped, xlsx, zipped

SHEET = "xl/worksheets/sheet1.xml"
EDITS = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.integers(0, 4),
        st.binary(max_size=3) | st.sampled_from([b'"', b",", b"\n", b"-", b"9" * 9, b"NaN", b"sNaN", b"1e999", b"*"]),
    ),
    min_size=1,
    max_size=3,
)


def edited(content, part, old, new):
    parts = unzipped(content)
    assert old in parts[part]
    return zipped(parts | {part: parts[part].replace(old, new)})


def mutated(content, edits, in_place=False):
    for where, cut, new in edits:
        at = int(where * len(content))
        content = content[:at] + new + content[at + (len(new) if in_place else cut) :]
    return content


def test_a_file_over_the_size_limit_is_refused(firm, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_BYTES", limits.MEGABYTE)
    assert "limit of 1 MB" in firm.refused("import", "clients", firm.file("big.csv", "x" * (limits.MEGABYTE + 1)))


def test_too_many_rows_or_columns_are_refused(monkeypatch):
    assert "1,000 columns" in refused("date,client" + ",x" * 1000 + "\n")
    monkeypatch.setattr(limits, "ROWS", 1)
    assert "limit of 1 rows" in refused(text())


def test_a_zip_bomb_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", limits.MEGABYTE)
    assert "unpacks to over" in refused(zipped(unzipped(xlsx()) | {"padding": b" " * 2 * limits.MEGABYTE}))


@pytest.mark.parametrize(
    "content",
    [
        edited(xlsx(), SHEET, b'r="F3"', b'r="XFD1048576"'),
        edited(ods(), "content.xml", b"<table:table-row>", b'<table:table-row table:number-rows-repeated="99999999">'),
        edited(
            ods(), "content.xml", b"<table:table-cell", b'<table:table-cell table:number-columns-repeated="9999999"'
        ),
    ],
    ids=["far cell", "repeated rows", "repeated columns"],
)
def test_a_small_workbook_that_spans_a_vast_area_is_refused(content):
    assert "over the limit" in refused(content)


def test_xml_entities_are_never_resolved(tmp_path):
    (tmp_path / "outside.txt").write_text("OUTSIDE")
    declared = f'<!DOCTYPE sst [<!ENTITY e SYSTEM "{(tmp_path / "outside.txt").as_uri()}">]><sst'.encode()
    content = edited(edited(xlsx(), "xl/sharedStrings.xml", b"<sst", declared), "xl/sharedStrings.xml", b"C-2", b"&e;")
    with suppress(Refusal):
        assert "OUTSIDE" not in str(read(content))


def test_a_negative_repeat_cannot_hide_the_area():
    repeated = b'<table:table-row table:number-rows-repeated="-5">'
    assert "damaged" in refused(edited(ods(), "content.xml", b"<table:table-row>", repeated))


@pytest.mark.parametrize("cell", ["NaN", "sNaN", "Infinity", "1e999999999"])
def test_a_dbf_number_that_is_not_one_is_refused(cell):
    assert "not a number" in refused(dbase([ROWS[0], [*ROWS[1][:4], cell, 1]]))


@pytest.mark.parametrize("save", [text, dbase, xlsx, ods])
@settings(max_examples=150)
@given(edits=EDITS)
def test_a_mutated_file_is_read_or_refused(save, edits):
    content = save()
    with suppress(Refusal):
        read(mutated(content.encode() if save is text else content, edits, in_place=save is not text))


@pytest.mark.parametrize(
    ("save", "part"), [(xlsx, SHEET), (xlsx, "xl/workbook.xml"), (xlsx, "xl/styles.xml"), (ods, "content.xml")]
)
@settings(max_examples=100)
@given(edits=EDITS)
def test_a_workbook_with_mutated_xml_is_read_or_refused(save, part, edits):
    parts = unzipped(save())
    with suppress(Refusal):
        read(zipped(parts | {part: mutated(parts[part], edits)}))


@settings(max_examples=300)
@given(place=st.integers(0, 5), cell=st.text("0123456789.,-/ :+TZEMar€'", max_size=24) | st.text(max_size=8))
def test_any_cell_is_read_or_refused(place, cell):
    with suppress(Refusal):
        read(text([ROWS[0], [*ROWS[1][:place], cell, *ROWS[1][place + 1 :]]], ";"))
