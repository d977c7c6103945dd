"""From a table's rows to typed values, apart from the rows that are not data."""

__all__: list[str] = []
