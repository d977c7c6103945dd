"""What a clerk does about a refusal: what its message says, and nothing that it does not.

Each remedy gives whether it changed anything. With none, the paper waits in the tray for another to come first.
"""

import re
from datetime import date

from tests.year.formats.tables import HEADINGS, SIDES
from tests.year.papers import Form, Message, Table
from tests.year.terminal import Failure

_DAY = r"(\d{4}-\d\d-\d\d)"
_TOO_EARLY = ("Book the receipt", "First book what covers it", "Book a deposit first", "on or after the one before it")


def answer(clerk, paper, said):
    return any(remedy(clerk, paper, said) for remedy in _REMEDIES)


def rests_on_another(said):
    return any(words in said for words in _TOO_EARLY)


def _add(paper, *words):
    if words[0] in paper.options:
        return False
    paper.options += words
    return True


def _named_option(clerk, paper, said):
    if "--replace" in said and _add(paper, "--replace"):
        return True
    if "--keep-breaks" in said and _add(paper, "--keep-breaks"):
        return True
    if isinstance(paper, Table) and "--alike once" in said:
        return _add(paper, "--alike", paper.alike)
    if isinstance(paper, Table) and "--alike fills" in said:
        if paper.alike == "once":
            # One option cannot say both, so the front office sends the file without the repeated row.
            paper.rows, paper.alike, paper.options[:] = list(dict.fromkeys(paper.rows)), "fills", []
        return _add(paper, "--alike", "fills")
    return "--another" in said and paper.key not in clerk.taken and _add(paper, "--another")


def _layout(clerk, paper, said):
    if not (isinstance(paper, Table) and paper.foreign and "--column" in said) or "--remember" in paper.options:
        return False
    if clerk.has_described_layout:
        raise Failure("a layout is forgotten", said)
    columns = (word for ours, theirs in HEADINGS.items() for word in ("--column", f"{ours}={theirs}"))
    sides = (word for ours, theirs in SIDES.items() for word in ("--word", f"side:{theirs}={ours}"))
    return _add(paper, "--remember", "front-office", *columns, *sides)


def _assign_instead(clerk, paper, said):
    if isinstance(paper, Form) and "already been received, into account 243" in said and "assign step" in said:
        paper.words = ["post", "unidentified-receipt", "assign"]
        return True
    return False


def _rows(paper, problem):
    """The cells that a line of a refusal is about, if the clerk can give them another date."""
    if isinstance(paper, Table):
        line = re.search(r", line (\d+)", problem)
        return [paper.rows[int(line[1]) - 2].cells] if line else []
    return [paper.cells] if isinstance(paper, Form) and "date" in paper.cells and not paper.keeps_its_day else []


def _redate(clerk, paper, problem, day):
    early = [cells for cells in _rows(paper, problem) if cells["date"] < day]
    for cells in early:
        cells |= next((row.implied for row in getattr(paper, "rows", ()) if row.cells is cells), {})
        cells["date"] = day
        if "settlement_date" in cells:
            cells["settlement_date"] = max(cells["settlement_date"], day)
        clerk.displaced_to = max(clerk.displaced_to, day)
    return bool(early)


def _named_day(clerk, paper, said):
    changed = False
    for problem in said.splitlines():
        if found := re.search(rf"Date it {_DAY} or later|is before the previous step of .*, on {_DAY}", problem):
            changed |= _redate(clerk, paper, problem, date.fromisoformat(found[1] or found[2]))
    return changed


def _shifts_an_event(clerk, paper, day):
    """The book cannot know a typed step's true day, so the clerk reopens days sooner than move one over an event."""
    facts = [fact for fact in paper.facts if not fact.counts_from and clerk.reversed_on.get(fact.replaces) != day]
    # A trade's own day decides, some days ahead, whether it has a claim.
    day = clerk.days_after(day, 2) if isinstance(paper, Table) and paper.kind == "trades" else day
    return any(clerk.shifts(account.asset, fact.day, day) for fact in facts for account, _ in fact.effects)


def _closed_day(clerk, paper, said):
    problems = [problem for problem in said.splitlines() if " is closed" in problem]
    if not problems:
        return False
    if paper.day < clerk.displaced_to or clerk.dice.of(f"redating {paper.key}").random() < 0.5:
        first_open = clerk.days_after(clerk.closing.closed_through, 1)
        # A mispriced trade states no commission, and another day may have another tariff.
        is_priced_by_its_day = isinstance(paper, Table) and any(fact.correction for fact in paper.facts)
        # Fees share one reference, so on another day one could not be told from that day's own.
        is_fee = any(cells.get("reference") == "CUSTODY" for problem in problems for cells in _rows(paper, problem))
        may_move = not (is_priced_by_its_day or is_fee or _shifts_an_event(clerk, paper, first_open))
        if may_move and sum(_redate(clerk, paper, problem, first_open) for problem in problems):
            return True
    return "reopen" in said and clerk.closing.reopen()


def _after_what_covers_it(clerk, paper, said):
    """What it rests on may have been booked on a later day than its own. Then its own day has to be given up too."""
    problems = [problem for problem in said.splitlines() if rests_on_another(problem)]
    can_move = isinstance(paper, Message) or any(_rows(paper, problem) for problem in problems)
    # What replaces a slip comes on the day of its reversal, but is typed with its own.
    day = min([paper.day, *(cells["date"] for problem in problems for cells in _rows(paper, problem))])
    if not (problems and can_move and day < clerk.displaced_to) or clerk.approvals:
        return False
    # Until the latest papers are in, the clerk does not move one over an event on a guess.
    if (
        not isinstance(paper, Message)
        and _shifts_an_event(clerk, paper, clerk.displaced_to)
        and clerk.days_after(paper.day, 4) > clerk.today
    ):
        return False
    closed = clerk.closing.close_before(clerk.displaced_to)
    return sum(_redate(clerk, paper, problem, clerk.displaced_to) for problem in problems) or closed


def _in_one_file(clerk, paper, said):
    """A late pledge goes with its release, which cannot be booked before it. Both files then repeat their rows."""
    problems = [problem for problem in said.splitlines() if "book both from one file" in problem]
    waiting = [row for one in clerk.tray if isinstance(one, Table) and one.kind == "operations" for row in one.rows]
    for cells in (cells for problem in problems for cells in _rows(paper, problem)):
        rows = list(dict.fromkeys(row for row in waiting if row.cells["reference"] == cells.get("reference")))
        names = {row.cells["operation"] for row in rows}
        name, facts = f"both-{cells.get('reference')}", [fact for row in rows for fact in row.facts]
        is_new = name not in clerk.taken and all(one.name != name for one in clerk.tray)
        if is_new and f"{cells.get('operation')}-release" in names:
            rows.sort(key=lambda row: row.cells["operation"].endswith("-release"))
            rows[-1].cells["date"] = max(row.cells["date"] for row in rows)
            clerk.take_up(Table(name=name, day=paper.day, kind="operations", rows=rows, facts=facts))
    return False


# A letter about a receipt in 243 is not one more receipt, so its remedy comes before `--another`.
_REMEDIES = (_layout, _assign_instead, _named_option, _named_day, _closed_day, _in_one_file, _after_what_covers_it)
