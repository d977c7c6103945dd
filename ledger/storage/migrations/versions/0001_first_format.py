"""The first format of the book."""

from datetime import date

import sqlalchemy as sa
from alembic import op

from ledger.storage.guards import guard, guard_against_replace

revision = "0001"
down_revision = None

# fmt: off
_RECORDS = (
    "trail", "source", "security_term", "client_group", "operation", "step", "entry", "cash_entry", "statement",
    "withdrawal", "statement_line", "match",
)


def _text(name: str) -> sa.Column[str]:
    return sa.Column(name, sa.String(), nullable=False)


def _whole(name: str) -> sa.Column[int]:
    return sa.Column(name, sa.Integer(), nullable=False)


def _big(name: str) -> sa.Column[int]:
    return sa.Column(name, sa.BigInteger(), nullable=False)


def _day(name: str) -> sa.Column[date]:
    return sa.Column(name, sa.Date(), nullable=False)


def upgrade() -> None:
    _create_tables()
    connection = op.get_bind()
    for table in _RECORDS:
        guard(connection, table)
    guard(connection, "account", ("id", "asset", "number", "activity", "nature", "client", "running_number", "pledgee"))
    guard(connection, "security", ("isin",))
    guard(connection, "client", ("client",))
    for table in ("trail", "operation", "step", "entry", "cash_entry"):
        guard_against_replace(connection, table)


