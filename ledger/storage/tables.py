"""The book's tables. A change here needs a migration.

Records are the legal history, and the database refuses to change them. Derived tables only make reading fast;
`verify` recomputes them from the records. A text column that does not apply is empty, not null.
"""

from datetime import date
from typing import Any

from sqlalchemy import BigInteger, CheckConstraint, Column, ForeignKey, Index, Integer, Table, UniqueConstraint
from sqlmodel import Field, SQLModel

metadata = SQLModel.metadata
_COMPACT = {"sqlite_with_rowid": False}

# The `closed` day of a span that is still open.
FOREVER = date.max


def _account_column() -> Column[int]:
    # A batch writes each account once, with its final balance, so the link is checked at commit.
    return Column(Integer, ForeignKey("account.id", deferrable=True, initially="DEFERRED"), nullable=False)


def _added(default: str, **options: Any) -> Any:
    """A column that the first format lacked, and what its rows have in it."""
    return Field(sa_column_kwargs={"server_default": default}, **options)


# Master data. Every change to it is in the trail.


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
    salt: str = _added("")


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
    day_count: str = _added("ACT/ACT")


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


# Records.


class Trail(SQLModel, table=True):
    """Who changed what, outside the entries. It has a hash chain of its own."""

    __table_args__ = (Index("trail_by_subject", "subject", "key"),)
    id: int = Field(primary_key=True)
    recorded_at: str
    recorded_by: str
    subject: str
    key: str
    action: str
    before: str
    after: str
    hash: str


class Source(SQLModel, table=True):
    """A file that was imported. Statements are kept whole."""

    id: int = Field(primary_key=True)
    name: str
    sha256: str = Field(index=True)
    content: bytes | None
    recorded_at: str
    recorded_by: str


class Witness(SQLModel, table=True):
    """A chain of its own over the records that neither the steps' nor the trail's covers: sources and matches."""

    id: int = Field(primary_key=True)
    subject: str
    # A source's columns as JSON, or matches as `movement:step` with spaces between.
    text: str
    hash: str


class Operation(SQLModel, table=True):
    __table_args__ = (CheckConstraint("quantity BETWEEN 0 AND 99999999999 AND cents >= 0", name="figures_fit"),)
    id: int = Field(primary_key=True)
    name: str
    reference: str = Field(index=True)
    entry_code: str
    day: date
    isin: str
    quantity: int = Field(sa_type=BigInteger)
    client: str
    running_number: int
    account: str
    counterparty: str
    counterparty_running_number: int
    pledgee: str
    activity: str
    nature: str
    price: str
    cents: int = Field(sa_type=BigInteger)
    currency: str
    settlement_date: date | None
    price_percent: str = _added("")
    # In cents. Accrued interest is a part of `cents`, and commission is not.
    accrued: int = _added("0", sa_type=BigInteger)
    commission: int = _added("0", sa_type=BigInteger)
    to_currency: str = _added("")
    creditor: str = _added("")


class Step(SQLModel, table=True):
    id: int = Field(primary_key=True)
    operation_id: int = Field(foreign_key="operation.id", index=True)
    name: str
    day: date
    client: str
    quantity: int = Field(sa_type=BigInteger)
    state: str
    finishes: int
    paragraph: str
    operation_code: str
    document: str
    note: str
    reason: str
    reverses: int | None = Field(foreign_key="step.id")
    # The first step of the action, where several steps stand or fall together.
    bundle: int | None
    source_id: int | None = Field(foreign_key="source.id")
    line: int
    recorded_at: str
    recorded_by: str
    approved_by: str
    hash: str


class Correction(SQLModel, table=True):
    """An operation's money from a correcting step on, until that is reversed."""

    __table_args__ = (CheckConstraint("cents >= 0 AND commission >= 0", name="correction_is_sound"),)
    step_id: int = Field(primary_key=True, foreign_key="step.id")
    operation_id: int = Field(foreign_key="operation.id", index=True)
    price: str
    price_percent: str
    accrued: int = Field(sa_type=BigInteger)
    cents: int = Field(sa_type=BigInteger)
    commission: int = Field(sa_type=BigInteger)


