"""Takes the README's picture of the desk from the demo: `make screenshot`."""

import asyncio
import re
from pathlib import Path
from tempfile import TemporaryDirectory

from sample_data.demo import build_demo
from tui.app import Desk

_KEYS = (
    "2",
    "b",
    "down",
    "enter",
    *"T-2001",
    "enter",
    *"simkute",
    "enter",
    *"apr",
    "enter",
    *"600",
    "enter",
    *"2.91",
    "enter",
)


async def picture(book: Path) -> str:
    desk = Desk(str(book))
    async with desk.run_test(size=(118, 32)) as pilot:
        for key in _KEYS:
            await desk.workers.wait_for_complete()
            await pilot.pause(0.1)
            await pilot.press(key)
        await pilot.pause(1)
        # The picture fetches no font from anywhere.
        return re.sub(r"@font-face \{.*?\}", "", desk.export_screenshot(title="tierbook"), flags=re.DOTALL)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        Path(__file__).with_name("desk.svg").write_text(asyncio.run(picture(build_demo(Path(folder)).book)), "utf-8")
