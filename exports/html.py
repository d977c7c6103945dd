"""Reports as one printable HTML page that needs nothing else."""

from collections.abc import Sequence
from html import escape
from typing import TextIO

from ledger.queries.report import Report

_STYLE = """
body { font: 10pt/1.4 system-ui, sans-serif; margin: 2em auto; max-width: 70em; padding: 0 1em; color: #111 }
h1 { font-size: 16pt; margin-bottom: .3em } h2 { font-size: 12pt; margin: 1.6em 0 .4em } p { margin: .15em 0 }
table { border-collapse: collapse; width: 100% } tr { break-inside: avoid }
th, td { padding: .25em .6em; border-bottom: 1px solid #ccc; text-align: left; vertical-align: top }
th { border-bottom: 2px solid #111 } .date { white-space: nowrap }
.figure { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums }
@page { size: A4; margin: 15mm } @media print { body { margin: 0; padding: 0; font-size: 9pt } }
"""


def _write_rows(report: Report, out: TextIO) -> int:
    shown = [(column, "figure" if column.is_figure else column.kind) for column in report.columns if column.shown]
    count = 0
    for count, row in enumerate(report, 1):
        if count == 1:
            heads = "".join(f'<th class="{kind}">{escape(column.title)}</th>' for column, kind in shown)
            out.write(f"<table>\n<thead><tr>{heads}</tr></thead>\n<tbody>\n")
        cells = "".join(f'<td class="{kind}">{escape(column.text(row[column.name]))}</td>' for column, kind in shown)
        out.write(f"<tr>{cells}</tr>\n")
    out.write("</tbody>\n</table>\n" if count else "<p>None.</p>\n")
    return count


def write_html(report: Report, out: TextIO) -> int:
    title = escape(report.title)
    out.write(f'<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n<title>{title}</title>\n')
    out.write(f"<style>{_STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n")
    out.writelines(f"<p>{escape(line)}</p>\n" for line in report.preface)
    sections: Sequence[Report] = report.sections or [report]
    count = 0
    for section in sections:
        out.write(f"<h2>{escape(section.title)}</h2>\n" if report.sections else "")
        count += _write_rows(section, out)
    out.write("</body>\n</html>\n")
    return count
