"""From bytes to text: by the file's own mark where it has one, and otherwise only where one reading is plausible."""

import codecs
import io
import re
from itertools import islice
from typing import NamedTuple

from ledger.problems import Origin, refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
LINE_BREAK = re.compile(r"\r*\n|\r")
CODE_PAGES = {"cp1257": "Windows-1257", "cp775": "code page 775"}
_LITHUANIAN, _NEIGHBOURS = "ąčęėįšųūž", "āēģīķļņõäöüéółśćńżźåøß"
_PIECE = 2**22
_SIGNS = "„“”‘’‚«»–—…€§°·\xa0"
_FOREIGN = re.compile(r"[^\x00-\x7f]")
# What no Baltic text has: a capital inside a small word, a sign inside a word, or a long run of accented letters.
_UNLIKELY = re.compile(
    rf"[a-z][{(_LITHUANIAN + _NEIGHBOURS[:-1]).upper()}]|[^\W\d_][„‚«…€§°·]+[^\W\d_]"
    rf"|[A-Z][A-Z][{_LITHUANIAN}]|[^\x00-\x7f\W]{{6}}"
)


class Decoded(NamedTuple):
    text: str
    # The legacy code page that was inferred, if one was.
    inferred: str = ""


def _oddness(text: str) -> tuple[int, int]:
    """How much of the text cannot be Baltic, and how much of it is not Lithuanian."""
    letters = _FOREIGN.findall(text.lower())
    impossible = sum(letter not in _LITHUANIAN + _NEIGHBOURS + _SIGNS for letter in letters)
    return impossible + len(_UNLIKELY.findall(text)), sum(letter not in _LITHUANIAN + "\xa0" for letter in letters)


def infer_code_page(content: bytes, name: str) -> str:
    foreign = (line[:10_000] for line in io.BytesIO(content) if not line.isascii())
    sample = b"".join(islice(foreign, 10_000))[:1_000_000]
    scores = sorted((_oddness(sample.decode(page, "replace")), page) for page in CODE_PAGES)
    (best, page), (second, _) = scores
    if best[0] * 50 > len(_FOREIGN.findall(sample.decode(page, "replace"))) or best == second:
        place = next((found.start() for found in re.finditer(b"[\x80-\xff]", content)), 0)
        cause = "The text is not UTF-8, and its code page cannot be told for certain."
        remedy = "Name it with --encoding (cp1257, cp775, cp1252…), or save the file as UTF-8."
        raise refusal(cause, remedy, origin=Origin(name, content.count(b"\n", 0, place) + 1))
    return page


def marked_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:2000:2], content[1:2000:2]
    if odd.count(0) * 2 > len(odd) and even.count(0) * 10 < len(even):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) * 2 > len(even) and odd.count(0) * 10 < len(odd) else ""


def check_encoding(encoding: str) -> None:
    try:
        b"ab\0\0".decode(encoding, "replace")
    except (LookupError, ValueError):
        raise refusal(f"There is no encoding '{encoding}'.", "Use a name such as utf-8, cp1257 or cp775.") from None


def _check_whole(content: bytes, encoding: str) -> int | None:
    """Where the text stops being valid, if it does. It is decoded a piece at a time, so that it is never held twice."""
    decoder = codecs.getincrementaldecoder(encoding)()
    for start in range(0, len(content), _PIECE):
        try:
            decoder.decode(content[start : start + _PIECE], final=start + _PIECE >= len(content))
        except UnicodeError as error:
            return start + getattr(error, "start", 0)
    return None


def encoding_of(content: bytes, name: str, encoding: str = "") -> tuple[str, str]:
    """One in which the whole text is valid, and its name if it was inferred."""
    chosen = marked_encoding(content) or encoding
    check_encoding(chosen or "utf-8")
    if (place := _check_whole(content, chosen or "utf-8")) is None:
        return chosen or "utf-8", ""
    near = content[max(place - _PIECE, 0) : place + _PIECE]
    if chosen or len(_FOREIGN.findall(near.decode("utf-8", "ignore"))) * 4 > len(re.findall(b"[\x80-\xff]", near)):
        cause = f"The text is not valid {chosen or 'UTF-8'} here; it may be cut short, or mix two encodings."
        origin = Origin(name, content.count(b"\n", 0, place) + 1)
        raise refusal(cause, "Save it again as UTF-8, or name its encoding with --encoding.", origin=origin)
    page = infer_code_page(content, name)
    return encoding_of(content, name, page)[0], CODE_PAGES[page]


def decode(content: bytes, name: str, encoding: str = "") -> Decoded:
    chosen, inferred = encoding_of(content, name, encoding)
    return Decoded(content.decode(chosen).lstrip("\ufeff"), inferred)


def start_of(content: bytes) -> str:
    """Enough to tell a format by, whatever the code page."""
    return content[:65536].decode(marked_encoding(content) or "latin-1", "replace").lstrip("\ufeff \t\r\n")
