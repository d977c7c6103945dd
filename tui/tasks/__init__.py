"""What a person can ask the desk to do. Each task is a form over one function of the ledger."""

__all__: list[str] = []
