"""From the register to the book. Orders take the first step of an ordinary operation, and statements do the rest."""

from collections.abc import Iterator
from dataclasses import replace

from charts.correspondence import OPERATIONS
from exports.mt import can_carry
from ledger.actions.operations import is_booked
from ledger.model.request import Request
from ledger.posting.batch import Batch
from ledger.posting.directory import Directory, assigned_code
from ledger.posting.routine import start
from ledger.problems import Origin, Refusal
from ledger.statements import model
from ledger.statements.model import SIMULATED, Line, Message
from ledger.values import money
from settlement.estonia import cover, subscriptions
from settlement.estonia.freezes import in_transfer
from settlement.estonia.register import (
    BLOCK,
    EXCHANGE_TRADE,
    ISSUE,
    PAYMENT,
    PLEDGE,
    REDEMPTION,
    Allocation,
    Folio,
    Freeze,
)
from settlement.local.delivery import Delivery, allow_uncovered_sales
from settlement.local.estonia import intake
from settlement.local.estonian_ties import Tie, Ties
from settlement.local.statements import line_of
from settlement.market import SETTLED, TERMINATED, Movement

_FREEZING = {PLEDGE: ("pledge", "pledge-release"), BLOCK: ("seize", "seize-release")}


class Follower:
    def __init__(self, delivery: Delivery, ties: Ties, order: str = "") -> None:
        """`order` is the one that has just been given, and can still be refused."""
        self._delivery, self._ties, self._register, self._order = delivery, ties, ties.register, order
        self._transaction, self._us = delivery.transaction, delivery.transaction.settings.participant

    def _post(self, name: str, reference: str, folio: Folio, isin: str, **terms: object) -> int:
        """Under the register's reference, unless the book has used that one."""
        batch, (activity, nature) = Batch(self._transaction), folio.place.split("-")
        own = "" if is_booked(self._transaction, reference) else reference
        request = Request(self._register.today, name, "", own, isin, folio.client, activity=activity, nature=nature)
        request.document = f"Estonian register, {reference}"
        progress = start(batch, OPERATIONS[name], replace(request, **terms))  # type: ignore[arg-type]
        self._delivery.count(batch.finish())
        return progress.terms.id

    def _ours(self, movement: Movement) -> list[tuple[Allocation, Folio]]:
        pairs = ((one, self._register.folios[one.folio]) for one in self._register.transfers[movement.id].allocations)
        return [(one, folio) for one, folio in pairs if folio.place]

    def _is_inside(self, movement: Movement) -> bool:
        """Both accounts are ours, and no money moves."""
        return movement.kind not in (PAYMENT, EXCHANGE_TRADE) and len(self._ours(movement)) == 2

    def _transfer_inside(self, movement: Movement) -> None:
        """§72: within one general account, no statement has anything to show."""
        (debit, source), (credit, target) = self._ours(movement)
        if source.place != target.place:
            return
        terms = {"quantity": credit.change, "counterparty": target.client}
        if debit.pledge:
            new = f"{debit.pledge.rpartition('@')[0]}@{target.number}"
            self._ties.frozen[debit.pledge] -= credit.change
            self._ties.frozen[new] = self._ties.frozen.get(new, 0) + credit.change
            terms["pledgee"] = self._register.folios[self._register.freezes[new].pledgee].client
        if source.client != target.client:
            self._post("pledged-transfer" if debit.pledge else "transfer", movement.id, source, movement.isin, **terms)

    def _freeze(self, releasing: bool) -> None:
        """Pledged securities that are ordered out are released in the book, and pledged again if they stay."""
        register, frozen = self._register, self._ties.frozen
        leaving = [movement for movement in register.market.open.values() if not self._is_inside(movement)]
        for name, freeze in self._freezes():
            size = (
                register.freezes[name].quantity - in_transfer(register, name, leaving)
                if name in register.freezes
                else 0
            )
            if (change := size - frozen.get(name, 0)) and releasing == (change < 0):
                pledgee = register.folios[freeze.pledgee].client if freeze.pledgee else ""
                reference = name.rpartition("@")[0].partition("/")[2]
                operation = _FREEZING[freeze.kind][releasing]
                try:
                    with self._transaction.connection.begin_nested():
                        folio = register.folios[freeze.folio]
                        self._post(operation, reference, folio, freeze.isin, quantity=abs(change), pledgee=pledgee)
                except Refusal:
                    # A short sale may claim pledged securities as they arrive. The pledge is booked once it can be.
                    if releasing or name.rpartition("@")[0] == self._order:
                        raise
                    continue
                frozen[name] = size
        self._ties.frozen = {name: size for name, size in frozen.items() if size}

    def _freezes(self) -> list[tuple[str, Freeze]]:
        return [
            (name, one)
            for name, one in self._register.freezes.items()
            if one.kind in _FREEZING and self._register.folios[one.folio].place and not name.startswith("book@")
        ]

    def _first_step(self, movement: Movement, allocation: Allocation, folio: Folio, number: str) -> int | None:
        """The operation for one of our orders, once there is one to book."""
        sells, is_settled = allocation.change < 0, movement.status == SETTLED
        terms: dict[str, object] = {
            "quantity": abs(allocation.change),
            "settlement_date": max(movement.due, self._register.today),
        }
        if movement.kind in (PAYMENT, EXCHANGE_TRADE):
            if not allocation.confirmed:
                return None
            whole = (movement.seller if sells else movement.buyer).member == self._us
            name = "otc" if movement.kind == PAYMENT else "central" if whole else "custody-central"
            name += "-sell" if sells else "-buy"
            terms["amount"] = money(abs(allocation.cents)) or None
        elif self._is_inside(movement):
            target = self._ours(movement)[1][1]
            if not (sells and is_settled) or target.place == folio.place:
                return None
            name, terms["counterparty"] = "cross-transfer", target.client
        elif sells:
            name = "fop-out"
            if not (is_settled or allocation.pledge or allocation.order in self._register.freezes):
                # The book reserves them from now on, so nothing else may take them in the register.
                cover.hold(self._register, allocation, movement.isin)
        elif not is_settled:
            return None
        elif movement.kind == ISSUE:
            name = "subscription-conditional"
            terms |= {"price": self._register.transfers[movement.id].price, "amount": money(movement.cents) or None}
        else:
            name, terms["document"] = "fop-in", f"Statement {number}"
        return self._post(name, movement.id, folio, movement.isin, **terms)

    def _tie(self, movement: Movement, number: str) -> Iterator[Tie]:
        tied = {(tie.order, tie.change) for tie in self._ties.open if tie.movement == movement.id}
        for allocation, folio in self._ours(movement):
            if (allocation.order, allocation.change) not in tied and (
                operation := self._first_step(movement, allocation, folio, number)
            ):
                sides = self._ours(movement) if self._is_inside(movement) else [(allocation, folio)]
                yield from (Tie(movement.id, one.folio, one.change, operation, one.order) for one, _ in sides)

    def _set_money_aside(self) -> None:
        """§5.2.2, §6.2: what is paid for fund units or subscribed is blocked until it is spent or comes back."""
        register, blocked = self._register, self._ties.blocked
        waiting = [(one.id, transfer.allocations[0].folio, one.cents) for one, transfer in register.open_of(ISSUE)]
        waiting += ((one.reference, one.concerns[1], cents) for one, cents in subscriptions.unallotted(register))
        wanted = {f"{folio} {name}": cents for name, folio, cents in waiting if register.folios[folio].place}
        for key in sorted(wanted.keys() | blocked.keys()):
            if change := wanted.get(key, 0) - blocked.get(key, 0):
                (number, _, name), batch = key.partition(" "), Batch(self._transaction)
                operation, creditor = "cash-block" if change > 0 else "cash-release", f"Estonian order {name}"[:100]
                request = Request(
                    register.today, operation, "", "", "", register.folios[number].client, amount=money(abs(change))
                )
                request = replace(request, creditor=creditor, document=f"Estonian register, {name}")
                start(batch, OPERATIONS[operation], request, has_happened=True)
                self._delivery.count(batch.finish())
        self._ties.blocked = wanted

    def _number(self) -> str:
        return f"{SIMULATED}E{self._ties.statements + 1:07d}"

    def _report(self, kind: str, ties: list[Tie], status: str = "") -> None:
        day, directory, lines = self._register.today, Directory(self._transaction), dict[str, list[Line]]()
        for tie in ties:
            progress = directory.operation(tie.operation)
            reference = progress.terms.reference if progress else ""
            if not can_carry(reference) or len(directory.named(reference)) != 1:
                reference = assigned_code(tie.operation)
            movement = self._register.market.movements[tie.movement]
            line = line_of(movement, tie.change, reference, day, status, movement.defaulter == self._us)
            if progress and line.amount and progress.rest.cents:
                # A trade may be shared among several clients' orders.
                line = replace(line, amount=money(progress.rest.cents), currency=progress.terms.currency)
            if not status:
                # An operation whose settlement was reversed may settle again that day, and that is no repeated line.
                line = replace(line, depository_reference=self._number())
            lines.setdefault(self._register.folios[tie.folio].place, []).append(line)
        messages = [
            Message(
                kind, "", Origin(""), self._number(), "", f"{self._us}-{place}", day, day, complete=False, lines=found
            )
            for place, found in lines.items()
        ]
        self._ties.statements += bool(messages)
        self._delivery.deliver(messages, f"-EE{self._ties.statements}")

    def _cancel(self) -> None:
        register, ties = self._register, self._ties
        gone = [
            tie
            for tie in ties.open
            if register.market.movements[tie.movement].status == TERMINATED
            or tie.order not in ("", *(one.order for one in register.transfers[tie.movement].allocations))
        ]
        if gone:
            deals, numbers = (
                intake.deals_in(self._transaction, ties.isins(self._transaction)),
                {tie.operation for tie in gone},
            )
            ended = [deals.pop(number) for number in sorted(numbers) if number in deals]
            allow_uncovered_sales(self._transaction, ended, list(deals.values()), register.today)
            self._report(model.PENDING, gone, "cancelled")
            ties.open, ties.ended = [tie for tie in ties.open if tie not in gone], ties.ended + sorted(numbers)

    def follow(self) -> None:
        """Book all that has happened in the register since the last time."""
        register, ties, market = self._register, self._ties, self._register.market
        events, ties.heard = market.events[ties.heard :], len(market.events)
        settled = [market.movements[one.movement] for one in events if one.change == SETTLED]
        postponed = {one.movement for one in events if one.change == "postponed" and one.paragraph != "3.1.4"}
        ordered = [one for one in (*settled, *market.open.values()) if not ties.is_from_book(one.id)]
        self._cancel()
        self._set_money_aside()
        for movement in ordered:
            if movement.status == SETTLED and self._is_inside(movement):
                self._transfer_inside(movement)
        self._freeze(releasing=True)
        for movement in ordered:
            ties.open += list(self._tie(movement, self._number()))
        done = [tie for tie in ties.open if market.movements[tie.movement].status == SETTLED]
        ties.open = [tie for tie in ties.open if tie not in done]
        self._report(model.MOVEMENTS, done)
        for tie in done:
            if (movement := market.movements[tie.movement]).kind == REDEMPTION and movement.cents:
                self._post(
                    "income",
                    f"{movement.id}-PAID",
                    register.folios[tie.folio],
                    movement.isin,
                    amount=money(movement.cents),
                )
        self._freeze(releasing=False)
        self._report(model.PENDING, [tie for tie in ties.open if tie.movement in postponed], "failing")
        isins = ties.isins(self._transaction)
        ties.seen = intake.settled_holdings(
            self._transaction, isins, intake.deals_in(self._transaction, isins), register.today
        )
