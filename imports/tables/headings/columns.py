"""Settling which column is which. What a heading says is used, or named in a warning, or refused."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from difflib import get_close_matches

from imports.tables.cells.notes import TITLES, Note, currency_of, currency_within, split_heading, title_note
from imports.tables.cells.text import text_of
from imports.tables.doubts import Doubt, Question
from imports.tables.headings import statuses
from imports.tables.headings.names import key_of, spellings, squeezed
from imports.tables.headings.row import HeadingRow, places_of
from imports.tables.shape import FIGURES, Shape
from imports.tables.sheet import Cells, ReadOptions
from ledger.model.layout import COLUMN, IGNORE, KEEP, ONLY, SET, SKIP, Rule
from ledger.problems import Origin, Problem, Refusal, choose_from, listed

# Columns that are percentages by nature.
_RATES = re.compile("yield|coupon|threshold|percent")
_SURNAME = re.compile("surname|lastname|familyname|pavarde|uzvards|perekonnanimi|perenimi")
_SETTLES = re.compile("(settl|atsiskait|norekin|arveld|value).*(dat|day|dien|paev)|^settle(ment|s|d)?$")
_CURRENCY = re.compile("currency|^curr?$|ccy|valiut|valut|valuut")
_FILLED = re.compile(
    "(filled|executed|exec|done|ivykdyt(a|as)|izpildits|taidetud)(qty|quantity|kiekis|daudzums|kogus)?|(fill|last|cum)qty"
)
_FEW = 30
_MONEY = re.compile("commission|fee|charge|komis|mokest|tasu|accrued|sukaupt|amount|suma|summa|consideration")


class Columns:
    def __init__(self, heading: HeadingRow, name: str, shape: Shape, options: ReadOptions) -> None:
        self._heading, self._shape, self._origin = heading, shape, Origin(name, heading.line)
        self._told = {rule.name for rule in options.rules if rule.kind == COLUMN}
        self._set = {rule.name for rule in options.rules if rule.kind == SET}
        self.doubts: list[Doubt] = []
        self.warnings: list[Problem] = []
        self.places = {column: places[0] for column, places in heading.places.items()}
        self.joined = dict(heading.joined)
        self.notes = {column: heading.note(place) for column, place in self.places.items()}
        for column, note in self.notes.items():
            if shape.kinds[column] == "decimal" and not note.currency:
                self.notes[column] = note._replace(currency=currency_within(heading.texts[self.places[column]]))
        for column in (column for column in self.joined if shape.kinds[column] in FIGURES):
            self._doubt(f"Two columns cannot be joined into the {column}.", "Name the one that has it.", column)
        self._reads_titles = Rule(IGNORE, TITLES) not in options.rules
        # By place, the values that leave a row out, and those that alone keep it.
        self.skips, self.onlys = dict[int, set[str]](), dict[int, set[str]]()
        self._keeps: dict[int, set[str]] = {}
        self.ignored: set[int] = set()
        for rule in options.rules:
            self._take(rule)
        for column in self.places:
            self._check_rivals(column)
            self._check_note(column)
        self._check_titles()
        self._check_unused()

    def _doubt(self, cause: str, remedy: str, column: str = "", *questions: Question) -> None:
        self.doubts.append(Doubt(Problem(cause, remedy, column, self._origin), questions))

    def _warn(self, cause: str, remedy: str = "") -> None:
        self.warnings.append(Problem(cause, remedy, origin=self._origin))

    def _take(self, rule: Rule) -> None:
        label = rule.theirs if rule.kind == COLUMN else rule.name
        if (
            rule.kind not in (COLUMN, SKIP, KEEP, ONLY, IGNORE)
            or not label
            or rule == Rule(IGNORE, TITLES)
            or (rule.kind == COLUMN and rule.name in self.places)
        ):
            return
        places = places_of(self._heading.texts, label) or [
            place for column, place in self.places.items() if column == label
        ]
        if not places:
            self._doubt(
                f"In {rule}, '{label}' is not a heading of the table.",
                choose_from(label, filter(None, self._heading.texts)),
            )
        elif rule.kind == IGNORE:
            self.ignored.update(places)
        else:
            by_place = {SKIP: self.skips, KEEP: self._keeps, ONLY: self.onlys}[rule.kind]
            by_place.setdefault(places[0], set()).add(key_of(rule.theirs))

    def leaves_out(self, cells: Cells) -> bool:
        def key(place: int) -> str:
            return key_of(text_of(cells[place])) if place < len(cells) else ""

        return any(key(at) in values for at, values in self.skips.items()) or any(
            key(at) not in values for at, values in self.onlys.items()
        )

    def is_skipped_by_name(self, cells: Cells) -> bool:
        """Whether a rule leaves it out for something that it says, and not for an empty cell."""
        texts = ((key_of(text_of(cells[at])), values) for at, values in self.skips.items() if at < len(cells))
        return any(text and text in values for text, values in texts)

    def _rows(self, *places: int) -> Iterator[tuple[str, ...]]:
        """These cells of each row that has data and is not left out."""
        own, enough = [self._heading.texts[at] for at in self.places.values()], min(len(self.places), 3)
        with suppress(Refusal):
            for _, cells in self._heading.body():
                used = [text_of(cells[at]) if at < len(cells) else "" for at in self.places.values()]
                if sum(map(bool, used)) >= enough and used != own and not self.leaves_out(cells):
                    yield tuple(text_of(cells[at]) if at < len(cells) else "" for at in places)

    def _values(self, place: int) -> list[str]:
        return list(dict.fromkeys(value for (value,) in self._rows(place)))

    def _check_rivals(self, column: str) -> None:
        places, heading = self._heading.places[column], self._heading
        notes = {heading.note(place)._replace(text="") for place in places}
        if len(places) < 2 or (len(notes) == 1 and all(len(set(row)) == 1 for row in self._rows(*places))):
            return
        labels, kind = list(map(heading.label, places)), self._shape.kinds[column]
        texts = [f"'{heading.texts[place]}'" for place in places]
        is_own = [squeezed(heading.texts[place]) == squeezed(column) for place in places]
        if kind not in (*FIGURES, "date") and column != "currency" and (is_own.count(True) == 1 or column == "note"):
            self._warn(
                f"The {column} was read from {texts[0]}, and not from {listed(texts[1:], 'or')}.",
                f"If that is wrong, give {Rule(COLUMN, column, labels[1])}.",
            )
            return
        question = Question(f"The {column} is", {label: [Rule(COLUMN, column, label)] for label in labels})
        remedy = f"Say which with {listed((str(Rule(COLUMN, column, label)) for label in labels), 'or')}."
        self._doubt(f"Two columns could be the {column}: {listed(texts)}.", remedy, column, question)

    def _check_note(self, column: str) -> None:
        note, kind, text = self.notes[column], self._shape.kinds[column], self._heading.texts[self.places[column]]
        is_rate = bool(_RATES.search(column)) or (kind == "text" and column == "price")
        if kind in FIGURES and note.is_percent and not is_rate:
            self._doubt(
                f"'{text}' holds percentages, and the {column} is not one.",
                f"Give the {column} itself, or another column with --column {column}=HEADING.",
                column,
            )
        elif kind == "whole" and note.currency:
            self._doubt(f"'{text}' holds money, and the {column} is a count.", "Give the number of securities.", column)
        elif note.currency not in ("", "EUR") and "currency" not in self._shape.kinds:
            self._doubt(
                f"'{text}' is in {note.currency}, and this table is in euros.", "Give the sums in euros.", column
            )
        elif note.unknown and squeezed(text) not in spellings(column) and column not in self._told:
            cause, rule = (
                f"The heading '{text}' says '{note.text}', which is not understood.",
                Rule(COLUMN, column, self._heading.label(self.places[column])),
            )
            if kind in (*FIGURES, "date"):
                question = Question(f"Is '{text}' the plain {column}?", {"yes": [rule]})
                self._doubt(cause, f"If it is the plain {column} all the same, give {rule}.", column, question)
            elif kind != "word":
                self._warn(cause, f"It was read as the {column}.")

    def _check_titles(self) -> None:
        """A title may give the currency or the scale of all the figures."""
        figures = [column for column in self.places if self._shape.kinds[column] in FIGURES]
        for line, cells in self._heading.titles:
            texts = list(filter(None, map(text_of, cells)))
            title = " ".join(texts)[:200]
            note = title_note(title) if self._reads_titles else Note()
            named = [
                one for one in figures if any(len(name) > 3 and name[:5] in squeezed(title) for name in spellings(one))
            ]
            is_said = "currency" in {*self.places, *self._set} or any(one.currency for one in self.notes.values())
            if len(texts) >= max(3, self._heading.width - 1) and any(map(str.isdigit, title)):
                self._warn(f"Line {line} is above the headings, and was not read: {title[:80]}.")
            elif note.scale != 1 and len(named) == 1 and self.notes[named[0]].scale == 1:
                self.notes[named[0]] = self.notes[named[0]]._replace(scale=note.scale)
                self._warn(f"The {named[0]} was multiplied by {note.scale:,}, as line {line} says: {title[:80]}.")
            elif note.scale != 1 and figures:
                rules = [Rule(IGNORE, TITLES)]
                cause = f"Line {line} gives a scale, and not for which columns: {title[:80]}."
                remedy = f"Put it in their headings. If the figures are in full, give {' '.join(map(str, rules))}."
                self._doubt(cause, remedy, "", Question("Are the figures in full?", {"yes": rules}))
            elif (
                note.currency not in ("", "EUR")
                and not is_said
                and "decimal" in map(self._shape.kinds.get, figures)
                and "currency" in self._shape.kinds
            ):
                answers = {code: [Rule(SET, "currency", ours=code)] for code in (note.currency, "EUR")}
                remedy = f"Give the rows' currency, such as with {answers[note.currency][0]}."
                self._doubt(
                    f"Line {line} speaks of {note.currency}: {title[:80]}.", remedy, "", Question("Currency", answers)
                )

    def _check_unused(self) -> None:
        heading = self._heading
        rivals = {place for places in (*heading.places.values(), *self.joined.values()) for place in places}
        unused = [place for place, text in enumerate(heading.texts) if text and place not in rivals | self.ignored]
        for place in [place for place in unused if _SURNAME.fullmatch(squeezed(heading.texts[place]))]:
            if "name" in self.places and "name" not in self.joined:
                self.joined["name"] = [self.places["name"], place]
                unused.remove(place)
        values = self._few_values(unused)
        for place in unused:
            self._check_importance(place, squeezed(split_heading(heading.texts[place])[0]), values[place])
        if rest := [heading.texts[place] for place in unused if place not in {*self.skips, *self.onlys, *self._keeps}]:
            money = [text for text in rest if _MONEY.search(squeezed(text)) and "price" in self._shape.kinds]
            self._warn(
                f"Columns not used: {listed(rest, most=30)}.",
                f"No money was booked for {listed(money, 'or')}." * bool(money),
            )
        if hidden := [
            heading.texts[place] for place in self.places.values() if place in heading.sheet.looks.hidden_columns
        ]:
            self._warn(f"Hidden columns were read: {listed(hidden)}.", "Leave one out with --ignore HEADING.")

    def _few_values(self, places: Sequence[int]) -> dict[int, list[str]]:
        """Of each column that has few different ones, as a status or a currency has."""
        found: dict[int, dict[str, None]] = {place: {} for place in places}
        for row in self._rows(*places) if places else ():
            for place, text in zip(places, row, strict=True):
                if len(found[place]) <= _FEW:
                    found[place][text] = None
        return {place: list(texts) * (len(texts) <= _FEW) for place, texts in found.items()}

    def _check_importance(self, place: int, key: str, values: Sequence[str]) -> None:
        label, text = self._heading.label(place), self._heading.texts[place]
        absent = {
            squeezed(column): column
            for column in self._shape.kinds
            if column not in {*self.places, *self._set, *self._told}
        }
        meant = next((absent[close] for close in get_close_matches(key, absent, n=1, cutoff=0.88)), "")
        cause = f"The heading '{text}' looks like a misspelt one." if meant else f"The column '{text}' is not used."
        if not meant and "settlementdate" in absent and _SETTLES.search(key) and any(self._values(place)):
            meant = "settlement_date"
        is_currency = _CURRENCY.search(key) or all(currency_of(value) == value for value in values)
        if not meant and "currency" in absent and is_currency and set(values) - {"", "EUR"}:
            meant = "currency"
        may_rival = "quantity" in self.places and "quantity" not in self._told and _FILLED.fullmatch(key)
        if may_rival and any(
            ours != theirs and theirs[:1].isdigit() and len(theirs) < 15 and ":" not in theirs
            for ours, theirs in self._rows(self.places["quantity"], place)
        ):
            meant, cause = "quantity", f"The column '{text}' differs from the quantity."
        if meant:
            answers = {f"the {meant}": [Rule(COLUMN, meant, label)], "not needed": [Rule(IGNORE, label)]}
            remedy = f"If it is the {meant}, give {Rule(COLUMN, meant, label)}, and if not, {Rule(IGNORE, label)}."
            self._doubt(cause, remedy, "", Question(f"'{text}' is", answers))
        elif (statuses.HEADING.search(key) or statuses.VOID.search(key)) and place not in self.onlys:
            self._check_status(place, is_flag=not statuses.HEADING.search(key))
        elif any(map(statuses.is_void, values)) and place not in self.onlys:
            self._check_status(place, is_flag=False, is_surmised=True)

    def _check_status(self, place: int, is_flag: bool, is_surmised: bool = False) -> None:
        """Cancelled trades must not be booked for want of a look at their status."""
        values, label, text = self._values(place), self._heading.label(place), self._heading.texts[place]
        kept = self._keeps.get(place, set())
        void, unknown = statuses.doubtful([value for value in values if key_of(value) not in kept], is_flag)
        if is_surmised:
            void, unknown = list(filter(statuses.is_void, void)), []
        is_mixed = len(values) > 1 or place in self.skips
        if "date" in self._shape.kinds and (void or (unknown and is_mixed)):
            cause = (
                f"The column '{text}' says {listed(filter(None, values))}, so some rows may not be meant for booking."
            )
            skip = Rule(SKIP, label, (void or unknown)[-1])
            remedy = f"Leave such rows out with {skip}, or book them with {skip._replace(kind=KEEP)}."
            self._doubt(cause, remedy, "", *statuses.questions(label, void, unknown))
        elif void or unknown:
            cause = f"Rows were read whose '{text}' is {listed([*void, *unknown], 'or')}."
            self._warn(cause, f"Leave them out with {Rule(SKIP, label, 'VALUE')}.")
