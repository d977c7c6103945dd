"""The root command, and the setting up of the process that runs it."""

import errno
import gc
import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer
from typer.main import get_command

from cli.catalogue import Catalogue
from cli.ending import STOPPED, ended_by
from cli.idle_options import repeated
from cli.options import COMPLETION_VARIABLE, Invocation, location, open_book
from cli.terminal import has_terminal, warn
from ledger.problems import refusal
from ledger.storage.watch import watching

app = typer.Typer(cls=Catalogue, pretty_exceptions_enable=False, add_completion=False, rich_markup_mode=None)


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"tierbook {version('tierbook')}")
        raise typer.Exit


_EPILOG = """`tierbook COMMAND --help` gives a command's options, and examples that run on the demo.

Exit 0: done. Exit 1: refused with nothing written, or a check found something. Exit 2: a wrong call."""


@app.callback(invoke_without_command=True, epilog=_EPILOG)
def root(
    context: typer.Context,
    book_location: Annotated[
        str,
        typer.Option(
            "--book",
            envvar="TIERBOOK_BOOK",
            metavar="PATH_OR_URL",
            help="The book. Default: the one in your data folder.",
            show_default=False,
        ),
    ] = "",
    read_only: Annotated[bool, typer.Option("--read-only", help="Open the database itself read-only.")] = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """The book of a second-tier securities account manager. With no command, opens the desk.

    \b
    The whole day in one command:
      tierbook day run --date DATE --inbox DIR --outbox DIR
    """
    context.obj.location, context.obj.read_only = book_location, read_only
    if context.invoked_subcommand is None:
        if not has_terminal():
            open_book(context)
            raise refusal("The desk needs a terminal.", "For batch work, `tierbook --help` lists the commands.")
        from tui.app import open_desk

        open_desk(location(context), read_only)


def main(arguments: Sequence[str] | None = None) -> int:
    usual, turn = gc.get_threshold(), sys.getswitchinterval()
    # A booking makes millions of small records and hardly a cycle, and the collector would walk them again and again.
    gc.set_threshold(5_000_000, 50, 100)
    # The thread that inserts needs Python only for moments, and should not wait long for them.
    sys.setswitchinterval(0.0005)
    try:
        return _run(arguments)
    finally:
        gc.set_threshold(*usual)
        sys.setswitchinterval(turn)
        if arguments is None:
            # The process ends here, and need not take its objects apart first.
            gc.freeze()


class _Closed(io.StringIO):
    def write(self, text: str) -> int:
        raise OSError(errno.EBADF, "it is closed")


def _run(arguments: Sequence[str] | None) -> int:
    sys.stdin, sys.stdout, sys.stderr = sys.stdin or _Closed(), sys.stdout or _Closed(), sys.stderr or _Closed()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    invocation = Invocation()
    with watching() as watch:
        try:
            warn(repeated(app, sys.argv[1:] if arguments is None else arguments))
            code = _called(arguments, invocation)
            sys.stdout.flush()
        except (Exception, KeyboardInterrupt) as error:
            code = ended_by(error, invocation, watch)
        finally:
            if invocation.book:
                invocation.book.close()
    return code


def _called(arguments: Sequence[str] | None, invocation: Invocation) -> int:
    if request := os.environ.get(COMPLETION_VARIABLE):
        from cli.completing import answer

        return answer(get_command(app), request)
    try:
        app(arguments, prog_name="tierbook", obj=invocation)
    except SystemExit as ended:
        # Typer turns these two into exit codes of its own.
        if ended.code == STOPPED:
            raise KeyboardInterrupt from None
        if isinstance(ended.__context__, BrokenPipeError):
            raise ended.__context__ from None
        return int(ended.code or 0)
    return 0