class Entry(SQLModel, table=True):
    __table_args__ = (
        CheckConstraint("quantity BETWEEN 1 AND 99999999999 AND debit_id <> credit_id", name="entry_is_sound"),
        Index("entry_by_day", "day", "id"),
        Index("entry_by_asset", "asset", "day", "id"),
        Index("entry_by_debit", "debit_id"),
        Index("entry_by_credit", "credit_id"),
    )
    id: int = Field(primary_key=True)
    step_id: int = Field(foreign_key="step.id", index=True)
    day: date
    asset: str = Field(foreign_key="security.isin")
    quantity: int = Field(sa_type=BigInteger)
    debit_id: int = Field(sa_column=_account_column())
    credit_id: int = Field(sa_column=_account_column())


class CashEntry(SQLModel, table=True):
    """An entry of the cash book: the asset is a currency, and the quantity is in cents."""

    __tablename__ = "cash_entry"
    __table_args__ = (
        CheckConstraint("quantity > 0 AND debit_id <> credit_id", name="cash_entry_is_sound"),
        Index("cash_entry_by_debit", "debit_id"),
        Index("cash_entry_by_credit", "credit_id"),
    )
    id: int = Field(primary_key=True)
    step_id: int = Field(foreign_key="step.id", index=True)
    day: date
    asset: str
    quantity: int = Field(sa_type=BigInteger)
    debit_id: int = Field(sa_column=_account_column())
    credit_id: int = Field(sa_column=_account_column())


class Statement(SQLModel, table=True):
    """One statement of one general account, with all its pages."""

    __table_args__ = (Index("statement_by_account", "activity", "nature", "kind", "day"),)
    id: int = Field(primary_key=True)
    source_id: int = Field(foreign_key="source.id")
    kind: str
    format: str
    number: str = Field(index=True)
    activity: str
    nature: str
    isins: str
    first_day: date
    day: date
    complete: int
    fingerprint: str = Field(index=True)
    # The Depository's IDs for it. Several may be linked to one general account.
    account: str = _added("")
    sub_account: str = _added("")
    # Whether its sender marked it as a duplicate or a copy.
    duplicate: int = _added("0")


class Withdrawal(SQLModel, table=True):
    """A statement that the Depository has cancelled, or that a corrected one has replaced."""

    statement_id: int = Field(primary_key=True, foreign_key="statement.id")
    withdrawn_by: int = Field(foreign_key="statement.id")


class StatementLine(SQLModel, table=True):
    """A holding, a movement or a pending movement. A delivery has a negative quantity."""

    __tablename__ = "statement_line"
    __table_args__ = (Index("line_by_isin", "isin", "day"),)
    id: int = Field(primary_key=True)
    statement_id: int = Field(foreign_key="statement.id", index=True)
    line: int
    isin: str = Field(foreign_key="security.isin")
    day: date
    quantity: int = Field(sa_type=BigInteger)
    reference: str
    depository_reference: str
    reversal: int
    netted: int
    # The line that first reported this movement: itself, unless an earlier statement did.
    movement_id: int = Field(index=True)
    # Every reference, one a line, each after its kind: `RELA T-1`.
    links: str = _added("")
    # `more` or `last`, the quantity settled earlier and the rest, with slashes between.
    part: str = _added("")
    amount: str = _added("")
    currency: str = _added("")


class Match(SQLModel, table=True):
    """The step that carries a movement into the book."""

    movement_id: int = Field(primary_key=True, foreign_key="statement_line.id")
    step_id: int = Field(primary_key=True, foreign_key="step.id", index=True)


