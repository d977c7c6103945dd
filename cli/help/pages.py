"""The page that `--help` prints for a command or a group."""

import re
from copy import copy
from typing import Any

from cli.help.examples import EXAMPLES
from cli.help.placeholders import DATE, placeholder
from cli.help.sections import sections


def summary(command: Any) -> str:
    """Its first sentence, whole."""
    paragraph = " ".join((command.help or "").partition("\n\n")[0].split())
    return re.split(r"(?<=\.) (?=[A-Z`])", paragraph, maxsplit=1)[0]


def path_of(context: Any) -> str:
    """The words after `tierbook` that name the command."""
    return f"{path_of(context.parent)} {context.info_name}".strip() if context.parent else ""


def _write_examples(path: str, formatter: Any) -> None:
    """A line is never wrapped, so that it can be copied."""
    if path in EXAMPLES:
        with formatter.section("Examples" if len(EXAMPLES[path]) > 1 else "Example"):
            for purpose, words in EXAMPLES[path].items():
                formatter.write(f"  # {purpose}\n  tierbook {words}\n")


def _write_commands(context: Any, formatter: Any) -> None:
    group = context.command
    commands = {name: group.get_command(context, name) for name in group.list_commands(context)}
    width = max(map(len, commands))
    for title, names in sections(path_of(context), commands).items():
        with formatter.section(title):
            formatter.write_dl([(name.ljust(width), summary(commands[name])) for name in names])


def _argument_row(argument: Any) -> tuple[str, str]:
    default = f"  [default: {argument.default}]" if argument.default and argument.show_default else ""
    return argument.metavar, (argument.help or "") + default


def _option_row(option: Any, context: Any) -> tuple[str, str]:
    shown = copy(option)
    shown.metavar = placeholder(option)
    shown.help = (option.help or "") + " May be repeated." * option.multiple
    row: tuple[str, str] = shown.get_help_record(context)
    return row


def _write_parameters(context: Any, formatter: Any) -> None:
    visible = [one for one in context.command.get_params(context) if not one.hidden]
    options = [one for one in visible if one.param_type_name == "option"]
    if arguments := [_argument_row(one) for one in visible if one not in options]:
        with formatter.section("Arguments"):
            formatter.write_dl(arguments)
    with formatter.section("Options"):
        formatter.write_dl([_option_row(one, context) for one in options])
        if DATE in map(placeholder, options):
            formatter.write_paragraph()
            formatter.write_text(f"Write a {DATE} as YYYY-MM-DD.")


def _write_epilog(context: Any, formatter: Any) -> None:
    epilog = context.command.epilog or ""
    if "\t" in epilog:
        title, *rows = epilog.splitlines()
        with formatter.section(title):
            formatter.write_dl([tuple(row.split("\t")) for row in rows])
    else:
        context.command.format_epilog(context, formatter)


def write_page(context: Any, formatter: Any) -> None:
    command = context.command
    command.format_usage(context, formatter)
    command.format_help_text(context, formatter)
    _write_examples(path_of(context), formatter)
    if hasattr(command, "commands"):
        _write_commands(context, formatter)
    _write_parameters(context, formatter)
    _write_epilog(context, formatter)
