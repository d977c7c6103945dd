"""From a failing seed to its shortest story: the fewest days, events and pieces of disorder that fail the same way."""

import re

from tests.year.run import play


def shrunk(ending, most_plays=150):
    kind, plays = ending.failure.kind, 0

    def tried(story):
        nonlocal ending, plays
        plays += 1
        again = play(story)
        fails_alike = again.failure is not None and again.failure.kind == kind
        if fails_alike:
            ending = again._replace(story=story._replace(only=frozenset(again.fired)))
        return fails_alike

    tried(ending.story._replace(days=max(ending.days_lived, 1)))
    size = len(ending.fired)
    while size > 1 and plays < most_plays:
        size, start = (min(size, len(ending.fired)) + 1) // 2, 0
        while start < len(ending.fired) and plays < most_plays:
            kept = ending.fired[:start] + ending.fired[start + size :]
            start += 0 if tried(ending.story._replace(only=frozenset(kept))) else size
    return ending


def _eventful(record):
    kept = [
        one for one in record if not re.fullmatch(r".*\n +Imported \d+ statements?: \d+ holdings? to reconcile\.", one)
    ]
    return [one for one, following in zip(kept, [*kept[1:], ""], strict=True) if not one[0] == following[:1] == "#"]


def told(ending):
    """The story as commands, without the days on which nothing but empty statements came."""
    lines = [f"Seed {ending.story.seed} fails with {ending.failure}", "", *_eventful(ending.record), ""]
    return "\n".join([*lines, f"To replay it, with --keep FOLDER for its book and files:\n{ending.story}"])
