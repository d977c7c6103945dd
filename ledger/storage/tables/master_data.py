"""Master data. Every change to it is in the trail."""

from datetime import date

from sqlalchemy import CheckConstraint, Index, UniqueConstraint
from sqlmodel import Field, SQLModel

from ledger.storage.tables.columns import added


class Setting(SQLModel, table=True):
    name: str = Field(primary_key=True)
    value: str


class Code(SQLModel, table=True):
    list: str = Field(primary_key=True)
    code: str = Field(primary_key=True)
    name: str
    meaning: str


class Security(SQLModel, table=True):
    isin: str = Field(primary_key=True)
    kind: str
    currency: str


class SecurityTerm(SQLModel, table=True):
    """A security's name and nominal value from a day on (§84)."""

    __tablename__ = "security_term"
    id: int = Field(primary_key=True)
    isin: str = Field(foreign_key="security.isin", index=True)
    since: date
    name: str
    folded_name: str
    nominal: str
    document: str


class Client(SQLModel, table=True):
    client: str = Field(primary_key=True)
    name: str
    folded_name: str
    activity: str
    ownership: str
    personal_code: str
    # The key of the digest by which the trail knows the code. Empty where the first format put the code itself there.
    salt: str = added("")


class HeldCode(SQLModel, table=True):
    """A personal code that waits for approval. The request, which can never be erased, has only its digest."""

    __tablename__ = "held_code"
    digest: str = Field(primary_key=True)
    salt: str
    code: str


class ClientGroup(SQLModel, table=True):
    """A client's investor group from a day on."""

    __tablename__ = "client_group"
    __table_args__ = (CheckConstraint("investor_group BETWEEN 1 AND 99", name="group_fits"),)
    id: int = Field(primary_key=True)
    client: str = Field(foreign_key="client.client", index=True)
    since: date
    investor_group: int


class PersonalAccount(SQLModel, table=True):
    """One running number of a client (§10). It serves every ISIN."""

    __tablename__ = "personal_account"
    client: str = Field(primary_key=True, foreign_key="client.client")
    running_number: int = Field(primary_key=True)
    opened: date | None
    closed: date | None
    purpose: str


class GeneralAccount(SQLModel, table=True):
    """An ID under which the Depository reports one of our general accounts."""

    __tablename__ = "general_account"
    identifier: str = Field(primary_key=True)
    activity: str
    nature: str
    # How the ISINs begin that it alone reports, where two depositories share the general account. Empty is the rest.
    isins: str


class BookUser(SQLModel, table=True):
    __tablename__ = "book_user"
    name: str = Field(primary_key=True)
    role: str


class Ticker(SQLModel, table=True):
    ticker: str = Field(primary_key=True)
    isin: str = Field(foreign_key="security.isin")


class Layout(SQLModel, table=True):
    """How another system's tables of one kind are read. They are known by their headings, with spaces between."""

    name: str = Field(primary_key=True)
    kind: str
    headings: str


class LayoutRule(SQLModel, table=True):
    __tablename__ = "layout_rule"
    layout: str = Field(primary_key=True, foreign_key="layout.name")
    place: int = Field(primary_key=True)
    kind: str
    name: str
    theirs: str
    ours: str


class Detail(SQLModel, table=True):
    """What a client or a security had in one field from a day on. The first of a field holds from the beginning."""

    __table_args__ = (Index("detail_by_key", "subject", "key", "field", "since"),)
    id: int = Field(primary_key=True)
    subject: str
    key: str
    field: str
    since: date
    value: str


class TaxRate(SQLModel, table=True):
    """`country` is how the ISINs begin that it is for. Empty is all others."""

    __tablename__ = "tax_rate"
    income: str = Field(primary_key=True)
    tax_class: str = Field(primary_key=True)
    country: str = Field(primary_key=True)
    since: date = Field(primary_key=True)
    percent: str


class Price(SQLModel, table=True):
    """A closing price: money for one security, or if `is_percent` a percentage of its nominal value."""

    isin: str = Field(primary_key=True, foreign_key="security.isin")
    day: date = Field(primary_key=True, index=True)
    price: str
    is_percent: int
    currency: str


class Tariff(SQLModel, table=True):
    """The commission from a day on, for one client or, with none, for all others."""

    client: str = Field(primary_key=True)
    since: date = Field(primary_key=True)
    percent: str
    minimum: str


class BankAccount(SQLModel, table=True):
    """One of the firm's bank accounts, and whose money it holds."""

    __tablename__ = "bank_account"
    iban: str = Field(primary_key=True)
    activity: str


class ClientIban(SQLModel, table=True):
    __tablename__ = "client_iban"
    client: str = Field(primary_key=True, foreign_key="client.client")
    iban: str = Field(primary_key=True)


class _Payments(SQLModel):
    """What a debt security pays, and when. Decimals are exact text, and null where there is none."""

    kind: str
    settlement: date
    maturity: date
    nominal: str
    coupon: str | None
    frequency: int
    issue: date | None
    first_coupon: date | None
    last_coupon: date | None


_PAYS = "kind IN ('bill', 'bond', 'eurobond') AND maturity > settlement AND frequency IN (1, 2, 3, 4, 6, 12)"


class DebtTerms(_Payments, table=True):
    __tablename__ = "debt_terms"
    __table_args__ = (CheckConstraint(_PAYS, name="debt_terms_are_sound"),)
    id: int = Field(primary_key=True)
    isin: str = Field(foreign_key="security.isin", unique=True)
    day_count: str = added("ACT/ACT")


class Auction(_Payments, table=True):
    """An announced auction, with the terms on which it offers its security."""

    __table_args__ = (CheckConstraint(f"{_PAYS} AND redemption IN (0, 1)", name="auction_is_sound"),)
    id: int = Field(primary_key=True)
    code: str = Field(unique=True)
    isin: str = Field(foreign_key="security.isin")
    day: date | None
    redemption: int
    amount: str
    non_competitive_amount: str | None
    non_competitive_cap: str | None
    threshold: str | None
    announced_yield: str | None


class Bid(SQLModel, table=True):
    """A client's bid. Numbers follow the order in which bids were taken."""

    __table_args__ = (
        UniqueConstraint("auction", "order_number", name="bid_of_auction"),
        CheckConstraint(
            "client_type IN ('natural', 'legal') AND forward IN (0, 1) AND cancelled IN (0, 1)", name="bid_is_sound"
        ),
    )
    id: int = Field(primary_key=True)
    auction: str = Field(foreign_key="auction.code")
    order_number: str
    client: str = Field(foreign_key="client.client")
    nominal: str
    rate: str | None
    client_type: str
    forward: int
    cancelled: int
    executed: str | None
    price: str | None
    amount: str | None
    transaction_number: str
