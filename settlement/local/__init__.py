"""A book as one participant of the engine, which plays the Depository and everyone else."""

__all__: list[str] = []
