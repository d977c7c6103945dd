"""Which sales the firm must keep back, because their own clients cannot deliver."""

from collections import Counter
from collections.abc import Mapping, Sequence

from ledger.engine.view import Deal
from ledger.model.records import AccountKey
from settlement.least_impact.choice import select


def uncovered(due: Sequence[Deal], everything: Sequence[Deal], balances: Mapping[AccountKey, int]) -> list[Deal]:
    """The due sales that their own clients cannot deliver, if the due purchases arrive.

    The general account might cover them, but only with other clients' securities. A short sale comes last, and takes
    nothing that the client's other sales need.
    """
    plain = [deal for deal in due if deal.holding and not (deal.sells and deal.progress.short)]
    effects = [[(deal.holding, sum(deal.moves.values()))] for deal in plain]
    chosen = select(
        [deal.terms.cents for deal in plain], effects, dict[AccountKey | None, int](balances.items())
    ).chosen
    settling, left = {plain[place].progress for place in chosen}, Counter[AccountKey | None](dict(balances.items()))
    for deal in everything:
        if deal.progress in settling or (deal.sells and not deal.progress.short):
            left[deal.holding] += sum(deal.moves.values())
    for deal in due:
        if deal.holding and deal.sells and deal.progress.short and left[deal.holding] >= deal.terms.quantity:
            left[deal.holding] -= deal.terms.quantity
            settling.add(deal.progress)
    return [deal for deal in due if deal.holding and deal.progress not in settling]
