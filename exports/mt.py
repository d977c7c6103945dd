"""Writing a statement as MT535, MT536 or MT537."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from hashlib import sha256
from itertools import groupby

from ledger.problems import refusal
from ledger.statements import model
from ledger.statements.model import Line, Message

_TYPES = {model.HOLDINGS: "535", model.MOVEMENTS: "536", model.PENDING: "537"}
# SWIFT's character set, without the slashes that it forbids at the edges and in pairs.
_REFERENCE = re.compile(r"(?!/)(?!.*//)[A-Za-z0-9/\-?:().,'+ ]+(?<!/)")
_LONGEST_TEXT, _HEAD = 10_000, 400
_SENDER = "LOCLLT20XXXX"


def can_carry(text: str, longest: int = 16) -> bool:
    return len(text) <= longest and bool(_REFERENCE.fullmatch(text))


def _field(text: str, longest: int = 16) -> str:
    if not can_carry(text, longest):
        raise refusal(f"{text!r} cannot stand in a SWIFT field.", f"Use up to {longest} plain letters and digits.")
    return text


def _block(name: str, *lines: str) -> list[str]:
    return [f":16R:{name}", *lines, f":16S:{name}"]


def _day(day: date | None) -> str:
    return f"{day:%Y%m%d}"


def _posting(line: Line, qualifier: str, instrument: list[str]) -> list[str]:
    links = _block("LINK", f":20C::RELA//{_field(line.references[0] if line.references else 'NONREF')}")
    if line.depository_reference:
        links += _block("LINK", f":20C::ASRF//{_field(line.depository_reference)}")
    details = _block(
        "TRANSDET",
        *instrument,
        f":36B::PSTA//UNIT/{line.quantity},",
        *([] if line.amount is None else [f":19A::PSTA//{line.currency}{line.amount:.2f}".replace(".", ",")]),
        ":22F::TRAN//SETT",
        f":22F::SETR//{'NETT' if line.netted else 'PORT' if line.free_of_payment else 'TRAD'}",
        f":22H::REDE//{'RECE' if line.direction == model.RECEIVE else 'DELI'}",
        f":22H::PAYM//{'FREE' if line.free_of_payment else 'APMT'}",
        f":98A::{qualifier}//{_day(line.day)}",
    )
    return _block("TRAN", *links, *details)


def _body(message: Message) -> Iterator[str]:
    if message.kind == model.PENDING:
        for line in message.lines:
            status = {"failing": "SETT//PENF", "cancelled": "IPRC//CAND"}.get(line.status, "SETT//PEND")
            reason = _block("REAS", f":24B::{status[-4:]}//{line.reason}") if line.reason else []
            yield from _block("STAT", f":25D::{status}", *reason, *_posting(line, "SETT", [f":35B:ISIN {line.isin}"]))
        return
    instruments: list[str] = []
    for isin, lines in groupby(sorted(message.lines, key=lambda line: line.isin or ""), lambda line: line.isin):
        if message.kind == model.HOLDINGS:
            content = [f":93B::AGGR//UNIT/{line.quantity}," for line in lines]
        else:
            content = [text for line in lines for text in _posting(line, "ESET", [])]
        instruments += _block("FIN", f":35B:ISIN {isin}", *content)
    yield from _block("SUBSAFE", *instruments) if instruments else ()


def write_mt(message: Message) -> str:
    """In as many pages as SWIFT's limit on a message's text calls for."""
    pages, size = [list[Line]()], 0
    for line in (
        sorted(message.lines, key=lambda line: line.isin or "") if message.kind != model.PENDING else message.lines
    ):
        length = len("\r\n".join(_body(replace(message, lines=[line])))) + 2
        if size + length > _LONGEST_TEXT - _HEAD:
            pages, size = [*pages, []], 0
        pages[-1].append(line)
        size += length
    return "".join(_page(replace(message, lines=lines), at, len(pages)) for at, lines in enumerate(pages, 1))


def _page(message: Message, page: int, pages: int) -> str:
    # Each page has a reference of its own.
    number = (
        message.number
        if page == 1
        else message.number[:5] + sha256(f"{message.number} {page}".encode()).hexdigest()[:11].upper()
    )
    kind = message.kind
    general = _block(
        "GENL",
        f":28E:{page}/{'ONLY' if pages == 1 else 'LAST' if page == pages else 'MORE'}",
        f":20C::SEME//{_field(number)}",
        ":23G:NEWM",
        f":69A::STAT//{_day(message.first_day)}/{_day(message.day)}"
        if kind == model.MOVEMENTS
        else f":98A::STAT//{_day(message.day)}",
        ":22F::SFRE//DAIL",
        f":22F::CODE//{'COMP' if message.complete else 'DELT'}",
        *[":22F::STTY//CUST"] * (kind == model.HOLDINGS),
        ":22H::STST//STAT" if kind == model.PENDING else ":22F::STBA//SETT",
        f":97A::SAFE//{_field(message.account, 35)}",
        f":17B::ACTI//{'Y' if message.lines else 'N'}",
        *[":17B::CONS//N"] * (kind != model.PENDING),
    )
    header = f"{{1:F01{_SENDER}0000000000}}{{2:I{_TYPES[kind]}{_SENDER}N}}{{4:"
    return "\r\n".join([header, *general, *_body(message), "-}", ""])
