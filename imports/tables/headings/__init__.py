"""Finding the table in a file, and which of its columns is which."""

__all__: list[str] = []
