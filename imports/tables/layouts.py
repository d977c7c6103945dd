"""Choosing a remembered layout by a file's headings, and joining it with the options that were given."""

import re
from collections.abc import Iterable, Sequence

from imports.tables.cells.notes import TITLES, title_note
from imports.tables.cells.text import text_of
from imports.tables.doubts import Doubt, Question, Unsettled
from imports.tables.headings.names import key_of
from imports.tables.headings.row import HeadingRow, candidates, headings_in
from imports.tables.shape import Shape
from imports.tables.sheet import ReadOptions, Sheet
from ledger.model.layout import COLUMN, IGNORE, KEEP, OPTION, SEEN, SET, SKIP, WORD, Layout, Rule
from ledger.problems import Origin, Problem, choose_from, listed, refusal

NONE = "none"
# The options that a layout can hold, and the values of those that have few.
OPTIONS = {
    "encoding": (), "sheet": (), "decimal_mark": ("comma", "point"), "date_order": ("dmy", "mdy"),
    "hidden_rows": ("read", "skip"), "signed": ("yes",),
}  # fmt: skip


def with_rules(options: ReadOptions, rules: Iterable[Rule]) -> ReadOptions:
    """Later rules win over the options' own."""
    for rule in rules:
        if rule.kind == OPTION:
            options = options._replace(**{rule.name: rule.ours})  # type: ignore[arg-type]
        else:
            options = options._replace(rules=(*(old for old in options.rules if not _replaces(rule, old)), rule))
    return options


def _replaces(new: Rule, old: Rule) -> bool:
    if new.name != old.name or not (new.kind == old.kind or {new.kind, old.kind} == {SKIP, KEEP}):
        return False
    return new.kind in (COLUMN, SET) or new.theirs.casefold() == old.theirs.casefold()


def rules_of(options: ReadOptions) -> tuple[Rule, ...]:
    return *options.rules, *(Rule(OPTION, name, ours=value) for name in OPTIONS if (value := getattr(options, name)))


def check_options(options: ReadOptions, shape: Shape) -> None:
    for name, choices in OPTIONS.items():
        if choices and (value := getattr(options, name)) and value not in choices:
            raise refusal(f"'{value}' is not a {name.replace('_', ' ')}.", choose_from(value, choices))
    for rule in options.rules:
        if rule.kind in (COLUMN, WORD, SET) and rule.name not in shape.kinds:
            raise refusal(
                f"In {rule}, '{rule.name}' is not a column of this table.", choose_from(rule.name, shape.kinds)
            )
    if options.signed and not shape.sign:
        raise refusal("This kind of table has no sides for a sign to stand for.", "Leave out --signed.")


def remembered_for(sheets: Sequence[Sheet], name: str, shape: Shape, options: ReadOptions) -> Layout | None:
    """The one with the file's very headings, or else the fullest whose headings the file all has."""
    known = {layout.name: layout for layout in options.layouts if layout.kind == shape.name}
    if options.layout and options.layout not in (NONE, *known):
        raise refusal(
            f"The book has no layout '{options.layout}' for {shape.name}.", choose_from(options.layout, [*known, NONE])
        )
    if options.layout or not known:
        return known.get(options.layout)
    shown = [
        sheet for sheet in sheets if (sheet.name == options.sheet if options.sheet and sheet.name else not sheet.hidden)
    ]
    rows = [
        tuple(filter(None, map(key_of, texts))) for sheet in shown for _, _, texts in headings_in(candidates(sheet))
    ]
    fitting = [layout for layout in known.values() if any(set(layout.headings) <= set(keys) for keys in rows)]
    fullest = [layout for layout in fitting if len(layout.headings) == max(len(one.headings) for one in fitting)]
    # One that is being saved anew is its own start, and one under a new name starts afresh.
    fullest = [one for one in fullest if one.name == options.remember] or (
        [] if options.remember and len(fullest) > 1 else fullest
    )
    names = [layout.name for layout in fullest]
    if len(fullest) > 1:
        raise _which(
            names,
            Problem(
                f"The layouts {listed(names)} all have these headings.", "Say which with --layout.", origin=Origin(name)
            ),
        )
    if fullest and fullest[0].headings not in rows and any(map(_presumes, fullest[0].rules)):
        cause = (
            f"The file has other columns than the layout '{names[0]}' had, so what that takes for granted may not hold."
        )
        remedy = f"Check it in `tierbook layouts list`, and give --layout {names[0]} or --layout {NONE}."
        raise _which([*names, NONE], Problem(cause, remedy, origin=Origin(name)))
    return next(iter(fullest), None)


def _presumes(rule: Rule) -> bool:
    """Whether it stands in for a column, or counts on a column's place."""
    return (
        rule.kind == SET
        or rule[:2] == (OPTION, "signed")
        or any(re.search(r"(^|\+)#[0-9]", text) for text in rule[1:3])
    )


def _which(names: Sequence[str], problem: Problem) -> Unsettled:
    return Unsettled(
        [Doubt(problem, [Question("Layout", {one: [Rule(OPTION, "layout", ours=one)] for one in names})])], ()
    )


def _seen(heading: HeadingRow, rules: Iterable[Rule]) -> dict[str, str]:
    """By each rule's name, what in the file it rests on."""
    title = " ".join(text_of(cell) for _, cells in heading.titles for cell in cells)
    note = title_note(title)
    found = {rule.name: rule.ours * (rule.ours in title) for rule in rules if rule.kind == SET}
    return found | {
        "decimal_mark": heading.sheet.delimiter.replace("\t", "tab"),
        "currency": note.currency,
        TITLES: str(note.scale),
    }


def with_seen(rules: Sequence[Rule], heading: HeadingRow, date_mark: str) -> tuple[Rule, ...]:
    own = [rule for rule in rules if rule.kind != SEEN]
    seen = _seen(heading, own) | {"date_order": date_mark}
    return *own, *(
        Rule(SEEN, rule.name, ours=seen[rule.name])
        for rule in own
        if rule.kind in (SET, OPTION, IGNORE) and rule.name in seen
    )


def still_true(layout: Layout, heading: HeadingRow) -> Layout:
    """Without the rules that rest on a title or a delimiter which this file does not have."""
    seen = _seen(heading, layout.rules)
    lapsed = {rule.name for rule in layout.rules if rule.kind == SEEN and seen.get(rule.name, rule.ours) != rule.ours}
    kept = (rule for rule in layout.rules if rule.name not in lapsed or rule.kind not in (SET, OPTION, IGNORE))
    return layout._replace(rules=tuple(kept))


def under(options: ReadOptions, layout: Layout, sheets: Sequence[Sheet]) -> ReadOptions:
    """The layout's rules, and over them what was given now. A sheet's name may change from day to day."""
    names = {sheet.name for sheet in sheets}
    kept = (rule for rule in layout.rules if rule[:2] != (OPTION, "sheet") or rule.ours in names)
    return with_rules(with_rules(options._replace(rules=()), kept), rules_of(options))
