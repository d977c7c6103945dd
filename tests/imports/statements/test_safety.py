"""Limits, and damaged input: the result is a statement or a clear refusal, never a traceback."""

import io
import re
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from imports import limits
from imports.statements.reader import read_messages
from imports.tables.sheet import ReadOptions
from ledger.problems import Refusal
from ledger.statements import display
from ledger.statements.model import StatementFile
from tests.firm import BOND, SHARE, S
from tests.statements import Move, confirmation, deal, mt535, mt536, mt537, mt548, try_import, try_show
from tests.statements_xml import semt002, semt017, semt018, semt020, sese024, sese025

MOVE = Move(100, "T-1", theirs="D-1")
MESSAGES = {
    "MT535": mt535({SHARE: 100, BOND: -5}),
    "MT536": mt536(MOVE, balances=(0, 100)),
    "MT537": mt537(MOVE),
    "MT545": confirmation(MOVE),
    "MT548": mt548(MOVE),
    "semt.002": semt002({SHARE: 100}),
    "semt.017": semt017(MOVE, Move(200, isin=BOND, unit="FAMT")),
    "semt.018": semt018(MOVE),
    "semt.020": semt020("X1"),
    "sese.024": sese024(MOVE),
    "sese.025": sese025(MOVE),
}
SAMPLES = MESSAGES | {"table": f"isin,quantity,date,direction,reference,status\n{SHARE},100,{S},receive,T-1,\n"}
ODD = [
    "", "0", "-1", "N1", "9" * 40, "1e9", "NaN", "0,5", "٣", "²", "00010101", "99991231", "9999-12-31", "0001-01-01",
    "\0", "\n", "\u2028", "x" * 300, ":16R:GENL", ":16S:", "-}", "{4:", "&#0;", "<a:b/>", "CANC", "RVSL", "NETT",
    "DELT", "MORE", "DELI", "true", "idna", "utf-7", "unicode_escape", "punycode", "undefined", "failing", '"',
]  # fmt: skip


@st.composite
def mutated(draw, text):
    """Words, lines or tags are replaced, dropped or repeated."""
    parts = re.split(draw(st.sampled_from([r"([\w.-]+)", r"(\n)", r"(?<=>)([^<>]+)(?=<)|(?<=//)(.+)"])), text)
    parts = [part for part in parts if part]
    for _ in range(draw(st.integers(1, 3))):
        place = draw(st.integers(0, len(parts) - 1))
        parts[place] = draw(st.sampled_from(ODD) | st.sampled_from(parts) | st.just(parts[place] * 2))
    content = "".join(parts).encode()
    place = draw(st.integers(0, len(content)))
    return content[:place] + draw(st.just(b"") | st.binary(max_size=3)) + content[place:]


def doubts(content):
    """What is said against the content. Anything but a refusal escapes."""
    try:
        file = StatementFile("file", content, read_messages(content, "file", ReadOptions()))
    except Refusal as refused:
        assert all(problem.cause and problem.remedy for problem in refused.problems)
        return refused.problems
    return display.shown(file)[1] if file.messages else ["no statement"]


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=100)
@given(data=st.data())
def test_a_mutated_file_is_read_or_refused(name, data):
    doubts(data.draw(mutated(SAMPLES[name])))


def test_a_mutated_file_is_booked_or_refused(firm):
    deal(firm, "T-1", 100)

    @settings(max_examples=60)
    @given(st.sampled_from(list(SAMPLES.values())).flatmap(mutated))
    def check(content):
        result = try_import(firm, content, options=["--dry-run"])
        assert result.code in (0, 1) and "Traceback" not in result.err

    check()


@pytest.mark.parametrize("name", MESSAGES)
def test_a_message_cut_anywhere_is_never_taken_for_whole(name):
    whole = MESSAGES[name].strip().encode()
    assert not doubts(whole)
    assert [size for size in range(1, len(whole) - 1) if not doubts(whole[:size])] == []


@pytest.mark.parametrize("name", ["MT536", "semt.017"])
def test_a_batch_cut_in_its_second_message_is_never_taken_for_whole(name):
    whole = MESSAGES[name].strip().encode()
    assert [size for size in range(1, len(whole) - 1) if not doubts(whole + b"\n" + whole[:size])] == []


@pytest.mark.parametrize("encoding", ["idna", "punycode", "undefined", "rot13", "hex", "unicode_escape", "nonsense"])
def test_a_declared_encoding_that_is_none(encoding):
    doubts(semt017(Move(1, "Ž\\ud800")).replace("UTF-8", encoding).encode())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_are_never_resolved(tmp_path, encoding):
    (tmp_path / "private").write_text("PRIVATE")
    for entity in (f'SYSTEM "{(tmp_path / "private").as_uri()}"', '"PRIVATE"'):
        content = semt017(Move(1, "&e;")).replace("<Document", f"<!DOCTYPE d [<!ENTITY e {entity}>]><Document")
        result = try_show(content.encode(encoding))
        assert (result.code, "never resolves" in result.err) == (1, True)
        assert "PRIVATE" not in result.out + result.err


@pytest.mark.parametrize("depth", [limits.NESTING + 1, 5000])
@pytest.mark.parametrize(("opens", "closes"), [(":16R:A\n", ":16S:A\n"), ("<a>", "</a>")])
def test_nesting_is_limited(opens, closes, depth):
    result = try_show(opens * depth + closes * depth)
    assert (result.code, f"limit of {limits.NESTING}" in result.err) == (1, True), result


def test_size_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "STATEMENT_BYTES", limits.MEGABYTE)
    assert "over the limit of 1 MB" in try_show(MESSAGES["MT535"] + " " * limits.MEGABYTE).err


def test_a_workbook_is_limited_by_its_unpacked_size(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", limits.MEGABYTE)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 2 * limits.MEGABYTE)
    result = try_show(content.getvalue())
    assert (result.code, "limit" in result.err) == (1, True), result
