"""Reading the bank's statements."""

__all__: list[str] = []
