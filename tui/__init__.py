"""The desk: a Textual application over the book."""

__all__: list[str] = []
