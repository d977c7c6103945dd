"""What can be read from a book, as tables that the command line prints and the desk pages through."""

__all__: list[str] = []
