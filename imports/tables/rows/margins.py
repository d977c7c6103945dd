"""The rows of a table that are not data: totals, signatures, page marks and repeated headings."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal

from imports.tables.cells.text import text_of
from imports.tables.headings.names import key_of, word
from imports.tables.headings.row import HeadingRow
from imports.tables.shape import FIGURES, Shape
from imports.tables.sheet import Cells
from ledger.model.layout import SKIP, Rule
from ledger.problems import Origin, Problem, Refusal, listed
from ledger.values import folded

TOTAL, HEADINGS, PAGE, SIGNATURE = "a total", "the headings again", "a page's mark", "a closing remark"
_TOTAL = re.compile(r"\W*((grand |sub-?)?totals?|sum|(is )?viso|suma|kopa|pavisam|kopsumma|kokku|summa)\b")
_PAGE = re.compile(r"(page|psl|puslapis|lapas|lpp|lapa|lk|leht)\.? ?[0-9]+( ?(of|is|no|/) ?[0-9]+)?|[-=_*\s]+|sep ?=.?")
_SIGNED = re.compile(
    "sign|prepared|printed|generated|exported|approved|accountant|director|paras|pareng|sudar|buhalter|direktor|vadov"
    "|paraksts|sagatavo|gramatved|allkiri|koosta|raamatupid|___"
)
# Figures that nobody adds up.
_NOT_SUMMED = re.compile("price|yield|percent|number|group|frequency")
_GROUPS = ("side", "direction", "operation", "isin", "client", "currency", "date")


def says_total(cell: object) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.match(folded(cell[:30])))


class Margins:
    def __init__(self, heading: HeadingRow, places: Mapping[str, int], shape: Shape, name: str) -> None:
        self._heading, self._places, self._shape, self._name = heading, places, shape, name
        self._titles = {tuple(filter(None, map(text_of, cells))) for _, cells in heading.titles}
        own = (cells for line, cells in heading.sheet.rows() if line >= heading.line)
        self._own = list(map(key_of, heading.texts if heading.is_numbered else map(text_of, next(own, ()))))[
            : heading.width
        ]
        self.passed: dict[int, str] = {}
        self._totals: dict[int, Cells] = {}
        # What is a remark only if no row of data follows it.
        self._closing: dict[int, Cells] = {}

    def takes(self, line: int, cells: Cells) -> bool:
        """Whether a row that is no good as data is one of the margins."""
        texts = list(map(text_of, cells))
        filled = {place: text for place, text in enumerate(texts) if text}
        figures = [
            at
            for column, at in self._places.items()
            if self._shape.kinds[column] in FIGURES and re.search("[0-9]", filled.get(at, ""))
        ]
        has_security = bool(re.search(r"\b[A-Z]{2}[A-Z0-9]{9}[0-9]\b", " ".join(texts)))
        needed = [self._places[column] in filled for column in self._shape.required if column in self._places]
        label = next((text for text in filled.values() if any(map(str.isalpha, text))), "")
        if list(map(key_of, texts[: len(self._own)])) == self._own:
            self.passed[line] = HEADINGS
        elif tuple(filled.values()) in self._titles or all(_PAGE.fullmatch(folded(text)) for text in filled.values()):
            self.passed[line] = PAGE
        elif says_total(label) and (
            (not all(needed) and not self._has_code(filled, label))
            or re.fullmatch(_TOTAL.pattern + r"\W*", folded(label))
        ):
            self.passed[line], self._totals[line] = TOTAL, cells
        elif figures and not label and sum(needed) < len(needed) and self._are_figures(filled):
            self._closing[line] = self._totals[line] = cells
        elif not (figures or has_security) and (
            _SIGNED.search(folded(" ".join(texts))) or self._is_prose(filled, needed)
        ):
            self._closing[line] = cells
        else:
            return False
        return True

    def _has_code(self, filled: Mapping[int, str], label: str) -> bool:
        """A client may be called Total Invest."""
        return filled.get(self._places.get("name", -1)) == label and self._places.get("client") in filled

    def _are_figures(self, filled: Mapping[int, str]) -> bool:
        return all(self._shape.kinds[column] in FIGURES for column, place in self._places.items() if place in filled)

    def _is_prose(self, filled: Mapping[int, str], needed: Sequence[bool]) -> bool:
        place, text = next(iter(filled.items()))
        is_name = any(self._shape.kinds[column] == "text" for column, at in self._places.items() if at == place)
        return not is_name and sum(needed) * 2 <= len(needed) and bool(re.search(r"[^\W\d_]{2}(:| +\S)", text))

    def not_closing(self, last_line: int) -> Iterator[tuple[int, Cells]]:
        """Words between the rows may say what those below them are, so they are bad rows after all."""
        for line, cells in self._closing.items():
            if line < last_line:
                self._totals.pop(line, None)
                yield line, cells
            else:
                self.passed[line] = TOTAL if line in self._totals else SIGNATURE

    def warnings(self) -> Iterator[Problem]:
        lines: dict[str, list[str]] = {}
        for line, what in sorted(self.passed.items()):
            shown = f" ({' '.join(filter(None, map(text_of, self._closing[line])))[:60]})" if what == SIGNATURE else ""
            lines.setdefault(what, []).append(f"{line}{shown}")
        if lines:
            parts = (f"{what} on line{'s' * (len(some) > 1)} {listed(some, most=5)}" for what, some in lines.items())
            yield Problem(f"Passed over: {'; '.join(parts)}.", origin=Origin(self._name))

    def total_problems(
        self, rows: Iterable[tuple[int, Cells, bool]], read: Callable[[object], Decimal | None]
    ) -> Iterator[Problem]:
        """Each row comes with whether it was booked. A total may be of all above it, of a section, or of one group."""
        if not self._totals:
            return
        columns = {place: column for column, place in self._places.items()}
        summed = {
            place
            for cells in self._totals.values()
            for place, cell in enumerate(cells[: self._heading.width])
            if _number(read, cell) is not None
            and (self._shape.kinds[columns[place]] in FIGURES if place in columns else True)
            and not _NOT_SUMMED.search(columns.get(place, "") + folded(self._heading.texts[place]))
        }
        sums: list[dict[tuple[object, ...], Decimal]] = [{}, {}]
        for line, cells, is_kept in rows:
            if line in self._totals:
                yield from self._check(
                    line,
                    cells,
                    {
                        place: read(cells[place])
                        for place in summed
                        if place < len(cells) and _number(read, cells[place]) is not None
                    },
                    sums,
                )
                sums[1] = {}
            elif line not in self.passed:
                for key, size in self._shares(cells, is_kept, summed, read):
                    for some in sums:
                        some[key] = some.get(key, Decimal(0)) + size

    def _shares(
        self, cells: Cells, is_kept: bool, summed: Iterable[int], read: Callable[[object], Decimal | None]
    ) -> Iterator[tuple[tuple[object, ...], Decimal]]:
        groups = {
            name: word(name, text_of(cells[at]))
            for name in _GROUPS
            if (at := self._places.get(name, len(cells))) < len(cells)
        }
        sign = -1 if {"sell", "deliver"} & set(groups.values()) else 1
        for place in summed:
            size = _number(read, cells[place]) if place < len(cells) else None
            for rows in ("all", "kept") if is_kept else ("all",):
                yield (place, rows, "count"), Decimal(1)
                if size is not None:
                    yield from (((place, rows, group), size) for group in ("", *groups.items()))
                    yield from (((place, rows, "net"), abs(size) * sign), ((place, rows, "gross"), abs(size)))

    def _check(
        self,
        line: int,
        cells: Cells,
        stated: Mapping[int, Decimal | None],
        sums: Sequence[Mapping[tuple[object, ...], Decimal]],
    ) -> Iterator[Problem]:
        for place, total in stated.items():
            possible = {abs(size) for some in sums for key, size in some.items() if key[0] == place}
            is_used, rows = place in self._places.values(), sums[0].get((place, "all", ""))
            # A column that we do not read may hold sums that were rounded one by one.
            slack = 0 if is_used else sums[0].get((place, "all", "count"), Decimal(0)) / 100
            if (
                total is not None
                and (is_used or rows is not None)
                and all(abs(abs(total) - size) > slack for size in possible or [0])
            ):
                at = next((at for at, cell in enumerate(cells) if says_total(cell)), place)
                heading, skip = self._heading.texts[place], Rule(SKIP, self._heading.label(at), text_of(cells[at]))
                cause = f"The total of '{heading}' is {total:,f}, and the rows above it come to {rows or 0:,f}."
                remedy = "Check that the file is whole, and leave out any rows that the total does not count. "
                remedy += f"If it totals something else, give {skip}."
                yield Problem(cause, remedy, origin=Origin(self._name, line))
                return


def _number(read: Callable[[object], Decimal | None], cell: object) -> Decimal | None:
    with suppress(Refusal):
        return read(cell)
    return None
