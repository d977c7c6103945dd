"""ISO 20022: statements semt.002, semt.017 and semt.018, the status advice sese.024 and the confirmation sese.025.

So too a confirmation's reversal, sese.026, and a message's cancellation, semt.020.
Elements are found by their names alone, so any version is read, in any wrapper and with or without namespaces.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal

from imports.elements import NOTHING, Element, find, line_of, text_at, tree_of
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
from ledger.problems import Origin
from ledger.statements import model
from ledger.statements.model import Line, Message
from ledger.values import plain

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


def _code(element: Element, path: str) -> str:
    """A proprietary code is the sender's own, and does not have the standard's meaning."""
    return text_at(element, path) if find(element, f"{path}/Prtry") is NOTHING else ""


def _is_true(text: str) -> bool | None:
    return {"true": True, "1": True, "false": False, "0": False}.get(text.lower())


class _Reader:
    def __init__(self, root: Element, name: str, header: Element) -> None:
        self._root, self._header, self._header_number = root, header, text_at(header, "BizMsgIdr")
        self.message = Message(*_ROOTS[root.tag], Origin(name, line_of(root)))
        marks = text_at(header, "CpyDplct"), text_at(root, "Id/CpyDplct", "CpyDplct")
        self.message.duplicate = any(mark in DUPLICATES for mark in marks) or bool(
            _is_true(text_at(header, "PssblDplct"))
        )

    def read(self) -> Message:
        message, root, general = self.message, self._root, find(self._root, "StmtGnlDtls")
        message.number = text_at(general, "StmtId", "Ref") or text_at(root, "MsgId", "Id") or self._header_number
        message.series, message.account = text_at(general, "RptNb"), self._account(root)
        message.complete = _code(general, "UpdTp") != "DELT"
        message.settled_basis = _code(general, "StmtBsis") in ("", "SETT")
        message.first_day = self._day(general, "StmtPrd/*/FrDt", "StmtPrd/*/FrDtTm")
        message.day = self._day(general, "StmtDtTm", "StmtPrd/*/ToDt", "StmtPrd/*/ToDtTm")
        if (paging := find(root, "Pgntn", "MsgPgntn")) is not NOTHING:
            number, last = text_at(paging, "PgNb"), _is_true(text_at(paging, "LastPgInd"))
            if re.fullmatch("[0-9]{1,5}", number) and last is not None:
                message.page, message.is_last_page = max(int(number), 1), last
            else:
                message.fault("The page number cannot be read.", line=line_of(paging))
        readers = {model.HOLDINGS: self._holdings, model.MOVEMENTS: self._movements, model.PENDING: self._pending}
        readers |= {model.CONFIRMATION: self._confirmation, model.STATUS: self._advice}
        if message.kind in readers:
            message.lines = list(readers[message.kind]())
        else:
            message.number, message.account = self._header_number, text_at(root, ".//SfkpgAcct/Id")
            message.cancels = text_at(root, "Dtls/Ref", "Ref")
        activity = _is_true(text_at(general, "ActvtyInd"))
        # In a statement of holdings some senders mean by it that nothing has moved.
        check_message(message, None if message.kind == model.HOLDINGS and not activity else activity)
        return message

    def _account(self, element: Element) -> str:
        older = "" if element is self._root else text_at(element, "Id")
        return text_at(element, "SfkpgAcct/Id", "AcctDtls/Id") or older

    def _day(self, element: Element, *paths: str) -> date | None:
        dated = [path for path in paths if find(element, f"{path}/DtCd") is NOTHING]
        return day_of(text_at(element, *dated), self.message, line_of(element))

    def _quantity(self, element: Element) -> tuple[Decimal | None, str]:
        for tag, unit in _UNITS.items():
            if text := text_at(element, f".//{tag}"):
                if re.fullmatch(r"[-+]?([0-9]{1,30}(\.[0-9]{0,30})?|\.[0-9]{1,30})", text):
                    quantity = Decimal(plain(Decimal(text)))
                    return -abs(quantity) if text_at(element, "ShrtLngInd") == "SHOR" else quantity, unit
                self.message.fault(f"'{text[:40]}' is not a quantity.", line=line_of(element))
        return None, model.UNITS

    def _line(self, at: Element, instrument: Element, quantity: Element, day: date | None) -> Line:
        isin = text_at(instrument, "FinInstrmId/ISIN", "FinInstrmId/Id/ISIN", "FinInstrmDtls/Id/ISIN").upper()
        number, unit = self._quantity(quantity)
        return Line(line_of(at), isin or None, number, day, unit)

    def _detailed(self, line: Line, names: Element, details: Element) -> Line:
        places = dict.fromkeys((names, details, find(details, "TradDtls"), find(details, "AddtlParams")))
        links = [
            (kind, (found.text or "").strip())
            for path, kind in _LINKS.items()
            for place in places
            for found in place.iterfind(path)
        ]
        links += [("PREV", text_at(self._header, "Rltd/BizMsgIdr"))] * (self.message.kind == model.CONFIRMATION)
        amount = find(details, "SttldAmt/Amt", "PstngAmt/Amt", "SttlmAmt/Amt")
        is_readable = re.fullmatch(r"[0-9]{1,18}(\.[0-9]{0,14})?", text := (amount.text or "").strip())
        is_free = (text_at(details, "Pmt") or text_at(names, "Pmt")) == "FREE"
        return replace(
            with_links(line, links),
            direction=DIRECTIONS.get(text_at(details, "SctiesMvmntTp") or text_at(names, "SctiesMvmntTp"), ""),
            netted=text_at(details, "*/SctiesTxTp/Cd") == "NETT",
            reversal=bool(_is_true(text_at(details, "RvslInd"))),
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
            line = self._line(balance, balance, find(balance, "AggtBal", "AggtQty"), self.message.day)
            yield replace(line, sub_account=sub_account)

    def _movements(self) -> Iterator[Line]:
        for sub_account, instrument in self._per_account("FinInstrmDtls"):
            lines = []
            for posting in instrument.iterfind("Tx"):
                details = find(posting, "TxDtls")
                day = self._day(details, "FctvSttlmDt", "SttlmDt")
                line = self._line(posting, instrument, find(details, "PstngQty"), day)
                lines.append(replace(self._detailed(line, posting, details), sub_account=sub_account))
            (opening, unit), (closing, other) = (
                self._quantity(find(instrument, tag)) for tag in ("OpngBal", "ClsgBal")
            )
            if opening is not None and closing is not None and {other, *(line.unit for line in lines)} == {unit}:
                check_turnover(self.message, lines, opening, closing, line_of(instrument))
            yield from lines

    def _with_status(self, line: Line, holders: list[Element], otherwise: str) -> Line:
        found = {_STATUS.get(element.tag) for holder in holders for element in holder.iter()}
        for own in (one for holder in holders for one in holder.iter("Prtry") if one.find("PrtrySts") is not None):
            cause = f"The status {text_at(own, 'PrtrySts/Id')[:20]} is the sender's own code, and was not acted on."
            self.message.warn(cause, line_of(own))
        reasons = (text_at(reason, "Cd") for holder in holders for reason in holder.iter("Rsn"))
        status = next((status for status in STATUSES if status in found), otherwise)
        return replace(line, status=status, reason=" ".join(dict.fromkeys(filter(None, reasons))))

    def _unsettled(self, posting: Element) -> Line:
        details = find(posting, "TxDtls")
        day = self._day(details, "SttlmDt", "XpctdSttlmDt")
        return self._detailed(self._line(posting, details, find(details, "PstngQty"), day), posting, details)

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
        root, holding = self._root, find(self._root, "QtyAndAcctDtls")
        self.message.account = self._account(holding)
        day = self._day(find(root, "TradDtls"), "FctvSttlmDt", "SttlmDt")
        line = self._detailed(self._line(root, root, find(holding, "SttldQty"), day), find(root, "TxIdDtls"), root)
        earlier, rest = (self._quantity(find(holding, tag))[0] for tag in ("PrevslySttldQty", "RmngToBeSttldQty"))
        part = part_of(text_at(root, "AddtlParams/PrtlSttlm"), earlier, rest)
        yield replace(line, reversal=self.message.format == "sese.026", part=part)

    def _advice(self) -> Iterator[Line]:
        root, details = self._root, find(self._root, "TxDtls")
        self.message.account, self.message.day = self._account(details), self._day(self._header, "CreDt")
        line = self._line(root, details, find(details, "SttlmQty"), self._day(details, "SttlmDt"))
        holders = [element for element in root if element.tag.endswith("Sts")]
        yield self._with_status(self._detailed(line, find(root, "TxId"), details), holders, "accepted")


def read_iso20022(text: str, name: str) -> list[Message]:
    messages, header = [], NOTHING
    for element in tree_of(text, name).iter("BizMsgIdr", "Document", *_ROOTS):
        if element.tag == "BizMsgIdr":
            parent = element.getparent()
            header = parent if parent is not None and parent.tag != "Rltd" else header
        elif element.tag in _ROOTS:
            messages.append(_Reader(element, name, header).read())
            header = NOTHING
        elif len(element) and element[0].tag not in _ROOTS and not list(element.iterancestors(*_ROOTS)):
            messages.append(Message(model.OTHER, element[0].tag, Origin(name, line_of(element))))
            messages[-1].is_stranger = not _BESIDE.match(element[0].tag)
            header = NOTHING
    return messages