def _create_tables() -> None:
    op.create_table("account",
        _whole("id"), _text("asset"), _text("number"), _text("activity"), _text("nature"), _text("client"),
        _whole("running_number"), _text("pledgee"), _big("balance"), _day("last_day"),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("asset", "number", "client", "activity", "nature", "running_number", "pledgee",
            name="account_parameters")
    )
    op.create_index("account_by_client", "account", ["client"])
    op.create_table("book_user",
        _text("name"), _text("role"),
        sa.PrimaryKeyConstraint("name")
    )
    op.create_table("client",
        _text("client"), _text("name"), _text("folded_name"), _text("activity"), _text("ownership"),
        _text("personal_code"),
        sa.PrimaryKeyConstraint("client")
    )
    op.create_table("code",
        _text("list"), _text("code"), _text("name"), _text("meaning"),
        sa.PrimaryKeyConstraint("list", "code")
    )
    op.create_table("day_balance",
        _whole("account_id"), _day("day"), _big("change"), _big("balance"),
        sa.PrimaryKeyConstraint("account_id", "day"),
        sqlite_with_rowid=False
    )
    op.create_table("engine_state",
        _text("name"), _text("state"),
        sa.PrimaryKeyConstraint("name")
    )
    op.create_table("general_account",
        _text("identifier"), _text("activity"), _text("nature"), _text("isins"),
        sa.PrimaryKeyConstraint("identifier")
    )
    op.create_table("operation",
        _whole("id"), _text("name"), _text("reference"), _text("entry_code"), _day("day"), _text("isin"),
        _big("quantity"), _text("client"), _whole("running_number"), _text("account"), _text("counterparty"),
        _whole("counterparty_running_number"), _text("pledgee"), _text("activity"), _text("nature"), _text("price"),
        _big("cents"), _text("currency"),
        sa.Column("settlement_date", sa.Date(), nullable=True),
        sa.CheckConstraint("quantity BETWEEN 0 AND 99999999999 AND cents >= 0", name="figures_fit"),
        sa.PrimaryKeyConstraint("id")
    )
    op.create_index("ix_operation_reference", "operation", ["reference"])
    op.create_index("operation_by_client", "operation", ["client"])
    op.create_index("operation_by_name", "operation", ["name"])
    op.create_table("security",
        _text("isin"), _text("kind"), _text("currency"),
        sa.PrimaryKeyConstraint("isin")
    )
    op.create_table("setting",
        _text("name"), _text("value"),
        sa.PrimaryKeyConstraint("name")
    )
    op.create_table("source",
        _whole("id"), _text("name"), _text("sha256"),
        sa.Column("content", sa.LargeBinary(), nullable=True), _text("recorded_at"), _text("recorded_by"),
        sa.PrimaryKeyConstraint("id")
    )
    op.create_index("ix_source_sha256", "source", ["sha256"])
    op.create_table("span",
        _whole("operation_id"), _whole("step_id"), _text("claim"), _whole("holding_id"), _day("opened"),
        _day("closed"),
        sa.PrimaryKeyConstraint("operation_id", "step_id"),
        sqlite_with_rowid=False
    )
    op.create_index("span_by_end", "span", ["closed", "operation_id"])
    op.create_index("span_by_holding", "span", ["holding_id", "closed"])
    op.create_table("trail",
        _whole("id"), _text("recorded_at"), _text("recorded_by"), _text("subject"), _text("key"), _text("action"),
        _text("before"), _text("after"), _text("hash"),
        sa.PrimaryKeyConstraint("id")
    )
    op.create_index("trail_by_subject", "trail", ["subject", "key"])
    op.create_table("client_group",
        _whole("id"), _text("client"), _day("since"), _whole("investor_group"),
        sa.CheckConstraint("investor_group BETWEEN 1 AND 99", name="group_fits"),
        sa.ForeignKeyConstraint(["client"], ["client.client"]),
        sa.PrimaryKeyConstraint("id")
    )
    op.create_index("ix_client_group_client", "client_group", ["client"])
    op.create_table("personal_account",
        _text("client"), _whole("running_number"),
        sa.Column("opened", sa.Date(), nullable=True),
        sa.Column("closed", sa.Date(), nullable=True), _text("purpose"),
        sa.ForeignKeyConstraint(["client"], ["client.client"]),
        sa.PrimaryKeyConstraint("client", "running_number")
    )
    op.create_table("security_term",
        _whole("id"), _text("isin"), _day("since"), _text("name"), _text("folded_name"), _text("nominal"),
        _text("document"),
        sa.ForeignKeyConstraint(["isin"], ["security.isin"]),
        sa.PrimaryKeyConstraint("id")
    )
    op.create_index("ix_security_term_isin", "security_term", ["isin"])
    op.create_table("statement",
        _whole("id"), _whole("source_id"), _text("kind"), _text("format"), _text("number"), _text("activity"),
        _text("nature"), _text("isins"), _day("first_day"), _day("day"), _whole("complete"), _text("fingerprint"),
        sa.ForeignKeyConstraint(["source_id"], ["source.id"]),
        sa.PrimaryKeyConstraint("id")
    )
    op.create_index("ix_statement_fingerprint", "statement", ["fingerprint"])
    op.create_index("ix_statement_number", "statement", ["number"])
    op.create_index("statement_by_account", "statement", ["activity", "nature", "kind", "day"])
    op.create_table("step",
        _whole("id"), _whole("operation_id"), _text("name"), _day("day"), _text("client"), _big("quantity"),
        _text("state"), _whole("finishes"), _text("paragraph"), _text("operation_code"), _text("document"),
        _text("note"), _text("reason"),
        sa.Column("reverses", sa.Integer(), nullable=True),
        sa.Column("bundle", sa.Integer(), nullable=True),
        sa.Column("source_id", sa.Integer(), nullable=True), _whole("line"), _text("recorded_at"),
        _text("recorded_by"), _text("approved_by"), _text("hash"),
        sa.ForeignKeyConstraint(["operation_id"], ["operation.id"]),
        sa.ForeignKeyConstraint(["reverses"], ["step.id"]),
        sa.ForeignKeyConstraint(["source_id"], ["source.id"]),
        sa.PrimaryKeyConstraint("id")
    )
    op.create_index("ix_step_operation_id", "step", ["operation_id"])
    op.create_index("step_by_bundle", "step", ["bundle"],
        sqlite_where=sa.text("bundle IS NOT NULL"),
        postgresql_where=sa.text("bundle IS NOT NULL"))
    op.create_index("step_by_reverses", "step", ["reverses"], unique=True,
        sqlite_where=sa.text("reverses IS NOT NULL"),
        postgresql_where=sa.text("reverses IS NOT NULL"))
    op.create_index("step_by_source", "step", ["source_id"])
    op.create_index("step_by_user", "step", ["recorded_by"])
    op.create_table("cash_entry",
        _whole("id"), _whole("step_id"), _day("day"), _text("asset"), _big("quantity"), _whole("debit_id"),
        _whole("credit_id"),
        sa.CheckConstraint("quantity > 0 AND debit_id <> credit_id", name="cash_entry_is_sound"),
        sa.ForeignKeyConstraint(["credit_id"], ["account.id"], initially="DEFERRED", deferrable=True),
        sa.ForeignKeyConstraint(["debit_id"], ["account.id"], initially="DEFERRED", deferrable=True),
        sa.ForeignKeyConstraint(["step_id"], ["step.id"]),
        sa.PrimaryKeyConstraint("id")
    )
    op.create_index("cash_entry_by_credit", "cash_entry", ["credit_id"])
    op.create_index("cash_entry_by_debit", "cash_entry", ["debit_id"])
    op.create_index("ix_cash_entry_step_id", "cash_entry", ["step_id"])
    op.create_table("entry",
        _whole("id"), _whole("step_id"), _day("day"), _text("asset"), _big("quantity"), _whole("debit_id"),
        _whole("credit_id"),
        sa.CheckConstraint("quantity BETWEEN 1 AND 99999999999 AND debit_id <> credit_id", name="entry_is_sound"),
        sa.ForeignKeyConstraint(["asset"], ["security.isin"]),
        sa.ForeignKeyConstraint(["credit_id"], ["account.id"], initially="DEFERRED", deferrable=True),
        sa.ForeignKeyConstraint(["debit_id"], ["account.id"], initially="DEFERRED", deferrable=True),
        sa.ForeignKeyConstraint(["step_id"], ["step.id"]),
        sa.PrimaryKeyConstraint("id")
    )
    op.create_index("entry_by_asset", "entry", ["asset", "day", "id"])
    op.create_index("entry_by_credit", "entry", ["credit_id"])
    op.create_index("entry_by_day", "entry", ["day", "id"])
    op.create_index("entry_by_debit", "entry", ["debit_id"])
    op.create_index("ix_entry_step_id", "entry", ["step_id"])
    op.create_table("statement_line",
        _whole("id"), _whole("statement_id"), _whole("line"), _text("isin"), _day("day"), _big("quantity"),
        _text("reference"), _text("depository_reference"), _whole("reversal"), _whole("netted"),
        _whole("movement_id"),
        sa.ForeignKeyConstraint(["isin"], ["security.isin"]),
        sa.ForeignKeyConstraint(["statement_id"], ["statement.id"]),
        sa.PrimaryKeyConstraint("id")
    )
    op.create_index("ix_statement_line_movement_id", "statement_line", ["movement_id"])
    op.create_index("ix_statement_line_statement_id", "statement_line", ["statement_id"])
    op.create_index("line_by_isin", "statement_line", ["isin", "day"])
    op.create_table("withdrawal",
        _whole("statement_id"), _whole("withdrawn_by"),
        sa.ForeignKeyConstraint(["statement_id"], ["statement.id"]),
        sa.ForeignKeyConstraint(["withdrawn_by"], ["statement.id"]),
        sa.PrimaryKeyConstraint("statement_id")
    )
    op.create_table("match",
        _whole("movement_id"), _whole("step_id"),
        sa.ForeignKeyConstraint(["movement_id"], ["statement_line.id"]),
        sa.ForeignKeyConstraint(["step_id"], ["step.id"]),
        sa.PrimaryKeyConstraint("movement_id", "step_id")
    )
    op.create_index("ix_match_step_id", "match", ["step_id"])
