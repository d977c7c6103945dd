"""The manual against the program."""

import re
from pathlib import Path

import pytest

from docs.generate import PAGES
from tests.firm import tierbook

ROOT = Path(__file__).parents[1]
MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("name", PAGES)
def test_generated_pages_are_current(name):
    assert (ROOT / "docs" / name).read_text("utf-8") == PAGES[name](), "run `make docs`"


def test_every_paragraph_of_the_accounting_instruction_is_mapped():
    mapped = set()
    for first, last in re.findall(
        r"^\| (\d+)(?:–(\d+))? \|", (ROOT / "docs/paragraphs.md").read_text("utf-8"), re.MULTILINE
    ):
        mapped |= set(range(int(first), int(last or first) + 1))
    assert mapped == set(range(5, 86))


def test_every_link_leads_somewhere():
    links = [(page, link) for page in MANUAL for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))]
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_every_command_that_the_manual_names_exists():
    text = "\n".join(page.read_text("utf-8") for page in MANUAL)
    calls = set(re.findall(r"(?:^|`)tierbook ([a-z][a-z-]+(?: [a-z][a-z-]+)?)", text, re.MULTILINE))
    assert len(calls) > 30
    assert [call for call in calls if tierbook(*call.split(), "--help").code] == []


def test_the_worked_prices_are_what_the_program_gives():
    page = next(page for page in MANUAL if page.name == "auctions.md").read_text("utf-8")
    examples = re.findall(r"^\| `(--kind .*)` \| (\S+) \| .* \| (\S+) \| (\S+) \|$", page, re.MULTILINE)
    assert len(examples) == 5
    for terms, rate, *figures in examples:
        printed = tierbook("auction", "price", *terms.split(), "--yield", rate, "--format", "csv").out
        assert printed.split()[1].split(",")[::2] == figures


def test_every_module_that_the_architecture_names_exists():
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    paths = re.findall(r"`((?:[a-z_]+/)+[a-z_]+\.(?:py|csv))`", page)
    assert len(paths) > 20
    assert [path for path in paths if not (ROOT / path).exists()] == []
    parts = [path.name for path in (ROOT / "ledger").iterdir() if not path.name.startswith("_")]
    assert [name for name in parts if f"`{name}" not in page] == []
