"""Government securities, by the Auction Rules for Lithuanian Government Securities."""

__all__: list[str] = []
