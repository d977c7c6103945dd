"""ISO 20022: statements semt.002, semt.017 and semt.018, the status advice sese.024 and the confirmation sese.025.

Elements are found by their names alone, so any version is read, in any wrapper and with or without namespaces.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal

from lxml import etree

from imports import limits
from imports.statements.checks import (
    DIRECTIONS,
    DUPLICATES,
    STATUSES,
    check_message,
    check_turnover,
    day_of,
    once_each,
    part_of,
    with_links,
)
from ledger.problems import Origin, Refusal, refusal
from ledger.statements import model
from ledger.statements.model import Line, Message
from ledger.values import plain

Element = etree._Element

_ROOTS = {
    "SctiesBalCtdyRpt": (model.HOLDINGS, "semt.002"),
    "CtdyStmtOfHldgsV02": (model.HOLDINGS, "semt.002"),
    "CtdyStmtOfHldgs": (model.HOLDINGS, "semt.002"),
    "semt.002.001.01": (model.HOLDINGS, "semt.002"),
    "SctiesTxPstngRpt": (model.MOVEMENTS, "semt.017"),
    "SctiesTxPdgRpt": (model.PENDING, "semt.018"),
    "SctiesSttlmTxStsAdvc": (model.STATUS, "sese.024"),
    "SctiesSttlmTxConf": (model.CONFIRMATION, "sese.025"),
    "SctiesSttlmTxRvslAdvc": (model.CONFIRMATION, "sese.026"),
    "SctiesMsgCxlAdvc": (model.ANY_KIND, "semt.020"),
}
_UNITS = {"Unit": model.UNITS, "FaceAmt": model.FACE_AMOUNT, "AmtsdVal": "amortised-value"}
_STATUS = {"Canc": "cancelled", "Rjctd": "rejected", "Flng": "failing", "Pdg": "pending", "Umtchd": "unmatched"}
_STATUS |= {"Mtchd": "matched", "AckdAccptd": "accepted"}
# Where a reference may stand, and its kind.
_LINKS = {
    "AcctOwnrTxId": "RELA", "TradId": "TRRF", "UnqTxIdr": "UTI", "CmonId": "COMM", "CorpActnEvtId": "CORP",
    "AcctSvcrTxId": "ASRF", "MktInfrstrctrTxId": "MITI", "CtrPtyMktInfrstrctrTxId": "CMIT", "PrcrTxId": "PCTI",
    "PoolId": "POOL", "MstrRef": "MAST", "ClntRef/Ref": "CLNT", "NetgSvcPrvdrId": "NTSP", "ClntTrptyCollTxId": "CLTR",
    "TrptyAgtSvcPrvdrCollTxId": "TRCI", "Lnkgs/SctiesSttlmTxId": "LINK", "RcvgSttlmPties/*/PrcgId": "PROC",
    "DlvrgSttlmPties/*/PrcgId": "PROC", "ConfRef/Id": "PREV",
}  # fmt: skip
# Families of messages on securities and on the network itself.
_BESIDE = re.compile("Scties|Sctys|Intra|CorpActn|Mtg|Shrhldg|Buyr|PrtflTrf|Sys|RctAck|MsgRjct|admi")
_NOTHING = etree.Element("nothing")
_DECLARATION = r"<\?xml[^>]{0,200}\?>"
_AGAIN = "Ask the Depository to send it again."


def _find(element: Element, *paths: str) -> Element:
    return next((found for path in paths if (found := element.find(path)) is not None), _NOTHING)


def _text(element: Element, *paths: str) -> str:
    """The first text at the first of the paths that has any, however deeply its choices are nested."""
    texts = (str(text).strip() for path in paths for text in _find(element, path).itertext())
    return next(filter(None, texts), "")


def _code(element: Element, path: str) -> str:
    """A proprietary code is the sender's own, and does not have the standard's meaning."""
    return _text(element, path) if _find(element, f"{path}/Prtry") is _NOTHING else ""


def _is_true(text: str) -> bool | None:
    return {"true": True, "1": True, "false": False, "0": False}.get(text.lower())


class _Reader:
    def __init__(self, root: Element, name: str, header: Element) -> None:
        self._root, self._header, self._header_number = root, header, _text(header, "BizMsgIdr")
        self.message = Message(*_ROOTS[root.tag], Origin(name, self._place(root)))
        marks = _text(header, "CpyDplct"), _text(root, "Id/CpyDplct", "CpyDplct")
        self.message.duplicate = any(mark in DUPLICATES for mark in marks) or bool(
            _is_true(_text(header, "PssblDplct"))
        )

    @staticmethod
    def _place(element: Element) -> int:
        return int(str(element.sourceline or 0))

    def read(self) -> Message:
        message, root, general = self.message, self._root, _find(self._root, "StmtGnlDtls")
        message.number = _text(general, "StmtId", "Ref") or _text(root, "MsgId", "Id") or self._header_number
        message.series, message.account = _text(general, "RptNb"), self._account(root)
        message.complete = _code(general, "UpdTp") != "DELT"
        message.settled_basis = _code(general, "StmtBsis") in ("", "SETT")
        message.first_day = self._day(general, "StmtPrd/*/FrDt", "StmtPrd/*/FrDtTm")
        message.day = self._day(general, "StmtDtTm", "StmtPrd/*/ToDt", "StmtPrd/*/ToDtTm")
        if (paging := _find(root, "Pgntn", "MsgPgntn")) is not _NOTHING:
            number, last = _text(paging, "PgNb"), _is_true(_text(paging, "LastPgInd"))
            if re.fullmatch("[0-9]{1,5}", number) and last is not None:
                message.page, message.is_last_page = max(int(number), 1), last
            else:
                message.fault("The page number cannot be read.", line=self._place(paging))
        readers = {model.HOLDINGS: self._holdings, model.MOVEMENTS: self._movements, model.PENDING: self._pending}
        readers |= {model.CONFIRMATION: self._confirmation, model.STATUS: self._advice}
        if message.kind in readers:
            message.lines = list(readers[message.kind]())
        else:
            message.number, message.account = self._header_number, _text(root, ".//SfkpgAcct/Id")
            message.cancels = _text(root, "Dtls/Ref", "Ref")
        activity = _is_true(_text(general, "ActvtyInd"))
        # In a statement of holdings some senders mean by it that nothing has moved.
        check_message(message, None if message.kind == model.HOLDINGS and not activity else activity)
        return message

    def _account(self, element: Element) -> str:
        older = "" if element is self._root else _text(element, "Id")
        return _text(element, "SfkpgAcct/Id", "AcctDtls/Id") or older

    def _day(self, element: Element, *paths: str) -> date | None:
        dated = [path for path in paths if _find(element, f"{path}/DtCd") is _NOTHING]
        return day_of(_text(element, *dated), self.message, self._place(element))

    def _quantity(self, element: Element) -> tuple[Decimal | None, str]:
        for tag, unit in _UNITS.items():
            if text := _text(element, f".//{tag}"):
                if re.fullmatch(r"[-+]?([0-9]{1,30}(\.[0-9]{0,30})?|\.[0-9]{1,30})", text):
                    quantity = Decimal(plain(Decimal(text)))
                    return -abs(quantity) if _text(element, "ShrtLngInd") == "SHOR" else quantity, unit
                self.message.fault(f"'{text[:40]}' is not a quantity.", line=self._place(element))
        return None, model.UNITS

    def _line(self, at: Element, instrument: Element, quantity: Element, day: date | None) -> Line:
        isin = _text(instrument, "FinInstrmId/ISIN", "FinInstrmId/Id/ISIN", "FinInstrmDtls/Id/ISIN").upper()
        number, unit = self._quantity(quantity)
        return Line(self._place(at), isin or None, number, day, unit)

    def _detailed(self, line: Line, names: Element, details: Element) -> Line:
        places = dict.fromkeys((names, details, _find(details, "TradDtls"), _find(details, "AddtlParams")))
        links = [
            (kind, (found.text or "").strip())
            for path, kind in _LINKS.items()
            for place in places
            for found in place.iterfind(path)
        ]
        links += [("PREV", _text(self._header, "Rltd/BizMsgIdr"))] * (self.message.kind == model.CONFIRMATION)
        amount = _find(details, "SttldAmt/Amt", "PstngAmt/Amt", "SttlmAmt/Amt")
        is_readable = re.fullmatch(r"[0-9]{1,18}(\.[0-9]{0,14})?", text := (amount.text or "").strip())
        is_free = (_text(details, "Pmt") or _text(names, "Pmt")) == "FREE"
        return replace(
            with_links(line, links),
            direction=DIRECTIONS.get(_text(details, "SctiesMvmntTp") or _text(names, "SctiesMvmntTp"), ""),
            netted=_text(details, "*/SctiesTxTp/Cd") == "NETT",
            reversal=bool(_is_true(_text(details, "RvslInd"))),
            amount=Decimal(text) if is_readable else Decimal(0) if is_free else None,
            currency=amount.get("Ccy", "")[:3] if is_readable else "",
        )

    def _per_account(self, tag: str) -> Iterator[tuple[str, Element]]:
        yield from (("", element) for element in self._root.iterfind(tag))
        for holder in self._root.iterfind("SubAcctDtls"):
            for element in (*holder.iterfind(tag), *holder.iterfind("BalForSubAcct")):
                yield self._account(holder), element

    def _holdings(self) -> Iterator[Line]:
        for sub_account, balance in self._per_account("BalForAcct"):
            line = self._line(balance, balance, _find(balance, "AggtBal", "AggtQty"), self.message.day)
            yield replace(line, sub_account=sub_account)

    def _movements(self) -> Iterator[Line]:
        for sub_account, instrument in self._per_account("FinInstrmDtls"):
            lines = []
            for posting in instrument.iterfind("Tx"):
                details = _find(posting, "TxDtls")
                day = self._day(details, "FctvSttlmDt", "SttlmDt")
                line = self._line(posting, instrument, _find(details, "PstngQty"), day)
                lines.append(replace(self._detailed(line, posting, details), sub_account=sub_account))
            (opening, unit), (closing, other) = (
                self._quantity(_find(instrument, tag)) for tag in ("OpngBal", "ClsgBal")
            )
            if opening is not None and closing is not None and {other, *(line.unit for line in lines)} == {unit}:
                check_turnover(self.message, lines, opening, closing, self._place(instrument))
            yield from lines

    def _with_status(self, line: Line, holders: list[Element], otherwise: str) -> Line:
        found = {_STATUS.get(element.tag) for holder in holders for element in holder.iter()}
        for own in (one for holder in holders for one in holder.iter("Prtry") if one.find("PrtrySts") is not None):
            cause = f"The status {_text(own, 'PrtrySts/Id')[:20]} is the sender's own code, and was not acted on."
            self.message.warn(cause, self._place(own))
        reasons = (_text(reason, "Cd") for holder in holders for reason in holder.iter("Rsn"))
        status = next((status for status in STATUSES if status in found), otherwise)
        return replace(line, status=status, reason=" ".join(dict.fromkeys(filter(None, reasons))))

    def _unsettled(self, posting: Element) -> Line:
        details = _find(posting, "TxDtls")
        day = self._day(details, "SttlmDt", "XpctdSttlmDt")
        return self._detailed(self._line(posting, details, _find(details, "PstngQty"), day), posting, details)

    def _pending(self) -> Iterator[Line]:
        """By status or by transaction."""
        root = self._root
        groups = ((one.findall("StsAndRsn"), map(self._unsettled, one.iterfind("Tx"))) for one in root.iterfind("Sts"))
        found = [
            *once_each(groups),
            *((self._unsettled(one), one.findall("StsAndRsn")) for one in root.iterfind("Txs")),
        ]
        return (self._with_status(line, holders, "pending") for line, holders in found)

    def _confirmation(self) -> Iterator[Line]:
        root, holding = self._root, _find(self._root, "QtyAndAcctDtls")
        self.message.account = self._account(holding)
        day = self._day(_find(root, "TradDtls"), "FctvSttlmDt", "SttlmDt")
        line = self._detailed(self._line(root, root, _find(holding, "SttldQty"), day), _find(root, "TxIdDtls"), root)
        earlier, rest = (self._quantity(_find(holding, tag))[0] for tag in ("PrevslySttldQty", "RmngToBeSttldQty"))
        part = part_of(_text(root, "AddtlParams/PrtlSttlm"), earlier, rest)
        yield replace(line, reversal=self.message.format == "sese.026", part=part)

    def _advice(self) -> Iterator[Line]:
        root, details = self._root, _find(self._root, "TxDtls")
        self.message.account, self.message.day = self._account(details), self._day(self._header, "CreDt")
        line = self._line(root, details, _find(details, "SttlmQty"), self._day(details, "SttlmDt"))
        holders = [element for element in root if element.tag.endswith("Sts")]
        yield self._with_status(self._detailed(line, _find(root, "TxId"), details), holders, "accepted")


def _too_deep(name: str) -> Refusal:
    cause = f"Elements are nested beyond the limit of {limits.NESTING}."
    return refusal(cause, "No statement is like that; check the file.", origin=Origin(name))


def _tree(text: str, name: str) -> Element:
    if re.search("<!(DOCTYPE|ENTITY)", text, re.IGNORECASE):
        cause = "The XML declares a document type or entities, which Tierbook never resolves."
        raise refusal(cause, "No ISO 20022 message has them; ask for the file without.", origin=Origin(name))
    # A header and its document often stand side by side with no root, each with its own declaration.
    wrapped = "<file>" + re.sub(rf"{_DECLARATION}|[\ufeff\x1a]", "", text) + "</file>"
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_pis=True
    )
    try:
        tree = etree.fromstring(wrapped.encode("utf-8", "replace"), parser)
    except etree.XMLSyntaxError as error:
        if "Excessive depth" in str(error.msg):
            raise _too_deep(name) from None
        cause = f"The XML is truncated or damaged: {str(error.msg)[:150]}."
        raise refusal(cause, _AGAIN, origin=Origin(name, error.lineno or 0)) from None
    if tree.find("/".join("*" * (limits.NESTING + 1))) is not None:
        raise _too_deep(name)
    for element in tree.iter():
        element.tag = element.tag.rpartition("}")[2]
    ends_with_header = len(tree) and tree[0].tag == tree[-1].tag == "AppHdr"
    if ends_with_header or re.search(rf"{_DECLARATION}\s*$", text[-1000:]):
        raise refusal("The file is truncated: a message has a header and no text.", _AGAIN, origin=Origin(name))
    return tree


def read_iso20022(text: str, name: str) -> list[Message]:
    messages, header = [], _NOTHING
    for element in _tree(text, name).iter("BizMsgIdr", "Document", *_ROOTS):
        if element.tag == "BizMsgIdr":
            parent = element.getparent()
            header = parent if parent is not None and parent.tag != "Rltd" else header
        elif element.tag in _ROOTS:
            messages.append(_Reader(element, name, header).read())
            header = _NOTHING
        elif len(element) and element[0].tag not in _ROOTS and not list(element.iterancestors(*_ROOTS)):
            messages.append(Message(model.OTHER, element[0].tag, Origin(name, int(str(element.sourceline or 0)))))
            messages[-1].is_stranger = not _BESIDE.match(element[0].tag)
            header = _NOTHING
    return messages
