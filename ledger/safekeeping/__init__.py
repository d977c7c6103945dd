"""Keeping a book whole: verifying it, closing its days, and copying it."""

__all__: list[str] = []
