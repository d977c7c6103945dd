"""The means of reading a book: a report's shape, its filters and its pages."""

__all__: list[str] = []
