"""Reading one cell as text, a number or a date, and one heading as a name and its note."""

__all__: list[str] = []
