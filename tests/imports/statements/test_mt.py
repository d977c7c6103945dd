"""ISO 15022, as senders really write it."""

import re

import pytest

from tests.firm import BOND, OTHER_SHARE, SHARE, S
from tests.statements import (
    ACCOUNT,
    Move,
    block,
    confirmation,
    envelope,
    figures,
    mt535,
    mt536,
    mt537,
    mt548,
    show,
    try_show,
)  # fmt: skip

MOVEMENTS = mt536(Move(1200, "T-1"), Move(-30, isin=OTHER_SHARE))
EXPECTED = [f"{SHARE} 1200 {S} receive T-1", f"{OTHER_SHARE} 30 {S} deliver"]
DESCRIBED = MOVEMENTS.replace(f"ISIN {SHARE}", f"ISIN {SHARE}\nŠIAULIŲ ĮMONĖ\n-AB")


def bare(message):
    return message.partition("{4:\n")[2].removesuffix("-}\n")


@pytest.mark.parametrize("wrap", [str, bare])
@pytest.mark.parametrize(
    ("message", "part", "expected"),
    [
        (mt535({SHARE: 100, BOND: -5}), "holdings", [f"{SHARE} 100 {S}", f"{BOND} -5 {S}"]),
        (mt535({}), "holdings", []),
        (MOVEMENTS, "movements", EXPECTED),
        (mt536(), "movements", []),
        (mt537(Move(-7, "T-1", day="2025-03-04")), "pending", [f"{SHARE} 7 2025-03-04 deliver T-1"]),
        *(
            (confirmation(Move(7, "T-1"), kind=kind), "movements", [f"{SHARE} 7 {S} receive T-1"])
            for kind in (544, 545)
        ),
        *((confirmation(Move(-7), kind=kind), "movements", [f"{SHARE} 7 {S} deliver"]) for kind in (546, 547)),
        (mt548(Move(7, "T-1")), "pending", [f"{SHARE} 7 {S} receive T-1"]),
    ],
    ids=["535", "empty 535", "536", "empty 536", "537", "544", "545", "546", "547", "548"],
)
def test_each_type_with_and_without_its_envelope(message, part, expected, wrap):
    shown = show(wrap(message))
    assert {row["account"] for row in shown[part]} <= {ACCOUNT}
    assert figures(shown.pop(part)) == expected
    assert not any(shown.values())


QUIRKS = {
    "Windows line ends": MOVEMENTS.replace("\n", "\r\n"),
    "carriage returns": MOVEMENTS.replace("\n", "\r"),
    "FinTS line ends": bare(MOVEMENTS).replace("\n", "@@"),
    "indented, with empty lines": MOVEMENTS.replace("\n", " \n\n  "),
    "no break in the envelope": MOVEMENTS.replace("{4:\n", "{4:").replace("\n-}", "-}"),
    "user header and trailer": MOVEMENTS.replace("{4:", "{3:{108:A}}{4:").replace("-}", "-}{5:{CHK:0A}}"),
    "acknowledged": "{1:F21BANDLT22AXXX0000000000}{4:{177:2503051800}{451:0}}" + MOVEMENTS,
    "control characters": f"\x01{MOVEMENTS}\x03\x1a",
    "a printed heading": "Message report\nPage 1\n" + bare(MOVEMENTS),
    "time stamps": MOVEMENTS.replace(":98A::ESET//20250305", ":98C::ESET//20250305235959"),
    "only a settlement date": MOVEMENTS.replace("::ESET", "::SETT"),
    "an earlier settlement date": MOVEMENTS.replace(":98A::ESET", ":98A::SETT//20250303\n:98A::ESET"),
    "zero decimals": MOVEMENTS.replace("1200,", "1200,000"),
    "a party's own account": MOVEMENTS.replace(
        ":16S:TRANSDET", block("SETPRTY", ":97A::SAFE//OTHER", ":20C::RELA//THEIRS") + "\n:16S:TRANSDET"
    ),
    **{name: DESCRIBED.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1257", "cp775")},
}


@pytest.mark.parametrize("quirk", QUIRKS)
def test_a_quirk_makes_no_difference(quirk):
    shown = show(QUIRKS[quirk])
    assert (figures(shown["movements"]), shown["warnings"]) == (EXPECTED, [])
    assert {row["account"] for row in shown["movements"]} == {ACCOUNT}


@pytest.mark.parametrize(("wrap", "between"), [(str, ""), (str.strip, ""), (str.strip, "$"), (bare, ""), (bare, "-\n")])
def test_a_batch_of_several_types(wrap, between):
    shown = show(between.join(map(wrap, (mt535({SHARE: 1}), MOVEMENTS, mt537(Move(2)), confirmation(Move(3))))))
    quantities = [[row["quantity"] for row in shown[part]] for part in ("holdings", "movements", "pending")]
    assert (quantities, shown["warnings"]) == ([["1"], ["1200", "30", "3"], ["2"]], [])


def test_a_nested_block_that_reuses_the_tag_is_not_the_holding():
    inside = block("SUBBAL", ":93B::AGGR//UNIT/40,")
    assert figures(show(mt535({SHARE: 100}, inside=inside))["holdings"]) == [f"{SHARE} 100 {S}"]


def test_showing_warns_where_booking_would_refuse():
    shown = show(mt535({SHARE: "0.5"}, page="1/MORE").replace(f"ISIN {SHARE}", "/LT/APG1L"))
    assert [(row["isin"], row["quantity"]) for row in shown["holdings"]] == [(None, "0.5")]
    assert "missing its last page" in shown["warnings"][0]


def test_a_reference_that_depends_on_an_inferred_code_page_is_flagged():
    content = mt536(Move(1, "Ž-7")).encode("cp1252")
    assert "--encoding" in show(content)["warnings"][0]
    shown = show(content, "--encoding", "cp1252")
    assert (shown["movements"][0]["reference"], shown["warnings"]) == ("Ž-7", [])


def test_a_reversal_is_shown_as_written():
    back = Move(-5, reversal=True)
    rows = show(mt536(back) + confirmation(back))["movements"]
    assert [(row["direction"], row["reversal"]) for row in rows] == [("deliver", True)] * 2


def test_a_deal_listed_under_two_statuses_is_one_line_and_twins_are_two():
    def under_both(*moves):
        message = mt537(*moves, status="MTCH//MACH")
        group = re.search(":16R:STAT.*:16S:STAT\n", message, re.DOTALL)[0]
        return message.replace(group, group + group.replace("MTCH//MACH", "SETT//PENF"))

    for count in (1, 2):
        assert [row["status"] for row in show(under_both(*[Move(5, "T-1")] * count))["pending"]] == ["failing"] * count


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1200,", "1.200,", "is not a quantity"),
        ("ESET//20250305", "ESET//20250230", "is not a date"),
        ("1/ONLY", "ONLY", "is not a page number"),
        ("ACTI//Y", "ACTI//N", "nothing to report"),
        (":16S:TRANSDET\n", "", "TRAN is closed where TRANSDET is open"),
        (SHARE, SHARE[:-1] + "0", "not a valid ISIN"),
    ],
)
def test_damage_is_named(old, new, cause):
    assert cause in " ".join(show(MOVEMENTS.replace(old, new))["warnings"])


def test_another_type_is_refused_by_name():
    result = try_show(envelope(940, ":20:CASH"))
    assert (result.code, "MT940" in result.err) == (1, True)
