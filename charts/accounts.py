"""The minimum chart of securities accounts (Accounting Instruction, section IV) and the cash accounts beside it."""

from dataclasses import dataclass
from typing import Literal

Side = Literal["debit", "credit", "either", "heading"]

INTERMEDIARY, ISSUER = "intermediary", "issuer"
ROLES = (INTERMEDIARY, ISSUER)

# Annex 1 gives a quantity or a balance eleven digits.
LARGEST_QUANTITY = 10**11 - 1


@dataclass(frozen=True, slots=True)
class Account:
    number: str
    parent: str
    name: str
    side: Side
    paragraph: str
    purpose: str
    per_client: bool = False
    roles: tuple[str, ...] = ROLES


def _heading(number: str, parent: str, name: str, paragraph: str) -> Account:
    return Account(number, parent, name, "heading", paragraph, "Groups the accounts below it and takes no entries.")


def _personal(
    number: str, parent: str, name: str, paragraph: str, purpose: str, roles: tuple[str, ...] = ROLES
) -> Account:
    return Account(number, parent, name, "credit", paragraph, purpose, True, roles)


def _transit(number: str, name: str, paragraph: str, purpose: str) -> Account:
    return Account(number, number[:-1], name, "either", paragraph, purpose, per_client=number.startswith("23"))


# fmt: off
_CHART = (
    _heading("1", "", "Personal accounts", "14-18"),
    _personal("11", "1", "Current, at an intermediary", "14",
              "What a sole owner holds. Also the heading of the current accounts.", (INTERMEDIARY,)),
    _personal("111", "11", "Current, at an issuer", "14",
              "What a sole owner holds in the register of an issuer or its agent.", (ISSUER,)),
    _personal("115", "11", "Current, joint with a mandate", "15",
              "Spouses' joint property, where one has the other's power of attorney."),
    _personal("116", "11", "Current, joint without a mandate", "16",
              "Spouses' joint property, where neither has the other's power of attorney."),
    _heading("12", "1", "Special personal accounts", "32"),
    _personal("121", "12", "Pledged", "32", "Pledged securities that stay with their owner."),
    _personal("122", "12", "Seized or restricted", "32", "Securities seized or otherwise restricted by law."),
    _personal("13", "1", "Placed with the pledgee", "17",
              "Securities handed to a pledgee. The pledgor still owns them and is named on the account."),
    _heading("2", "", "Technical accounts", "19-29"),
    Account("20", "2", "Issue registration", "debit", "19",
            "The whole issue as the Depository has registered it. Moves only on a statement.", roles=(ISSUER,)),
    Account("21", "2", "Balancing with the Depository", "debit", "20",
            "What the general account at the Depository holds. Moves only on a statement.", roles=(INTERMEDIARY,)),
    _heading("22", "2", "Settlement cycle", "21-22"),
    _heading("221", "22", "To be received", "21"),
    _transit("2211", "To be received, central market", "21", "Bought on the central market, not yet in clearing."),
    _transit("2212", "To be received, block trades", "21", "Bought in a block trade, not yet in clearing."),
    _transit("2213", "To be received, OTC", "21", "Bought over the counter, not yet in clearing."),
    _transit("2214", "To be received, primary trading", "21", "Subscribed and paid for, not yet issued."),
    _transit("2215", "To be received through the Depository", "21", "Expected by a free-of-payment transfer."),
    _heading("222", "22", "To be delivered", "21"),
    _transit("2221", "To be delivered, central market", "21", "Sold on the central market, not yet in clearing."),
    _transit("2222", "To be delivered, block trades", "21", "Sold in a block trade, not yet in clearing."),
    _transit("2223", "To be delivered, OTC", "21", "Sold over the counter, or moving between general accounts."),
    _transit("2224", "To be delivered, primary trading", "21", "Owed to subscribers in primary trading."),
    _transit("2225", "To be delivered through the Depository", "21", "Ordered out by a free-of-payment transfer."),
    _heading("223", "22", "Execution of transactions", "22"),
    _transit("2231", "Execution, central market", "22", "The net position in clearing on settlement day."),
    _transit("2232", "Execution, block trades", "22", "Block trades in clearing on settlement day."),
    _transit("2233", "Execution, OTC", "22", "Over-the-counter deals in clearing on settlement day."),
    _heading("23", "2", "Reservations", "23-27"),
    _transit("231", "Reserved, block trades", "23", "A client's block trades from trade day to settlement."),
    _transit("232", "Reserved, another intermediary's deals", "24",
             "A client's deals that another intermediary concludes and we settle."),
    _transit("233", "Reserved, free-of-payment transfers", "25", "A client's transfer orders until the statement."),
    _transit("234", "Reserved, central market", "23", "A client's central-market deals from trade day to settlement."),
    _transit("235", "Reserved, OTC", "26", "A client's over-the-counter sale orders until the statement."),
    _transit("236", "Claims to securities", "27", "Paid subscriptions to an issue that may still fail."),
    _heading("24", "2", "Temporarily retained", "28"),
    _heading("241", "24", "Allotment", "28.1"),
    _transit("2411", "Verification of operations", "28.1", "Received securities whose owner is still being verified."),
    _transit("2412", "Other operations", "28.1", "Securities under redemption, and other allotments."),
    _transit("242", "Stock events", "28.2", "A stock event's securities until they are shared among the holders."),
    _transit("243", "Adjustment", "28.3", "Securities received for an owner who is not known yet."),
    _transit("244", "Suspended operations", "28.4", "Deals that failed in clearing for want of securities or cash."),
    Account("25", "2", "Held with other account managers", "credit", "29",
            "The part of the issue that other account managers keep. Moves only on a statement.", roles=(ISSUER,)),
)

