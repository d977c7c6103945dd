"""A sheet's rows as its maker saw them: merged cells hold for all their rows, and hidden rows are a question."""

from collections.abc import Iterator, Mapping

from imports.tables.cells.text import Unreadable, text_of
from imports.tables.doubts import Doubt, about_option
from imports.tables.headings.row import HeadingRow
from imports.tables.sheet import Cells, Merge
from ledger.problems import Origin, Problem, counted, listed

# What several rows share in total, and not each in full.
_SUMS = ("quantity", "amount", "commission", "accrued", "cash", "executed", "turnover")
_UNMERGE = "Unmerge it, and give each its own."


def with_merges(heading: HeadingRow, places: Mapping[str, int]) -> Iterator[tuple[int, Cells]]:
    starting: dict[int, list[Merge]] = {}
    for merge in heading.sheet.looks.merges:
        starting.setdefault(merge.top, []).append(merge)
    columns, open_merges = {place: column for column, place in places.items()}, list[tuple[Merge, object]]()
    for line, cells in heading.body():
        open_merges = [one for one in open_merges if one[0].bottom >= line]
        open_merges += ((merge, cells[merge.left]) for merge in starting.get(line, ()) if merge.left < len(cells))
        if open_merges and any(map(text_of, cells)):
            cells = [*cells, *[""] * (heading.width - len(cells))]
            for merge, value in open_merges:
                used = [place for place in columns if merge.left <= place <= merge.right]
                is_sum = merge.bottom > merge.top and any(columns[place] in _SUMS for place in used)
                for place in used[:1] or [merge.left]:
                    cells[place] = (
                        Unreadable("The figure is merged over several rows.", _UNMERGE)
                        if is_sum and text_of(value) and line > merge.top
                        else value
                    )
                for place in used[1:] if text_of(value) else ():
                    cells[place] = Unreadable("The cell is merged with the column before it.", _UNMERGE)
        yield line, cells


def unseen_rows(heading: HeadingRow) -> dict[int, str]:
    """The rows with data that were hidden, filtered out or struck out."""
    looks = heading.sheet.looks
    if not (looks.hidden_rows or looks.struck_rows):
        return {}
    marked = dict.fromkeys(looks.struck_rows, "struck out") | dict.fromkeys(looks.hidden_rows, "hidden or filtered out")
    return {line: marked[line] for line, cells in heading.body() if line in marked and any(map(text_of, cells))}


def about_unseen(rows: Mapping[int, str], name: str, choice: str) -> Doubt:
    lines = f"line{'s' * (len(rows) > 1)} {listed(map(str, rows), most=8)}"
    marks = listed(sorted(set(rows.values())), "or")
    what = f"{counted(len(rows), 'row')} {'is' if len(rows) == 1 else 'are'} {marks} ({lines})"
    if choice:
        done = f"{'was' if len(rows) == 1 else 'were'} {'read' if choice == 'read' else 'left out'}"
        return Doubt(Problem(f"{what}, and {done}.", origin=Origin(name)))
    problem = Problem(
        f"{what}.", "Say what is meant with --hidden-rows read or --hidden-rows skip.", origin=Origin(name)
    )
    return Doubt(problem, [about_option("Hidden rows", "hidden_rows", ("read", "skip"))])
