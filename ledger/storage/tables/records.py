"""Records, which the database refuses to change, and a local Depository's own state."""

from datetime import date

from sqlalchemy import BigInteger, CheckConstraint, Index
from sqlmodel import Field, SQLModel

from ledger.storage.tables.columns import account_column, added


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
    price_percent: str = added("")
    # In cents. Accrued interest is a part of `cents`, and commission is not.
    accrued: int = added("0", sa_type=BigInteger)
    commission: int = added("0", sa_type=BigInteger)
    to_currency: str = added("")
    creditor: str = added("")
    time: str = added("")
    order_type: str = added("")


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
    debit_id: int = Field(sa_column=account_column())
    credit_id: int = Field(sa_column=account_column())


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
    debit_id: int = Field(sa_column=account_column())
    credit_id: int = Field(sa_column=account_column())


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
    account: str = added("")
    sub_account: str = added("")
    # Whether its sender marked it as a duplicate or a copy.
    duplicate: int = added("0")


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
    links: str = added("")
    # `more` or `last`, the quantity settled earlier and the rest, with slashes between.
    part: str = added("")
    amount: str = added("")
    currency: str = added("")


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
