"""The help of every command and group, as a terminal of 80 columns shows it."""

import re
import subprocess
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Annotated

import pytest
import typer

from cli import day
from cli.help.pages import summary
from cli.help.sections import OTHERS, SECTIONS
from cli.options import day_option, decimal_option, text_option
from tests.cli.walk import everything
from tests.firm import SHARE, T, tierbook

EVERYTHING = {" ".join(path): command for path, command in everything()}
GROUPS = [name for name, command in EVERYTHING.items() if hasattr(command, "commands")]
PYTHON_TYPE = re.compile(
    r"<[a-zA-Z][^>]*>|(?<![\w-])(?:str|int|bool|float|Decimal|Path|None|True|False)\b|list\[|[{}]|x<="
)


@pytest.fixture(autouse=True)
def _80_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def page(name):
    result = tierbook(*name.split(), "--help")
    assert (result.code, result.err) == (0, "")
    return result.out


@pytest.mark.parametrize("name", EVERYTHING)
def test_a_page_fits_explains_all_and_shows_no_python_type(name):
    text, command = page(name), EVERYTHING[name]
    assert PYTHON_TYPE.findall(text) == []
    assert [line for line in text.splitlines() if len(line) > 80 and not line.startswith("  tierbook ")] == []
    assert [one.name for one in command.params if not one.help] == []
    assert [word for one in command.params for word in one.opts if word[0] == "-" and word not in text] == []
    assert re.fullmatch(
        r"Usage: tierbook[a-z -]* \[OPTIONS\]( ([A-Z_=]+|\[[A-Z_=]+(\.\.\.)?\])(\.\.\.)?)*", usage(text)
    )


def usage(text):
    return " ".join(text.partition("\n\n")[0].split())


@pytest.mark.parametrize("name", GROUPS)
def test_a_group_lists_each_command_once_with_a_whole_sentence(name):
    text, group = page(name), EVERYTHING[name]
    assert re.findall(r"\S*[a-z,]\.\.\.", text) == []
    for inner, command in group.commands.items():
        assert len(re.findall(rf"^  {inner}  ", text, re.MULTILINE)) == 1
        assert summary(command).endswith(".")
        assert "".join(f"{inner} {summary(command)}".split()) in "".join(text.split())


def test_a_summary_ends_at_its_sentence_and_not_at_an_abbreviation():
    assert summary(EVERYTHING["clients add"]) == "Add a client, with personal account no. 1."
    assert summary(EVERYTHING["reconcile"]) == "The general accounts against the Depository's holdings."


@pytest.mark.parametrize("name", SECTIONS)
def test_every_command_is_under_one_title(name):
    assert sorted(" ".join(SECTIONS[name].values()).split()) == sorted(EVERYTHING[name].commands)


def test_the_days_work_comes_first():
    text = page("")
    assert "tierbook day run --date DATE --inbox DIR --outbox DIR" in text
    assert re.search(r"^(\S.*):\n  ([a-z]+) ", text, re.MULTILINE).groups() == ("The day's work", "day")


def test_a_command_without_a_title_is_still_listed(monkeypatch):
    monkeypatch.delitem(SECTIONS["cash"], "Bank accounts")
    assert re.search(rf"{OTHERS}:\n  link ", page("cash"))


def test_a_later_command_gets_its_placeholders_without_asking(monkeypatch):
    monkeypatch.setattr(day.commands, "registered_commands", [])

    @day.commands.command()
    def later(
        files: Annotated[list[Path], typer.Argument(help="Some.")],
        when: Annotated[date, day_option("--when", "One.")],
        inbox: Annotated[Path, text_option("One.")],
        log: Annotated[Path, text_option("One.")],
        fee: Annotated[Decimal, decimal_option("--fee", "One.")],
        other_client: Annotated[list[str], text_option("Some.")],
        copies: Annotated[int, text_option("One.")],
    ):
        """Nothing."""

    text = page("day later")
    assert usage(text) == "Usage: tierbook day later [OPTIONS] FILES..."
    assert re.findall(r"^  --\S+ (\S+)", text, re.MULTILINE) == ["DATE", "DIR", "FILE", "AMOUNT", "CLIENT", "NUMBER"]
    assert "Write a DATE as YYYY-MM-DD." in text


def test_a_wrong_call_names_an_argument_as_the_help_does():
    result = tierbook("post")
    assert (result.code, result.out) == (2, "")
    assert "Usage: tierbook post [OPTIONS] OPERATION [STEP]\n" in result.err
    assert "Missing argument 'OPERATION'" in result.err


def test_a_group_without_a_command_shows_its_page_as_a_wrong_call():
    assert tierbook("cash") == (2, "", page("cash"))


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [
        ("post --help", "sqlmodel"),
        ("auction price --kind bill --settlement 2026-12-01 --maturity 2027-05-31 --yield 2", "sqlmodel"),
        ("statement show day.csv", "sqlmodel"),
        ("rules", "cli.help.pages"),
    ],
)
def test_a_command_loads_only_what_it_needs(words, unwanted, monkeypatch):
    Path("day.csv").write_text(f"date,isin,quantity\n{T},{SHARE},1\n")
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))
    code = f"import sys, cli; sys.exit(cli.main() or {unwanted!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code, *words.split()], capture_output=True).returncode == 0
