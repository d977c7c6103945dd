"""The bank's statements, and how their entries meet the cash book."""

__all__: list[str] = []
