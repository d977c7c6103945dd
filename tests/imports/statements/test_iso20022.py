"""ISO 20022, in any version and wrapper."""

import re

import pytest

from tests.firm import BOND, OTHER_SHARE, SHARE, S
from tests.statements import ACCOUNT, NEXT_DAY, Move, deal, figures, mt536, refuse, show, take, try_show
from tests.statements_xml import document, semt002, semt017, semt018, semt020, sese024, sese025, tag

MOVEMENTS = semt017(Move(1200, "Ž-1"), Move(-30, isin=OTHER_SHARE))
BODY = MOVEMENTS.partition("\n")[2]
HEADER = tag("AppHdr/BizMsgIdr", "B-1")


@pytest.mark.parametrize(
    ("message", "part", "expected"),
    [
        (semt002({SHARE: 100, BOND: -5}), "holdings", [f"{SHARE} 100 {S}", f"{BOND} -5 {S}"]),
        (semt017(), "movements", []),
        (semt018(Move(-7, "T-1", day="2025-03-04")), "pending", [f"{SHARE} 7 2025-03-04 deliver T-1"]),
        (sese024(Move(7, "T-1")), "pending", [f"{SHARE} 7 {S} receive T-1"]),
        (sese025(Move(-7, "T-1")), "movements", [f"{SHARE} 7 {S} deliver T-1"]),
    ],
    ids=["semt.002", "empty semt.017", "semt.018", "sese.024", "sese.025"],
)
def test_each_type(message, part, expected):
    shown = show(message)
    assert {row["account"] for row in shown[part]} <= {ACCOUNT}
    assert figures(shown.pop(part)) == expected
    assert not any(shown.values())


def test_the_older_funds_statement():
    balance = tag("BalForAcct", tag("AggtQty/Qty/Unit", "12.50"), tag("FinInstrmDtls/Id/ISIN", SHARE))
    account = tag("AcctDtls/Id/SmplId/Prtry/Id", ACCOUNT)
    older = document("semt.002.001.02", "CtdyStmtOfHldgsV02", tag("StmtGnlDtls/StmtDtTm/Dt", S), account, balance)
    [row] = show(older)["holdings"]
    assert (row["account"], figures([row])) == (ACCOUNT, [f"{SHARE} 12.5 {S}"])


QUIRKS = {
    "as it is": MOVEMENTS,
    "another version": MOVEMENTS.replace("001.09", "001.02"),
    "no namespace": re.sub(' xmlns="[^"]*"', "", MOVEMENTS),
    "prefixes": re.sub("<(/?)(?=[A-Z])", r"<\1s:", MOVEMENTS).replace("xmlns=", "xmlns:s="),
    "in a wrapper": tag("DataPDU/Body", HEADER, BODY),
    "beside its header": f'<?xml version="1.0"?>{HEADER}\n{MOVEMENTS}',
    "spaces, comments and CDATA": MOVEMENTS.replace(">1200<", ">\n 12<!-- x -->0<![CDATA[0]]>.00 <"),
    "declared Baltic": MOVEMENTS.replace("UTF-8", "windows-1257").encode("cp1257"),
    "UTF-16 saved anew as UTF-8": MOVEMENTS.replace("UTF-8", "UTF-16"),
    **{name: MOVEMENTS.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
}


@pytest.mark.parametrize("quirk", QUIRKS)
def test_a_quirk_makes_no_difference(quirk):
    shown = show(QUIRKS[quirk])
    assert figures(shown["movements"]) == [f"{SHARE} 1200 {S} receive Ž-1", f"{OTHER_SHARE} 30 {S} deliver"]
    assert shown["warnings"] == []


def test_pages_in_one_file():
    first, last = semt002({SHARE: 1}, last=False), semt002({BOND: 2}, page=2)
    shown = show(first + last)
    assert (figures(shown["holdings"]), shown["warnings"]) == ([f"{SHARE} 1 {S}", f"{BOND} 2 {S}"], [])
    assert "missing page 1" in show(last)["warnings"][0]


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("statuses", [["SttlmSts/Flng"], ["MtchgSts/Mtchd", "SttlmSts/Flng"]])
def test_a_deal_listed_under_two_statuses_is_one_line_and_twins_are_two(statuses, count):
    rows = show(semt018(*[Move(5, "T-1")] * count, statuses=statuses))["pending"]
    assert [(row["status"], row["reason"]) for row in rows] == [("failing", "LACK")] * count


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (MOVEMENTS[:-30], "truncated"),
        (HEADER + BODY + HEADER, "truncated"),
        (document("camt.053.001.08", "BkToCstmrStmt"), "BkToCstmrStmt is neither"),
        ("<html><body>Sign in</body></html>", "holds no statement"),
    ],
    ids=["cut", "cut after a header", "cash statement", "web page"],
)
def test_what_is_no_statement_is_refused_by_name(content, cause):
    result = try_show(content)
    assert (result.code, cause in result.err) == (1, True), result


def test_a_delta_statement_of_holdings_is_refused(firm):
    assert "delta" in refuse(firm, semt002({SHARE: 1}, update="DELT"))


def test_a_deal_fails_is_cured_and_is_reversed(firm):
    deal(firm, "T-1", 5, isin=BOND)
    due = Move(500, "T-1", BOND, unit="FAMT")
    take(firm, sese024(due))
    assert firm.balances() == {"244": -5, "234:ONA": 5}
    late = due._replace(day=NEXT_DAY)
    take(firm, sese025(late), semt017(late, day=NEXT_DAY), mt536(late, day=NEXT_DAY))
    assert firm.balances() == {"21": -5, "11:ONA": 5}
    take(firm, sese025(late._replace(reversal=True)))
    assert firm.balances() == {"244": -5, "234:ONA": 5}


def test_a_cancellation_advice_takes_back_a_netted_statement(firm):
    deal(firm, "T-1", 60)
    deal(firm, "T-2", 40)
    take(firm, semt017(Move(100, netted=True), number="X1"))
    assert firm.balances() == {"21": -100, "11:ONA": 100}
    take(firm, semt020("X1"))
    assert firm.balances() == {"2231": -100, "234:ONA": 100}


def test_twin_confirmations_that_differ_only_in_their_header_both_book(firm):
    take(firm, *(tag("AppHdr/BizMsgIdr", number) + sese025(Move(5)) for number in ("B-1", "B-2", "B-1")))
    assert firm.balances() == {"21": -10, "243": 10}
