"""The bank's statements, as camt.053.001.02."""

from typing import NamedTuple

from tests.year.facts import euros
from tests.year.formats.iso20022 import tag


class Entry(NamedTuple):
    # A debit is negative.
    cents: int
    text: str
    party_account: str = ""
    reversal: bool = False


def _money(cents):
    return f'<Amt Ccy="EUR">{euros(abs(cents))}</Amt>' + tag("CdtDbtInd", "DBIT" if cents < 0 else "CRDT")


def statement(iban, day, opening, entries):
    def balance(code, cents):
        return tag("Bal", tag("Tp/CdOrPrtry/Cd", code), _money(cents), tag("Dt/Dt", day))

    def line(number, entry):
        role = "DbtrAcct" if entry.cents > 0 else "CdtrAcct"
        party = entry.party_account and tag(f"RltdPties/{role}/Id/IBAN", entry.party_account)
        return "\n" + tag(
            "Ntry", _money(entry.cents), entry.reversal and tag("RvslInd", "true"), tag("Sts", "BOOK"),
            tag("BookgDt/Dt", day), tag("AcctSvcrRef", f"E{day:%y%m%d}{iban[-1]}{number:03}"),
            tag("NtryDtls/TxDtls", party, tag("RmtInf/Ustrd", entry.text)),
        )  # fmt: skip

    return tag(
        "Stmt", tag("Id", f"{day:%y%m%d}-{iban[-1]}"), tag("Acct", tag("Id/IBAN", iban), tag("Ccy", "EUR")),
        balance("OPBD", opening), balance("CLBD", opening + sum(entry.cents for entry in entries)),
        *(line(*one) for one in enumerate(entries, 1)),
    )  # fmt: skip


def document(day, statements):
    header = tag("GrpHdr", tag("MsgId", f"M{day:%y%m%d}"), tag("CreDtTm", f"{day}T18:00:00"))
    body = tag("BkToCstmrStmt", header, *(f"\n{one}" for one in statements))
    return (
        f'<?xml version="1.0"?>\n<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.02">{body}</Document>\n'
    )
