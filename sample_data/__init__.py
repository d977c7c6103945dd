"""The demo firm and seeded histories. Its firm and people are invented."""

__all__: list[str] = []
