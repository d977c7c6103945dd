"""The importers of users' tables, by the name that the command line and the desk give them."""

from collections.abc import Callable
from pathlib import Path

from imports.master_data import import_clients, import_codes, import_securities
from imports.operations import import_balances, import_operations, import_trades
from imports.tables.sheet import ReadOptions
from ledger.outcome import Outcome
from ledger.transaction import OnProgress, Transaction

IMPORTERS: dict[str, Callable[[Transaction, Path, ReadOptions, OnProgress], Outcome]] = {
    "trades": import_trades,
    "operations": import_operations,
    "securities": import_securities,
    "clients": import_clients,
    "balances": import_balances,
    "codes": import_codes,
}
