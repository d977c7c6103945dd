"""The orders that the register takes, with the fields of Annex 2. Tables, forms and help are built from this."""

from typing import Literal, NamedTuple

REGISTRAR, EXCHANGE = "DEPO", "EXCHANGE"
YES_OR_NO = ("no", "yes")
NATURAL, LEGAL = "natural", ("private-legal", "public-legal")
BARGAINS = ("ordinary-price", "unusual-price", "repo", "outside-exchange")
FREE_BARGAINS = ("without-payment", *BARGAINS, "within-operator", "correction", "foreign-register")


class Field(NamedTuple):
    hint: str
    kind: Literal["text", "code", "upper", "word", "date", "whole", "decimal"] = "text"
    choices: tuple[str, ...] = ()


def _choice(hint: str, *choices: str) -> Field:
    return Field(hint, "word", choices)


_ACCOUNT = "An account's number, its opening order's reference, or a client"
FIELDS = {
    "date": Field("The day on which it is submitted", "date"),
    "time": Field("Such as 14:30. Empty means as early as possible"),
    "broker": Field("Who submits it", "code"),
    "reference": Field("The sender's own, by which later orders name it", "code"),
    "order_reference": Field("The reference of the order that it concerns", "code"),
    "notes": Field("Free text"),
    # Annex 2 §2.1.
    "account_category": _choice("", "ordinary", "joint", "co-owned", "nominee", "pledgee", "temporary"),
    "owner_type": _choice("", NATURAL, *LEGAL, "fund", "government"),
    "surname": Field("Or the name of a legal person or a fund"),
    "forenames": Field("Of a natural person"),
    "suffix": Field("An explanation after the name"),
    "social_sec_no": Field("Personal code, or else date of birth; or registry code", "code"),
    "registry": Field("Where a legal person is registered"),
    "designation": Field("Of a nominee account: L for legal persons, N for natural", "upper", ("L", "N")),
    "category": _choice("Only for a credit institution", "credit-institution"),
    "residence": Field("The country of residence"), "nationality": Field("Of a natural person"),
    "address": Field("Street, house and flat"), "city": Field(""), "zip": Field("", "code"), "state": Field(""),
    "country": Field(""), "phone": Field("", "code"), "mobile": Field("", "code"), "fax": Field("", "code"),
    "email": Field(""), "www": Field(""),
    "language": _choice("Of notices and statements", "estonian", "english"),
    "bank_code": Field("The bank that receives payments", "code"),
    "mandatee": Field("The holder of the bank account"),
    "bank_account": Field("A bank account's number", "upper"),
    "send_post": _choice("Whether the holder wants the registrar's notices", *YES_OR_NO),
    "coacop": Field("The exchange member that may give B confirmations", "code"),
    "disposers": Field("Other owners who may dispose, with ; between"),
    "joint_owners": Field("Other owners who may not, with ; between"),
    "client": Field("The client in the book", "code"),
    "capacity": _choice("Whose position it counts in", "client", "own"),
    # Annex 2 §2.2-2.7.
    "folio": Field(_ACCOUNT, "code"), "folio_out": Field(_ACCOUNT, "code"), "folio_in": Field(_ACCOUNT, "code"),
    "requesting_folio": Field("The pledgee's account", "code"),
    "broker_in": Field("The operator of the account that is credited", "code"),
    "counter_party": Field("The other side's operator or member", "code"),
    "isin": Field("", "upper"),
    "quantity": Field("", "whole"),
    "price": Field("For one security", "decimal"),
    "currency": Field("", "upper", ("EUR", "EEK")),
    "amount": Field("", "decimal"),
    "side": _choice("", "sell", "buy", "both"),
    "settlement_date": Field("The value date", "date"),
    "settlement_time": Field("12:49 at the latest. Empty means 12:45"),
    "execution_date": Field("Empty means at once", "date"),
    "bargain_type": _choice("", *FREE_BARGAINS),
    "bargain_ref": Field("Both sides' common reference", "code"),
    "bargain_ref_in": Field("The account in the other register", "code"),
    "bargain_ref_out": Field("The acquirer's name"),
    "ordered_by": Field("The joint owner who gave the order"),
    "pledge": Field("The pledge's reference, if the securities are pledged", "code"),
    "confirmation": Field("A leaves a member's order to the account's operator", "upper", ("A", "B")),
    "record_date": Field("Empty means today", "date"),
    "remind_date": Field("", "date"),
    # What Annex 2 gives no form for.
    "member": Field("An operator or a member of the exchange", "code"),
    "answer": _choice("", "confirm", "refuse"),
    "chapter": _choice("Empty means both", "exchange", "payment"),
    "ground": _choice("", "bankruptcy", "proceedings", "moratorium", "lifted"),
    "kind": _choice("", "share", "voucher", "fund-unit", "other"),
    "pledge_prohibited": _choice("By the articles of association", *YES_OR_NO),
    "finnish_link": _choice("Whether it is on the list of eligible securities", *YES_OR_NO),
    "foreign_issuer": _choice("Whether it came through the Latvian link", *YES_OR_NO),
    "remainder": _choice("What becomes of money that buys no whole unit", "return", "carry", "fund"),
    "price_days": Field("Business days from an order to its price", "whole"),
    "price_date": Field("Empty means today", "date"),
    "redemption_price": Field("For one unit", "decimal"),
    "first_day": Field("", "date"), "last_day": Field("", "date"),
    "minimum": Field("For one application", "whole"), "maximum": Field("For one account", "whole"),
}  # fmt: skip
# Every order may have these.
COMMON = ("reference", "notes", "broker", "date", "time")


