"""Checking a whole book from scratch, trusting nothing that was derived."""

__all__: list[str] = []
