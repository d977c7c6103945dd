"""Pure data and its types: the chart of accounts, correspondence rules, code lists and calendars."""

__all__: list[str] = []
