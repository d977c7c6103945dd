"""Writes the manual's rule tables and chart from the tables that the program runs on: `make docs`."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path

from ledger.reports import rule_tables

_NOTE = "<!-- Written by `make docs`. Change the tables in charts/, not this page. -->"
_RULES_INTRODUCTION = """Look up which [entries](glossary.md#entry) a step of an
[operation](glossary.md#operation) posts. For a delivery to another firm:

```console
$ tierbook rules fop-out
Operation  Step    After  Book        Debit         Credit        Paragraph    Statement
---------  ------  -----  ----------  ------------  ------------  -----------  ---------
fop-out    order          securities  233 (client)  2225          37 70 74     no
fop-out    settle  order  securities  11 (client)   233 (client)  39 40 70 74  yes
fop-out    settle  order  securities  2225          21 or 25      39 40 70 74  yes
fop-out    cancel  order  securities  2225          233 (client)  37*          no
```

So `settle` comes after `order`, needs the Depository's [statement](glossary.md#statement), and posts two entries.
[The book](book.md) shows it being booked in [the demo](../README.md#examples).

The tables below write each entry as *debit / credit*, with the numbers of [the chart](chart.md). § is the paragraph of
[the Instruction](glossary.md#instruction).

- **11** is the owner's current account: 11, or 111 at an issuer, 115 or 116 for spouses. **21 or 20** and **21 or 25**
  mean the first at an intermediary and the second at an issuer.
- *home* is the client's own [activity](glossary.md#general-account) with the current nature. Other accounts take the
  operation's activity and nature.
- A **\\*** marks a step that completes or extends its paragraph by analogy. A **●** marks one that needs a statement.
- Cash entries are posted only where the operation has a price or an amount. The tables leave out the
  entries for commission, which `tierbook rules` prints too."""
_CHART_INTRODUCTION = """Look up an account number that you have met in an [entry](glossary.md#entry). In
[the demo](../README.md#examples), one client's shares lie in two accounts:

```console
$ tierbook balances --client C-1001 --isin LT0000102337
ISIN          Account  Activity  Nature  Client  Debit  Credit  …
LT0000102337  11       02        01      C-1001      0   2,500  …
LT0000102337  121      02        01      C-1001      0   1,500  …
```

The table says that 11 is what she holds as sole owner, and 121 what she has pledged. The *side* is the one on which a
balance may lie, so a client's holding is a credit. The paragraphs are those of
[the Instruction](glossary.md#instruction). `tierbook chart` prints the first table, and the others with `--parameters`
and `--cash`. The [glossary](glossary.md#account-numbers) has a shorter list."""


def _table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (heads, ["---"] * len(heads), *rows))


def rules_page() -> str:
    parts = ["# Correspondence rules", _NOTE, _RULES_INTRODUCTION]
    for (name, title, roles), rows in groupby(
        rule_tables.rules(), lambda row: (row["operation"], row["title"], row["roles"])
    ):
        steps = []
        for _, grouped in groupby(rows, lambda row: (row["step"], row["after"])):
            entries = list(grouped)
            books = [
                "<br>".join(f"{row['debit']} / {row['credit']}" for row in entries if row["book"] == book)
                for book in ("securities", "cash")
            ]
            first = entries[0]
            steps.append(
                [
                    first["step"] + " ●" * (first["statement"] == "yes"),
                    first["after"],
                    first["paragraph"].replace("*", "\\*"),
                    *books,
                ]
            )
        parts += [
            f"## {name}",
            f"{title}. For an {roles.replace(' ', ' or an ')}.",
            _table(("Step", "After", "§", "Securities", "Cash"), steps),
        ]
    return "\n\n".join(parts) + "\n"


def chart_page() -> str:
    parts = ["# Chart of accounts", _NOTE, _CHART_INTRODUCTION]
    for title, report, names in (
        ("Securities accounts", rule_tables.chart(), ("account", "name", "side", "paragraph", "purpose")),
        ("Parameters of an account", rule_tables.parameters(), ("parameter", "paragraph", "meaning")),
        ("Cash accounts", rule_tables.chart(cash=True), ("account", "name", "purpose")),
    ):
        parts += [
            f"## {title}",
            _table([name.capitalize() for name in names], ([row[name] for name in names] for row in report)),
        ]
    return "\n\n".join(parts) + "\n"


PAGES = {"rules.md": rules_page, "chart.md": chart_page}

if __name__ == "__main__":
    for name, page in PAGES.items():
        Path(__file__).with_name(name).write_text(page(), "utf-8")
