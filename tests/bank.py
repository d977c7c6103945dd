"""Invented bank statements."""

from decimal import Decimal
from xml.sax.saxutils import escape

IBAN, OWN_IBAN, ONAS_IBAN = "LT601010012345678901", "LT647044001231465456", "EE382200221020145685"


def _sum(amount, currency):
    amount = Decimal(amount)
    return f'<Amt Ccy="{currency}">{abs(amount)}</Amt><CdtDbtInd>{"DBIT" if amount < 0 else "CRDT"}</CdtDbtInd>'


def camt(day, opening, *entries, first=None, iban=IBAN, currency="EUR", closing=None, version=2):
    """An entry is an amount and a text, and perhaps a dict with its reference, day, iban or reversal."""
    lines = []
    for amount, text, *more in entries:
        more, role = dict(*more), "Dbtr" if Decimal(amount) > 0 else "Cdtr"
        account = (
            f"<RltdPties><{role}Acct><Id><IBAN>{more['iban']}</IBAN></Id></{role}Acct></RltdPties>"
            if "iban" in more
            else ""
        )
        lines.append(
            f"<Ntry>{_sum(amount, currency)}{'<RvslInd>true</RvslInd>' * more.get('reversal', 0)}"
            f"<Sts>{'<Cd>BOOK</Cd>' if version > 6 else 'BOOK'}</Sts><BookgDt><Dt>{more.get('day', day)}</Dt></BookgDt>"
            f"<AcctSvcrRef>{more.get('reference', '')}</AcctSvcrRef>"
            f"<NtryDtls><TxDtls>{account}<RmtInf><Ustrd>{escape(text)}</Ustrd></RmtInf></TxDtls></NtryDtls></Ntry>\n"
        )
    closing = Decimal(opening) + sum(Decimal(one[0]) for one in entries) if closing is None else closing
    balances = "".join(
        f"<Bal><Tp><CdOrPrtry><Cd>{code}</Cd></CdOrPrtry></Tp>{_sum(size, currency)}<Dt><Dt>{on}</Dt></Dt></Bal>\n"
        for code, size, on in (("OPBD", opening, first or day), ("CLBD", closing, day))
    )
    return (
        f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.{version:02}"><BkToCstmrStmt><Stmt>'
        f"<Id>S{day}</Id><Acct><Id><IBAN>{iban}</IBAN></Id></Acct>\n"
        f"{balances}{''.join(lines)}</Stmt></BkToCstmrStmt></Document>"
    )


def bank_files(firm, *contents):
    count = len(list(firm.folder.glob("bank-*")))
    return "import", "bank", *(firm.file(f"bank-{number}", text) for number, text in enumerate(contents, count))


def money(firm, *filters, column="free"):
    return {row["client"]: row[column] for row in firm.table("cash", "balances", *filters)}


def cash_accounts(firm):
    """By `whose account`. Credit is positive."""
    rows = firm.table("cash", "accounts")
    return {f"{row['whose']} {row['account']}": str(Decimal(row["credit"]) - Decimal(row["debit"])) for row in rows}
