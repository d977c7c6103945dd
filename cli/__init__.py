"""The `tierbook` command."""

from cli.program import main

__all__ = ["main"]
