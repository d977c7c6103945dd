"""Tables for approvals, remarks on breaks, auctions, bids and debt terms, filled from the trail that held them.

Statements also keep their accounts' IDs and their lines' marks, and a book its tickers and layouts.
Operations gain interest, commission and corrections, and a book its prices, its tariffs and its bank's statements.
Stock events get a table, filled from their steps' notes.
Sources and matches get a chain, which starts from what the book has.
Nothing that a hash covers is touched.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from hashlib import sha256
from typing import Any

import sqlalchemy as sa
from alembic import op

from ledger.storage.guards import guard, guard_against_replace
from ledger.storage.postgres import grant_like

revision = "0002"
down_revision = "0001"

_NOTE = re.compile(
    r"(?P<kind>[a-z-]+) of (?P<isin>\w{12})(?: (?P<ratio>[0-9]+ *[:/] *[0-9]+))?(?: into (?P<into_isin>\w{12}))?"
    r"(?: at (?P<price>[0-9.]+))?(?: with nominal value (?P<nominal>[0-9.]+))?(?: totalling (?P<totals>.+?))?"
    r"(?: paying (?P<paid>[0-9.]+) in all)? to holders of (?P<record_date>[0-9-]{10})"
)
# fmt: off
_PAYS = "kind IN ('bill', 'bond', 'eurobond') AND maturity > settlement AND frequency IN (1, 2, 3, 4, 6, 12)"


def _columns(kind: Any, names: str) -> list[sa.Column[Any]]:
    """A question mark allows null."""
    return [sa.Column(name.rstrip("?"), kind, nullable=name.endswith("?")) for name in names.split()]


def _payments() -> list[sa.Column[Any]]:
    return [
        *_columns(sa.String, "kind"), *_columns(sa.Date, "settlement maturity"),
        *_columns(sa.String, "nominal coupon?"), *_columns(sa.Integer, "frequency"),
        *_columns(sa.Date, "issue? first_coupon? last_coupon?"),
    ]


def upgrade() -> None:
    connection = op.get_bind()
    for table, names in (("statement", "account sub_account"), ("statement_line", "links part amount currency")):
        for name in names.split():
            op.add_column(table, sa.Column(name, sa.String, nullable=False, server_default=""))
    op.add_column("statement", sa.Column("duplicate", sa.Integer, nullable=False, server_default="0"))
    _fill_master_data(*_create_master_data())
    _fill_records(*_create_records())
    _create_for_files()
    _add_money()
    _create_for_the_bank()
    _fill_events(_create_for_events())
    _add_controls()
    op.create_index("operation_by_day", "operation", ["day"])
    op.create_index("cash_entry_by_day", "cash_entry", ["day"])
    op.create_index("entitlement_by_deal", "entitlement", ["deal_id"])
    op.create_index("trail_in_order", "trail", ["subject", "id"])
    for table in ("debt_terms", "auction", "bid", "ticker", "layout", "layout_rule", "tariff", "bank_account",
                  "client_iban", "tax_rate", "detail", "held_code", "price"):
        grant_like(connection, table, "client")
    numbered = ("approval", "break_remark", "bank_statement", "bank_entry", "stock_event", "entitlement", "witness")
    for table in (*numbered, "decision", "correction", "bank_match"):
        guard(connection, table)
        grant_like(connection, table, "trail")
    for table in numbered:
        guard_against_replace(connection, table)


def _create_master_data() -> tuple[sa.Table, sa.Table, sa.Table]:
    debt_terms = op.create_table("debt_terms",
        *_payments(), *_columns(sa.Integer, "id"), *_columns(sa.String, "isin"),
        sa.CheckConstraint(_PAYS, name="debt_terms_are_sound"),
        sa.ForeignKeyConstraint(["isin"], ["security.isin"]),
        sa.PrimaryKeyConstraint("id"), sa.UniqueConstraint("isin"),
    )
    auction = op.create_table("auction",
        *_payments(), *_columns(sa.Integer, "id"), *_columns(sa.String, "code isin"), *_columns(sa.Date, "day?"),
        *_columns(sa.Integer, "redemption"),
        *_columns(sa.String, "amount non_competitive_amount? non_competitive_cap? threshold? announced_yield?"),
        sa.CheckConstraint(f"{_PAYS} AND redemption IN (0, 1)", name="auction_is_sound"),
        sa.ForeignKeyConstraint(["isin"], ["security.isin"]),
        sa.PrimaryKeyConstraint("id"), sa.UniqueConstraint("code"),
    )
    bid = op.create_table("bid",
        *_columns(sa.Integer, "id"), *_columns(sa.String, "auction order_number client nominal rate? client_type"),
        *_columns(sa.Integer, "forward cancelled"), *_columns(sa.String, "executed? price? amount? transaction_number"),
        sa.CheckConstraint("client_type IN ('natural', 'legal') AND forward IN (0, 1) AND cancelled IN (0, 1)",
            name="bid_is_sound"),
        sa.ForeignKeyConstraint(["auction"], ["auction.code"]),
        sa.ForeignKeyConstraint(["client"], ["client.client"]),
        sa.PrimaryKeyConstraint("id"), sa.UniqueConstraint("auction", "order_number", name="bid_of_auction"),
    )
    return debt_terms, auction, bid


def _create_for_files() -> None:
    op.create_table("ticker",
        *_columns(sa.String, "ticker isin"),
        sa.ForeignKeyConstraint(["isin"], ["security.isin"]), sa.PrimaryKeyConstraint("ticker"),
    )
    op.create_table("layout", *_columns(sa.String, "name kind headings"), sa.PrimaryKeyConstraint("name"))
    op.create_table("layout_rule",
        *_columns(sa.String, "layout"), *_columns(sa.Integer, "place"), *_columns(sa.String, "kind name theirs ours"),
        sa.ForeignKeyConstraint(["layout"], ["layout.name"]), sa.PrimaryKeyConstraint("layout", "place"),
    )


def _add_controls() -> None:
    op.add_column("client", sa.Column("salt", sa.String, nullable=False, server_default=""))
    op.create_table("held_code", *_columns(sa.String, "digest salt code"), sa.PrimaryKeyConstraint("digest"))
    witness = op.create_table("witness",
        *_columns(sa.Integer, "id"), *_columns(sa.String, "subject text hash"), sa.PrimaryKeyConstraint("id"),
    )
    run, rows, head = op.get_bind().exec_driver_sql, list[dict[str, Any]](), ""
    sources = run("SELECT id, name, sha256, content IS NOT NULL, recorded_at, recorded_by FROM source ORDER BY id")
    texts = [("source", json.dumps([*row[:3], bool(row[3]), *row[4:]])) for row in sources]
    pairs = [f"{row[0]}:{row[1]}" for row in run('SELECT movement_id, step_id FROM "match" ORDER BY 1, 2')]
    texts += [("match", " ".join(pairs[at : at + 5000])) for at in range(0, len(pairs), 5000)]
    for number, (subject, text) in enumerate(texts, 1):
        head = sha256(f"{head} {number} {subject} {text}".encode()).hexdigest()
        rows.append({"id": number, "subject": subject, "text": text, "hash": head})
    op.bulk_insert(witness, rows)


def _add_money() -> None:
    op.create_table("price",
        *_columns(sa.String, "isin"), *_columns(sa.Date, "day"), *_columns(sa.String, "price"),
        *_columns(sa.Integer, "is_percent"), *_columns(sa.String, "currency"),
        sa.ForeignKeyConstraint(["isin"], ["security.isin"]), sa.PrimaryKeyConstraint("isin", "day"),
    )
    op.create_index("ix_price_day", "price", ["day"])
    for table, name, kind, default in (
        ("operation", "price_percent", sa.String, ""), ("operation", "accrued", sa.BigInteger, "0"),
        ("operation", "commission", sa.BigInteger, "0"), ("operation", "to_currency", sa.String, ""),
        ("operation", "creditor", sa.String, ""), ("operation", "time", sa.String, ""),
        ("operation", "order_type", sa.String, ""),
        ("span", "quantity", sa.BigInteger, "0"), ("debt_terms", "day_count", sa.String, "ACT/ACT"),
    ):
        op.add_column(table, sa.Column(name, kind, nullable=False, server_default=default))
    op.execute("UPDATE span SET quantity = coalesce((SELECT quantity FROM operation WHERE id = operation_id), 0)")
    op.create_table("correction",
        *_columns(sa.Integer, "step_id operation_id"), *_columns(sa.String, "price price_percent"),
        *_columns(sa.BigInteger, "accrued cents commission"),
        sa.CheckConstraint("cents >= 0 AND commission >= 0", name="correction_is_sound"),
        sa.ForeignKeyConstraint(["step_id"], ["step.id"]), sa.ForeignKeyConstraint(["operation_id"], ["operation.id"]),
        sa.PrimaryKeyConstraint("step_id"),
    )
    op.create_index("ix_correction_operation_id", "correction", ["operation_id"])
    op.create_table("tariff",
        *_columns(sa.String, "client"), *_columns(sa.Date, "since"), *_columns(sa.String, "percent minimum"),
        sa.PrimaryKeyConstraint("client", "since"),
    )


def _create_for_the_bank() -> None:
    op.create_table("bank_account", *_columns(sa.String, "iban activity"), sa.PrimaryKeyConstraint("iban"))
    op.create_table("client_iban",
        *_columns(sa.String, "client iban"),
        sa.ForeignKeyConstraint(["client"], ["client.client"]), sa.PrimaryKeyConstraint("client", "iban"),
    )
    op.create_table("bank_statement",
        *_columns(sa.Integer, "id source_id"), *_columns(sa.String, "format number account currency"),
        *_columns(sa.Date, "first_day day"), *_columns(sa.BigInteger, "opening? closing?"),
        *_columns(sa.String, "fingerprint"),
        sa.ForeignKeyConstraint(["source_id"], ["source.id"]), sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("bank_statement_by_account", "bank_statement", ["account", "currency", "day"])
    op.create_table("bank_entry",
        *_columns(sa.Integer, "id statement_id line"), *_columns(sa.Date, "day"), *_columns(sa.BigInteger, "cents"),
        *_columns(sa.String, "reference party party_account text"), *_columns(sa.Integer, "reversal"),
        sa.CheckConstraint("cents <> 0", name="bank_entry_is_sound"),
        sa.ForeignKeyConstraint(["statement_id"], ["bank_statement.id"]), sa.PrimaryKeyConstraint("id"),
    )
    op.create_table("bank_match",
        *_columns(sa.Integer, "entry_id step_id booked"),
        sa.ForeignKeyConstraint(["entry_id"], ["bank_entry.id"]), sa.ForeignKeyConstraint(["step_id"], ["step.id"]),
        sa.PrimaryKeyConstraint("entry_id", "step_id"),
    )
    for table, column in (("bank_statement", "fingerprint"), ("bank_entry", "statement_id"), ("bank_entry", "day"),
                          ("bank_match", "step_id")):
        op.create_index(f"ix_{table}_{column}", table, [column])


def _create_for_events() -> sa.Table:
    op.create_table("detail",
        *_columns(sa.Integer, "id"), *_columns(sa.String, "subject key field"), *_columns(sa.Date, "since"),
        *_columns(sa.String, "value"), sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("detail_by_key", "detail", ["subject", "key", "field", "since"])
    op.create_table("tax_rate",
        *_columns(sa.String, "income tax_class country"), *_columns(sa.Date, "since"), *_columns(sa.String, "percent"),
        sa.PrimaryKeyConstraint("income", "tax_class", "country", "since"),
    )
    events = op.create_table("stock_event",
        sa.Column("id", sa.Integer, nullable=False, autoincrement=False), *_columns(sa.String, "reference kind isin"),
        *_columns(sa.Date, "record_date day"), *_columns(sa.String, "ratio into_isin price nominal totals paid gross"),
        *_columns(sa.Date, "ex_date?"), sa.ForeignKeyConstraint(["id"], ["step.id"]), sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_stock_event_isin", "stock_event", ["isin"])
    op.create_table("entitlement",
        *_columns(sa.Integer, "id event_id step_id"), *_columns(sa.String, "kind"), *_columns(sa.Integer, "deal_id?"),
        *_columns(sa.String, "account activity nature client"), *_columns(sa.Integer, "running_number"),
        *_columns(sa.String, "pledgee"), *_columns(sa.BigInteger, "held change received cents tax"),
        *_columns(sa.String, "rate"),
        sa.CheckConstraint("kind IN ('share', 'fraction', 'sale', 'claim')", name="entitlement_is_sound"),
        sa.ForeignKeyConstraint(["event_id"], ["stock_event.id"]), sa.ForeignKeyConstraint(["step_id"], ["step.id"]),
        sa.ForeignKeyConstraint(["deal_id"], ["operation.id"]), sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_entitlement_event_id", "entitlement", ["event_id"])
    return events


def _create_records() -> tuple[sa.Table, sa.Table, sa.Table]:
    approval = op.create_table("approval",
        *_columns(sa.Integer, "id"), *_columns(sa.String, "maker made_at action arguments reasons summary"),
        sa.PrimaryKeyConstraint("id"),
    )
    decision = op.create_table("decision",
        *_columns(sa.Integer, "approval_id"), *_columns(sa.String, "verdict decided_by decided_at reason"),
        *_columns(sa.Integer, "first_step steps"),
        sa.CheckConstraint(
            "(verdict = 'approve' AND reason = '') OR (verdict = 'reject' AND first_step = 0 AND steps = 0)",
            name="decision_is_sound"),
        sa.ForeignKeyConstraint(["approval_id"], ["approval.id"]),
        sa.PrimaryKeyConstraint("approval_id"),
    )
    remark = op.create_table("break_remark",
        *_columns(sa.Integer, "id"), *_columns(sa.String, "break_id kind owner note"),
        *_columns(sa.BigInteger, "difference"), *_columns(sa.String, "recorded_by recorded_at"),
        sa.CheckConstraint("kind IN ('note', 'explain')", name="remark_is_sound"),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_break_remark_break_id", "break_remark", ["break_id"])
    return approval, decision, remark
# fmt: on


def _lines(subject: str) -> Iterator[tuple[Any, dict[str, Any]]]:
    """A line that was damaged outside Tierbook is passed over, so that the book opens and `verify` can name it."""
    query = sa.text("SELECT * FROM trail WHERE subject = :subject ORDER BY id")
    for line in op.get_bind().execute(query, {"subject": subject}).all():
        with suppress(ValueError):
            if isinstance(state := json.loads(line.after), dict):
                yield line, state


def _insert(table: sa.Table, values: dict[str, Any]) -> None:
    connection = op.get_bind()
    with suppress(sa.exc.IntegrityError, LookupError, ValueError, TypeError), connection.begin_nested():
        row = {column.name: values[column.name] for column in table.columns}
        row |= {name: int(value) for name, value in row.items() if isinstance(value, bool)}
        days = (column.name for column in table.columns if isinstance(column.type, sa.Date))
        connection.execute(table.insert(), row | {name: row[name] and date.fromisoformat(row[name]) for name in days})


def _latest(subject: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each record's present state, numbered in the order of their first lines."""
    states = {line.key: state for line, state in _lines(subject)}
    return ((key, state | {"id": number}) for number, (key, state) in enumerate(states.items(), 1))


