"""What `?` says of each screen, field and account."""

from collections.abc import Iterator

from charts.accounts import ACCOUNTS, CASH_ACCOUNTS
from ledger.queries.report import Row

SCREENS = {
    "Today": "The day's work in order. Enter on a line does it, and W does them all from an inbox.",
    "Operations": "Deals and orders, and where each stands. An operation is open until its last step is booked.",
    "Operation": "One operation's whole history: each step with its debits and credits.",
    "Clients": "Everyone for whom the firm keeps an account.",
    "Client": "What one client owns, their money, and their open operations.",
    "Securities": "The issues that the book knows. Enter shows an issue's holders.",
    "Events": "The stock events that are booked, and the claims on deals that were open over their record dates.",
    "Accounts": "The Depository's chart of accounts, with what lies on each.",
    "Journal": "Every entry, the newest first. Search by a reference, a client or a security.",
    "Entry": "One debit and its credit, with who booked it and on what paper.",
    "Breaks": "Differences from the Depository and the bank. A break closes itself when the figures agree.",
    "Statements": "Differences from the Depository and the bank, above the statements that have been imported.",
    "Paper": "A statement that came on paper. Add its lines, and then book them together.",
    "Export": "VPJUD.DBF, checks, and every report that has no screen of its own.",
    "Settlement": "What is expected to settle; and in a practice book, the local Depository.",
    "Auctions": "Auctions of government securities, and the coupons and redemptions that are due.",
    "Approvals": "What one person has made, and a second must approve.",
    "Trail": "Every change outside the entries, as old → new.",
}
FIELDS = {
    "reference": "The number that the Exchange, the Depository or you gave it. The same one never books twice.",
    "client": "Whose account it is. Type a part of the code or the name.",
    "counterparty": "The other client of this firm.",
    "pledgee": "The creditor to whom the securities are pledged.",
    "isin": "The security. Type a part of its ISIN or its name.",
    "quantity": "A whole number of securities, not their face amount.",
    "price": "Money for one security. A bond's quoted price goes in Price in %.",
    "price_percent": "A bond's clean price, in per cent of its nominal value.",
    "accrued": "The interest that the buyer pays on the whole deal.",
    "amount": "The whole sum, with interest and without commission.",
    "commission": "What the firm charges the client.",
    "date": "The accounting day. It must not be closed.",
    "settlement_date": "The day on which securities and money are to change hands.",
    "record_date": "Those who hold the security at the end of this day take part.",
    "document": "The paper or the statement on whose word it is booked. Auditors see it.",
    "reason": "Why it is done. It is kept for good, and auditors see it.",
    "activity": "Whose general account at the Depository: the clients', or the firm's own.",
    "nature": "The kind of general account: current, unpaid, or for a tender offer.",
    "running_number": "Which of the client's personal accounts, if they have several.",
    "another": "Yes books it although the book has one just like it.",
    "keep_breaks": "Yes books the rest of the statement, and keeps the lines that fit nothing for you to match.",
    "investor_group": "The Depository's class of investor, which goes into VPJUD.DBF.",
}


def account_name(number: str) -> str:
    found = ACCOUNTS.get(number) or CASH_ACCOUNTS.get(number)
    return "" if found is None else f"{number} {found.name}" if number.isdigit() else found.name


def accounts_in(row: Row) -> Iterator[tuple[str, str]]:
    """Each account that the row names, with what it is for."""
    for number in dict.fromkeys(str(row.get(name)) for name in ("account", "debit_account", "credit_account")):
        if found := ACCOUNTS.get(number) or CASH_ACCOUNTS.get(number):
            yield f"Account {number}", f"{found.name}. {found.purpose}{f' §{found.paragraph}' * bool(found.paragraph)}"
