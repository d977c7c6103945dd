"""The Depository's statements: one model for every format, and how it enters the book."""

__all__: list[str] = []
