"""The book's things in memory, with no database: a request, an operation and its progress, a movement, an event."""

__all__: list[str] = []
