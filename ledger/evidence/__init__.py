"""What proves who did what: the hash chain, the audit trail, and the files that entries came from."""

__all__: list[str] = []
