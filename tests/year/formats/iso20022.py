"""ISO 20022: semt.002, semt.017, semt.018, semt.020, sese.024, sese.025 and sese.026."""

from tests.year.facts import euros
from tests.year.formats import is_debt, receives, their_number

_THEIRS = {"ASRF": "AcctSvcrTxId", "MITI": "MktInfrstrctrTxId"}
_STATUS = {
    "PEND": ("SttlmSts/Pdg/Rsn/Cd/Cd", "FUTU"),
    "PENF": ("SttlmSts/Flng/Rsn/Cd/Cd", "LACK"),
    "MACH": ("MtchgSts/Mtchd", ""),
    "CAND": ("PrcgSts/Canc/NoSpcfdRsn", "NORE"),
    "OWN": ("SttlmSts/Prtry/PrtrySts", "<Id>PENF</Id><Issr>XCSD</Issr>"),
}


def _tag(path, *content):
    text = "".join(str(part) for part in content if part)
    for name in reversed(path.split("/")):
        text = f"<{name}>{text}</{name}>"
    return text


def _document(kind, root, head, *content):
    mark = _tag("PssblDplct", "true") if head.mark == "PDE" else head.mark and _tag("CpyDplct", head.mark)
    created = _tag("CreDt", f"{head.day}T17:00:00Z")
    header = _tag("AppHdr", _tag("BizMsgIdr", head.number), _tag("MsgDefIdr", kind), created, mark)
    body = f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:{kind}">\n{_tag(root, *content)}\n</Document>'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{_tag("BizMsg", header, body)}\n'


def _statement(kind, root, head, dated, lines):
    if head.cancels:
        return _cancellation(head, "SctiesTxPstngRptId/Id")
    general = _tag("StmtId", head.number), dated, _tag("UpdTp/Cd", "COMP"), _tag("ActvtyInd", str(bool(lines)).lower())
    paging = _tag("Pgntn", _tag("PgNb", 1), _tag("LastPgInd", "true"))
    account = _tag("SfkpgAcct/Id", head.account)
    return _document(kind, root, head, paging, _tag("StmtGnlDtls", *general), account, *(f"\n{one}" for one in lines))


def _cancellation(head, path):
    named = _tag("Dtls", _tag(f"Ref/{path}", head.cancels), _tag("SfkpgAcct/Id", head.account))
    return _document("semt.020.001.05", "SctiesMsgCxlAdvc", head, named)


def _quantity(path, isin, size):
    return _tag(f"{path}/FaceAmt", abs(size) * 100) if is_debt(isin) else _tag(f"{path}/Unit", abs(size))


def _amount(name, one):
    side = _tag("CdtDbtInd", "DBIT" if receives(one) else "CRDT")
    return one.cents and _tag(name, f'<Amt Ccy="EUR">{euros(one.cents)}</Amt>', side)


def _names(head, one, with_trade=True):
    place = "CorpActnEvtId" if one.kind == "CORP" else "TradId" if head.ours == "TRRF" else ""
    theirs = (_tag(tag, their_number(one, kind)) for kind, tag in _THEIRS.items() if kind in head.theirs and one.number)
    ours = _tag("AcctOwnrTxId", "NONREF" if place else one.reference or "NONREF")
    return ours + "".join(theirs) + (_tag(place, one.reference) if place and with_trade else "")


def _direction(one):
    return _tag("SctiesMvmntTp", "RECE" if receives(one) else "DELI") + _tag("Pmt", "APMT" if one.cents else "FREE")


def _details(one):
    kind = _tag("SttlmTxOrCorpActnEvtTp/SctiesTxTp/Cd", one.kind) if one.kind != "CORP" else ""
    return kind + _direction(one) + _quantity("PstngQty/Qty", one.isin, one.quantity) + (_amount("PstngAmt", one) or "")


def holdings(head, held):
    lines = [
        _tag("BalForAcct", _tag("FinInstrmId/ISIN", isin), _tag("AggtBal", _quantity("Qty/Qty/Qty", isin, size)))
        for isin, size in held.items()
    ]
    return _statement("semt.002.001.10", "SctiesBalCtdyRpt", head, _tag("StmtDtTm/Dt", head.day), lines)


def movements(head, moved):
    def line(one):
        details = _tag(
            "TxDtls", _details(one), _tag("FctvSttlmDt/Dt", one.day), one.reverses and _tag("RvslInd", "true")
        )
        return _tag("FinInstrmDtls", _tag("FinInstrmId/ISIN", one.isin), _tag("Tx", _names(head, one), details))

    period = _tag("StmtPrd/FrDtToDt", _tag("FrDt", head.first or head.day), _tag("ToDt", head.day))
    return _statement("semt.017.001.09", "SctiesTxPstngRpt", head, period, list(map(line, moved)))


def pending(head, statuses):
    def line(status):
        one = status.movement
        details = _tag("TxDtls", _tag("FinInstrmId/ISIN", one.isin), _details(one), _tag("SttlmDt/Dt/Dt", one.day))
        return _tag("Sts", _tag("StsAndRsn", _tag(*_STATUS[status.code])), _tag("Tx", _names(head, one), details))

    dated = _tag("StmtDtTm/Dt", head.day)
    return _statement("semt.018.001.10", "SctiesTxPdgRpt", head, dated, list(map(line, statuses)))


def confirmation(head, one):
    if head.cancels:
        return _cancellation(head, "SctiesSttlmTxConfId/TxId")
    kind = ("sese.026.001.08", "SctiesSttlmTxRvslAdvc") if one.reverses else ("sese.025.001.09", "SctiesSttlmTxConf")
    trade = _tag("TradId", one.reference) if head.ours == "TRRF" else ""
    return _document(
        *kind, head, _tag("TxIdDtls", _names(head, one, with_trade=False), _direction(one)),
        _tag("TradDtls", trade, _tag("FctvSttlmDt/Dt/Dt", one.day)), _tag("FinInstrmId/ISIN", one.isin),
        _tag("QtyAndAcctDtls", _quantity("SttldQty/Qty", one.isin, one.quantity), _tag("SfkpgAcct/Id", head.account)),
        _tag("SttlmParams/SctiesTxTp/Cd", one.kind), _amount("SttldAmt", one),
    )  # fmt: skip


def advice(head, status):
    one = status.movement
    details = _tag(
        "TxDtls", head.ours == "TRRF" and _tag("TradId", one.reference), _tag("SfkpgAcct/Id", head.account),
        _tag("FinInstrmId/ISIN", one.isin), _quantity("SttlmQty/Qty", one.isin, one.quantity), _amount("SttlmAmt", one),
        _tag("SttlmDt/Dt/Dt", one.day), _direction(one),
    )  # fmt: skip
    names = _tag("TxId", _names(head, one, with_trade=False))
    return _document("sese.024.001.10", "SctiesSttlmTxStsAdvc", head, names, _tag(*_STATUS[status.code]), details)
