"""The answer to a shell's Tab. It only parses what is typed: no command or callback runs, so no book is touched."""

import os
import shlex
from typing import Any

from typer import Context
from typer._click.core import ParameterSource
from typer._click.shell_completion import _resolve_incomplete
from typer._completion_classes import BashComplete, FishComplete, PowerShellComplete, ZshComplete

from cli.choices import choices
from cli.help.pages import path_of, summary
from cli.options import COMPLETION_VARIABLE
from cli.terminal import say

# What each of Typer's scripts asks for, and the class that reads the words that it passes.
_READERS: dict[str, Any] = {
    "complete_bash": BashComplete,
    "complete_zsh": ZshComplete,
    "complete_fish": FishComplete,
    "complete_powershell": PowerShellComplete,
}


def _rejoined(words: list[str]) -> list[str]:
    """Bash splits `--book=a.db` and a URL at each of these signs."""
    joined: list[str] = []
    is_open = False
    for word in words:
        is_sign = bool(word) and not word.strip("=:@")
        if joined and (is_sign or is_open):
            joined[-1] += word
        else:
            joined.append(word)
        is_open = is_sign
    return joined


def _innermost(command: Any, name: str, words: list[str], parent: Context | None = None) -> Context | None:
    """The context of the last command named. Typer's own way to it would convert every value, and print --version."""
    context = Context(command, parent, name, resilient_parsing=True)
    parser = command.make_parser(context)
    values, rest, _ = parser.parse_args(list(words))
    context._opt_prefixes = parser._opt_prefixes
    context.params = {key: value for key, value in values.items() if value is not None}
    for key in context.params:
        context.set_parameter_source(key, ParameterSource.COMMANDLINE)
    if not (rest and hasattr(command, "commands")):
        return context
    inner = command.get_command(context, rest[0])
    return _innermost(inner, rest[0], rest[1:], context) if inner else None


def _offers(root: Any, words: list[str], typed: str) -> dict[str, str]:
    """Each word that may follow, with its meaning. With none, the shell offers the names of files."""
    context = _innermost(root, "tierbook", words)
    if context is None:
        return {}
    target: Any
    target, typed = _resolve_incomplete(context, list(words), typed)
    if hasattr(target, "commands") and not typed.startswith("-"):
        found = {name: summary(target.get_command(context, name)) for name in target.list_commands(context)}
    else:
        found = {item.value: item.help or "" for item in target.shell_complete(context, typed)}
    if not found and target is not context.command:
        name = target.opts[0] if target.param_type_name == "option" else target.metavar
        found = choices(path_of(context).partition(" ")[0], name, context.params)
    return {word: meaning for word, meaning in found.items() if word.startswith(typed)}


def _lines(request: str, offers: dict[str, str], option: str) -> list[str]:
    """What Typer's script reads. Its own writers load Rich, which would add a third to the wait."""
    if request == "complete_bash":
        return list(offers)
    if request == "complete_fish":
        return [f"{option}{word}\t{meaning}" for word, meaning in offers.items()]
    if request == "complete_powershell":
        return [f"{option}{word}:::{meaning or ' '}" for word, meaning in offers.items()]
    described = shlex.join(f"{word}:{meaning}" if meaning else word for word, meaning in offers.items())
    rest = f"local -a offers=({described}); _describe tierbook offers" if offers else "_files"
    return ["compset -P 1 '*='; " * bool(option) + rest]


def answer(root: Any, request: str) -> int:
    if request not in _READERS:
        say(f"{COMPLETION_VARIABLE} is set to '{request}', which no shell's script asks for. Unset it.")
        return 2
    words, typed = _READERS[request](root, {}, "tierbook", COMPLETION_VARIABLE).get_completion_args()
    if request == "complete_bash":
        *words, typed = _rejoined([*words, typed])
    offers = _offers(root, words, typed)
    if os.environ.get("_TYPER_COMPLETE_FISH_ACTION") == "is-args":
        # Fish first asks whether there are any.
        return int(not offers)
    option = typed[: typed.find("=") + 1] if typed.startswith("-") else ""
    for line in _lines(request, offers, option):
        print(line)
    return 0