class StockEvent(SQLModel, table=True):
    """Its number is that of its first step, and the bundle of all its steps. That step's note repeats its terms."""

    __tablename__ = "stock_event"
    id: int = Field(primary_key=True, foreign_key="step.id", sa_column_kwargs={"autoincrement": False})
    reference: str
    kind: str
    isin: str = Field(index=True)
    record_date: date
    day: date
    ratio: str
    into_isin: str
    price: str
    nominal: str
    totals: str
    paid: str
    gross: str
    ex_date: date | None


class Entitlement(SQLModel, table=True):
    """What one booking of an event gave one account: at first its whole share, and in a correction the difference."""

    __table_args__ = (CheckConstraint("kind IN ('share', 'fraction', 'sale', 'claim')", name="entitlement_is_sound"),)
    id: int = Field(primary_key=True)
    event_id: int = Field(foreign_key="stock_event.id", index=True)
    # The booking's first step.
    step_id: int = Field(foreign_key="step.id")
    kind: str
    # The deal that a claim is on.
    deal_id: int | None = Field(foreign_key="operation.id")
    account: str
    activity: str
    nature: str
    client: str
    running_number: int
    pledgee: str
    held: int = Field(sa_type=BigInteger)
    # In the event's own security, and in the one that it gives.
    change: int = Field(sa_type=BigInteger)
    received: int = Field(sa_type=BigInteger)
    # Before tax.
    cents: int = Field(sa_type=BigInteger)
    tax: int = Field(sa_type=BigInteger)
    # The rate of tax, or the price of a fraction.
    rate: str


class BankStatement(SQLModel, table=True):
    """Of one account in one currency. Sums are in cents, and a table may give no balances."""

    __tablename__ = "bank_statement"
    __table_args__ = (Index("bank_statement_by_account", "account", "currency", "day"),)
    id: int = Field(primary_key=True)
    source_id: int = Field(foreign_key="source.id")
    format: str
    number: str
    account: str
    currency: str
    first_day: date
    day: date
    opening: int | None = Field(sa_type=BigInteger)
    closing: int | None = Field(sa_type=BigInteger)
    fingerprint: str = Field(index=True)


class BankEntry(SQLModel, table=True):
    """As the first statement to show it had it. A credit is positive."""

    __tablename__ = "bank_entry"
    __table_args__ = (CheckConstraint("cents <> 0", name="bank_entry_is_sound"),)
    id: int = Field(primary_key=True)
    statement_id: int = Field(foreign_key="bank_statement.id", index=True)
    line: int
    day: date = Field(index=True)
    cents: int = Field(sa_type=BigInteger)
    reference: str
    party: str
    party_account: str
    text: str
    reversal: int


class BankMatch(SQLModel, table=True):
    """A step that a bank's entry accounts for, and whether it was booked from that entry."""

    __tablename__ = "bank_match"
    entry_id: int = Field(primary_key=True, foreign_key="bank_entry.id")
    step_id: int = Field(primary_key=True, foreign_key="step.id", index=True)
    booked: int


class Approval(SQLModel, table=True):
    """A booking that was held back for a second person. Its arguments are JSON, as each action has its own."""

    id: int = Field(primary_key=True)
    maker: str
    made_at: str
    action: str
    arguments: str
    reasons: str
    summary: str


class Decision(SQLModel, table=True):
    """What became of an approval, and the steps that it booked."""

    __table_args__ = (
        CheckConstraint(
            "(verdict = 'approve' AND reason = '') OR (verdict = 'reject' AND first_step = 0 AND steps = 0)",
            name="decision_is_sound",
        ),
    )
    approval_id: int = Field(primary_key=True, foreign_key="approval.id")
    verdict: str
    decided_by: str
    decided_at: str
    reason: str
    first_step: int
    steps: int


class BreakRemark(SQLModel, table=True):
    """A note on a break or its explanation, with the difference as it then was."""

    __tablename__ = "break_remark"
    __table_args__ = (CheckConstraint("kind IN ('note', 'explain')", name="remark_is_sound"),)
    id: int = Field(primary_key=True)
    break_id: str = Field(index=True)
    kind: str
    owner: str
    note: str
    difference: int = Field(sa_type=BigInteger)
    recorded_by: str
    recorded_at: str


