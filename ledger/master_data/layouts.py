"""The layouts that a book remembers, so that tomorrow's file from the same system imports as it is."""

from sqlalchemy import select

from ledger.evidence import trail
from ledger.model.layout import Layout, Rule
from ledger.problems import choose_from, refusal
from ledger.storage.tables import layout, layout_rule
from ledger.transaction import Transaction
from ledger.values import check_text

SUBJECT = "layout"


def all_layouts(transaction: Transaction) -> dict[str, Layout]:
    rules: dict[str, list[Rule]] = {}
    for row in transaction.execute(select(layout_rule).order_by(layout_rule.c.place)):
        rules.setdefault(row.layout, []).append(Rule(row.kind, row.name, row.theirs, row.ours))
    return {
        row.name: Layout(row.name, row.kind, tuple(row.headings.split()), tuple(rules.get(row.name, ())))
        for row in transaction.execute(select(layout).order_by(layout.c.name))
    }


def state_of(one: Layout) -> trail.State:
    return {"kind": one.kind, "headings": one.headings, "rules": one.rules}


def _delete(transaction: Transaction, name: str) -> None:
    transaction.execute(layout_rule.delete().where(layout_rule.c.layout == name))
    transaction.execute(layout.delete().where(layout.c.name == name))


def check_name(transaction: Transaction, name: str, kind: str) -> None:
    check_text(name, "layout's name", 60)
    if not name.strip() or name == "none":
        raise refusal(
            f"'{name}' cannot name a layout.", "Name it after the system that the files come from.", "remember"
        )
    if (old := all_layouts(transaction).get(name)) and old.kind != kind:
        raise refusal(f"The layout '{name}' is for {old.kind}.", "Choose another name.", "remember")


def remember(transaction: Transaction, new: Layout) -> None:
    """One of the same name and mostly the same headings is replaced."""
    for text in (text for rule in new.rules for text in rule):
        check_text(text, "layout's rule")
    if (old := all_layouts(transaction).get(new.name)) == new:
        return
    if old and len({*old.headings} & {*new.headings}) * 2 <= len(old.headings):
        remedy = f"Choose another name, or first run `tierbook layouts forget {new.name}`."
        raise refusal(f"The layout '{new.name}' is for files with other headings.", remedy, "remember")
    _delete(transaction, new.name)
    transaction.execute(layout.insert().values(name=new.name, kind=new.kind, headings=" ".join(new.headings)))
    transaction.direct.insert(layout_rule, [(new.name, place, *rule) for place, rule in enumerate(new.rules, 1)])
    trail.record(
        transaction, SUBJECT, new.name, "change" if old else "add", state_of(old) if old else None, state_of(new)
    )


def forget(transaction: Transaction, name: str) -> None:
    if name not in (known := all_layouts(transaction)):
        raise refusal(f"The book has no layout '{name}'.", choose_from(name, known) if known else "", "name")
    _delete(transaction, name)
    trail.record(transaction, SUBJECT, name, "remove", state_of(known[name]), None)
