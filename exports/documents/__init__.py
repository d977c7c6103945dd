"""The documents that a firm owes its clients and issuers, as PDF."""

__all__: list[str] = []
