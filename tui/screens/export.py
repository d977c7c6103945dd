"""Export: VPJUD.DBF, and every report that has no screen of its own."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from textual.widget import Widget

from auctions.book.schedule import schedule
from imports import vpjud_browse
from ledger.queries.report import Page, Report, Row, listing
from ledger.queries.selection import Selection
from ledger.reports import accounts, balances, bank, cash, events, holdings, lists, notices, rule_tables
from ledger.reports.client_statement import client_statement
from ledger.reports.exceptions import exceptions
from ledger.reports.in_flight import personal_against_general
from ledger.reports.reconciliation import cash_reconciliation, reconciliation
from ledger.transaction import Transaction
from tui.base import DeskBase
from tui.fields import Field
from tui.form import Done, Form, Run
from tui.screens.drill_down import DrillDownScreen, ReportScreen
from tui.screens.trail import TrailScreen
from tui.table import PagedTable
from tui.tasks import controls, documents, exporting
from tui.tasks.asking import field

Maker = Callable[[Transaction, Selection], Report]


def _on_day(report: Callable[[Transaction, date], Report]) -> Maker:
    return lambda transaction, selection: report(transaction, selection.last or transaction.settings.today)


def _notice(kind: str) -> Maker:
    return lambda transaction, selection: notices.notice(transaction, kind, selection)


def _show(maker: Maker, asked: str, desk: DeskBase) -> None:
    """Open a report, first asking for the named filters. It follows the as-of date unless it is given an end."""

    def source(selection: Selection, transaction: Transaction) -> Report:
        return maker(transaction, replace(selection, last=selection.last or desk.as_of))

    def check(run: Run) -> Done:
        selection = Selection(**run.values)
        with desk.book.read() as transaction:
            list(source(selection, transaction).rows(Page(limit=1)))
        return Done("", then=lambda: desk.push_screen(ReportScreen(partial(source, selection))))

    if asked:
        desk.push_screen(Form("Report", [field(desk, name) for name in asked.split()], does=check))
    else:
        desk.push_screen(ReportScreen(partial(source, Selection())))


def _old_file(compare: bool, desk: DeskBase) -> None:
    def check(run: Run) -> Done:
        path = run.values["file"]
        report = vpjud_browse.browse(path)
        if compare:
            with desk.book.read() as transaction:
                report = vpjud_browse.compare(transaction, path, None, None)
        return Done("", then=lambda: desk.push_screen(ReportScreen(lambda _: report)))

    desk.push_screen(Form("An old system's VPJUD.DBF", [Field("file", "files", required=True)], does=check))


def _report(maker: Maker, asked: str = "") -> Callable[[DeskBase], None]:
    return partial(_show, maker, asked)


TASKS: dict[str, tuple[str, Callable[[DeskBase], Any]]] = {
    "Export VPJUD.DBF": ("The movements of a period, checked once written (§85)", exporting.export),
    "Check a VPJUD.DBF": ("Anyone's file, against Annex 1", exporting.check),
    "Browse a VPJUD.DBF": ("An old system's file, record by record", partial(_old_file, False)),
    "Compare a VPJUD.DBF": ("An old system's file against this book", partial(_old_file, True)),
    "Verify the book": ("The hash chain and every invariant, from scratch", controls.verify_book),
    "Audit pack": ("All that an auditor needs for a period, in one file", controls.audit_pack),
    "Back up the book": ("A verified copy, while others work", controls.backup),
    "Trade confirmations": ("One PDF for each client who traded on a day", documents.confirmations),
    "Statements of account": ("One valued PDF for each client", documents.statements),
    "Certificate of holdings": ("For a bank, a notary or a bailiff", documents.certificate),
    "List of holders": ("Of an issue on a record date", documents.holders),
    "Layouts": ("How other systems' files are read", _report(lambda transaction, _: lists.layouts(transaction))),
    "Users": ("And their roles", _report(lambda transaction, _: lists.users(transaction))),
    "Balances": ("Every account that has one", _report(balances.balances)),
    "Trial balance": ("With the turnovers of a period", _report(accounts.trial_balance, "first last isin")),
    "Client's statement": ("Holdings and movements of a period", _report(client_statement, "client first last")),
    "Holdings": ("Held, reserved, pledged and free", _report(holdings.holdings)),
    "Pledges": ("With owners and pledgees", _report(holdings.pledges)),
    "Auction schedule": ("With what was distributed", _report(lambda transaction, _: schedule(transaction))),
    "Closing prices": ("By day", _report(lambda transaction, _: lists.prices(transaction))),
    "Restrictions": ("Pledged, seized and frozen, with who ordered it", _report(holdings.restrictions)),
    "Tax withheld": ("From each client's income", _report(events.tax, "first last client")),
    "Rates of tax": ("By income and class", _report(lambda transaction, _: events.tax_rates(transaction))),
    "Clients' cash": ("Free, reserved and in settlement", _report(cash.cash)),
    "Cash accounts": ("Clients' money apart from the firm's", _report(cash.cash_accounts)),
    "Cash journal": ("The cash book's entries", _report(cash.cash_journal, "first last client")),
    "Blocked money": ("With who ordered it", _report(cash.blocks)),
    "Tariffs": (
        "The commission on a trade that states none",
        _report(lambda transaction, _: cash.tariffs(transaction)),
    ),
    "Bank accounts": ("And whose money each holds", _report(lambda transaction, _: bank.links(transaction))),
    "The bank's entries": ("Each with what it is in the book", _report(bank.bank_entries, "first last")),
    "Cash reconciliation": ("The cash book against the bank", _report(_on_day(cash_reconciliation))),
    "Reconciliation": ("The general accounts against the Depository", _report(_on_day(reconciliation))),
    "Items in flight": ("Personal accounts against the general accounts", _report(_on_day(personal_against_general))),
    "Exceptions": ("Short sales, shortfalls, reversals, manual entries", _report(exceptions)),
    "Savings notes distributed": ("The notice of §63.2", _report(_notice("distribution"), "first last")),
    "Savings notes to redeem": ("The notice of §65.2", _report(_notice("redemption"), "first last")),
    "Audit trail": ("Changes outside the entries", lambda desk: desk.push_screen(TrailScreen())),
    "Rules": (
        "Each step's debit and credit",
        _report(lambda transaction, _: rule_tables.rules(role=transaction.settings.role)),
    ),
    "Code lists": (
        "And which are placeholders",
        _report(lambda transaction, _: rule_tables.code_lists(transaction.settings.codes)),
    ),
}


class ExportScreen(DrillDownScreen):
    HAS_DETAIL = False

    def body(self) -> Iterable[Widget]:
        rows = [{"list": name, "what": name, "about": about} for name, (about, _) in TASKS.items()]
        yield PagedTable(lambda _: listing("Files and reports. w saves any table.", "what about", rows))

    def open(self, row: Row) -> None:
        TASKS[row["list"]][1](self.desk)