class EngineState(SQLModel, table=True):
    """A local Depository's own records. They are no part of the book."""

    __tablename__ = "engine_state"
    name: str = Field(primary_key=True)
    state: str


# Derived tables.


class Account(SQLModel, table=True):
    """An account's parameters, which are a record, and its latest balance. Credit balances are positive."""

    __table_args__ = (
        UniqueConstraint(
            "asset", "number", "client", "activity", "nature", "running_number", "pledgee", name="account_parameters"
        ),
        Index("account_by_client", "client"),
    )
    id: int = Field(primary_key=True)
    asset: str
    number: str
    activity: str
    nature: str
    client: str
    running_number: int
    pledgee: str
    balance: int = Field(sa_type=BigInteger)
    last_day: date


class DayBalance(SQLModel, table=True):
    """An account's balance at the end of each day on which it moved."""

    __tablename__ = "day_balance"
    __table_args__ = _COMPACT
    account_id: int = Field(primary_key=True)
    day: date = Field(primary_key=True)
    change: int = Field(sa_type=BigInteger)
    balance: int = Field(sa_type=BigInteger)


class Span(SQLModel, table=True):
    """The days on which an operation was open, and the claim that it had on a personal account meanwhile."""

    __table_args__ = (
        Index("span_by_holding", "holding_id", "closed"),
        Index("span_by_end", "closed", "operation_id"),
        _COMPACT,
    )
    operation_id: int = Field(primary_key=True)
    step_id: int = Field(primary_key=True)
    claim: str
    holding_id: int
    opened: date
    closed: date
    # What had not settled. A part that was booked late has a span of its own, which takes it off the days between.
    quantity: int = _added("0", sa_type=BigInteger)


def _table(model: type[SQLModel]) -> Table:
    return metadata.tables[str(model.__tablename__)]


setting, code, trail, source = _table(Setting), _table(Code), _table(Trail), _table(Source)
security, security_term = _table(Security), _table(SecurityTerm)
client, client_group, personal_account = _table(Client), _table(ClientGroup), _table(PersonalAccount)
operation, step, entry, cash_entry = _table(Operation), _table(Step), _table(Entry), _table(CashEntry)
general_account, statement, withdrawal = _table(GeneralAccount), _table(Statement), _table(Withdrawal)
statement_line, match = _table(StatementLine), _table(Match)
book_user, engine_state = _table(BookUser), _table(EngineState)
ticker, layout, layout_rule = _table(Ticker), _table(Layout), _table(LayoutRule)
debt_terms, auction, bid = _table(DebtTerms), _table(Auction), _table(Bid)
approval, decision, break_remark = _table(Approval), _table(Decision), _table(BreakRemark)
correction, tariff, client_iban = _table(Correction), _table(Tariff), _table(ClientIban)
bank_account, bank_statement = _table(BankAccount), _table(BankStatement)
bank_entry, bank_match = _table(BankEntry), _table(BankMatch)
detail, tax_rate, stock_event, entitlement = _table(Detail), _table(TaxRate), _table(StockEvent), _table(Entitlement)
witness, held_code, price = _table(Witness), _table(HeldCode), _table(Price)
account, day_balance, span = _table(Account), _table(DayBalance), _table(Span)

# Most steps have neither, so the migration makes these two hold only those that do.
Index("step_by_reverses", step.c.reverses, unique=True)
Index("step_by_bundle", step.c.bundle)
Index("step_by_source", step.c.source_id)
Index("step_by_user", step.c.recorded_by)
Index("operation_by_name", operation.c.name)
Index("operation_by_client", operation.c.client)

RECORDS = (
    trail, source, security_term, client_group, operation, step, entry, cash_entry,
    statement, withdrawal, statement_line, match, approval, decision, break_remark,
    correction, bank_statement, bank_entry, bank_match, stock_event, entitlement, witness,
)  # fmt: skip
