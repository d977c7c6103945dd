"""Every command and group, each with the words that name it."""

from typer.main import get_command

from cli.program import app


def everything(command=None, path=()):
    command = command or get_command(app)
    yield path, command
    for name in command.list_commands(None) if hasattr(command, "commands") else ():
        yield from everything(command.get_command(None, name), (*path, name))


def commands():
    return [(path, command) for path, command in everything() if not hasattr(command, "commands")]
