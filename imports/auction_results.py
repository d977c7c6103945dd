"""Importing an auction's notice into the book."""

from decimal import Decimal

from auctions.book.results import book_results
from imports.auctions import NOTICE, read_notice
from imports.importing import Importer


def results_importer(code: str, coupon: Decimal | None) -> Importer:
    return Importer(NOTICE, lambda transaction, table, _: book_results(transaction, code, read_notice(table), coupon))
