"""Which steps need a second pair of eyes, and which a supervisor."""

from decimal import Decimal

from charts.correspondence import MANUAL
from ledger.controls.reasons import CORRECTION, LARGE, MANUAL_ENTRY, REVERSAL, SHORT_SALE
from ledger.model.records import CORRECT, StepRecord, Terms
from ledger.settings import Settings
from ledger.values import money, value_in_cents


def sensitivity(settings: Settings, terms: Terms, step: StepRecord, brings_figures: bool) -> str:
    """`brings_figures` is false for a later step, which only carries out what the first one fixed."""
    if step.reverses:
        return REVERSAL
    if step.name == CORRECT:
        return CORRECTION
    if step.reason:
        return MANUAL_ENTRY if terms.name == MANUAL.name else SHORT_SALE
    bought = value_in_cents(terms.cents, Decimal(terms.price) / 100) if terms.to_currency else 0
    is_large = step.quantity > settings.largest_quantity or max(terms.cents, bought) > settings.largest_cents
    return LARGE if brings_figures and is_large else ""


def described(terms: Terms, step: StepRecord) -> str:
    size = f"{step.quantity:,} {terms.isin}" if step.quantity else f"{money(terms.cents):,} {terms.currency}"
    parts = (
        f"{terms.name} {terms.reference} {step.name}: {size}",
        step.client and f"for {step.client}",
        step.reason and f"({step.reason})",
    )
    return " ".join(filter(None, parts))
