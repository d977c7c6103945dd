"""Every booking that can wait for a second person. It is listed here because no higher package makes one."""

from typing import Any

from ledger.bank.assigning import assign
from ledger.controls.four_eyes import Controlled
from ledger.events.distribution import book_event
from ledger.posting import actions
from settlement.local.estonia.orders import enter_orders

APPROVABLE: tuple[Controlled[..., Any], ...] = (
    actions.book_requests,
    actions.take_steps,
    actions.reverse_seen,
    actions.correct_money,
    actions.book_manual,
    actions.allow_short,
    assign,
    book_event,
    enter_orders,
)
