"""Each format of file, as sheets of cells and what their maker saw."""

__all__: list[str] = []
