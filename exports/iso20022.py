"""Writing a statement as semt.002.001.11, semt.017.001.12 or semt.018.001.13."""

from lxml import etree

from ledger.statements import model
from ledger.statements.model import Line, Message

Element = etree._Element

_ROOTS = {
    model.HOLDINGS: ("semt.002.001.11", "SctiesBalCtdyRpt"),
    model.MOVEMENTS: ("semt.017.001.12", "SctiesTxPstngRpt"),
    model.PENDING: ("semt.018.001.13", "SctiesTxPdgRpt"),
}


def _add(parent: Element, path: str, text: object = None) -> Element:
    """New elements down the path, in the parent's namespace. Returns the last."""
    for name in path.split("/"):
        parent = etree.SubElement(parent, f"{{{etree.QName(parent).namespace}}}{name}")
    parent.text = None if text is None else str(text).lower() if isinstance(text, bool) else str(text)
    return parent


def _general(root: Element, message: Message) -> None:
    paging = _add(root, "Pgntn")
    _add(paging, "PgNb", 1)
    _add(paging, "LastPgInd", True)
    general = _add(root, "StmtGnlDtls")
    _add(general, "StmtId", message.number)
    if message.kind == model.MOVEMENTS:
        period = _add(general, "StmtPrd/FrDtToDt")
        _add(period, "FrDt", message.first_day)
        _add(period, "ToDt", message.day)
    else:
        _add(general, "StmtDtTm/Dt", message.day)
    _add(general, "Frqcy/Cd", "DAIL")
    _add(general, "UpdTp/Cd", "COMP" if message.complete else "DELT")
    _add(general, *(("StmtStr", "TRAN") if message.kind == model.PENDING else ("StmtBsis/Cd", "SETT")))
    _add(general, "ActvtyInd", bool(message.lines))
    if message.kind != model.PENDING:
        _add(general, "SubAcctInd", False)
    _add(root, "SfkpgAcct/Id", message.account)


def _transaction(posting: Element, line: Line) -> None:
    _add(posting, "AcctOwnrTxId", line.references[0] if line.references else "NONREF")
    details = _add(posting, "TxDtls")
    _add(details, "TxActvty/Cd", "SETT")
    _add(
        details,
        "SttlmTxOrCorpActnEvtTp/SctiesTxTp/Cd",
        "NETT" if line.netted else "PORT" if line.free_of_payment else "TRAD",
    )
    _add(details, "SctiesMvmntTp", "RECE" if line.direction == model.RECEIVE else "DELI")
    _add(details, "Pmt", "FREE" if line.free_of_payment else "APMT")
    if line.status:
        _add(details, "FinInstrmId/ISIN", line.isin)
    _add(details, "PstngQty/Qty/Unit", line.quantity)
    _add(details, "SttlmDt/Dt/Dt" if line.status else "FctvSttlmDt/Dt", line.day)
    if line.status:
        status = {"cancelled": "InstrPrcgSts/Canc", "failing": "SttlmSts/Flng"}.get(line.status, "SttlmSts/Pdg")
        _add(posting, f"StsAndRsn/{status}/{'Rsn/Cd/Cd' if line.reason else 'NoSpcfdRsn'}", line.reason or "NORE")


def write_iso20022(message: Message) -> str:
    version, name = _ROOTS[message.kind]
    namespace = f"urn:iso:std:iso:20022:tech:xsd:{version}"
    document = etree.Element(f"{{{namespace}}}Document", nsmap={None: namespace})  # type: ignore[dict-item]
    root, instruments = _add(document, name), dict[str | None, Element]()
    _general(root, message)
    for line in message.lines:
        if message.kind == model.PENDING:
            _transaction(_add(root, "Txs"), line)
            continue
        if line.isin not in instruments:
            instruments[line.isin] = _add(root, "BalForAcct" if message.kind == model.HOLDINGS else "FinInstrmDtls")
            _add(instruments[line.isin], "FinInstrmId/ISIN", line.isin)
        if message.kind == model.MOVEMENTS:
            _transaction(_add(instruments[line.isin], "Tx"), line)
        else:
            balance = _add(instruments[line.isin], "AggtBal")
            _add(balance, "ShrtLngInd", "SHOR" if (line.quantity or 0) < 0 else "LONG")
            _add(balance, "Qty/Qty/Qty/Unit", abs(line.quantity or 0))
    return etree.tostring(document, xml_declaration=True, encoding="UTF-8", pretty_print=True).decode()
