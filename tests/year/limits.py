"""What the world keeps clear of around a stock event."""

from collections import defaultdict

# What may go on in a security: something with the Depository, a move within the firm, or a receipt with no owner.
OPEN, INTERNAL, UNOWNED = "open", "internal", "unowned"


class Limits:
    def __init__(self):
        self._events = defaultdict(list)

    def announce(self, event):
        """Whether the security has no other event from this one's notice to its payment. If so, it is noted."""
        if any(event.announced <= other.paid for other in self._events[event.isin]):
            return False
        self._events[event.isin].append(event)
        return True

    def events(self, isin, first, last):
        """Those that have any of these days between their record date and their payment."""
        return [event for event in self._events[isin] if first <= event.paid and last >= event.record]

    def allow(self, isin, first, last, what=OPEN):
        for event in self.events(isin, first, last):
            # On the payment day, the order of booking would decide whether the event follows the move.
            if what == INTERNAL and event.ratio and last == event.paid:
                return False
            # Only `trades.overtaken` changes its terms with a split.
            if event.replaces and (what == OPEN or (what == UNOWNED and first > event.record)):
                return False
        return True

    def may_net(self, isin, due, last):
        """The book sees a claim on each deal of a joint line that it books after a record date, up to `last`."""
        return not any(due <= event.record <= last and not event.replaces for event in self._events[isin])

    def shifts(self, isin, day, later):
        """Whether an event would count a step on that later day otherwise than on its own."""
        return any(
            day <= event.record < later or (event.ratio and day < event.paid <= later) for event in self._events[isin]
        )