class Form(NamedTuple):
    title: str
    section: str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    # Who submits it, if that is not an account operator.
    sender: str = ""

    @property
    def fields(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.required, *self.optional, *COMMON)))


def _form(title: str, section: str, required: str, optional: str = "", sender: str = "") -> Form:
    return Form(title, section, tuple(required.split()), tuple(optional.split()), sender)


# Compulsory on every account but a temporary one.
PARTICULARS = ("residence", "address", "city", "zip", "country", "language", "bank_code", "mandatee", "bank_account")
_HOLDER = (
    f"forenames social_sec_no {' '.join(PARTICULARS)} registry designation disposers joint_owners coacop category "
    "suffix nationality state phone mobile fax email www send_post"
)
FORMS = {
    "open-account": _form("Open a securities account", "2.1", "account_category owner_type surname reference",
                          f"client {_HOLDER} capacity"),
    "change-account": _form("Change an account's details", "2.3", "folio",
                            f"surname {_HOLDER} account_category owner_type"),
    "close-account": _form("Close an empty account", "2.4", "folio"),
    "income": _form("Enter income securities for an issuer", "2.4.3", "folio isin quantity", "folio_in", REGISTRAR),
    "agreement": _form("Name a settlement agent", "3.1.8", "counter_party"),
    "match": _form("Give the terms of a transfer against payment", "3.2.3",
                   "side counter_party isin quantity price currency settlement_date bargain_type reference",
                   "settlement_time bargain_ref"),
    "trade": _form("Give notice of an exchange transaction", "3.3",
                   "member counter_party isin quantity price settlement_date reference", "currency", EXCHANGE),
    "allocate": _form("Submit a debit or credit order", "3.2.4", "order_reference side folio quantity reference",
                      "capacity confirmation pledge ordered_by"),
    "position": _form("Answer for a negative net position", "3.3.11", "member answer", "chapter capacity"),
    "fop": _form("Transfer without payment", "3.4", "isin quantity folio_out folio_in broker_in bargain_type reference",
                 "price currency execution_date bargain_ref_in bargain_ref_out pledge ordered_by"),
    "move-account": _form("Move a whole account to another operator", "3.5", "folio_out broker_in reference",
                          "ordered_by"),
    "accept": _form("Accept or confirm an order", "3.4.4", "order_reference", "folio_in"),
    "reject": _form("Say that a transfer cannot be made", "3.6.5", "order_reference"),
    "withdraw": _form("Withdraw an order", "3.1.7", "order_reference"),
    "postpone": _form("Postpone a value date", "3.1.4", "order_reference settlement_date", sender=REGISTRAR),
    "cancel": _form("Cancel a transfer", "3.1.4", "order_reference", sender=REGISTRAR),
    "block": _form("Freeze by order of a court or a bailiff", "3.1.5.1", "folio reference", "isin quantity", REGISTRAR),
    "suspend": _form("Record a bankruptcy or a moratorium", "3.1.6", "member ground", sender=REGISTRAR),
    "pledge": _form("Register a pledge", "4.1", "folio requesting_folio isin quantity reference",
                    "record_date remind_date ordered_by"),
    "consent": _form("Allow a transfer of pledged securities", "4.3", "order_reference", "quantity"),
    "voting-freeze": _form("Freeze for a general meeting", "7.1", "folio isin quantity reference",
                           "record_date remind_date"),
    "free": _form("Delete a pledge or a freeze", "4.2", "order_reference"),
    "list-security": _form("Publish a security's conditions", "5.1.2", "isin kind",
                           "pledge_prohibited finnish_link foreign_issuer bank_account remainder price_days",
                           REGISTRAR),
    "fund-price": _form("Publish a fund's prices", "5.2.4", "isin price redemption_price", "price_date", REGISTRAR),
    "contribute": _form("Pay for fund units", "5.2", "bank_account folio amount reference"),
    "redeem": _form("Claim the redemption of fund units", "5.3", "isin folio quantity reference",
                    "price amount ordered_by"),
    "circular": _form("Announce a subscription", "6.1", "isin first_day last_day reference", "price minimum maximum",
                      REGISTRAR),
    "subscribe": _form("Subscribe for securities", "6.2", "order_reference folio quantity reference"),
    "allot": _form("Allot a subscription", "6.5", "order_reference", "quantity", REGISTRAR),
}  # fmt: skip
