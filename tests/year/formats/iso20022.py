"""ISO 20022: semt.002, semt.017, semt.018, semt.020, sese.024, sese.025 and sese.026."""

from tests.year.facts import euros
from tests.year.formats import nominal, part_mark, receives, their_number

_THEIRS = {"ASRF": "AcctSvcrTxId", "MITI": "MktInfrstrctrTxId"}
_STATUS = {
    "PEND": ("SttlmSts/Pdg/Rsn/Cd/Cd", "FUTU"),
    "PENF": ("SttlmSts/Flng/Rsn/Cd/Cd", "LACK"),
    "MACH": ("MtchgSts/Mtchd", ""),
    "CAND": ("PrcgSts/Canc/NoSpcfdRsn", "NORE"),
    "OWN": ("SttlmSts/Prtry/PrtrySts", "<Id>PENF</Id><Issr>XCSD</Issr>"),
}


def tag(path, *content):
    text = "".join(str(part) for part in content if part)
    for name in reversed(path.split("/")):
        text = f"<{name}>{text}</{name}>"
    return text


def _document(kind, root, head, *content):
    mark = tag("PssblDplct", "true") if head.mark == "PDE" else head.mark and tag("CpyDplct", head.mark)
    created = tag("CreDt", f"{head.day}T17:00:00Z")
    header = tag("AppHdr", tag("BizMsgIdr", head.number), tag("MsgDefIdr", kind), created, mark)
    body = f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:{kind}">\n{tag(root, *content)}\n</Document>'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tag("BizMsg", header, body)}\n'


def _statement(kind, root, head, dated, lines):
    if head.cancels:
        return _cancellation(head, "SctiesTxPstngRptId/Id")
    general = tag("StmtId", head.number), dated, tag("UpdTp/Cd", "COMP"), tag("ActvtyInd", str(bool(lines)).lower())
    paging = tag("Pgntn", tag("PgNb", 1), tag("LastPgInd", "true"))
    account = tag("SfkpgAcct/Id", head.account)
    return _document(kind, root, head, paging, tag("StmtGnlDtls", *general), account, *(f"\n{one}" for one in lines))


def _cancellation(head, path):
    named = tag("Dtls", tag(f"Ref/{path}", head.cancels), tag("SfkpgAcct/Id", head.account))
    return _document("semt.020.001.05", "SctiesMsgCxlAdvc", head, named)


def _quantity(path, isin, size):
    return tag(f"{path}/FaceAmt", abs(size) * nominal(isin)) if nominal(isin) else tag(f"{path}/Unit", abs(size))


def _amount(name, one):
    side = tag("CdtDbtInd", "DBIT" if receives(one) else "CRDT")
    return one.cents and tag(name, f'<Amt Ccy="EUR">{euros(one.cents)}</Amt>', side)


def _names(head, one, with_trade=True):
    place = "CorpActnEvtId" if one.kind == "CORP" else "TradId" if head.ours == "TRRF" else ""
    theirs = (
        tag(name, their_number(one, kind)) for kind, name in _THEIRS.items() if kind in head.theirs and one.number
    )
    ours = tag("AcctOwnrTxId", "NONREF" if place else one.reference or "NONREF")
    return ours + "".join(theirs) + (tag(place, one.reference) if place and with_trade else "")


def _direction(one):
    return tag("SctiesMvmntTp", "RECE" if receives(one) else "DELI") + tag("Pmt", "APMT" if one.cents else "FREE")


def _details(one):
    kind = tag("SttlmTxOrCorpActnEvtTp/SctiesTxTp/Cd", one.kind) if one.kind != "CORP" else ""
    return kind + _direction(one) + _quantity("PstngQty/Qty", one.isin, one.quantity) + (_amount("PstngAmt", one) or "")


def holdings(head, held):
    lines = [
        tag("BalForAcct", tag("FinInstrmId/ISIN", isin), tag("AggtBal", _quantity("Qty/Qty/Qty", isin, size)))
        for isin, size in held.items()
    ]
    return _statement("semt.002.001.10", "SctiesBalCtdyRpt", head, tag("StmtDtTm/Dt", head.day), lines)


def movements(head, moved):
    def line(one):
        details = tag("TxDtls", _details(one), tag("FctvSttlmDt/Dt", one.day), one.reverses and tag("RvslInd", "true"))
        return tag("FinInstrmDtls", tag("FinInstrmId/ISIN", one.isin), tag("Tx", _names(head, one), details))

    period = tag("StmtPrd/FrDtToDt", tag("FrDt", head.first or head.day), tag("ToDt", head.day))
    return _statement("semt.017.001.09", "SctiesTxPstngRpt", head, period, list(map(line, moved)))


def pending(head, statuses):
    def line(status):
        one = status.movement
        details = tag("TxDtls", tag("FinInstrmId/ISIN", one.isin), _details(one), tag("SttlmDt/Dt/Dt", one.day))
        return tag("Sts", tag("StsAndRsn", tag(*_STATUS[status.code])), tag("Tx", _names(head, one), details))

    dated = tag("StmtDtTm/Dt", head.day)
    return _statement("semt.018.001.10", "SctiesTxPdgRpt", head, dated, list(map(line, statuses)))


def confirmation(head, one):
    if head.cancels:
        return _cancellation(head, "SctiesSttlmTxConfId/TxId")
    kind = ("sese.026.001.08", "SctiesSttlmTxRvslAdvc") if one.reverses else ("sese.025.001.09", "SctiesSttlmTxConf")
    trade = tag("TradId", one.reference) if head.ours == "TRRF" else ""
    sizes = {"SttldQty/Qty": one.quantity, "PrevslySttldQty": one.earlier, "RmngToBeSttldQty": one.rest}
    quantities = (_quantity(path, one.isin, size) for path, size in sizes.items() if size)
    return _document(
        *kind, head, tag("TxIdDtls", _names(head, one, with_trade=False), _direction(one)),
        part_mark(one) and tag("AddtlParams/PrtlSttlm", part_mark(one)),
        tag("TradDtls", trade, tag("FctvSttlmDt/Dt/Dt", one.day)), tag("FinInstrmId/ISIN", one.isin),
        tag("QtyAndAcctDtls", *quantities, tag("SfkpgAcct/Id", head.account)),
        tag("SttlmParams/SctiesTxTp/Cd", one.kind), _amount("SttldAmt", one),
    )  # fmt: skip


def advice(head, status):
    one = status.movement
    details = tag(
        "TxDtls", head.ours == "TRRF" and tag("TradId", one.reference), tag("SfkpgAcct/Id", head.account),
        tag("FinInstrmId/ISIN", one.isin), _quantity("SttlmQty/Qty", one.isin, one.quantity), _amount("SttlmAmt", one),
        tag("SttlmDt/Dt/Dt", one.day), _direction(one),
    )  # fmt: skip
    names = tag("TxId", _names(head, one, with_trade=False))
    return _document("sese.024.001.10", "SctiesSttlmTxStsAdvc", head, names, tag(*_STATUS[status.code]), details)
