"""Options that were given and have no effect. Each is named, and none passed over in silence."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import typer
from typer.main import get_command

from ledger.problems import Problem


def _single_options(app: typer.Typer, words: Sequence[str]) -> Iterator[str]:
    command: Any = get_command(app)
    for word in ("", *words):
        inner = command.get_command(None, word) if word and word[0] != "-" and hasattr(command, "commands") else None
        if inner or not word:
            command = inner or command
            yield from (
                name for one in command.params if not (one.multiple or getattr(one, "is_flag", 0)) for name in one.opts
            )


def repeated(app: typer.Typer, words: Sequence[str]) -> list[Problem]:
    counts = Counter(word.partition("=")[0] for word in words if word.startswith("--"))
    if not (twice := {name for name, count in counts.items() if count > 1}):
        return []
    names = sorted(twice.intersection(_single_options(app, words)))
    return [Problem(f"{name} is given more than once, and only the last counts.") for name in names]
