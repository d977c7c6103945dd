"""A whole market, run from a folder of tables and with no book."""

__all__: list[str] = []
