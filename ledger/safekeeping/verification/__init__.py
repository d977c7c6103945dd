"""Checking a book from its records: the whole of it, or what has come since its last seal."""

__all__: list[str] = []
