"""Driving the desk as a person does: by keys, waiting for each to take effect."""

import asyncio

from textual.events import Key
from textual.keys import _character_to_key

from tui.app import Desk


class Clerk:
    def __init__(self, desk, pilot):
        self.desk, self.pilot, self.keys = desk, pilot, 0

    def _is_idle(self):
        return not self.desk.has_keys_waiting and all(worker.is_finished for worker in self.desk.workers)

    async def burst(self, *parts):
        """Keys in one write, as over a slow link. A part in brackets is a key's name, and any other is text."""
        for part in parts:
            for key in [part[1:-1]] if part.startswith("<") and len(part) > 2 else part:
                self.desk.post_message(
                    Key(key if len(key) > 1 else _character_to_key(key), key if len(key) == 1 else None)
                )
        await self.settle()

    async def settle(self):
        for _ in range(3000):
            await self.pilot.pause()
            if self._is_idle():
                await self.pilot.pause()
                if self._is_idle():
                    return
            await asyncio.sleep(0.01)
        raise AssertionError("the desk never came to rest")

    async def press(self, *keys):
        for key in keys:
            self.keys += 1
            await self.pilot.press(key)
            await self.settle()

    async def type(self, text):
        """A value, which does not count as keys."""
        field = self.desk.focused
        field.replace(text, *field.selection)
        await self.settle()

    async def fill(self, *values):
        for value in values:
            await self.type(value)
            await self.press("enter")

    async def set(self, name, value):
        self.desk.screen.rows[name].input.focus()
        await self.settle()
        self.desk.focused.value = value
        await self.settle()

    async def command(self, name):
        next(one for one in self.desk.get_system_commands(self.desk.screen) if one.title == name).callback()
        await self.settle()

    async def go_to(self, **wanted):
        """Move the cursor down to the first row with these values."""
        rows = self.desk.screen.table.rows
        place = next(at for at, row in enumerate(rows) if all(row[name] == value for name, value in wanted.items()))
        self.desk.screen.table.grid.move_cursor(row=place)
        await self.settle()

    @property
    def row(self):
        return self.desk.screen.row

    @property
    def text(self):
        return "\n".join(strip.text for strip in self.desk.screen._compositor.render_strips())

    @property
    def messages(self):
        return " ".join(notification.message for notification in self.desk._notifications)


def at_the_desk(location, task, size=(80, 24), read_only=False):
    async def run():
        desk = Desk(str(location), read_only)
        desk.animation_level = "none"
        async with desk.run_test(size=size) as pilot:
            clerk = Clerk(desk, pilot)
            await clerk.settle()
            await task(clerk)

    asyncio.run(run())