def _fill_master_data(debt_terms: sa.Table, auction: sa.Table, bid: sa.Table) -> None:
    for key, state in _latest("debt-terms"):
        _insert(debt_terms, state | {"isin": key})
    for key, state in _latest("auction"):
        _insert(auction, state | state.get("terms", {}) | {"code": key})
    for key, state in _latest("bid"):
        code, _, order = key.rpartition("/")
        _insert(bid, state | {"auction": code, "order_number": order, "transaction_number": state.get("transaction")})


def _fill_records(approval: sa.Table, decision: sa.Table, remark: sa.Table) -> None:
    for line, state in _lines("approval"):
        number = int(line.key) if line.key.isdecimal() else None
        if line.action == "request":
            arguments = json.dumps(state.get("arguments"), ensure_ascii=False, sort_keys=True)
            made = {"id": number, "maker": line.recorded_by, "made_at": line.recorded_at, "arguments": arguments}
            _insert(approval, state | made | {"reasons": ", ".join(state.get("reasons", ()))})
            continue
        who = {"approval_id": number, "decided_by": line.recorded_by, "decided_at": line.recorded_at}
        steps = dict(zip(("first_step", "steps"), state.get("steps", (0, 0)), strict=False))
        _insert(decision, who | steps | {"verdict": line.action, "reason": state.get("reason", "")})
    for number, (line, state) in enumerate(_lines("break"), 1):
        _insert(remark, line._asdict() | state | {"id": number, "break_id": line.key, "kind": line.action})


def _fill_events(events: sa.Table) -> None:
    firsts = sa.text(
        "SELECT step.id, step.day, note, reference FROM step JOIN operation ON operation.id = operation_id "
        "WHERE step.id = bundle AND reverses IS NULL ORDER BY step.id"
    )
    for number, day, note, reference in op.get_bind().execute(firsts).all():
        if found := _NOTE.fullmatch(note):
            own = {"id": number, "day": str(day), "reference": reference, "gross": "", "ex_date": None}
            _insert(events, found.groupdict("") | own)
