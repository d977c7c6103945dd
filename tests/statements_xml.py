"""The invented statements of `tests.statements`, in ISO 20022."""

from tests.firm import S
from tests.statements import ACCOUNT


def tag(path, *content):
    """`tag("A/B", "x")` is `<A><B>x</B></A>`."""
    text = "".join(str(part) for part in content if part)
    for name in reversed(path.split("/")):
        text = f"<{name}>{text}</{name}>"
    return text


def document(kind, root, *content):
    declaration = '<?xml version="1.0" encoding="UTF-8"?>'
    return (
        f'{declaration}\n<Document xmlns="urn:iso:std:iso:20022:tech:xsd:{kind}">\n{tag(root, *content)}\n</Document>'
    )


def _head(dated, active, number="X1", page=1, last=True, update="COMP"):
    paging = tag("Pgntn", tag("PgNb", page), tag("LastPgInd", str(last).lower()))
    activity = tag("ActvtyInd", str(bool(active)).lower())
    general = tag("StmtGnlDtls", tag("StmtId", number), dated, tag("UpdTp/Cd", update), activity)
    return paging + general + tag("SfkpgAcct/Id", ACCOUNT)


def _security(isin):
    return tag("FinInstrmId/ISIN", isin)


def _quantity(path, move):
    return tag(f"{path}/{'Unit' if move.unit == 'UNIT' else 'FaceAmt'}", move.size)


def _names(move):
    return tag("AcctOwnrTxId", move.reference or "NONREF") + (move.theirs and tag("MktInfrstrctrTxId", move.theirs))


def _details(move):
    kind = tag("SttlmTxOrCorpActnEvtTp/SctiesTxTp/Cd", "NETT" if move.netted else "TRAD")
    return kind + tag("SctiesMvmntTp", move.direction) + _quantity("PstngQty/Qty", move)


def semt002(holdings, day=S, **head):
    def balance(isin, held):
        side = tag("ShrtLngInd", "SHOR" if held < 0 else "LONG")
        available = tag("AvlblBal/Qty/Qty/Unit", 1)
        return tag("BalForAcct", _security(isin), tag("AggtBal", side, tag("Qty/Qty/Qty/Unit", abs(held))), available)

    head = _head(tag("StmtDtTm/Dt", day), holdings, **head)
    return document("semt.002.001.10", "SctiesBalCtdyRpt", head, *map(balance, holdings, holdings.values()))


def semt017(*moves, day=S, **head):
    def posting(move):
        dates = tag("FctvSttlmDt/Dt", move.day), tag("SttlmDt/Dt/Dt", "2025-01-02")
        details = tag("TxDtls", _details(move), *dates, move.reversal and tag("RvslInd", "true"))
        return "\n" + tag("FinInstrmDtls", _security(move.isin), tag("Tx", _names(move), details))

    period = tag("StmtPrd/FrDtToDt", tag("FrDt", day), tag("ToDt", day))
    return document("semt.017.001.09", "SctiesTxPstngRpt", _head(period, moves, **head), *map(posting, moves))


def semt018(*moves, day=S, statuses=("SttlmSts/Pdg",), **head):
    postings = [
        tag("Tx", _names(move), tag("TxDtls", _security(move.isin), _details(move), tag("SttlmDt/Dt/Dt", move.day)))
        for move in moves
    ]
    groups = [tag("Sts", tag(f"StsAndRsn/{status}/Rsn/Cd/Cd", "LACK"), *postings) for status in statuses]
    return document("semt.018.001.10", "SctiesTxPdgRpt", _head(tag("StmtDtTm/Dt", day), moves, **head), *groups)


def sese024(move, status="SttlmSts/Flng"):
    details = tag("SfkpgAcct/Id", ACCOUNT), _security(move.isin), _quantity("SttlmQty/Qty", move)
    details += tag("SttlmDt/Dt/Dt", move.day), tag("SctiesMvmntTp", move.direction)
    state = tag(f"{status}/Rsn/Cd/Cd", "LACK")
    return document(
        "sese.024.001.10", "SctiesSttlmTxStsAdvc", tag("TxId", _names(move)), state, tag("TxDtls", *details)
    )


def sese025(move):
    kind = ("sese.026.001.08", "SctiesSttlmTxRvslAdvc") if move.reversal else ("sese.025.001.09", "SctiesSttlmTxConf")
    return document(
        *kind,
        tag("TxIdDtls", _names(move), tag("SctiesMvmntTp", move.direction)),
        tag("TradDtls/FctvSttlmDt/Dt/DtTm", f"{move.day}T10:15:00+02:00"),
        _security(move.isin),
        tag("QtyAndAcctDtls", _quantity("SttldQty/Qty", move), tag("SfkpgAcct/Id", ACCOUNT)),
    )


def semt020(number):
    named = tag("Dtls", tag("Ref/SctiesTxPstngRptId/Id", number), tag("SfkpgAcct/Id", ACCOUNT))
    return document("semt.020.001.05", "SctiesMsgCxlAdvc", named)
