"""Building the demo: an invented brokerage's book, made from the sample files by the ordinary importers."""

import shutil
from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_data_path

from auctions.book.bids import take_bid
from auctions.book.records import add_auction
from auctions.orders import Auction, settlement_day
from daily.summary import command
from exports.documents.issuing import issue_confirmations, issue_statements
from exports.vpjud import export_vpjud
from imports.catalogue import IMPORTERS, import_plainly
from imports.vpjud_check import check_vpjud
from ledger.actions import operations as actions
from ledger.actions.operations import book_requests
from ledger.book import Book
from ledger.events.distribution import book_event
from ledger.master_data.clients import change_client, find_client
from ledger.master_data.personal_accounts import open_account
from ledger.master_data.securities import change_security, find_security
from ledger.master_data.setting_changes import store_setting
from ledger.model.debt import DebtTerms
from ledger.model.event import Event
from ledger.model.request import Request
from ledger.problems import refusal
from ledger.reports import lists, today
from ledger.safekeeping.closing import close_day
from ledger.transaction import OnProgress, Transaction, quietly
from settlement.local import interventions, state
from settlement.local.estonia.orders import IMPORTER
from settlement.local.run import Ran, advance

FILES = Path(__file__).with_name("firm")
NAME, PARTICIPANT = "UAB FMĮ „Gintaro krantas“", "9901"
OPENING, CLOSED, TODAY = date(2026, 10, 30), date(2026, 11, 25), date(2026, 11, 27)
APRANGA, SAVINGS_NOTE, BOND = "LT0000102337", "LT0000999914", "LT0000999906"
IN_PARTS, YESTERDAY = "T-2002", date(2026, 11, 26)

# The trades whose counterparties fail, and the day on which each makes good.
DEFAULTS = {"T-1031": date(2026, 11, 12), "T-1054": None, "T-1105": None, IN_PARTS: TODAY}

_BIDS = (
    ("C-1006", 10_000, ""),
    ("C-1013", 15_000, "2.075"),
    ("C-1031", 20_000, "2.100"),
    ("C-1020", 8000, "2.100"),
    ("OWN", 12_000, "2.125"),
)
_ORDERS_IN_ESTONIA = date(2026, 11, 10)
_MARK = ".tierbook-demo"


class Demo(NamedTuple):
    book: Path
    summary: str


def _prepare(folder: Path) -> Path:
    """Only a folder that is empty, or that the demo made, is written to; and only a demo's book is replaced."""
    book, remedy = folder / "demo.db", "Name a new or empty folder with --folder."
    ours = [book, folder / "VPJUD.DBF", *(folder / path.name for path in FILES.iterdir())]
    if not (folder / _MARK).exists() and (taken := next((path for path in ours if path.exists()), None)):
        raise refusal(f"{taken} exists, and the demo did not make it.", remedy)
    if book.exists():
        with Book.open(book, read_only=True).read() as transaction:
            if "demo" not in transaction.settings.values:
                raise refusal(f"{book} is a real book, and the demo leaves it alone.", remedy)
        book.unlink()
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _MARK).touch()
    for path in sorted(FILES.rglob("*")):
        copy = folder / path.relative_to(FILES)
        copy.mkdir(exist_ok=True) if path.is_dir() else shutil.copyfile(path, copy)
    return book


def _history(transaction: Transaction, folder: Path, on_progress: OnProgress) -> None:
    """The local Depository settles the month, and its statements come in through the ordinary importer."""
    for kind in ("securities", "clients", "tariffs", "tax-rates", "prices", "balances", "operations", "trades"):
        import_plainly(transaction, IMPORTERS[kind], folder / f"{kind}.csv")
    for reference, until in DEFAULTS.items():
        interventions.make_fail(transaction, reference, until)
    ran = Ran()
    while (day := state.next_day(transaction, state.load(transaction))) < TODAY:
        if day == CLOSED:
            interventions.announce_receipt(transaction, APRANGA, 350, "KLP-77310")
        if day == _ORDERS_IN_ESTONIA:
            import_plainly(transaction, IMPORTER, folder / "estonian-orders.csv")
        if day == YESTERDAY:
            steps = (("prepare", None, ""), ("settle", 400, "Confirmation of a part"))
            book_requests(
                transaction,
                [
                    Request(day, "block-buy", step, IN_PARTS, quantity=size, document=paper)
                    for step, size, paper in steps
                ],
            )
        advance(transaction, ran)
        on_progress((day - OPENING).days, (TODAY - OPENING).days)
    # A receipt that a clerk booked from a letter, and that the Depository has never shown.
    receipt = Request(
        date(2026, 11, 26), "fop-in", "", "F-3", "LT0000102030", "C-1009", quantity=120, document="Client's letter"
    )
    book_requests(transaction, [receipt])


