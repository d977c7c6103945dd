"""The options of `tierbook import`, and the other commands, that a refusal's remedies name."""

import re
import shlex
from collections.abc import Iterable, Iterator

from imports.kinds import BOOKINGS
from ledger.problems import Problem

Words = tuple[str, ...]

_NAMED = re.compile(
    r"(?P<whole>--(?:keep-breaks|replace|supplement|signed|alike (?:fills|once)"
    r"|date-order (?:dmy|mdy)|decimal-mark (?:comma|point)|hidden-rows (?:read|skip)))\b"
    r'|(?P<rule>--(?:column|word|set|skip|keep|ignore)) (?:"(?P<quoted>.*?)"|(?P<bare>\S+?))(?=\.?$|[.,] | or )'
    r"|(?P<open>--(?:encoding|sheet|layout|ignore))\b"
)
# What stands for a value that only a person can give.
_BLANKS = {"--encoding": "NAME", "--sheet": "NAME", "--layout": "LAYOUT", "--ignore": "HEADING"}
_OTHER_COMMAND = re.compile("`tierbook ([^`]*)`")
# A command that is only mentioned: it is given no value, or it leaves something out.
_MENTION = re.compile("[a-z -]*|.*[…|].*")
_MOST_WAYS, _MOST_CHOICES = 4, 8


def _named_in(remedy: str, kind: str) -> Iterator[Words]:
    for found in _NAMED.finditer(_OTHER_COMMAND.sub("", remedy)):
        if found["rule"]:
            yield found["rule"], re.sub("=…$", "=WORD", found["bare"] or found["quoted"])
        elif found["open"]:
            yield found["open"], _BLANKS[found["open"]]
        elif kind in BOOKINGS or not found["whole"].startswith("--alike"):
            yield tuple(found["whole"].split())


def commands_in(remedy: str) -> Iterator[Words]:
    """The words after `tierbook` of each command that it spells out."""
    for text in _OTHER_COMMAND.findall(remedy):
        try:
            words = tuple(shlex.split(text))
        except ValueError:
            # A name from the file may hold a quotation mark.
            continue
        if not _MENTION.fullmatch(text):
            yield (*words, "--reason", "WHY") if words[0] == "reverse" and "--reason" not in words else words


def ways_past(problems: Iterable[Problem], kind: str) -> list[Words]:
    """A remedy's options are alternatives, and a way has one of each remedy's. If none names any, one way has none."""
    remedies = dict.fromkeys(problem.remedy for problem in problems)
    choices = dict.fromkeys(tuple(dict.fromkeys(_named_in(remedy, kind))) for remedy in remedies)
    ways: list[list[Words]] = [[]]
    # The narrowest first, since its option may also answer a wider one.
    for options in sorted(filter(None, choices), key=len)[:_MOST_CHOICES]:
        longer: list[list[Words]] = []
        for way in ways:
            longer += [[*way, option] for option in options] if set(way).isdisjoint(options) else [way]
        ways = longer[:_MOST_WAYS]
    return [tuple(word for option in way for word in option) for way in ways]
