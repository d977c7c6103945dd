"""The day's job: from an inbox of files to a closed day and what it owes in the outbox."""

__all__: list[str] = []
