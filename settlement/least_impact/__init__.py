"""Least impact (§85, §96): what to leave out of a short batch."""

__all__: list[str] = []
