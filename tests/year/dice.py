"""Chance by name, so that leaving one choice out of a story does not reshuffle the others."""

from random import Random


class Dice:
    def __init__(self, seed, only=None):
        """`only` names the choices that may come up. Without it, all may."""
        self.seed, self._only = seed, only
        self.fired = {}

    def of(self, name):
        """The details of one thing."""
        return Random(f"{self.seed}/{name}")

    def fires(self, name, chance):
        """Whether an event or a piece of disorder happens. These are what the shrinker takes away."""
        happens = self.of(f"{name}?").random() < chance and (self._only is None or name in self._only)
        if happens:
            self.fired[name] = True
        return happens
