"""The local Depository and clearing bank: plain functions over plain data, with the clock and calendar passed in."""

__all__: list[str] = []
