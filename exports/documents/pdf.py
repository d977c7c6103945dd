"""Setting a document as PDF: a letterhead, its facts, tables that repeat their headings, and page numbers."""

from collections.abc import Sequence
from functools import cache
from io import BytesIO
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from font_roboto import font_files
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4, landscape
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.pdfmetrics import getFont, registerFont, stringWidth
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import CondPageBreak, Paragraph, SimpleDocTemplate, Spacer, Table

from exports.documents.wording import Wording

_PLAIN, _BOLD, _MARGIN, _SIZE, _PADDING = "Roboto", "RobotoBold", 42, 8.5, 4
_INK, _GREY, _RULE, _TINT = map(HexColor, ("#1f4f4a", "#5b6470", "#d5d9de", "#edf3f2"))
_TEXT = ParagraphStyle("text", fontName=_PLAIN, fontSize=_SIZE, leading=11)
_NOTE = ParagraphStyle("note", _TEXT, textColor=_GREY)
_TITLE = ParagraphStyle("title", fontName=_BOLD, fontSize=17, leading=22, textColor=_INK, spaceAfter=8)
_HEADING = ParagraphStyle("heading", _TITLE, fontSize=11, leading=14, spaceBefore=14, spaceAfter=4)


class Section(NamedTuple):
    title: str
    # A heading that ends in # is of figures, and one that ends in * of text that may be wrapped.
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


class Document(NamedTuple):
    title: str
    language: str
    # The firm's name, and the lines under it.
    letterhead: Sequence[str]
    facts: Sequence[tuple[str, str]]
    sections: Sequence[Section]
    notes: Sequence[str] = ()
    is_wide: bool = False


@cache
def _letters() -> frozenset[int]:
    for name in (_PLAIN, _BOLD):
        registerFont(TTFont(name, font_files[name]))
    return frozenset(getFont(_PLAIN).face.charToGlyph) - frozenset(range(32)) | {10}


def _printable(text: str) -> str:
    """A letter that the font lacks is given by its number, and never dropped."""
    letters = _letters()
    return "".join(one if ord(one) in letters else f"[U+{ord(one):04X}]" for one in text)


def _paragraph(text: str, style: ParagraphStyle = _TEXT) -> Paragraph:
    return Paragraph(escape(_printable(text)).replace("\n", "<br/>"), style)


def _width(text: str, font: str = _PLAIN) -> float:
    return float(max(stringWidth(line, font, _SIZE) for line in text.split("\n")))


def _table(section: Section, room: float) -> Table:
    """Only text is wrapped. If the figures alone would not fit, all is set smaller."""
    headings, rows = (
        [one.rstrip("#*") for one in section.headings],
        [list(map(_printable, row)) for row in section.rows],
    )
    widths = [
        max(_width(name, _BOLD), *(_width(row[at]) for row in rows)) + 2 * _PADDING for at, name in enumerate(headings)
    ]
    wrapped = [at for at, name in enumerate(section.headings) if name.endswith("*")]
    fixed = sum(width for at, width in enumerate(widths) if at not in wrapped)
    scale = min((room - 70 * len(wrapped)) / fixed, 1) if fixed else 1
    spare, wanted = room - fixed * scale, sum(min(widths[at], 200) for at in wrapped)
    widths = [
        spare * min(width, 200) / wanted if at in wrapped else width * (scale if wrapped else room / fixed)
        for at, width in enumerate(widths)
    ]
    cells: list[list[Any]] = [
        [
            _paragraph(text) if at in wrapped and _width(text) > widths[at] - 2 * _PADDING else text
            for at, text in enumerate(row)
        ]
        for row in rows
    ]
    style: list[tuple[Any, ...]] = [
        ("FONT", (0, 0), (-1, -1), _PLAIN, _SIZE * scale, 11), ("FONT", (0, 0), (-1, 0), _BOLD, _SIZE * scale, 11),
        ("TEXTCOLOR", (0, 0), (-1, 0), _INK), ("BACKGROUND", (0, 0), (-1, 0), _TINT),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LINEBELOW", (0, 1), (-1, -1), 0.3, _RULE), ("LEFTPADDING", (0, 0), (-1, -1), _PADDING * scale),
        ("RIGHTPADDING", (0, 0), (-1, -1), _PADDING * scale),
    ]  # fmt: skip
    style += (("ALIGN", (at, 0), (at, -1), "RIGHT") for at, name in enumerate(section.headings) if name.endswith("#"))
    return Table([headings, *cells], widths, style=style, repeatRows=1)


def _story(document: Document, room: float) -> list[Any]:
    say, (firm, *lines) = Wording(document.language), document.letterhead
    facts = [[_paragraph(name, _NOTE), _paragraph(value)] for name, value in document.facts if value]
    tight = [
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        *((f"{side}PADDING", (0, 0), (-1, -1), 0.5) for side in ("LEFT", "TOP", "BOTTOM")),
    ]
    head = [[_paragraph(firm, _HEADING)], [_paragraph(" · ".join(filter(None, lines)), _NOTE)]]
    rule = [("LINEBELOW", (0, -1), (-1, -1), 1.2, _INK), ("BOTTOMPADDING", (0, -1), (-1, -1), 7)]
    story = [Table(head, [room], style=tight + rule), Spacer(0, 18), _paragraph(document.title, _TITLE)]
    story.append(Table(facts, [95, room - 95], style=tight))
    for section in document.sections:
        story += [CondPageBreak(75), _paragraph(section.title, _HEADING)]
        story.append(_table(section, room) if section.rows else _paragraph(say("Nothing."), _NOTE))
    return [*story, Spacer(0, 14), *(_paragraph(note, _NOTE) for note in document.notes)]


def as_pdf(document: Document, footer: str) -> bytes:
    """The same document always gives the same bytes."""
    _letters()
    size, say, out = landscape(A4) if document.is_wide else A4, Wording(document.language), BytesIO()

    class Numbered(Canvas):  # type: ignore[misc]
        def showPage(self) -> None:
            # The count of pages is not known yet, so each page draws a form that is filled in at the end.
            self.doForm(f"foot{self.getPageNumber()}")
            super().showPage()

        def save(self) -> None:
            pages = self.getPageNumber() - 1
            for page in range(1, pages + 1):
                self.beginForm(f"foot{page}")
                self.setFont(_PLAIN, 7.5)
                self.setFillColor(_GREY)
                self.drawString(_MARGIN, 26, _printable(footer)[:110])
                self.drawRightString(size[0] - _MARGIN, 26, say("Page {} of {}").format(page, pages))
                self.endForm()
            super().save()

    margins = dict.fromkeys(("leftMargin", "rightMargin", "topMargin", "bottomMargin"), _MARGIN - 6)
    about = {"title": document.title, "author": document.letterhead[0], "lang": document.language}
    template = SimpleDocTemplate(out, pagesize=size, invariant=1, initialFontName=_PLAIN, **margins, **about)
    template.build(_story(document, size[0] - 2 * _MARGIN), canvasmaker=Numbered)
    return out.getvalue()
