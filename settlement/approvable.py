"""Every booking that can wait for a second person. It is listed here because no higher package makes one."""

from typing import Any

from auctions.book.results import book_results
from ledger.actions import controls, statements
from ledger.actions import operations as actions
from ledger.actions.estates import inherit
from ledger.bank.assigning import assign
from ledger.controls.four_eyes import Controlled
from ledger.events.adjusting import adjust_event
from ledger.events.claims import book_claim
from ledger.events.distribution import book_event
from ledger.events.fractions import book_fractions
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
    adjust_event,
    book_claim,
    book_fractions,
    inherit,
    enter_orders,
    book_results,
    controls.change_setting,
    controls.change_role,
    controls.unlink_bank_account,
    controls.explain_break,
    controls.unfreeze,
    controls.erase_client,
    controls.change_client_held,
    statements.book_typed_statements,
    statements.book_typed_bank,
    statements.match_unconfirmed,
)
