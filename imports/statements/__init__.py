"""Readers of the Depository's statements, one module a format."""

__all__: list[str] = []
