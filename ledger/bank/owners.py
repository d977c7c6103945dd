"""The clients that a bank's entry names: by a whole code in its text, or by an account that is recorded for them."""

import re

from sqlalchemy import select

from ledger.master_data.bank_accounts import clients_ibans
from ledger.model.bank import BankEntry
from ledger.storage.direct import Prepared
from ledger.storage.tables import client
from ledger.transaction import Transaction

# Signs between letters and digits bind them: C-10 is not in C-10-2, nor 25 in 25.03.2025.
_WORD = re.compile(r"[^\W_]+(?:[-./_][^\W_]+)*")
_CLIENTS = Prepared(select(*client.c["client", "activity"]))
_SAYS_CLIENT = re.compile("client|customer|klien", re.IGNORECASE)


def words_of(entry: BankEntry) -> list[str]:
    return _WORD.findall(entry.text)


class Owners:
    def __init__(self, transaction: Transaction) -> None:
        self.activities: dict[str, str] = dict(transaction.direct.rows(_CLIENTS))
        self._by_code, self._by_account = dict[str, list[str]](), dict[str, list[str]]()
        for code in self.activities:
            self._by_code.setdefault(" ".join(_WORD.findall(code)).upper(), []).append(code)
        self._longest = max((key.count(" ") + 1 for key in self._by_code), default=1)
        for code, accounts in clients_ibans(transaction).items():
            for number in accounts:
                self._by_account.setdefault(number, []).append(code)

    def named_by(self, entry: BankEntry) -> list[str]:
        """A code of letters alone must have its own case, and a short number must be said to be a client's."""
        found, words = list(self._by_account.get(entry.party_account, ())), words_of(entry)
        for start in range(len(words)):
            is_announced = len(words) == 1 or any(map(_SAYS_CLIENT.match, words[max(start - 2, 0) : start]))
            for end in range(start + 1, min(start + self._longest, len(words)) + 1):
                text = " ".join(words[start:end])
                is_plain = (text.isdigit() and len(text) < 5) or (text.isalpha() and text not in self.activities)
                found += self._by_code.get(text.upper(), ()) if is_announced or not is_plain else ()
        return list(dict.fromkeys(found))
