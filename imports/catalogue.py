"""The importers of users' tables, by the name that the command line and the desk give them."""

from pathlib import Path

from imports import master_data, operations, trades
from imports.importing import Importer, informed
from imports.tables.reader import Table
from imports.tables.sheet import ReadOptions
from ledger.outcome import Outcome
from ledger.transaction import Transaction

IMPORTERS = {
    importer.shape.name: importer
    for importer in (
        Importer(trades.TRADES, trades.import_trades),
        Importer(operations.OPERATIONS, operations.import_operations),
        Importer(master_data.SECURITIES, master_data.import_securities),
        Importer(master_data.CLIENTS, master_data.import_clients),
        Importer(operations.BALANCES, operations.import_balances),
        Importer(master_data.TARIFFS, master_data.import_tariffs),
        Importer(master_data.TAX_RATES, master_data.import_tax_rates),
        Importer(master_data.PRICES, master_data.import_prices),
        Importer(master_data.CODES, master_data.import_codes),
    )
}


def import_plainly(transaction: Transaction, importer: Importer, path: Path) -> Outcome:
    """With no options, for a caller who already holds the book."""
    options = informed(transaction, ReadOptions(), importer.shape.name)
    return importer.book(transaction, Table.open(path, importer.shape, options))
