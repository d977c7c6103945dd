"""A client's statement of account: what they held, what moved, and their money."""

from collections import Counter
from dataclasses import replace
from datetime import date

from sqlalchemy import select

from charts.accounts import PERSONAL
from ledger.master_data.clients import find_client
from ledger.master_data.securities import all_securities
from ledger.queries.conditions import balance_on, check_selection, eve_of
from ledger.queries.report import Report, Row, columns, listing
from ledger.queries.selection import Selection
from ledger.reports.cash import cash, cash_journal
from ledger.reports.holdings import holdings
from ledger.reports.journal import journal
from ledger.reports.operations import operations
from ledger.storage.tables import account
from ledger.transaction import Transaction
from ledger.values import money

# The accounts of what a client owns, in securities and in money.
OWNED = PERSONAL | {"free", "reserved", "paying", "blocked"}


def _balances(transaction: Transaction, client: str, day: date) -> Counter[str]:
    """What the client owns, by ISIN or currency."""
    owned = Counter[str]()
    rows = select(account.c.asset, balance_on(day)).where(account.c.client == client)
    for asset, balance in transaction.execute(rows.where(account.c.number.in_(OWNED))):
        owned[asset] += balance
    return owned


def _lines(transaction: Transaction, client: str, first: date | None, last: date) -> list[Row]:
    """For each security and currency: the opening balance, each change of ownership, and the closing balance."""
    opening = _balances(transaction, client, eve_of(first)) if first else Counter[str]()
    period, securities = Selection(first, last, client=client), all_securities(transaction, last)
    moves: dict[str, list[Row]] = {asset: [] for asset in +opening | -opening}
    for row in (*journal(transaction, period), *cash_journal(transaction, period)):
        debited, credited = (row[f"{side}_client"] == client and row[side] in OWNED for side in ("debit", "credit"))
        if debited != credited:
            moves.setdefault(row["isin"], []).append(row | {"change": row["quantity"] * (credited - debited)})
    lines: list[Row] = []
    for asset in sorted(moves, key=lambda asset: (asset not in securities, asset)):
        size, balance = (int if asset in securities else money), opening[asset]
        shared = {"asset": asset, "name": securities[asset].name if asset in securities else "Money"}
        edge = shared | {"reference": "", "operation": "", "change": None}
        lines.append(edge | {"date": first, "line": "opening", "balance": size(balance)})
        for move in moves[asset]:
            balance += move["change"]
            lines.append(
                move | shared | {"line": move["step"], "change": size(move["change"]), "balance": size(balance)}
            )
        lines.append(edge | {"date": last, "line": "closing", "balance": size(balance)})
    return lines


def client_statement(transaction: Transaction, selection: Selection) -> Report:
    check_selection(transaction, selection)
    settings, last = transaction.settings, selection.last or transaction.settings.today
    owner, at_end = find_client(transaction, selection.client, last), Selection(last=last, client=selection.client)
    period = f"{selection.first} to {last}" if selection.first else f"up to {last}"
    names = "asset name date@ line operation reference change$ balance$"
    lines = listing("Movements", names, _lines(transaction, owner.client, selection.first, last))
    unsettled = operations(transaction, at_end)
    return replace(
        lines,
        title=f"Statement of account: {owner.name}, {period}",
        empty=f"{owner.client} held nothing in this period.",
        preface=(
            f"Account manager: {settings.name}, Depository participant {settings.participant}",
            f"Client: {owner.name} ({owner.client}), investor group {owner.investor_group}, "
            f"{owner.ownership} ownership",
            f"Prepared on {transaction.now[:10]} by {transaction.user}",
        ),
        sections=(
            replace(holdings(transaction, at_end), title=f"Securities at the end of {last}"),
            cash(transaction, at_end),
            replace(
                unsettled,
                title="Not yet settled",
                columns=columns("reference operation date@ isin quantity# remaining# settlement_date@"),
            ),
            lines,
        ),
    )
