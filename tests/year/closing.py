"""Closing and reopening days, and the clerk's memory of which are closed."""

import re
from datetime import date, timedelta

from tests.year.terminal import SUPERVISOR, Failure


class Closing:
    def __init__(self, terminal):
        self._terminal, self._closed = terminal, [date.min]
        self.ever_closed = date.min

    @property
    def closed_through(self):
        return self._closed[-1]

    def close(self, day, explaining):
        """A break holds up the close, unless the clerk is ready to explain it."""
        if day <= self.closed_through:
            return False
        result = self._terminal.run("day", "close", "--date", day)
        if result.refused:
            breaks = re.findall(r"^Break .*`tierbook breaks explain (\S+) WHY(.*?)`", result.said, re.MULTILINE)
            if not breaks:
                raise Failure("a day cannot be closed", result.said)
            if not explaining:
                return False
            for identifier, options in breaks:
                self._terminal.must("breaks", "explain", identifier, "A paper is late", *options.split())
            self._terminal.must("day", "close", "--date", day)
        self.note(day)
        return True

    def note(self, day):
        self._closed += [day] * (day > self.closed_through)
        self.ever_closed = max(self.ever_closed, day)

    def close_before(self, day):
        return self.close(day - timedelta(1), explaining=True)

    def reopen(self):
        self._terminal.must("day", "reopen", "--reason", "A paper came late", user=SUPERVISOR)
        self._closed.pop()
        return True
