"""The one place where a command that did not end well gets its last word and its exit code."""

import os
import sys
from contextlib import suppress

from cli.options import Invocation
from cli.terminal import say
from ledger.problems import Refusal, Undecided, unexpected
from ledger.storage.watch import Watch

STOPPED = 130


def _cause(error: BaseException) -> str:
    match error:
        case KeyboardInterrupt():
            return "Stopped."
        case Refusal():
            return str(error)
        case MemoryError():
            return "There is not enough memory for this. If it is a file, split it."
        case BrokenPipeError():
            return ""
        case OSError():
            cause = f"{error.filename or 'The output'}: {error.strerror or error}."
            return f"{cause} Check the path, your rights and the disk."
    return str(unexpected(error))


def _drop_output() -> None:
    """Or Python would try again as it ends, and change the exit code."""
    try:
        sys.stdout.flush()
    except (OSError, ValueError):
        with suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def ended_by(error: BaseException, invocation: Invocation, watch: Watch) -> int:
    """Only the record of commits decides whether anything is said to be booked."""
    _drop_output()
    code, is_stopped = 1, isinstance(error, KeyboardInterrupt)
    if watch.commits and (invocation.writes or invocation.is_whole):
        fate, code, is_stopped = "The command itself was done and is kept. Do not repeat it.", 0, False
    elif watch.commits:
        fate = "What was done before that is kept. Run it again to go on." * (not isinstance(error, Refusal))
    else:
        fate = "Nothing was booked." * (invocation.writes and not isinstance(error, Undecided))
    if message := (" " if is_stopped else "\n").join(filter(None, (_cause(error), fate))):
        say(message)
    return STOPPED if is_stopped else code
