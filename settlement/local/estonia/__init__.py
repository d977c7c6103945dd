"""A book as an account operator of the Estonian register."""

__all__: list[str] = []
