"""A seeded workload against a plain model that shares no code with the ledger."""

from collections import Counter
from datetime import date, timedelta

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from ledger.actions.operations import book_requests
from ledger.model.request import Request
from ledger.problems import Refusal
from ledger.queries.selection import Selection
from ledger.reports.balances import balances
from ledger.safekeeping.verification.verify import verify
from tests.firm import SHARE

DAYS = [date(2025, 3, 3) + timedelta(offset) for offset in range(5)]
CLIENTS = ("ONA", "BEN")
days, clients, sizes = st.sampled_from(DAYS), st.sampled_from(CLIENTS), st.integers(1, 12)


class Workload(RuleBasedStateMachine):
    """The model is a list of dated changes. It takes a step if no day then ends with more reserved than is held."""

    def __init__(self, book):
        super().__init__()
        self.book, self.changes, self.orders, self.count = book, [], [], 0

    def on(self, day, changes):
        totals = Counter()
        for when, client, what, size in changes:
            totals[client, what] += size * (when <= day)
        return totals

    def attempt(self, request, *changes):
        after = self.changes + [(request.date, *change) for change in changes]
        ends = [self.on(day, after) for day in DAYS]
        lawful = all(
            end[one, "held"] >= end[one, "reserved"] and end[one, "seized"] >= 0 for end in ends for one in CLIENTS
        )
        try:
            with self.book.write() as transaction:
                book_requests(transaction, [request])
        except Refusal:
            assert not lawful
            return False
        assert lawful
        self.changes = after
        return True

    def request(self, day, operation, client, size, **more):
        self.count += 1
        return Request(day, operation, "", f"R{self.count}", SHARE, client, quantity=size, document="ST", **more)

    @rule(day=days, client=clients, size=st.integers(5, 30))
    def receive(self, day, client, size):
        self.attempt(self.request(day, "fop-in", client, size), (client, "held", size))

    @rule(day=days, pair=st.permutations(CLIENTS), size=sizes)
    def transfer(self, day, pair, size):
        request = self.request(day, "transfer", pair[0], size, counterparty=pair[1])
        self.attempt(request, (pair[0], "held", -size), (pair[1], "held", size))

    @rule(day=days, client=clients, size=sizes, sign=st.sampled_from((1, -1)))
    def seize_or_release(self, day, client, size, sign):
        request = self.request(day, "seize" if sign > 0 else "seize-release", client, size)
        self.attempt(request, (client, "held", -size * sign), (client, "seized", size * sign))

    @rule(day=days, client=clients, size=sizes, operation=st.sampled_from(("fop-out", "otc-sell")))
    def order_a_delivery(self, day, client, size, operation):
        request = self.request(day, operation, client, size)
        if self.attempt(request, (client, "reserved", size)):
            self.orders.append(request)

    @precondition(lambda self: self.orders)
    @rule(day=days, which=st.integers(0, 9), step=st.sampled_from(("settle", "cancel")))
    def finish_a_delivery(self, day, which, step):
        order = self.orders.pop(which % len(self.orders))
        request = Request(max(day, order.date), order.operation, step, order.reference, document="ST")
        size = order.quantity
        assert self.attempt(
            request, (order.client, "reserved", -size), (order.client, "held", -size * (step == "settle"))
        )

    @invariant()
    def every_day_has_the_models_balances(self):
        with self.book.read() as transaction:
            for day in DAYS:
                model, found = self.on(day, self.changes), Counter()
                for row in balances(transaction, Selection(last=day)):
                    found[row["account"], row["client"]] += row["credit"] - row["debit"]
                for one in CLIENTS:
                    assert (found["11", one], found["122", one]) == (model[one, "held"], model[one, "seized"])
                    assert -found["233", one] - found["235", one] == model[one, "reserved"]
                assert -found["21", ""] == sum(model[one, what] for one in CLIENTS for what in ("held", "seized"))

    def teardown(self):
        with self.book.read() as transaction:
            assert verify(transaction).problems == []


def test_the_book_takes_exactly_what_the_model_takes_in_any_order_of_days(new_firm):
    run_state_machine_as_test(
        lambda: Workload(new_firm().book), settings=settings(max_examples=20, stateful_step_count=25)
    )
