"""From a rule's notation to the accounts of one operation."""

from decimal import Decimal

from charts.accounts import RESTRICTED
from charts.correspondence import DISPUTES
from charts.rules import Leg, Step
from ledger.model.records import SEIZURE, AccountKey, Correspondence, Terms
from ledger.posting.directory import Directory
from ledger.settings import Settings
from ledger.values import value_in_cents

# A named tuple's own constructor takes three times as long, and these are made for every entry.
_new = tuple.__new__


class Legs:
    def __init__(self, settings: Settings, directory: Directory) -> None:
        self._settings, self._directory = settings, directory
        self._own = settings.codes.activity("own")

    def account(self, leg: Leg, terms: Terms) -> AccountKey:
        number, party, place = leg
        activity, nature = terms.activity, terms.nature
        if party == "counterparty" or place == "other":
            activity = self._directory.owner(terms.counterparty).activity
        elif place == "home":
            activity, nature = self._directory.owner(terms.client).activity, self._settings.usual_nature
        elif place == "tender":
            nature = self._settings.codes.nature("tender")
        if not party:
            return _new(
                AccountKey,
                (
                    terms.isin,
                    number if number.isdigit() else leg.number(self._settings.role),
                    activity,
                    nature,
                    "",
                    0,
                    "",
                ),
            )
        if party == "client":
            client, running_number = terms.client, terms.running_number
        else:
            client, running_number = terms.counterparty, terms.counterparty_running_number
        if number == "current":
            number = terms.account or self._directory.owner(client).current
        pledgee = terms.pledgee if number in RESTRICTED else ""
        return _new(AccountKey, (terms.isin, number, activity, nature, client, running_number, pledgee))

    def entries(self, rule: Step, terms: Terms) -> list[Correspondence]:
        return [
            _new(Correspondence, (self.account(debit, terms), self.account(credit, terms), terms.quantity))
            for debit, credit in rule.entries
        ]

    def cash_account(self, leg: Leg, terms: Terms) -> AccountKey:
        """Clients' money is kept apart from the firm's by the type of activity."""
        whose = terms.counterparty if leg.party == "counterparty" or leg.place == "other" else terms.client
        is_own = leg.place == "own" or (self._directory.owner(whose).activity if whose else terms.activity) == self._own
        number = "blocked" if leg.account == "free" and terms.creditor and terms.name in DISPUTES else leg.account
        return AccountKey(
            terms.to_currency if leg.place == "bought" else terms.currency, number,
            self._own if is_own else self._settings.usual_activity, "", whose if leg.party else "", 0,
            (terms.creditor or terms.pledgee or SEIZURE) if number == "blocked" else "",
        )  # fmt: skip

    def cash(self, rule: Step, terms: Terms) -> list[Correspondence]:
        found: list[Correspondence] = []
        for some, cents in ((rule.cash, terms.cents), (rule.charges, terms.commission)):
            for debit, credit in some if cents else ():
                size = value_in_cents(cents, Decimal(terms.price) / 100) if debit.place == "bought" else cents
                if terms.client or not (debit.party or credit.party):
                    _add(found, Correspondence(self.cash_account(debit, terms), self.cash_account(credit, terms), size))
        return found


def _add(entries: list[Correspondence], new: Correspondence) -> None:
    """Money that would only pass through `due` goes straight from one account to the other."""
    if new.debit.number == "due" and entries and entries[-1][1:] == (new.debit, new.quantity):
        new = new._replace(debit=entries.pop().debit)
    if new.debit != new.credit:
        entries.append(new)
