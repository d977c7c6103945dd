"""The summary as one page for a person, and in full as JSON for a program."""

import json
import re
from collections.abc import Iterator, Sequence

from daily.summary import BOOKED, PASSED_OVER, UNCHANGED, Summary, Task, one_line
from ledger.problems import counted, listed

_MOST_TASKS, _MOST_PROBLEMS, _MOST_FILES, _MOST_OUTPUTS, _MOST_WARNINGS = 8, 4, 14, 8, 6
# What stands in a command for a value that only a person can give. ISINs and references are in capitals too.
_BLANK = re.compile(r"""(?<=[ =])(?:WHY|REFERENCE|CLIENT|REPORT|KIND|NAME|LAYOUT|HEADING|WORD|IBAN)(?![^ '"])""")


def verdict(summary: Summary) -> str:
    day, tasks = summary.day, len(summary.to_do)
    needs = f"{counted(tasks, 'thing')} {'needs' if tasks == 1 else 'need'} a person"
    if not summary.seal:
        return f"{day} stays open: {needs}."
    closed = f"{day} {'was closed already' if summary.was_closed else 'is closed'}"
    return f"{closed}, but {needs}." if tasks else f"{closed}, and its files are in the outbox."


def _some(lines: Sequence[str], most: int, indent: str = "  ") -> Iterator[str]:
    yield from (f"{indent}{one_line(line)}" for line in lines[:most])
    if len(lines) > most:
        yield f"{indent}And {len(lines) - most:,} more, which the JSON summary lists."


def _task(number: int, task: Task) -> Iterator[str]:
    yield f"  {number}. {one_line(task.what)}"
    yield from _some(task.problems, _MOST_PROBLEMS, " " * 5)
    yield from (f"     {one_line(text)}" for text in [task.remedy] if text)
    yield from (f"       {text}" for text in task.commands)


def _to_do(summary: Summary) -> Iterator[str]:
    for number, task in enumerate(summary.to_do[:_MOST_TASKS], 1):
        yield from _task(number, task)
    yield from _some([task.what for task in summary.to_do[_MOST_TASKS:]], 0)
    shown = " ".join(text for task in summary.to_do[:_MOST_TASKS] for text in task.commands)
    if blanks := dict.fromkeys(_BLANK.findall(shown)):
        yield f"  Replace {listed(blanks)} with your own words, in quotes if they have spaces."
    if summary.to_do:
        yield "  Then run the day again. Nothing is booked twice."


def _inbox(summary: Summary) -> Iterator[str]:
    # What is not in the book comes first, so that a long list never hides it.
    files = sorted(summary.files, key=lambda one: (one.state in (BOOKED, UNCHANGED), one.state == PASSED_OVER))
    lines = [f"{one.state:<14} {one.file}{f' ({one.kind})' * bool(one.kind)}: {one.detail}" for one in files]
    yield from _some(lines, _MOST_FILES)
    if summary.taken_before:
        yield f"  {counted(summary.taken_before, 'file')} had been taken before."
    elif not files:
        yield "  There are no files."
    if summary.cycle:
        yield f"  The local Depository: {summary.cycle}"


def _reconciliation(summary: Summary) -> Iterator[str]:
    for name, compared in (("Securities", summary.securities), ("Money", summary.money)):
        yield f"  {name + ':':<11} {compared.state}. {one_line(compared.detail)}"
    if summary.open_operations:
        yield f"  {counted(summary.open_operations, 'operation')} open at the end of the day."


def _outbox(summary: Summary) -> Iterator[str]:
    yield from _some([f"{one.state:<8} {one.file}: {one.detail}" for one in summary.outputs], _MOST_OUTPUTS)
    yield from _some([f"{'moved':<8} {name}: It was out of date." for name in summary.displaced], _MOST_OUTPUTS)


def as_text(summary: Summary) -> str:
    lines = [f"{one_line(summary.firm)}, {summary.day:%A} {summary.day}", verdict(summary)]
    if summary.seal:
        lines += [f"The closing covers the days from {summary.first}."] * (summary.first != summary.day)
        lines += ["Its seal, to keep outside the book:", summary.seal]
    for title, section in (
        ("To do", _to_do(summary)),
        ("Inbox", _inbox(summary)),
        ("Reconciliation", _reconciliation(summary)),
        ("Outbox", _outbox(summary)),
        ("Warnings", _some([*summary.warnings, *summary.booking_warnings], _MOST_WARNINGS)),
    ):
        if found := list(section):
            lines += ["", title, *found]
    return "\n".join(lines) + "\n"


def as_json(summary: Summary) -> str:
    whole = {
        "firm": summary.firm,
        "date": summary.day,
        "finished": summary.is_finished,
        "closed": bool(summary.seal),
        "closed_before": summary.was_closed,
        "from": summary.first,
        "seal": summary.seal or None,
        "to_do": [task._asdict() for task in summary.to_do],
        "files": [line._asdict() for line in summary.files],
        "taken_before": summary.taken_before,
        "cycle": summary.cycle or None,
        "securities": summary.securities._asdict(),
        "money": summary.money._asdict(),
        "open_operations": summary.open_operations,
        "outputs": [output._asdict() for output in summary.outputs],
        "displaced": summary.displaced,
        "warnings": summary.warnings,
        "booking_warnings": summary.booking_warnings,
    }
    return json.dumps(whole, ensure_ascii=False, indent=2, default=str).encode(errors="replace").decode() + "\n"
