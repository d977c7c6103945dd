"""Who may do what: users and their roles, and the second pair of eyes."""

__all__: list[str] = []
