"""Keys take effect strictly in order: each waits until all that the one before it set going has come to rest."""

import asyncio
from collections import deque
from time import monotonic
from typing import Any

from textual import events
from textual.app import App
from textual.message_pump import MessagePump
from textual.widgets import Input

# Workers whose results no key depends on.
ASIDE = ("changes", "detail")
# Work that has lasted this long can be stopped by a key that would otherwise wait for it.
_STOPPABLE_AFTER = 0.6
_STOPS = ("escape", "ctrl+q")


async def _drained(node: MessagePump) -> None:
    reached = asyncio.Event()
    if node.call_later(reached.set):
        while not reached.is_set() and node.is_running:
            await asyncio.wait([waiter := asyncio.ensure_future(reached.wait())], timeout=0.02)
            waiter.cancel()


class OrderedKeys(App[None]):
    def __init__(self) -> None:
        super().__init__()
        self._typed: deque[events.Event] = deque()
        self._released: events.Event | None = None
        self._typist: asyncio.Task[None] | None = None

    @property
    def has_keys_waiting(self) -> bool:
        return self._typist is not None and not self._typist.done()

    async def on_event(self, event: events.Event) -> None:
        if not isinstance(event, events.Key | events.Paste) or event.is_forwarded or event is self._released:
            await super().on_event(event)
            return
        self._typed.append(event)
        if not self.has_keys_waiting:
            self._typist = asyncio.create_task(self._type())

    def _is_working(self) -> bool:
        """A search need not wait for its rows between two letters."""
        event = self._typed[0] if self._typed else None
        is_letter = isinstance(event, events.Key) and event.is_printable and isinstance(self.focused, Input)
        return any(not one.is_finished and one.group not in (*ASIDE, *["page"] * is_letter) for one in self.workers)

    def _state(self) -> tuple[Any, ...]:
        return self.screen, self.focused

    async def _come_to_rest(self) -> None:
        started, calm = monotonic(), 0
        while calm < 2 and self.is_running:
            before = self._state()
            for node in (*(self.focused or self.screen).ancestors_with_self, *self.screen_stack, self):
                await _drained(node)
            nodes = self.screen.walk_children(with_self=True)
            is_calm = before == self._state() and self.screen.is_mounted and not self._is_working()
            calm = calm + 1 if is_calm and not any(node.message_queue_size for node in nodes) else 0
            if self._is_working():
                await asyncio.sleep(0.005)
                stops = [one for one in self._typed if isinstance(one, events.Key) and one.key in _STOPS]
                if stops and monotonic() - started > _STOPPABLE_AFTER and self.can_stop(stops[0].key):
                    # What was typed ahead was meant for the result of the work.
                    self._typed = deque(stops[:1])
                    return
            elif monotonic() - started > 5 and is_calm:
                return

    def drop_typed(self) -> bool:
        """What was typed ahead counted on another answer. Returns whether there was any."""
        had_some, self._typed = (
            bool(self._typed),
            deque(one for one in self._typed if getattr(one, "key", "") == "ctrl+q"),
        )
        return had_some

    def can_stop(self, key: str) -> bool:
        return key == "ctrl+q"

    async def _type(self) -> None:
        while self._typed and self.is_running:
            await self._come_to_rest()
            if not self._typed:
                return
            self._released = self._typed.popleft()
            self.post_message(self._released)
            await _drained(self)
