"""The manual's examples print what it shows, and its links reach their headings."""

import io
import re
import shlex
import shutil
from contextlib import redirect_stderr, redirect_stdout

import pytest

from cli import main
from sample_data.demo import build_demo
from tests.test_manual import MANUAL

# A page whose examples run in the demo says so with this link.
IN_THE_DEMO = [page for page in MANUAL if "README.md#examples" in page.read_text("utf-8")]


def examples(page):
    """Each command of a page, with the lines that are shown under it."""
    for block in re.findall(r"^```console\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL):
        for example in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
            command, *shown = example.splitlines()
            yield command, [line for line in shown if line != "…"]


def fits(shown, printed):
    pattern = ".*".join(re.escape(" ".join(part.split())) for part in shown.split("…"))
    return re.fullmatch(pattern, " ".join(printed.split()))


def anchors(page):
    text = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)
    headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return build_demo(tmp_path_factory.mktemp("manual") / "demo").book


@pytest.mark.parametrize("page", IN_THE_DEMO, ids=lambda page: page.name)
def test_the_examples_print_what_the_page_shows(page, demo, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(demo.parent, tmp_path / "demo"))
    monkeypatch.setenv("TIERBOOK_BOOK", demo.name)
    for command, shown in examples(page):
        screen = io.StringIO()
        with redirect_stdout(screen), redirect_stderr(screen):
            code = main(shlex.split(command)[1:])
        printed = iter(screen.getvalue().splitlines())
        missing = [line for line in shown if not any(fits(line, one) for one in printed)]
        assert not missing, f"{command}\n{screen.getvalue()}"
        assert shown or code == 0, f"{command}\n{screen.getvalue()}"


def test_every_link_to_a_heading_reaches_it():
    lost = [
        f"{page.name}: {name}#{anchor}"
        for page in MANUAL
        for name, anchor in re.findall(r"\]\(([^)#:]*)#([^)]+)\)", page.read_text("utf-8"))
        if anchor not in anchors(page.parent / name if name else page)
    ]
    assert lost == []
