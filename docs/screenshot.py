"""Takes the manual's pictures of the desk from the demo: `make screenshot`."""

import asyncio
import re
from pathlib import Path
from tempfile import TemporaryDirectory

from sample_data.demo import build_demo
from tui.app import Desk
from tui.themes import DARK, LIGHT

_SALE = (
    "2",
    "b",
    "down",
    "enter",
    *(key for text in ("T-3001", "simkute", "apr", "600", "2.91") for key in (*text, "enter")),
)
PICTURES = {"today": ((), DARK), "operations": (("2", "down", "down"), LIGHT), "desk": (_SALE, DARK)}


async def picture(book: Path, keys: tuple[str, ...], theme: str, size: tuple[int, int] = (140, 32)) -> str:
    desk = Desk(str(book))
    desk.theme = theme
    async with desk.run_test(size=size) as pilot:
        await pilot.press(*keys)
        for _ in range(3):
            await pilot.pause(0.1)
            while desk.has_keys_waiting or not all(worker.is_finished for worker in desk.workers):
                await pilot.pause(0.05)
        # The picture fetches no font from anywhere.
        return re.sub(r"@font-face \{.*?\}", "", desk.export_screenshot(title="tierbook"), flags=re.DOTALL)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        demo = build_demo(Path(folder)).book
        for name, (keys, theme) in PICTURES.items():
            Path(__file__).with_name(f"{name}.svg").write_text(asyncio.run(picture(demo, keys, theme.name)), "utf-8")
