"""The one reader of users' tables: text, spreadsheets and DBF."""

__all__: list[str] = []
