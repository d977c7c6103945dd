"""The Estonian register, by its data processing rules."""

__all__: list[str] = []
