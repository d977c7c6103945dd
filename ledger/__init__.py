"""The book: operations, entries, balances, cash, reconciliation and storage."""

__all__: list[str] = []
