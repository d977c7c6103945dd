"""Invented statements in each format, built from the same few figures."""

import json
from pathlib import Path
from typing import NamedTuple

from tests.firm import SHARE, S, T, tierbook

ACCOUNT = "1234-02-01"
NEXT_DAY = "2025-03-06"


class Move(NamedTuple):
    """A movement, where a delivery is negative."""

    quantity: int | str
    reference: str = ""
    isin: str = SHARE
    day: str = S
    theirs: str = ""
    netted: bool = False
    reversal: bool = False
    unit: str = "UNIT"

    @property
    def direction(self):
        return "DELI" if str(self.quantity).startswith("-") else "RECE"

    @property
    def size(self):
        return str(self.quantity).lstrip("-")


def block(name, *lines):
    return "\n".join([f":16R:{name}", *filter(None, lines), f":16S:{name}"])


def envelope(kind, *blocks):
    text = "\n".join(filter(None, blocks))
    return f"{{1:F01BANDLT22AXXX0000000000}}{{2:I{kind}DEPOLT22XXXXN}}{{4:\n{text}\n-}}\n"


def _day(day):
    return day.replace("-", "")


def _amount(quantity, unit="UNIT"):
    text = str(quantity).replace("-", "N").replace(".", ",")
    return f"{unit}/{text}{',' * (',' not in text)}"


def _links(move):
    theirs = move.theirs and block("LINK", f":20C::MITI//{move.theirs}")
    return block("LINK", f":20C::RELA//{move.reference or 'NONREF'}"), theirs


def _general(*lines, active, number, account=ACCOUNT, page="1/ONLY", cancels="", update="COMP", basis="SETT"):
    return block(
        "GENL", f":28E:{page}", f":20C::SEME//{number}", f":23G:{'CANC' if cancels else 'NEWM'}", *lines,
        f":22F::CODE//{update}", f":22F::STBA//{basis}", cancels and block("LINK", f":20C::PREV//{cancels}"),
        f":97A::SAFE//{account}", f":17B::ACTI//{'Y' if active else 'N'}",
    )  # fmt: skip


def _details(move, qualifier="PSTA"):
    return (
        f":36B::{qualifier}//{_amount(move.size, move.unit)}", f":22F::SETR//{'NETT' if move.netted else 'TRAD'}",
        f":22H::REDE//{move.direction}", ":22H::PAYM//APMT",
    )  # fmt: skip


def mt535(holdings, day=S, number="", unit="UNIT", inside="", **head):
    general = _general(f":98A::STAT//{_day(day)}", active=holdings, number=number or f"H{_day(day)}", **head)
    lines = [
        block("FIN", f":35B:ISIN {isin}", inside, f":93B::AGGR//{_amount(held, unit)}")
        for isin, held in holdings.items()
    ]
    return envelope(535, general, lines and block("SUBSAFE", *lines))


def mt536(*moves, day=S, first="", number="", balances=(), **head):
    period = f":69A::STAT//{_day(first or day)}/{_day(day)}"
    turnover = [f":93B::{name}//{_amount(held)}" for name, held in zip(("FIOP", "FICL"), balances, strict=False)]

    def posting(move):
        reversal = move.reversal and ":25D::MOVE//REVE"
        details = block("TRANSDET", *_details(move), f":98A::ESET//{_day(move.day)}", reversal)
        return block("FIN", f":35B:ISIN {move.isin}", *turnover, block("TRAN", *_links(move), details))

    general = _general(period, active=moves, number=number or f"M{_day(day)}", **head)
    return envelope(536, general, moves and block("SUBSAFE", *map(posting, moves)))


def mt537(*moves, day=S, status="SETT//PENF", number="", **head):
    def posting(move):
        details = block("TRANSDET", f":35B:ISIN {move.isin}", *_details(move), f":98A::SETT//{_day(move.day)}")
        return block("TRAN", *_links(move), details)

    dated = f":98A::STAT//{_day(day)}", ":22H::STST//STAT"
    general = _general(*dated, active=moves, number=number or f"P{_day(day)}", **head)
    return envelope(537, general, moves and block("STAT", f":25D::{status}", *map(posting, moves)))


def confirmation(move, number="C1", kind=None, cancels=""):
    receives = move.direction == "RECE"
    function = "CANC" if cancels else "RVSL" if move.reversal else "NEWM"
    previous = cancels and block("LINK", f":20C::PREV//{cancels}")
    party = block("SETPRTY", f":95P::{'DEAG' if receives else 'REAG'}//KITALT22")
    return envelope(
        kind or (545 if receives else 547),
        block("GENL", f":20C::SEME//{number}", f":23G:{function}", *_links(move), previous),
        block("TRADDET", f":98A::ESET//{_day(move.day)}", f":35B:ISIN {move.isin}"),
        block("FIAC", f":36B::ESTT//{_amount(move.size, move.unit)}", f":97A::SAFE//{ACCOUNT}"),
        block("SETDET", ":22F::SETR//TRAD", party),
    )


def mt548(move, status="SETT//PENF", day=S, number="A1", bare=False):
    state = block("STAT", f":25D::{status}", block("REAS", ":24B::PENF//LACK"))
    head = f":20C::SEME//{number}", ":23G:INST", f":98A::PREP//{_day(day)}"
    details = f":35B:ISIN {move.isin}", *_details(move, "SETT"), f":97A::SAFE//{ACCOUNT}"
    return envelope(
        548,
        block("GENL", *head, *_links(move), state),
        not bare and block("SETTRAN", *details, f":98A::SETT//{_day(move.day)}"),
    )


def try_show(content, *options):
    """The file has no extension, as its format must be told from its content."""
    Path("shown").write_bytes(content if isinstance(content, bytes) else content.encode())
    return tierbook("statement", "show", "shown", "--format", "json", *options)


def show(content, *options):
    result = try_show(content, *options)
    assert result.code == 0, result.err
    return json.loads(result.out)


def figures(rows):
    """Shown rows as `isin quantity date [direction reference]`."""
    names = ("isin", "quantity", "date", "direction", "reference")
    return [" ".join(row[name] for name in names if row.get(name)) for row in rows]


def try_import(firm, *contents, options=()):
    count = len(list(firm.folder.glob("statement-*")))
    files = [firm.file(f"statement-{number}", content) for number, content in enumerate(contents, count + 1)]
    return firm.run("import", "statement", *files, *options)


def take(firm, *contents, options=()):
    """Imports statements, and gives what was said."""
    result = try_import(firm, *contents, options=options)
    assert result.code == 0, result.err
    return result.err


def refuse(firm, *contents, options=()):
    """The message of an import that must be refused with nothing written."""
    before = firm.entries(), firm.table("statement", "list")
    result = try_import(firm, *contents, options=options)
    assert result.code == 1, result
    assert (firm.entries(), firm.table("statement", "list")) == before
    return result.err


def deal(firm, reference, quantity, client="ONA", market="central", **more):
    """A purchase, or with a negative quantity a sale, concluded on T for S."""
    terms = {"date": T, "settlement_date": S, "isin": SHARE, "client": client} | more
    firm.post(f"{market}-{'buy' if quantity > 0 else 'sell'}", reference=reference, quantity=abs(quantity), **terms)


def steps(firm, reference):
    """The names of an operation's steps that have entries, in order."""
    return list(dict.fromkeys(row["step"] for row in firm.table("journal") if row["entry_code"] == reference))
