"""Each example is read from its command's help, and run in a copy of the demo's folder."""

import re
import shlex
import shutil

import pytest

from cli.help.examples import EXAMPLES
from cli.help.sections import SECTIONS
from tests.firm import tierbook

MORNING = ("import trades", "import statement", "reverse")
BANK = (*MORNING, "cash link", "import bank")
# The examples that a clerk would have run earlier in the day.
AFTER = {
    "reconcile": MORNING,
    "import bank": BANK[:-1],
    "cash assign": BANK,
    "cash reconcile": (*BANK, "cash assign"),
    "day close": (*BANK, "cash assign"),
    "restore": ("backup",),
}


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples") / "demo"
    assert tierbook("demo", "--no-desk", "--folder", folder).code == 0
    return folder


def shown(name):
    page = tierbook(*name.split(), "--help").out
    return [shlex.split(line) for line in re.findall(r"^  # .*\n  tierbook (.*)$", page, re.MULTILINE)]


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_commands_examples_run(name, demo, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(demo, tmp_path / "demo"))
    monkeypatch.setenv("TIERBOOK_BOOK", "demo.db")
    monkeypatch.setenv("COLUMNS", "60")
    assert shown(name) == [shlex.split(words) for words in EXAMPLES[name].values()]
    assert all(re.match(rf"(--book \S+ )?{name}( |$)", words) for words in EXAMPLES[name].values())
    for words in (words for one in (*AFTER.get(name, ()), name) for words in shown(one)):
        result = tierbook(*words)
        assert result.code == 0, (words, result.err)


def test_every_command_of_the_days_work_has_an_example_or_holds_one_that_has():
    assert set(SECTIONS[""]["The day's work"].split()) <= {name.split()[0] for name in EXAMPLES}
