"""From a failing seed to its shortest story: the fewest days, events and pieces of disorder that fail the same way."""

import re

from tests.year.run import play


def shrunk(played, most_plays=150):
    kind, count = played.failure.kind, 0

    def tried(story):
        nonlocal played, count
        count += 1
        again = play(story)
        fails_alike = again.failure is not None and again.failure.kind == kind
        if fails_alike:
            played = again._replace(story=story._replace(only=frozenset(again.fired)))
        return fails_alike

    tried(played.story._replace(days=max(played.days_lived, 1)))
    size = len(played.fired)
    while size > 1 and count < most_plays:
        size, start = (min(size, len(played.fired)) + 1) // 2, 0
        while start < len(played.fired) and count < most_plays:
            kept = played.fired[:start] + played.fired[start + size :]
            start += 0 if tried(played.story._replace(only=frozenset(kept))) else size
    return played


def _eventful(record):
    kept = [
        one for one in record if not re.fullmatch(r".*\n +Imported \d+ statements?: \d+ holdings? to reconcile\.", one)
    ]
    return [one for one, following in zip(kept, [*kept[1:], ""], strict=True) if not one[0] == following[:1] == "#"]


def told(played):
    """The story as commands, without the days on which nothing but empty statements came."""
    lines = [f"Seed {played.story.seed} fails with {played.failure}", "", *_eventful(played.record), ""]
    return "\n".join([*lines, f"To replay it, with --keep FOLDER for its book and files:\n{played.story}"])
