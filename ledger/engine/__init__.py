"""What a settlement engine may know of a book, and where a local one keeps its state."""

__all__: list[str] = []
