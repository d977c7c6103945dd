"""What the world keeps clear of: a stock event is never disturbed. To lift that, make these answer freely."""

from collections import defaultdict
from datetime import date


class Limits:
    def __init__(self):
        self._busy_until = {}
        # For each security, the record date and the payment day of its events.
        self._events = defaultdict(list)

    def take(self, isin, first, last):
        """Whether something may be open in the security on those days. If so, it is noted."""
        if any(first <= paid and last >= record for record, paid in self._events[isin]):
            return False
        self._busy_until[isin] = max(last, self._busy_until.get(isin, last))
        return True

    def take_for_event(self, isin, record, paid):
        """Whether nothing is open over the record date. If so, nothing will be."""
        if self._busy_until.get(isin, date.min) >= record or not self.take(isin, record, paid):
            return False
        self._busy_until[isin] = date.min
        self._events[isin].append((record, paid))
        return True

    def deadline(self, day):
        """When a paper of that day is in at the latest, so that no holding is back-dated over a record date."""
        return min(
            (record for events in self._events.values() for record, _ in events if record >= day), default=date.max
        )

    @staticmethod
    def keeps_its_day(form):
        """An event is booked on the day of its movement, even if that day has to be reopened."""
        return form.words_are("event") or form.words_are("auction", "pay")
