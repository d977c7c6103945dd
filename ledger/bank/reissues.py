"""Two statements of one account and day that contradict each other, and the entries that the bank has thus dropped.

The next statement's opening balance says which of them was right. Until it comes, the later one is, unless it may be
only an earlier part of the day: it has another number, and nothing of its own.
"""

import json
from collections.abc import Sequence

from sqlalchemy import bindparam, select

from ledger.evidence import trail
from ledger.model.bank import BankEntry
from ledger.storage import tables
from ledger.storage.direct import Prepared
from ledger.storage.tables import bank_entry, bank_statement
from ledger.transaction import Transaction

SUBJECT = "bank-reissue"
_NOTED = Prepared(select(*tables.trail.c["key", "after"]).where(tables.trail.c.subject == bindparam("of")), "of")


def note(transaction: Transaction, number: int, lacking: Sequence[BankEntry]) -> None:
    """That the statement lacks these entries of earlier ones."""
    trail.record(transaction, SUBJECT, str(number), "import", None, {"lacks": [one.id for one in lacking]})


def _dropped_by(transaction: Transaction, number: int, lacking: Sequence[int]) -> Sequence[int]:
    heads = bank_statement.c
    head = transaction.execute(select(bank_statement).where(heads.id == number)).one()
    like = select(bank_statement).where(heads.account == head.account, heads.currency == head.currency)
    rivals = transaction.execute(
        like.where(heads.day == head.day, heads.first_day == head.first_day, heads.id != number)
    ).all()
    rivals = [one for one in rivals if one.opening == head.opening]
    following = transaction.execute(like.where(heads.day > head.day).order_by(heads.day, heads.id).limit(1)).first()
    entries = select(bank_entry.c.id)
    own = transaction.execute(entries.where(bank_entry.c.statement_id == number)).scalars().all()
    theirs = entries.where(bank_entry.c.id.in_(lacking), bank_entry.c.statement_id.in_([one.id for one in rivals]))
    opening = following.opening if following and following.first_day > head.day else None
    if opening != head.closing and opening is not None and any(one.closing == opening for one in rivals):
        is_repeated = any(one.closing == opening and one.id > number for one in rivals)
        return () if is_repeated else own
    is_latest = all(one.id < number for one in rivals)
    is_reissue = own or any(head.number and one.number == head.number for one in rivals)
    stands = (is_latest and is_reissue) or (opening == head.closing and all(one.closing != opening for one in rivals))
    return transaction.execute(theirs).scalars().all() if stands else ()


def dropped(transaction: Transaction) -> set[int]:
    """Such an entry counts for nothing, and whatever was booked from it shows as a difference from the bank."""
    noted = transaction.direct.rows(_NOTED, SUBJECT)
    return {one for key, after in noted for one in _dropped_by(transaction, int(key), json.loads(after)["lacks"])}
