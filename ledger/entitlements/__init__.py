"""What each holder is due from a stock event, what has been booked, and where the two differ."""

__all__: list[str] = []
