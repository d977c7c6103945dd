"""Giving a command the parameters that Typer is to see, where they are not those of its function."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from typing import Any

Command = Callable[..., None]
# By the parameter's name: its annotation and its default.
Options = Mapping[str, tuple[Any, Any]]
REQUIRED = inspect.Parameter.empty


def with_parameters(command: Command, own: Iterable[inspect.Parameter], options: Options) -> Command:
    added = (
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)
        for name, (annotation, default) in options.items()
    )
    parameters = [*own, *added]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {one.name: one.annotation for one in parameters}
    return command


def built_from(name: str, options: Options, build: Callable[[dict[str, Any]], object]) -> Callable[[Command], Command]:
    """Replace the command's parameter of that name with the options that make it up."""

    def decorate(function: Command) -> Command:
        @wraps(function)
        def command(*leading: Any, **values: Any) -> None:
            built = build({option: values.pop(option) for option in options})
            function(*leading, **values, **{name: built})

        own = (one for one in inspect.signature(function).parameters.values() if one.name != name)
        return with_parameters(command, own, options)

    return decorate
