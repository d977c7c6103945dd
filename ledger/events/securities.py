"""Booking the securities of a stock event, or the differences in them, through the ordinary rules."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from charts.accounts import ISSUER, RESTRICTED
from charts.correspondence import OPERATIONS
from ledger.entitlements import register
from ledger.master_data.personal_accounts import open_account
from ledger.model.event import Event
from ledger.model.movement import Place
from ledger.model.progress import Progress
from ledger.model.records import AccountKey, Correspondence
from ledger.model.request import Request
from ledger.model.share import ELSEWHERE, POOL, Shares
from ledger.posting.batch import Batch, Draft
from ledger.posting.routine import advance, document_of, draw_on_personal_accounts, start
from ledger.posting.terms import new_terms

_REDEMPTIONS = {"savings-note": "savings-redemption", "bond": "government-redemption", "bill": "government-redemption"}
_STATUSES = {"status-leave": "status-join", "status-move-out": "status-move-in"}
Moves = dict[AccountKey, int]


def _owner(key: AccountKey) -> dict[str, Any]:
    special = key.number if key.number in RESTRICTED else ""
    return {"client": key.client, "running_number": key.running_number, "account": special, "pledgee": key.pledgee}


class Securities:
    """One security in one general account. `bundle` is the event's."""

    def __init__(self, batch: Batch, event: Event, bundle: int, day: date, isin: str, place: Place) -> None:
        self._batch, self._event, self._bundle, self._day, self._isin, self._place = (
            batch,
            event,
            bundle,
            day,
            isin,
            place,
        )

    def _request(self, name: str, quantity: int, **owner: Any) -> Request:
        event, (activity, nature) = self._event, self._place
        request = Request(self._day, name, "", event.code, self._isin, quantity=quantity, note=str(event), **owner)
        return replace(request, activity=activity, nature=nature, document=event.document)

    def _start(self, name: str, quantity: int, **owner: Any) -> Progress:
        return start(self._batch, OPERATIONS[name], self._request(name, quantity, **owner))

    def pools(self, *names: str) -> list[Progress]:
        """The event's operations that still have something in 242."""
        own = (
            one
            for one in self._batch.directory.named(self._event.code)
            if not one.finished and one.steps[0].bundle == self._bundle
        )
        return [
            one
            for one in own
            if one.terms.name in names
            and (one.terms.isin, one.terms.activity, one.terms.nature) == (self._isin, *self._place)
        ]

    def from_pools(self, pools: list[Progress], step: str, quantity: int, key: AccountKey | None = None) -> None:
        for pool in pools:
            if not pool.finished and (size := min(quantity, pool.remaining)):
                request = self._request(pool.terms.name, size, **(_owner(key) if key else {}))
                advance(self._batch, pool, pool.next_steps[step], request)
                quantity -= size

    def _held(self, key: AccountKey) -> int:
        return self._batch.positions.least_from(self._batch.positions.get(key), self._day)

    def open_account_for(self, key: AccountKey) -> AccountKey:
        """Its owner's usual account if it has been closed, and a new one if all have."""
        batch, owner = self._batch, self._batch.directory.owner(key.client)
        if owner.accounts[owner.usual_number][1]:
            number = open_account(batch.transaction, key.client, self._day, f"Proceeds of {self._event.code}")
            batch.directory.forget_owner(key.client)
            batch.warn(f"{key.client} had closed every personal account, so no. {number} was opened for the proceeds.")
        owner = batch.directory.owner(key.client)
        return key._replace(running_number=owner.usual_number) if owner.accounts[key.running_number][1] else key

    def _placed(self, moves: Mapping[AccountKey, int], is_first: bool) -> Moves:
        """A correction may find the holding moved on: released with its proceeds, or in its owner's other account."""
        placed: Moves = {}
        rows = [] if is_first else register.rows_of(self._batch.transaction, self._bundle, register.SHARE)
        given = register.shares_in(rows, self._isin)
        # An event of the first format has no rows to say which holdings it knew of.
        knows_its_holdings = bool(rows) and rows[0].step_id == self._bundle
        for key, move in moves.items() if is_first else sorted(moves.items(), key=lambda item: item[1] < 0):
            current = key._replace(number=self._batch.directory.owner(key.client).current, pledgee="")
            was_released = (
                not is_first
                and key != current
                and (key in given or not knows_its_holdings or self._held(current) + moves.get(current, 0) < 0)
                and not any(self._held(key._replace(asset=isin)) for isin in (self._isin, self._event.isin))
            )
            if move > 0 and was_released:
                self._batch.warn(f"The {key} has been released, so its {move:,} go to the current account.")
            if move > 0:
                key = self.open_account_for(current if was_released else key)
            for other in [] if move > 0 else [key, *self._accounts_of(key)]:
                if (size := min(-move, self._held(other) + placed.get(other, 0))) > 0:
                    placed[other], move = placed.get(other, 0) - size, move + size
            placed[key] = placed.get(key, 0) + move
        return {key: move for key, move in placed.items() if move}

    def _accounts_of(self, key: AccountKey) -> list[AccountKey]:
        owner = self._batch.directory.owner(key.client)
        return [key._replace(number=owner.current, running_number=number, pledgee="") for number in owner.accounts]

    def book(self, moves: Mapping[AccountKey, int], is_first: bool) -> None:
        unowned, elsewhere = (
            sum(move for key, move in moves.items() if key.number == number) for number in (POOL, ELSEWHERE)
        )
        own = self._placed(
            {key._replace(asset=self._isin): move for key, move in moves.items() if key.client}, is_first
        )
        kind, is_issuer = self._batch.directory.security(self._isin).kind, self._batch.settings.role == ISSUER
        redemption = _REDEMPTIONS.get(kind, "") if self._event.kind == "redemption" and not is_issuer else ""
        if self._event.kind in _STATUSES or (is_first and (is_issuer or redemption)):
            if unowned > 0 and min(own.values(), default=0) < 0:
                unowned -= self._gather(own, unowned)
            for key, move in own.items():
                self._directly(key, move, redemption)
            own = {}
        if elsewhere:
            self._start(f"issue-{'increase' if elsewhere > 0 else 'decrease'}-elsewhere", abs(elsewhere))
        self._through_242(own, unowned)

    def _directly(self, key: AccountKey, move: int, redemption: str) -> None:
        """§67, §71, §80-83: the holder's account corresponds with 20 or 21 itself."""
        kind = self._event.kind
        name = redemption or ("issue-decrease" if move < 0 else "issue-increase")
        progress = self._start(
            (kind if move < 0 else _STATUSES[kind]) if kind in _STATUSES else name, abs(move), **_owner(key)
        )
        for rule in progress.next_steps.values():
            advance(self._batch, progress, rule, self._request(name, abs(move)))

    def _through_242(self, own: Moves, unowned: int) -> None:
        total, credits = sum(own.values()) + unowned, ("event-credit", "event-remainder")
        returned = max(min(-total, -unowned, sum(one.remaining for one in self.pools(*credits))), 0)
        self.from_pools(self.pools(*credits), "return", returned)
        taken = max(-total - returned, 0)
        excess = (
            -sum(move for move in own.values() if move < 0)
            - taken
            - sum(one.remaining for one in self.pools("event-debit"))
        )
        if excess > 0:
            self._gather(own, excess)
        # Where a correction gives back what the pool no longer has, 242 owes it until its owner is known again.
        lacking = max(
            sum(move for move in own.values() if move > 0)
            - max(total, 0)
            - sum(one.remaining for one in self.pools(*credits)),
            0,
        )
        for name, quantity in (("event-credit", max(total, 0) + lacking), ("event-debit", taken + lacking)):
            if quantity:
                self._start(name, quantity)
        giving, taking = self.pools(*credits), self.pools("event-debit")
        for key, move in own.items():
            self.from_pools(giving if move > 0 else taking, "assign", abs(move), key)

    def _gather(self, moves: Moves, wanted: int) -> int:
        """Holders lose more than the Depository takes. Take the excess out of their losses, into 242."""
        rules, left, entries = OPERATIONS["event-remainder"], wanted, []
        for key in list(moves):
            if (taken := min(left, -moves[key])) > 0:
                entries.append(Correspondence(key, AccountKey(self._isin, POOL, *self._place), taken))
                moves[key], left = moves[key] + taken, left - taken
                if not moves[key]:
                    del moves[key]
        request = self._request(rules.name, wanted - left)
        draw_on_personal_accounts(self._batch, entries, request)
        rule, document = rules.first, document_of(self._batch, request.document, needs_statement=True)
        draft = Draft(
            rule.name, request.date, "", wanted - left, rule.name, False, rule.paragraph, document, request.note
        )
        self._batch.record(Progress(new_terms(self._batch, rules, request)), replace(draft, entries=entries))
        return wanted - left


def book_securities(batch: Batch, event: Event, bundle: int, day: date, shares: Shares, is_first: bool) -> None:
    for place in sorted({key[2:4] for key in shares}):
        for isin in event.factors:
            moves = {
                key: size
                for key, share in shares.items()
                if key[2:4] == place and (size := share.change if isin == event.isin else share.received)
            }
            if moves:
                Securities(batch, event, bundle, day, isin, place).book(moves, is_first)