def _by_hand(transaction: Transaction) -> None:
    """What the firm's clerks did in the desk during the month."""
    store_setting(transaction, "address", "Gintaro g. 1, Klaipėda (invented)")
    details = {"language": "lt", "client_type": "person", "address": "Kopų g. 7-2, Neringa", "country": "LT"}
    change_client(transaction, replace(find_client(transaction, "C-1001"), **details), OPENING)  # type: ignore[arg-type]
    dividend = Event(
        "dividend", "LT0000123911", date(2026, 11, 13), date(2026, 11, 20), "Issuer's notice", gross=Decimal("0.09")
    )
    book_event(transaction, dividend)
    actions.reverse(transaction, actions.operation_number(transaction, "FEE-2"), "Charged at ten times the tariff.")
    change_client(transaction, replace(find_client(transaction, "C-1012"), investor_group=21), date(2026, 11, 16))
    renamed = replace(find_security(transaction, SAVINGS_NOTE), name="Savings note, series 2028-A (invented)")
    change_security(transaction, renamed, date(2026, 11, 23), "Depository's notice")
    open_account(transaction, "C-1031", date(2026, 11, 18), "Long-term holdings")
    bill = DebtTerms("bill", settlement_day("bill", TODAY), date(2027, 5, 31))
    auction = Auction(bill, Decimal(5_000_000), Decimal(500_000), Decimal(300_000), isin="LT0000999922", day=TODAY)
    add_auction(transaction, "BILL-1127", auction, "Treasury bill 2027-05-31 (invented)")
    for client, nominal, rate in _BIDS:
        take_bid(
            transaction,
            "BILL-1127",
            client,
            Decimal(nominal),
            Decimal(rate) if rate else None,
            "legal" * (client > "C-1030"),
        )
    close_day(transaction, CLOSED)


def build_demo(folder: Path | None, on_progress: OnProgress = quietly) -> Demo:
    folder = folder or user_data_path("tierbook", appauthor=False) / "demo"
    path = _prepare(folder)
    book = Book.create(path, PARTICIPANT, NAME, "intermediary", "local", TODAY)
    with book.write() as transaction:
        store_setting(transaction, "demo", "yes")
    with book.write() as transaction:
        _history(transaction, folder, on_progress)
        _by_hand(transaction)
    exported = export_vpjud(book, OPENING, TODAY, folder / "VPJUD.DBF", overwrite=True)
    issue_confirmations(book, YESTERDAY, folder / "documents")
    for client in ("C-1001", "C-1002"):
        issue_statements(book, OPENING, CLOSED, folder / "documents", client)
    with book.read() as transaction:
        sizes = [len(list(report(transaction))) for report in (lists.clients, lists.securities, lists.statements)]
        waiting = "\n".join(
            f"  {row['count']:>3}  {row['what']}" for row in today.agenda(transaction, None) if row["count"]
        )
    folders = ("--inbox", folder / "inbox", "--outbox", folder / "outbox")
    whole_day = command("--book", path, "day", "run", "--date", TODAY, *folders)
    summary = (
        f"{NAME} is an invented brokerage, and so are its clients, its prices and its rates of tax.\n"
        f"Its book has {sizes[0]} clients, {sizes[1]} securities and {sizes[2]} statements, "
        f"and is closed through {CLOSED}.\n"
        f"A local Depository settled its month: one default was cured, one terminated, and two are open.\n"
        f"In the Estonian register it has a Tallinn share, a pledge and a fund subscription.\n"
        f"VPJUD.DBF {check_vpjud(exported.path).summary}\n\n"
        f"Its today is {TODAY}. The day's trades and statements wait in the inbox, and so does this:\n{waiting}\n\n"
        f"Everything is in {folder}, with a few clients' documents. To open the desk on it:\n  tierbook --book {path}\n"
        f"To run the whole day in one command, which says what it needs of you:\n  {whole_day}"
    )
    return Demo(path, summary)
