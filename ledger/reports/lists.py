"""The lists that the book keeps beside its entries: clients, securities, accounts, statements and the trail."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from sqlalchemy import func, select

from ledger.controls.held_back import waiting
from ledger.controls.users import roles
from ledger.master_data import details
from ledger.master_data.bank_accounts import clients_ibans
from ledger.master_data.clients import clients_on, find_client
from ledger.master_data.erasing import ERASED, erased
from ledger.master_data.layouts import all_layouts
from ledger.master_data.personal_codes import masked
from ledger.master_data.prices import all_prices
from ledger.master_data.securities import securities_on
from ledger.master_data.tickers import all_tickers
from ledger.model.layout import SEEN
from ledger.model.records import PERSONAL_TOTAL
from ledger.queries.conditions import as_of, balance_on
from ledger.queries.paging import Condition, holding_words, paged
from ledger.queries.report import Page, Report, Row, columns, listing
from ledger.statements.archive import STANDING
from ledger.storage import tables
from ledger.storage.folding import Folded
from ledger.storage.tables import account, client, security, security_term, source, statement, statement_line
from ledger.transaction import Transaction


def clients(transaction: Transaction, day: date | None = None) -> Report:
    def rows(page: Page) -> Iterator[Row]:
        query = clients_on(day or date.max).where(holding_words(client.c.folded_name, page.search))
        ibans, then = clients_ibans(transaction), details.values_on(transaction, details.CLIENT, day)
        found = paged(transaction, query, {"client": client.c.client}, page)
        return (
            row | {"iban": ", ".join(ibans.get(row["client"], ())), "frozen": ""} | then.get(row["client"], {})
            for row in found
        )

    names = columns(
        "client name investor_group% activity ownership personal_code (iban) (tax_class) (frozen) "
        "(client_type) (address) (country) (email) (language) (lei)"
    )
    return Report(as_of("Clients", day), names, rows, "No client matches. Add one, or use `tierbook import clients`.")


def securities(transaction: Transaction, day: date | None = None) -> Report:
    held = select(balance_on(day)).where(account.c.asset == security.c.isin, account.c.number == PERSONAL_TOTAL)
    query = securities_on(day or date.max).add_columns(func.coalesce(held.scalar_subquery(), 0).label("held"))

    def rows(page: Page) -> Iterator[Row]:
        found, names = query.where(holding_words(security_term.c.folded_name, page.search)), dict[str, list[str]]()
        for name, isin in all_tickers(transaction).items():
            names.setdefault(isin, []).append(name)
        then = details.values_on(transaction, details.SECURITY, day) if day else {}
        for row in paged(transaction, found, {"isin": security.c.isin}, page):
            yield row | {
                "nominal": Decimal(row["nominal"]) if row["nominal"] else None,
                "ticker": " ".join(names.get(row["isin"], ())),
                **then.get(row["isin"], {}),
            }

    empty = "No security matches. Add one, or use `tierbook import securities`."
    return Report(as_of("Securities", day), columns("isin name kind nominal$ currency held# ticker"), rows, empty)


def personal_accounts(transaction: Transaction, code: str = "") -> Report:
    table = tables.personal_account
    query = select(table, client.c.name.label("client_name")).join(client)
    if code:
        query = query.where(table.c.client == find_client(transaction, code).client)
    rows = [row._asdict() for row in transaction.execute(query.order_by(table.c.client, table.c.running_number))]
    return listing("Personal accounts", "client client_name running_number% opened@ closed@ purpose", rows)


def statements(transaction: Transaction, day: date | None = None) -> Report:
    lines = select(func.count()).where(statement_line.c.statement_id == statement.c.id).scalar_subquery()
    query = select(statement, lines.label("lines"), STANDING.label("stands"), source.c.name.label("file_name"))
    query = query.add_columns(*source.c["sha256", "recorded_at", "recorded_by"]).join(source)

    def rows(page: Page) -> Iterator[Row]:
        found = query.where(
            statement.c.day <= (day or date.max),
            holding_words(Folded(statement.c.number + " " + source.c.name), page.search),
        )
        for row in paged(transaction, found, {"id": statement.c.id}, page):
            yield row | {"date": row["day"], "file": row["source_id"], "status": "" if row["stands"] else "withdrawn"}

    names = (
        "date@ format kind number activity nature lines# file% file_name status (first_day@) (sha256) "
        "(recorded_at) (recorded_by)"
    )
    return Report(as_of("Statements", day), columns(names), rows, "No statement has been imported yet.")


def statement_lines(transaction: Transaction, number: int) -> Report:
    carrier = (
        select(tables.step.c.operation_id)
        .join(tables.match)
        .where(tables.match.c.movement_id == statement_line.c.movement_id)
    )
    query = select(
        statement_line, carrier.order_by(tables.step.c.id.desc()).limit(1).scalar_subquery().label("operation_id")
    )
    head = transaction.execute(select(statement).where(statement.c.id == number)).one()
    rows: list[Row] = [
        row._asdict()
        | {"date": row.day, "marks": " ".join(mark for mark in ("reversal", "netted") if getattr(row, mark))}
        for row in transaction.execute(
            query.where(statement_line.c.statement_id == number).order_by(statement_line.c.id)
        )
    ]
    return listing(
        f"{head.format} {head.number}: {head.kind}",
        "line% date@ isin quantity# reference depository_reference marks",
        rows,
        "It has no lines.",
    )


def audit_trail(
    transaction: Transaction,
    subject: str = "",
    key: str = "",
    lines: range = range(2**31 - 1),
    masks: bool = False,
    conditions: Sequence[Condition] = (),
) -> Report:
    """`masks` hides the personal codes that the first format recorded. An erased client's details are never shown."""
    trail, gone = tables.trail, erased(transaction)
    hidden = {pair for code in gone for pair in (("client", code), ("client-iban", code), ("detail", f"client {code}"))}
    query = select(trail).where(
        trail.c.id.between(lines.start, lines.stop - 1),
        *conditions,
        *(trail.c[name] == value for name, value in (("subject", subject), ("key", key)) if value),
    )
    text = Folded(trail.c.subject + " " + trail.c.key + " " + trail.c.recorded_by + " " + trail.c.action)

    def rows(page: Page) -> Iterator[Row]:
        for row in paged(transaction, query.where(holding_words(text, page.search)), {"id": trail.c.id}, page):
            is_request = row["subject"] == "approval" and any(f'"client": "{code}"' in row["after"] for code in gone)
            if (row["subject"], row["key"]) in hidden or (is_request and '"change-client"' in row["after"]):
                row |= {side: row[side] and ERASED for side in ("before", "after")}
            yield row | {side: masked(row[side]) for side in ("before", "after") if masks}

    return Report("Audit trail", columns("id% recorded_at recorded_by subject key action after before (hash)"), rows)


def users(transaction: Transaction) -> Report:
    rows = [{"login": name, "role": role} for name, role in roles(transaction).items()]
    return listing(
        "Users", "login role", rows, f"No users are listed, so this is a one-person book. You are {transaction.user}."
    )


def approvals(transaction: Transaction) -> Report:
    rows = [one._asdict() | {"why": ", ".join(one.reasons), "what": one.summary} for one in waiting(transaction)]
    return listing("Waiting for a second person", "id% maker why what made_at", rows, "Nothing waits for approval.")


def layouts(transaction: Transaction) -> Report:
    rows = [
        {
            "layout": one.name,
            "kind": one.kind,
            "rules": " ".join(str(rule) for rule in one.rules if rule.kind != SEEN),
            "headings": " ".join(one.headings),
        }
        for one in all_layouts(transaction).values()
    ]
    return listing(
        "Remembered layouts", "layout kind rules (headings)", rows, "None yet. Import a file with --remember NAME."
    )


def prices(transaction: Transaction, isin: str = "") -> Report:
    rows = [one._asdict() for one in all_prices(transaction, isin=isin)]
    return listing(
        "Closing prices", "date@ isin price$ price_percent$", rows, "There are none. Use `tierbook import prices`."
    )
