"""The book's tables. A change here needs a migration.

Records are the legal history, and the database refuses to change them. Derived tables only make reading fast;
`verify` recomputes them from the records. A text column that does not apply is empty, not null.
"""

from datetime import date

from sqlalchemy import Index, Table
from sqlmodel import SQLModel

from ledger.storage.tables import derived, master_data, records

__all__: list[str] = []

metadata = SQLModel.metadata
# The `closed` day of a span that is still open.
FOREVER = date.max


def _table(model: type[SQLModel]) -> Table:
    return metadata.tables[str(model.__tablename__)]


setting, code, trail, source = (
    _table(master_data.Setting),
    _table(master_data.Code),
    _table(records.Trail),
    _table(records.Source),
)
security, security_term = _table(master_data.Security), _table(master_data.SecurityTerm)
client, client_group, personal_account = (
    _table(master_data.Client),
    _table(master_data.ClientGroup),
    _table(master_data.PersonalAccount),
)
operation, step, entry, cash_entry = (
    _table(records.Operation),
    _table(records.Step),
    _table(records.Entry),
    _table(records.CashEntry),
)
general_account, statement, withdrawal = (
    _table(master_data.GeneralAccount),
    _table(records.Statement),
    _table(records.Withdrawal),
)
statement_line, match = _table(records.StatementLine), _table(records.Match)
book_user, engine_state = _table(master_data.BookUser), _table(records.EngineState)
ticker, layout, layout_rule = _table(master_data.Ticker), _table(master_data.Layout), _table(master_data.LayoutRule)
debt_terms, auction, bid = _table(master_data.DebtTerms), _table(master_data.Auction), _table(master_data.Bid)
approval, decision, break_remark = _table(records.Approval), _table(records.Decision), _table(records.BreakRemark)
correction, tariff, client_iban = _table(records.Correction), _table(master_data.Tariff), _table(master_data.ClientIban)
bank_account, bank_statement = _table(master_data.BankAccount), _table(records.BankStatement)
bank_entry, bank_match = _table(records.BankEntry), _table(records.BankMatch)
detail, tax_rate, stock_event, entitlement = (
    _table(master_data.Detail),
    _table(master_data.TaxRate),
    _table(records.StockEvent),
    _table(records.Entitlement),
)
witness, held_code, price = _table(records.Witness), _table(master_data.HeldCode), _table(master_data.Price)
account, day_balance, span = _table(derived.Account), _table(derived.DayBalance), _table(derived.Span)

# Most steps have neither, so the migration makes these two hold only those that do.
Index("step_by_reverses", step.c.reverses, unique=True)
Index("step_by_bundle", step.c.bundle)
Index("step_by_source", step.c.source_id)
Index("step_by_user", step.c.recorded_by)
Index("operation_by_name", operation.c.name)
Index("operation_by_client", operation.c.client)
Index("operation_by_day", operation.c.day)
Index("cash_entry_by_day", cash_entry.c.day)
Index("entitlement_by_deal", entitlement.c.deal_id)
Index("trail_in_order", trail.c.subject, trail.c.id)

RECORDS = (
    trail, source, security_term, client_group, operation, step, entry, cash_entry,
    statement, withdrawal, statement_line, match, approval, decision, break_remark,
    correction, bank_statement, bank_entry, bank_match, stock_event, entitlement, witness,
)  # fmt: skip
