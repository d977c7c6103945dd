"""What Tab offers, asked as each shell's script asks it."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from auctions.book.bids import _TYPES
from charts.correspondence import OPERATIONS
from cli.choices import _LISTS, SPELLED, choices
from ledger.controls.users import ROLES
from ledger.reports.notices import NOTICES
from ledger.reports.operations import VIEWS
from tests.cli.walk import commands, everything
from tests.firm import tierbook

ROOT = Path(__file__).parents[2]


def variables(line, shell="bash"):
    """A line that ends in a space is about to start a word."""
    words = ["tierbook", *line.split(" ")]
    return {
        "_TIERBOOK_COMPLETE": f"complete_{shell}",
        "COMP_WORDS": "\n".join(words),
        "COMP_CWORD": str(len(words) - 1),
        "_TYPER_COMPLETE_ARGS": f"tierbook {line}",
        "_TYPER_COMPLETE_WORD_TO_COMPLETE": words[-1],
    }


def tab(line, shell="bash", **more):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in (variables(line, shell) | more).items():
            patch.setenv(name, value)
        return tierbook()


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("hold", "holdings holders"),
        ("--book a.db --read-only reco", "reconcile"),
        ("--book = a.db reco", "reconcile"),
        ("--book postgresql : //vera @ server/book reco", "reconcile"),
        ("--version reco", "reconcile"),
        ("--re", "--read-only"),
        ("import t", "trades tariffs tax-rates"),
        ("auction dead", "deadlines"),
        ("journal --f", "--from --format"),
        ("journal --from 2026-11-01 --f", "--format"),
        ("import trades --column a=b --col", "--column"),
        ("journal --format ", "table csv json"),
        ("journal --format =", "table csv json"),
        ("journal --format = j", "json"),
        ("journal --from nonsense --operation central-b", "central-buy"),
        ("post central-b", "central-buy"),
        ("post --client ONA central-buy s", "settle suspend"),
        ("post central-buy --date 2026-11-27 tr", "trade"),
        ("event div", "dividend"),
        ("settings four-eyes-a", "four-eyes-amount"),
        ("securities add X --kind b", "bond bill"),
        ("auction price --kind b", "bill bond"),
        ("users add vera --role s", "supervisor"),
        ("settle simulate x --market estonia --report vo", "voters"),
        ("completion ", "bash zsh fish powershell"),
    ],
)
def test_what_may_follow_is_offered(line, offered):
    result = tab(line)
    assert (result.code, sorted(result.out.split()), result.err) == (0, sorted(offered.split()), "")


@pytest.mark.parametrize(
    "line",
    [
        "import trades ",
        "import statement a.fin ",
        "--book ",
        "journal --output ",
        "nothing ",
        "post nothing ",
        "steps '",
    ],
)
def test_files_are_left_to_the_shell_and_so_is_nonsense(line):
    assert tab(line) == (0, "", "")
    assert tab(line, "powershell") == (0, "", "")
    assert tab(line, "zsh") == (0, "_files\n", "")
    assert tab(line, "fish", _TYPER_COMPLETE_FISH_ACTION="is-args") == (1, "", "")


def test_every_command_is_offered():
    groups = {path: command for path, command in everything() if hasattr(command, "commands")}
    assert {path: tab(" ".join([*path, ""])).out.split() for path in groups} == {
        path: list(group.commands) for path, group in groups.items()
    }


def test_post_offers_every_step_and_no_operation_that_it_would_refuse():
    assert set(tab("post central-buy ").out.split()) == {step.name for step in OPERATIONS["central-buy"].steps}
    assert set(OPERATIONS) - set(tab("post ").out.split()) == {name for name in OPERATIONS if OPERATIONS[name].internal}


def test_a_shell_that_shows_meanings_gets_them_whole():
    meaning = "The general accounts against the Depository's holdings."
    assert tab("reco", "fish", _TYPER_COMPLETE_FISH_ACTION="is-args") == (0, "", "")
    assert tab("reco", "fish", _TYPER_COMPLETE_FISH_ACTION="get-args").out == f"reconcile\t{meaning}\n"
    assert tab("reco", "powershell").out == f"reconcile:::{meaning}\n"
    assert shlex.quote(f"reconcile:{meaning}") in tab("reco", "zsh").out


def test_a_value_after_an_equals_sign_keeps_its_option():
    assert tab("journal --format=j", "fish").out == "--format=json\t\n"
    assert tab("journal --format=j", "powershell").out == "--format=json::: \n"
    assert tab("journal --format=j", "zsh").out.startswith("compset -P 1 '*='; local -a offers=(json)")


def test_every_list_belongs_to_a_parameter_and_has_values():
    names = {
        (path[0], one.opts[0] if one.param_type_name == "option" else one.metavar)
        for path, command in commands()
        for one in command.params
    }
    for key in (*_LISTS, *SPELLED):
        fitting = [(command, name) for command, name in names if key in (name, f"{command} {name}")]
        assert fitting and all(choices(command, name, {}) for command, name in fitting), key


def test_the_lists_that_are_spelled_out_are_the_books():
    assert SPELLED["users --role"].split() == list(ROLES)
    assert SPELLED["notice KIND"].split() == list(NOTICES)
    assert SPELLED["auction --client-type"].split() == list(_TYPES)
    assert {*SPELLED["operations --only"].split(), "open", "all"} == set(VIEWS)


def test_tab_runs_nothing_and_loads_nothing_slow(tmp_path):
    lines = ["", "--book new.db init --participant 1234 --name X --role issuer ", "demo ", "post central-buy "]
    code = f"""
import os, sys, cli
from cli.choices import _LISTS, _listed
for variables in {[variables(line, "zsh") for line in lines]}:
    os.environ.update(variables)
    assert cli.main([]) == 0
assert all(map(_listed, _LISTS.values()))
print(sorted({{"sqlalchemy", "sqlite3", "ledger.book", "textual", "pydantic", "rich"}} & set(sys.modules)))
"""
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True, text=True
    )
    assert (done.stdout.splitlines()[-1], done.stderr, list(tmp_path.iterdir())) == ("[]", "", [])


def test_a_stray_request_runs_no_command():
    result = tab("", "tcsh")
    assert (result.code, result.out, "Unset it" in result.err) == (2, "", True)


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish", "powershell"])
def test_each_shell_has_a_script(shell):
    result = tierbook("completion", shell)
    assert (result.code, "_TIERBOOK_COMPLETE" in result.out, f"complete_{shell}" in result.out) == (0, True, True)


@pytest.mark.skipif(not shutil.which("bash"), reason="it needs bash")
def test_bash_completes_through_its_script(tmp_path):
    program = tmp_path / "tierbook"
    program.write_text(f'#!/bin/sh\nPYTHONPATH="{ROOT}" exec "{sys.executable}" -m cli "$@"\n')
    program.chmod(0o755)
    script = """
        source <(./tierbook completion bash)
        COMP_WORDS=(tierbook post central-buy pre) COMP_CWORD=3
        _tierbook_completion ./tierbook
        echo "${COMPREPLY[@]}"
    """
    assert subprocess.run(["bash", "-c", script], capture_output=True, text=True).stdout == "prepare\n"
