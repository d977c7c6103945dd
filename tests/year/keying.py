"""The command that books each kind of paper, and the file that it reads."""

from pathlib import Path

from tests.year.formats.tables import exported, written
from tests.year.papers import Form, Message, Table


def options(cells):
    return [word for name, value in cells.items() if value != "" for word in (f"--{name.replace('_', '-')}", value)]


def _file(name, text):
    Path(name).write_text(text, encoding="utf-8", newline="")
    return name


def statement_file(message):
    return _file(
        f"{message.name}.{'fin' if message.text[0] == '{' else 'xml' if message.text[0] == '<' else 'csv'}",
        message.text,
    )


def command(paper):
    if isinstance(paper, Message):
        words = ["import", "statement", statement_file(paper)]
    elif isinstance(paper, Table):
        text = written([exported(row.cells) if paper.foreign else row.cells for row in paper.rows], paper.separator)
        words = ["import", paper.kind, _file(f"{paper.name}.csv", text)]
    else:
        assert isinstance(paper, Form), paper
        suffix = "xml" if paper.attached.startswith("<") else "csv"
        attached = [_file(f"{paper.name}.{suffix}", paper.attached)] if paper.attached else []
        words = [*paper.words, *attached, *options(paper.cells)]
    return [*words, *paper.options]
