"""Holding the book against the Depository's statements, and the breaks between them."""

__all__: list[str] = []
