"""The IDs under which depositories report our general accounts."""

import re
from typing import NamedTuple

from sqlalchemy import select

from ledger.controls.users import SUPERVISOR, require
from ledger.evidence import trail
from ledger.problems import refusal
from ledger.storage import tables
from ledger.transaction import Transaction
from ledger.values import check_text


class Reported(NamedTuple):
    """What the statements of one ID cover: a general account, or the part of it that one depository keeps."""

    activity: str
    nature: str
    # How its ISINs begin, with spaces between. Empty is all that no other ID of the general account has.
    isins: str = ""

    @property
    def place(self) -> tuple[str, str]:
        return self.activity, self.nature


class GeneralAccounts:
    def __init__(self, transaction: Transaction) -> None:
        settings = transaction.settings
        self.by_id = {
            settings.general_account(activity, nature): Reported(activity, nature)
            for activity in settings.codes.activities
            for nature in settings.codes.natures
        }
        self.by_id |= {link[0]: Reported(*link[1:]) for link in transaction.execute(select(tables.general_account))}
        self.parts = sorted({*self.by_id.values(), *(one._replace(isins="") for one in self.by_id.values())})

    def reporting(self, place: tuple[str, str], isin: str) -> Reported:
        """The part of the general account that the security is in."""
        own = (one for one in self.parts if one.place == place and isin.startswith(tuple(one.isins.split())))
        return next(own, Reported(*place))


def link_general_account(
    transaction: Transaction, identifier: str, activity: str, nature: str, isins: str = ""
) -> None:
    """Say which of our general accounts a depository means by this ID."""
    require(transaction, SUPERVISOR, "linking a general account")
    check_text(identifier, "ID", 70)
    if not identifier.strip():
        raise refusal("The ID is empty.", "Give the account as the statement writes it.", "identifier")
    transaction.settings.check_general_account(activity, nature)
    starts = sorted(set(isins.replace(",", " ").upper().split()))
    if not all(re.fullmatch("[A-Z]{2}[A-Z0-9]{0,10}", start) for start in starts):
        raise refusal(f"'{isins}' is not how ISINs begin.", "Give such as EE, or whole ISINs.", "isins")
    new = Reported(activity, nature, " ".join(starts))
    for name, other in GeneralAccounts(transaction).by_id.items():
        theirs = other.isins.split() if name != identifier and other.place == new.place and other != new else ()
        if any(ours.startswith(one) or one.startswith(ours) for ours in starts for one in theirs):
            raise refusal(f"'{name}' already reports some of those ISINs.", "Give each ISIN to one ID.", "isins")
    links = tables.general_account
    before = transaction.execute(select(links).where(links.c.identifier == identifier)).first()
    after = {"identifier": identifier} | new._asdict()
    transaction.execute(links.delete().where(links.c.identifier == identifier))
    transaction.execute(links.insert().values(after))
    trail.record(transaction, "general-account", identifier, "link", before._asdict() if before else None, after)
