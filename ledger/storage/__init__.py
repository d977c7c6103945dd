"""The database under a book: tables, migrations, connections and transactions."""

__all__: list[str] = []
