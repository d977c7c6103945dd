"""From bytes to text: by the file's own mark where it has one, and otherwise only where one reading is plausible."""

import codecs
import re
from typing import NamedTuple

from ledger.problems import Origin, refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
CODE_PAGES = {"cp1257": "Windows-1257", "cp775": "code page 775"}
_LITHUANIAN, _NEIGHBOURS = "ąčęėįšųūž", "āēģīķļņõäöüéółśćńżźåøß"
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
    sample = b"\n".join(line for line in content.splitlines() if not line.isascii())[:1_000_000]
    scores = sorted((_oddness(sample.decode(page, "replace")), page) for page in CODE_PAGES)
    (best, page), (second, _) = scores
    if best[0] * 50 > len(_FOREIGN.findall(sample.decode(page, "replace"))) or best == second:
        place = next(place for place, byte in enumerate(content) if byte > 127)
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


def decode(content: bytes, name: str, encoding: str = "") -> Decoded:
    chosen = marked_encoding(content) or encoding
    check_encoding(chosen or "utf-8")
    try:
        return Decoded(content.decode(chosen or "utf-8").lstrip("\ufeff"))
    except UnicodeDecodeError as error:
        origin = Origin(name, content.count(b"\n", 0, error.start) + 1)
        partly_utf8 = len(_FOREIGN.findall(content.decode("utf-8", "ignore"))) * 4 > len(
            re.findall(b"[\x80-\xff]", content)
        )
        if chosen or partly_utf8:
            cause = f"The text is not valid {chosen or 'UTF-8'} here; it may be cut short, or mix two encodings."
            raise refusal(
                cause, "Save it again as UTF-8, or name its encoding with --encoding.", origin=origin
            ) from None
    page = infer_code_page(content, name)
    return Decoded(decode(content, name, page).text, CODE_PAGES[page])
