"""What entries refer to: clients, securities, accounts, auctions, code lists and settings."""

__all__: list[str] = []