_CASH_CHART = (
    Account("bank", "", "At the bank", "either", "", "Money at the bank: one account for clients, one for the firm."),
    Account("market", "", "Due from buyers", "either", "43", "Proceeds of sales that have not settled."),
    Account("fees", "", "Fees earned", "either", "", "What the firm has charged."),
    Account("free", "", "Free", "either", "", "What a client may use or withdraw. A debit is a shortfall.", True),
    Account("reserved", "", "Reserved", "either", "43", "Set aside for a client's purchases.", True),
    Account("paying", "", "In settlement, paying", "either", "44", "A purchase's money in clearing.", True),
    Account("expected", "", "Expected", "either", "43", "Proceeds of a client's sales before clearing.", True),
    Account("receiving", "", "In settlement, receiving", "either", "44", "A sale's proceeds in clearing.", True),
    Account("blocked", "", "Blocked", "either", "46", "A client's money that is held for a creditor.", True),
    Account("unowned", "", "Income with no owner yet", "either", "28.3", "An event's money on what is in 242 or 243."),
    Account("tax", "", "Tax payable", "either", "", "Withheld from clients' income, and not yet paid over."),
    Account("due", "", "Due to the firm", "either", "",
            "The firm's money in the clients' bank account, such as commission, until it is swept out."),
    Account("differences", "", "Settlement differences", "either", "", "What the firm has borne or gained on them."),
    Account("disputed", "", "In dispute", "either", "", "By how much a deal's money differed, until that is decided."),
    Account("other", "", "Other gains and costs", "either", "", "The firm's own, such as bank charges and interest."),
)
# fmt: on

ACCOUNTS = {account.number: account for account in _CHART}
CASH_ACCOUNTS = {account.number: account for account in _CASH_CHART}

POSTABLE = frozenset(number for number, account in ACCOUNTS.items() if account.side != "heading")
PERSONAL = frozenset(number for number in POSTABLE if number.startswith("1"))
PLEDGED = frozenset({"121", "13"})
RESTRICTED = PLEDGED | {"122"}
CURRENT = PERSONAL - RESTRICTED
TRANSIT = frozenset(number for number in POSTABLE if number[:2] in ("22", "23", "24"))
RESERVATIONS = frozenset({"231", "232", "233", "234", "235"})
# The accounts that mirror the Depository's records (§19, §20, §29).
DEPOSITORY = frozenset({"20", "21", "25"})
# The accounts whose balance is Annex 1's EMISIJA.
GENERAL = frozenset({"20", "21"})

OWNERSHIPS = ("sole", "joint-mandate", "joint")
DEBT_KINDS = ("bond", "bill", "savings-note")
SECURITY_KINDS = ("share", "bond", "bill", "savings-note", "fund-unit", "voucher")

# §5-12: name, paragraph, meaning.
PARAMETERS = (
    ("isin", "5.1", "The security. Every account is kept for one ISIN."),
    ("participant", "5.2, 7", "The account manager's four-digit code at the Depository."),
    ("activity", "5.3, 8", "The type of activity, which keeps the firm's securities apart from its clients'."),
    ("nature", "5.4, 9", "The nature of account: the status of the securities."),
    ("account", "5.5, 10", "The number from the chart, and a running number where a client has several alike."),
    ("client", "5.6, 11", "The client's identification number, on personal and reservation accounts."),
)


def current_account(role: str, ownership: str) -> str:
    """The current personal account that §14-16 give this kind of owner."""
    if ownership == "sole":
        return "111" if role == ISSUER else "11"
    return "115" if ownership == "joint-mandate" else "116"


def covered_by(number: str) -> list[str]:
    """The postable accounts that a number stands for: itself, or all below it if it is only a heading."""
    if number in POSTABLE:
        return [number]
    return sorted(postable for postable in POSTABLE if postable.startswith(number))
