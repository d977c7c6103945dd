"""The one routine that turns a request into checked, chained entries."""

__all__: list[str] = []
