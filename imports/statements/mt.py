"""ISO 15022: statements MT535, MT536 and MT537, confirmations MT544-547, and the status advice MT548."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal

from imports.statements.checks import (
    DIRECTIONS,
    DUPLICATES,
    STATUSES,
    check_message,
    check_turnover,
    day_of,
    once_each,
    part_of,
    references,
    with_links,
)
from imports.statements.fin import Block, Field, RawMessage, split_messages
from ledger.problems import Origin
from ledger.statements import model
from ledger.statements.model import Line, Message

_KINDS = {"535": model.HOLDINGS, "536": model.MOVEMENTS, "537": model.PENDING, "548": model.STATUS}
_KINDS |= dict.fromkeys(("544", "545", "546", "547", "54x"), model.CONFIRMATION)
_UNITS = {"UNIT": model.UNITS, "FAMT": model.FACE_AMOUNT, "AMOR": "amortised-value"}
_QUANTITY = re.compile(r"(UNIT|FAMT|AMOR)/(N?)([0-9]{1,30})(?:,([0-9]{0,30}))?")
_AMOUNT = re.compile(r"N?([A-Z]{3})([0-9]{1,15})(?:,([0-9]{0,14}))?")
_STATUS = {
    "SETT/PENF": "failing", "SETT/PEND": "pending", "MTCH/NMAT": "unmatched", "INMH/NMAT": "unmatched",
    "MTCH/MACH": "matched", "IPRC/CAND": "cancelled", "CPRC/CAND": "cancelled", "IPRC/REJT": "rejected",
    "IPRC/PACK": "accepted",
}  # fmt: skip


def _type_without_envelope(body: Block) -> str:
    general = body.first("GENL")
    if body.inside("TRADDET"):
        parties = [one.qualifier for block in body.first("SETDET").inside("SETPRTY") for one in block.all("95")]
        if not body.first("FIAC").all("36", "ESTT"):
            return "540"
        # A receipt names the agent who delivers, and a delivery the one who receives.
        sides = {"DEAG", "REAG"} & set(parties)
        return ("544" if sides == {"DEAG"} else "546") if len(sides) == 1 else "54x"
    if body.inside("USECU") or general.all("22", "CAEV"):
        return "56x"
    if body.inside("SETTRAN") or general.inside("STAT"):
        return "548"
    if general.all("22", "STST") or body.inside("STAT") or body.inside("TRANS") or body.inside("PENA"):
        return "537"
    has_postings = any(block.inside("TRAN") for _, block in _instruments(body))
    return "536" if general.all("69") or has_postings else "535"


def _instruments(body: Block) -> Iterator[tuple[str, Block]]:
    """Each FIN block, with its sub-account."""
    for holder in (body, *body.inside("SUBSAFE")):
        yield from ((_account(holder), block) for block in holder.inside("FIN"))


def _account(block: Block) -> str:
    for found in block.all("97", "SAFE"):
        # Option B puts a type of account before the number.
        return found.value.partition("/")[2] if found.tag == "97B" else found.value
    return ""


class _Reader:
    def __init__(self, raw: RawMessage, name: str) -> None:
        self._body, self._general = raw.body, raw.body.first("GENL")
        self._type, origin = raw.type or _type_without_envelope(raw.body), Origin(name, raw.body.line)
        self.message = Message(_KINDS.get(self._type, model.OTHER), f"MT{self._type}", origin)
        self.message.is_stranger = not self._type.startswith("5")
        self.message.duplicate = bool(raw.trailers & {"PDE", "PDM"})
        if "TNG" in raw.trailers and self.message.kind != model.OTHER:
            self.message.fault("This is a training message, and no record.", "Ask the Depository for the live one.")
        # Other types have fields of other shapes, so only their envelopes can be judged.
        flaws = [one for one in raw.flaws if self.message.kind != model.OTHER or "not a field" not in one[0]]
        for flaw, line in flaws[:5]:
            self.message.fault(f"The message is truncated or damaged: {flaw}.", line=line)
        if raw.rejected:
            self.message.fault("The SWIFT network rejected this message.")

    def read(self) -> Message:
        message = self.message
        if message.kind == model.OTHER:
            return message
        self._read_general()
        readers = {model.HOLDINGS: self._holdings, model.MOVEMENTS: self._movements, model.PENDING: self._pending}
        readers |= {model.CONFIRMATION: self._confirmation, model.STATUS: self._advice}
        message.lines = list(readers[message.kind]()) if message.kind in readers else []
        activity = {"Y": True, "N": False}.get(self._general.value("17B", "ACTI"))
        check_message(message, None if message.kind in (model.PENALTIES, model.OTHER) else activity)
        return message

    def _read_general(self) -> None:
        message, general = self.message, self._general
        message.number = "".join(references(general.value("20", "SEME")))
        message.series, message.account = general.value("13", "STAT"), _account(general)
        message.complete = general.code("22", "CODE") != "DELT"
        message.settled_basis = general.code("22", "STBA") in ("", "SETT")
        message.day = self._day(general, "STAT")
        for period in general.all("69", "STAT"):
            first, _, last = period.value.partition("/")
            message.first_day, message.day = day_of(first, message, period.line), day_of(last, message, period.line)
        for paging in general.all("28E"):
            if found := re.fullmatch("([0-9]{1,5})/(ONLY|MORE|LAST)", paging.value):
                message.page = 1 if found[2] == "ONLY" else max(int(found[1]), 1)
                message.is_last_page = found[2] != "MORE"
            else:
                message.fault(f"'{paging.value[:20]}' is not a page number.", line=paging.line)
        function, _, mark = general.value("23G").partition("/")
        message.duplicate |= mark in DUPLICATES
        if function == "CANC":
            message.cancels = next(iter(self._links(general, "PREV")), "")
        elif function == "PENA" or (self._body.inside("PENA") and general.code("22", "STST") in ("", "PENA")):
            message.kind = model.PENALTIES
        elif function == "PREA":
            message.kind, message.format = model.OTHER, f"pre-advice {message.format}"
        elif function not in ("", "NEWM", "RVSL", "INST", "CAST"):
            message.fault(f"The message's function {function} is not one that can be booked.")

    def _day(self, block: Block, *qualifiers: str) -> date | None:
        dated = (one for qualifier in qualifiers for one in block.all("98", qualifier) if one.tag != "98B")
        return next((day_of(one.value, self.message, one.line) for one in dated), None)

    def _links(self, block: Block, *qualifiers: str) -> tuple[str, ...]:
        links = block.inside("LINK")
        return references(*(link.value("20", qualifier) for qualifier in qualifiers for link in links))

    def _quantities(self, fields: list[Field]) -> dict[str, Decimal]:
        """The first of each unit."""
        found: dict[str, Decimal] = {}
        for one in fields:
            if not (parts := _QUANTITY.fullmatch(one.value)):
                self.message.fault(f"'{one.value[:40]}' is not a quantity.", line=one.line)
                continue
            quantity = Decimal(f"{'-' * bool(parts[2])}{parts[3]}.{(parts[4] or '').rstrip('0')}")
            if found.setdefault(_UNITS[parts[1]], quantity) != quantity:
                self.message.fault(
                    f"Two quantities are given, {found[_UNITS[parts[1]]]} and {quantity}.", line=one.line
                )
        return found

    def _line(self, instrument: Block, fields: list[Field], day: date | None, line: int) -> Line:
        quantities = self._quantities(fields)
        unit = next((unit for unit in _UNITS.values() if unit in quantities), model.UNITS)
        isin = re.match(r"ISIN *([A-Za-z0-9]{1,12})", instrument.value("35B"))
        return Line(line, isin[1].upper() if isin else None, quantities.get(unit), day, unit)

    def _detailed(self, line: Line, links: Block, details: Block, sub_account: str = "") -> Line:
        parties = (one for party in details.inside("SETPRTY") for one in party.all("20", "PROC"))
        fields = [*(one for block in (*links.inside("LINK"), links, details) for one in block.all("20")), *parties]
        # A unique transaction identifier is a trade reference too, but never the Exchange's.
        given = (("UTI" if one.tag == "20U" else one.qualifier, one.value) for one in fields)
        amounts = (one for block in (details, *details.inside("AMT")) for one in block.all("19"))
        settled = (_AMOUNT.fullmatch(one.value) for one in amounts if one.qualifier in ("ESTT", "PSTA", "SETT"))
        money = next(filter(None, settled), None)
        is_free = self._type in ("544", "546") or details.value("22H", "PAYM") == "FREE"
        return with_links(
            line,
            (link for link in given if link[0] not in ("", "SEME")),
            sub_account=sub_account,
            direction=DIRECTIONS.get(details.value("22H", "REDE"), ""),
            netted=details.code("22F", "SETR") == "NETT",
            reversal=details.code("25D", "MOVE") == "REVE",
            part=part_of(details.code("22", "PARS"), None, None),
            amount=Decimal(f"{money[2]}.{money[3] or 0}") if money else Decimal(0) if is_free else None,
            currency=money[1] if money else "",
        )

    def _holdings(self) -> Iterator[Line]:
        for sub_account, block in _instruments(self._body):
            if block.inside("TRAN"):
                self.message.fault("A statement of holdings has movements in it.", line=block.line)
            if block.fields or not self.message.faults:
                line = self._line(block, block.all("93", "AGGR"), self.message.day, block.line)
                yield replace(line, sub_account=sub_account)

    def _movements(self) -> Iterator[Line]:
        for sub_account, block in _instruments(self._body):
            lines = []
            for posting in block.inside("TRAN"):
                details = posting.first("TRANSDET")
                line = self._line(block, details.all("36", "PSTA"), self._day(details, "ESET", "SETT"), posting.line)
                lines.append(self._detailed(line, posting, details, sub_account))
            opening = self._quantities(block.all("93", "INOP") or block.all("93", "FIOP"))
            closing = self._quantities(block.all("93", "INCL") or block.all("93", "FICL"))
            for unit in opening.keys() & closing.keys():
                if all(line.unit == unit for line in lines):
                    check_turnover(self.message, lines, opening[unit], closing[unit], block.line)
            yield from lines

    def _with_status(self, line: Line, blocks: list[Block], otherwise: str) -> Line:
        statuses = [one for block in blocks for one in block.all("25D")]
        codes = {_STATUS.get(f"{one.qualifier}/{one.value}") for one in statuses if not one.scheme}
        for one in (one for one in statuses if one.scheme):
            self.message.warn(
                f"The status {one.value[:20]} is {one.scheme[:20]}'s own code, and was not acted on.", one.line
            )
        reasons = (one.value for block in blocks for reason in block.inside("REAS") for one in reason.all("24B"))
        status = next((status for status in STATUSES if status in codes), otherwise)
        return replace(line, status=status, reason=" ".join(dict.fromkeys(reasons)))

    def _unsettled(self, posting: Block) -> Line:
        details = posting.first("TRANSDET")
        line = self._line(details, details.all("36", "PSTA"), self._day(details, "SETT", "EXSE"), posting.line)
        return self._detailed(line, posting, details)

    def _pending(self) -> Iterator[Line]:
        """By status or by transaction."""
        groups = (([status], map(self._unsettled, status.inside("TRAN"))) for status in self._body.inside("STAT"))
        found = [
            *once_each(groups),
            *((self._unsettled(one), one.inside("STAT")) for one in self._body.inside("TRANS")),
        ]
        return (self._with_status(line, statuses, "pending") for line, statuses in found)

    def _confirmation(self) -> Iterator[Line]:
        trade, holding = self._body.first("TRADDET"), self._body.first("FIAC")
        line = self._line(trade, holding.all("36", "ESTT"), self._day(trade, "ESET", "SETT"), self._body.line)
        self.message.account = _account(holding)
        direction = {"544": model.RECEIVE, "545": model.RECEIVE, "54x": ""}.get(self._type, model.DELIVER)
        line = self._detailed(line, self._general, settlement := self._body.first("SETDET"))
        earlier, rest = (self._quantities(holding.all("36", name)).get(line.unit) for name in ("PSTT", "RSTT"))
        part = part_of(self._general.code("22", "PARS") or settlement.code("22", "PARS"), earlier, rest)
        yield replace(line, direction=direction, part=part, reversal=self._general.value("23G").startswith("RVSL"))

    def _advice(self) -> Iterator[Line]:
        details = self._body.first("SETTRAN")
        line = self._line(details, details.all("36", "SETT"), self._day(details, "SETT"), self._body.line)
        self.message.account, self.message.day = _account(details), self._day(self._general, "PREP")
        yield self._with_status(self._detailed(line, self._general, details), self._general.inside("STAT"), "accepted")


def read_mt(text: str, name: str) -> list[Message]:
    return [_Reader(raw, name).read() for raw in split_messages(text, name)]
