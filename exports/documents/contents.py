"""What each document says."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from exports.documents.pdf import Document, Section
from exports.documents.wording import Wording
from ledger.entitlements.deals import ENDINGS
from ledger.master_data.clients import Client, find_client
from ledger.master_data.freezes import frozen_on
from ledger.master_data.securities import all_securities, find_security
from ledger.model.progress import Progress
from ledger.posting.directory import Directory
from ledger.problems import refusal
from ledger.queries.report import Row
from ledger.queries.selection import Selection
from ledger.reports import owed
from ledger.reports.cash import cash
from ledger.reports.holdings import holdings
from ledger.reports.operations import operations
from ledger.transaction import Transaction
from ledger.values import check_text, money

_BASIS = "Figures are by settlement date."
_VALUES = "Values are at the latest price, without accrued interest."


def _section(say: Wording, title: str, headings: str, rows: Sequence[Sequence[str]]) -> Section:
    names = [say(one.rstrip("#*")) + one[len(one.rstrip("#*")) :] for one in headings.split("|")]
    return Section(say(title), names, rows)


class Writer:
    """Of the documents of one day."""

    def __init__(self, transaction: Transaction, day: date) -> None:
        self.transaction, self.day, self.settings = transaction, day, transaction.settings
        if day > self.settings.today:
            raise refusal(f"{day} has not come yet.", "A document can only say what has been.", "date")
        self.directory = Directory(transaction)
        self.securities, self.frozen = all_securities(transaction, day), frozen_on(transaction, day)

    def wording(self, owner: Client | None = None) -> Wording:
        return Wording((owner and owner.language) or self.settings.values["language"])

    def named(self, isin: str) -> str:
        return f"{self.securities[isin].name}\n{isin}"

    def document(
        self, title: str, owner: Client | None, facts: list[tuple[str, str]], sections: list[Section], *notes: str
    ) -> Document:
        say, values = self.wording(owner), self.settings.values
        code = values["company-code"] and f"{say('Company code')} {values['company-code']}"
        participant = f"{say('Depository participant')} {self.settings.participant}"
        if owner:
            who = [("Client", f"{owner.name} ({owner.client})"), ("LEI", owner.lei)]
            facts = [*who, ("Address", ", ".join(filter(None, (owner.address, owner.country)))), *facts]
        letterhead = (self.settings.name, values["address"], code, participant, values["contact"])
        said = [(say(name), value) for name, value in facts]
        return Document(say(title), say.language, letterhead, said, sections, [say(note) for note in notes if note])

    def holdings(self, say: Wording, rows: Sequence[Row]) -> Section:
        cells = [
            [
                self.named(row["isin"]),
                *(say.number(row[name]) for name in ("held", "reserved", "pledged", "seized", "price")),
            ]
            + (
                [say("no price"), ""]
                if row["value"] is None
                else [say.day(row["price_date"]), f"{say.number(row['value'])} {row['currency']}"]
            )
            for row in rows
        ]
        return _section(say, "Securities", "Security*|Held#|Reserved#|Pledged#|Seized#|Price#|Price date|Value#", cells)

    def frozen_note(self, owner: Client) -> str:
        return "The account is frozen." * (owner.client in self.frozen)


def _summary(say: Wording, held: Sequence[Row], purses: Sequence[Row]) -> Section:
    cells = []
    for currency in sorted({row["currency"] for row in (*held, *purses)}):
        values = [row["value"] for row in held if row["currency"] == currency]
        known, unpriced = sum(filter(None, values), Decimal("0.00")), values.count(None)
        own = sum((row["total"] for row in purses if row["currency"] == currency), Decimal("0.00"))
        worth = say("no price") if values and unpriced == len(values) else say.number(known)
        cells.append([currency, worth, say.number(own), say.number(known + own), say.number(unpriced or None)])
    return _section(say, "Summary", "Currency|Securities#|Money#|Total#|Without a price#", cells)


def _movements(
    writer: Writer, say: Wording, opening: dict[str, int], changes: Sequence[owed.Change]
) -> Iterator[Section]:
    for asset in sorted({one.asset for one in changes}, key=lambda asset: (asset not in writer.securities, asset)):
        size, balance = int if asset in writer.securities else money, opening.get(asset, 0)
        cells = [["", say("Opening balance"), "", "", say.number(size(balance))]]
        for one in (one for one in changes if one.asset == asset):
            balance += one.size
            what = say.operation(one.operation) + f", {say(one.mark)}" * bool(one.mark)
            cells.append(
                [say.day(one.day), what, one.reference, *(say.number(size(each)) for each in (one.size, balance))]
            )
        name = writer.named(asset).replace("\n", ", ") if asset in writer.securities else asset
        yield _section(say, f"{say('Movements')}: {name}", "Date|Operation*|Reference*|Change#|Balance#", cells)


def statements(
    transaction: Transaction, first: date, last: date, client: str = ""
) -> tuple[int, Iterator[tuple[Client, Document]]]:
    """How many there are, and each in turn: for everyone who had anything in the period."""
    writer, at_end, owners = (
        Writer(transaction, last),
        Selection(last=last, client=client),
        owed.owners_on(transaction, last),
    )
    held, purses = (owed.by_client(report(transaction, at_end)) for report in (holdings, cash))
    deals, changes = (
        owed.by_client(operations(transaction, at_end)),
        owed.changes_of_ownership(transaction, first, last),
    )
    opening = owed.owned_before(transaction, first)
    codes = [client] if client else sorted({*held, *purses, *deals, *changes} - {""})

    def statement(owner: Client) -> Document:
        say, code = writer.wording(owner), owner.client
        parts = ("free", "reserved", "in_settlement", "blocked", "total")
        own_money = [[row["currency"], *(say.number(row[name]) for name in parts)] for row in purses[code]]
        unsettled = [
            [
                row["reference"],
                say.operation(row["operation"]),
                writer.named(row["isin"]),
                say.number(row["remaining"]),
                say.day(row["settlement_date"]),
            ]
            for row in deals[code]
            if row["quantity"]
        ]
        sections = [
            _summary(say, held[code], purses[code]),
            writer.holdings(say, held[code]),
            _section(say, "Money", "Currency|Free#|Reserved#|In settlement#|Blocked#|Total#", own_money),
            *[_section(say, "Not yet settled", "Reference*|Operation|Security*|Quantity#|Settles", unsettled)]
            * bool(unsettled),
            *_movements(writer, say, opening[code], changes[code]),
        ]
        unpriced = "Securities without a price are not in the totals." * any(row["value"] is None for row in held[code])
        period = [("Period", f"{say.day(first)} – {say.day(last)}")]
        return writer.document(
            "Statement of account", owner, period, sections, writer.frozen_note(owner), _BASIS, _VALUES, unpriced
        )

    return len(codes), ((owners[code], statement(owners[code])) for code in codes)


def _venue(deal: Progress) -> str:
    if deal.rules.market:
        return "Exchange, central market" if deal.rules.market == "central" else "Exchange, outside the central market"
    return "Government securities auction" if deal.terms.name == "auction-buy" else "Outside the exchange"


def confirmation(writer: Writer, owner: Client, deals: Sequence[Progress]) -> Document:
    say, cells, sums = writer.wording(owner), [], dict[str, Counter[bool]]()
    for deal in deals:
        terms, sells = deal.terms, "sell" in deal.terms.name
        # One that a stock event has replaced goes on.
        goes_on = any(
            one.steps[0].bundle == (deal.latest.bundle or 0) for one in writer.directory.named(terms.reference)
        )
        ended = deal.remaining * (deal.state in ENDINGS and not goes_on)
        lost = (deal.rest.cents + deal.rest.commission * (-1 if sells else 1)) * bool(ended)
        total = terms.cents + terms.commission * (-1 if sells else 1)
        sums.setdefault(terms.currency, Counter())[sells] += total - lost
        price = (
            f"{say.number(Decimal(terms.price_percent))}%"
            if terms.price_percent
            else say.number(Decimal(terms.price) if terms.price else None)
        )
        given = (
            f"{say(name)}: {value or say('not recorded')}"
            for name, value in (("time", terms.time), ("order", terms.order_type))
        )
        side = say.operation(terms.name) + f", {say('cancelled')} {say.number(ended)}," * bool(ended)
        figures = [
            say.number(money(cents)) if terms.cents or cents else ""
            for cents in (terms.accrued, terms.cents, terms.commission, total)
        ]
        cells.append([
            f"{side} {terms.reference}\n{say(_venue(deal))}\n{', '.join(given)}", writer.named(terms.isin),
            say.number(terms.quantity), price, *figures, terms.currency, say.day(terms.settlement_date),
        ])  # fmt: skip
    totals = [
        [currency, *(say.number(money(one[sells])) for sells in (False, True))]
        for currency, one in sorted(sums.items())
    ]
    headings = "Operation*|Security*|Quantity#|Price#|Interest#|Amount#|Commission#|Total#|Currency|Settles"
    sections = [
        _section(say, "Summary", "Currency|To pay#|To receive#", totals),
        _section(say, "Trades", headings, cells),
    ]
    note = "No trade of this day stands." * (not deals)
    return writer.document("Trade confirmation", owner, [("Trade date", say.day(writer.day))], sections, note)._replace(
        is_wide=True
    )


def certificate(transaction: Transaction, client: str, day: date, recipient: str = "") -> Document:
    writer, owner = Writer(transaction, day), find_client(transaction, client, day)
    say, held = writer.wording(owner), list(holdings(transaction, Selection(last=day, client=client)))
    check_text(recipient, "recipient", 200)
    facts = [("Code", owner.personal_code), ("At the end of", say.day(day)), ("For", recipient)]
    notes = (writer.frozen_note(owner), _BASIS, _VALUES, f"\n\n{say('Signature')}: {'_' * 45}")
    return writer.document("Certificate of holdings", owner, facts, [writer.holdings(say, held)], *notes)


def list_of_holders(transaction: Transaction, isin: str, day: date) -> Document:
    writer, security = Writer(transaction, day), find_security(transaction, isin, day)
    say, rows = writer.wording(), list(owed.list_of_holders(transaction, isin, day))
    cells = [
        [
            row["name"] if row["client"] else say(row["name"]),
            f"{row['code']}\n{row['lei']}".strip(),
            ", ".join(filter(None, (row["address"], row["country"]))),
            *(say.number(row[name]) for name in ("held", "percent")),
            *(say.number(row[name] or None) for name in ("pledged", "seized")),
            re.sub("(?:^|(?<=; ))(pledged|seized|frozen)", lambda found: say(found[0]), row["restrictions"]),
        ]
        for row in rows
    ]
    facts = [("Security", f"{security.name}, {isin}"), ("Record date", say.day(day))]
    facts += [
        ("Holders", say.number(sum(bool(row["client"]) for row in rows))),
        ("Total", say.number(sum(row["held"] for row in rows))),
    ]
    section = _section(say, "Holders", "Name*|Code|Address*|Held#|%#|Pledged#|Seized#|Restrictions*", cells)
    return writer.document("List of holders", None, facts, [section], _BASIS)._replace(is_wide=True)
