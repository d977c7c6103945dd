"""Opening again a deal that a stock event replaced, so that its late movement can settle it in the old securities."""

from collections.abc import Sequence
from dataclasses import replace

from ledger.entitlements.deals import RESTORED, ending_of
from ledger.model.movement import Movement
from ledger.model.progress import Progress
from ledger.model.request import Request
from ledger.posting.batch import Batch
from ledger.posting.routine import advance, open_with
from ledger.posting.terms import identity
from ledger.problems import Refusal, refusal
from ledger.statements.matching import Matcher
from ledger.statements.replaced import Replaced, way_round


def _restore(batch: Batch, replaced: Replaced, request: Request, cause: str) -> Progress:
    """Both steps join the event, and fall with it. Money that was corrected since stays corrected."""
    event, old, new, is_plain = replaced
    if not is_plain:
        raise refusal(cause, way_round(event), "reference")
    terms, money = old.rest, new.terms.money
    terms = terms.priced(money._replace(price="", price_percent="")) if new.corrections else terms
    with batch.bundled(into=new.steps[0].bundle):
        for name in ending_of(new.rules, new.state):
            advance(batch, new, new.next_steps[name], request)
        number, _, code = identity(batch, terms.reference)
        try:
            return open_with(batch, terms._replace(id=number, entry_code=code), request)
        except Refusal as refused:
            raise refusal(f"{cause} {refused.problems[0].cause}", way_round(event), "reference") from None


def restored(matcher: Matcher, movement: Movement, deals: Sequence[Progress]) -> dict[Progress, Progress]:
    """Of the named deals, each that an event has made, with the one that now stands for it."""
    batch, found = matcher.batch, dict[Progress, Progress]()
    late = [
        one for deal in dict.fromkeys(deals) if not deal.finished and (one := matcher.replacements.of(deal, movement))
    ]
    if not late:
        return found
    event, others = late[0].event, [one for one in deals if all(one is not some.new for some in late)]
    cause = f"The {movement} is in the old securities, and {event.code} has replaced {late[0].new}."
    total = sum(one.quantity for one in late) + sum(fit.quantity for fit in matcher.fits(movement, others))
    if total != movement.quantity:
        if movement.day >= event.day:
            return found
        # No rest may stay open in the old securities.
        remedy = f"Name only what it completes. If it is a part: {way_round(event)}"
        raise refusal(f"{cause} What was named then came to {total:+,}.", remedy, "reference")
    day = batch.settings.open_day(max(one.last_day for one in deals))
    request = Request(day, "", document=movement.document, note=RESTORED)
    for one in late:
        found[one.new] = _restore(batch, one, replace(request, operation=one.new.terms.name), cause)
    matcher.forget()
    return found
