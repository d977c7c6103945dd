"""The syntax of SWIFT MT messages: envelopes, batches, fields and nested blocks."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from imports import limits
from imports.decoding import LINE_BREAK
from ledger.problems import Origin, refusal

_FIELD = re.compile(r":([0-9]{2}[A-Z]?):(.*)")
_GENERIC = re.compile(r":([A-Z0-9]{4})/([^/]*)/(.*)", re.DOTALL)
_TYPE = re.compile(r"\{2:[IO]([0-9]{3})")
_HEADER = re.compile(r"\{2:|\{1:F01|\{(1(:(F0?)?)?)?$")
_TRAILER = re.compile(r"\{(PDE|PDM|TNG):")
_END = re.compile(r"-(\}.*|'?\$?)")
_AGAIN = "Ask the Depository to send it again."


class Field(NamedTuple):
    tag: str
    qualifier: str
    # The issuer of a proprietary code, which then does not have the standard's meaning.
    scheme: str
    value: str
    line: int


@dataclass
class Block:
    name: str
    line: int
    fields: list[Field] = field(default_factory=list)
    blocks: list["Block"] = field(default_factory=list)

    def all(self, tag: str, qualifier: str = "") -> list[Field]:
        """This block's own fields, never those of a block inside it, which may reuse a tag."""
        return [one for one in self.fields if (not qualifier or one.qualifier == qualifier) and one.tag.startswith(tag)]

    def value(self, tag: str, qualifier: str = "") -> str:
        return found[0].value if (found := self.all(tag, qualifier)) else ""

    def code(self, tag: str, qualifier: str) -> str:
        return next((one.value for one in self.all(tag, qualifier) if not one.scheme), "")

    def inside(self, name: str) -> list["Block"]:
        return [block for block in self.blocks if block.name == name]

    def first(self, name: str) -> "Block":
        return next(iter(self.inside(name)), None) or Block(name, self.line)


@dataclass
class RawMessage:
    body: Block
    # From the envelope, where there is one.
    type: str = ""
    rejected: bool = False
    # Why the text cannot be whole, and where.
    flaws: list[tuple[str, int]] = field(default_factory=list)
    enveloped: bool = False
    # The names of its trailers, such as PDE for a possible duplicate.
    trailers: set[str] = field(default_factory=set)


class _Splitter:
    def __init__(self, name: str) -> None:
        self._name = name
        self.messages: list[RawMessage] = []
        self._stack: list[Block] = []
        self._envelope = ""

    def end(self, line: int, properly: bool) -> None:
        if self._stack:
            message = self.messages[-1]
            if len(self._stack) > 1:
                block = self._stack[-1]
                message.flaws.append((f"it ends inside the {block.name} block that opens on line {block.line}", line))
            elif message.enveloped and not properly:
                message.flaws.append(("its text block is never closed with -}", line))
        self._stack = []

    def envelope(self, text: str) -> None:
        self._envelope += text
        # Whatever stands before the next message's header is the last one's trailer.
        if self.messages and self.messages[-1].enveloped:
            self.messages[-1].trailers.update(_TRAILER.findall(self._envelope.partition("{1:")[0]))

    def finish(self, line: int) -> None:
        self.end(line, properly=False)
        if _HEADER.search(self._envelope):
            raise refusal(
                "The file is truncated: a message has a header and no text.", _AGAIN, origin=Origin(self._name, line)
            )

    def _begin(self, line: int) -> None:
        types = _TYPE.findall(self._envelope)
        rejected, enveloped = "{451:1}" in self._envelope, self._envelope.rstrip().endswith("{4:")
        self.messages.append(RawMessage(Block("", line), types[-1] if types else "", rejected, [], enveloped))
        self._stack, self._envelope = [self.messages[-1].body], ""

    def field(self, tag: str, text: str, line: int) -> None:
        if tag == "16R" and text == "GENL" and (not self._stack or self._stack[0].blocks):
            self.end(line, properly=False)
        if not self._stack:
            self._begin(line)
        block = self._stack[-1]
        if tag == "16R":
            if len(self._stack) > limits.NESTING:
                cause = f"Blocks are nested beyond the limit of {limits.NESTING}."
                raise refusal(cause, "No statement is like that; check the file.", origin=Origin(self._name, line))
            block.blocks.append(Block(text, line))
            self._stack.append(block.blocks[-1])
        elif tag != "16S":
            generic = _GENERIC.fullmatch(text)
            qualifier, scheme, value = generic.groups() if generic else ("", "", text)
            block.fields.append(Field(tag, qualifier, scheme, value, line))
        elif block.name == text and len(self._stack) > 1:
            self._stack.pop()
        else:
            self.messages[-1].flaws.append((f"{text[:20]} is closed where {block.name or 'no block'} is open", line))

    def continuation(self, text: str, line: int) -> None:
        block = self._stack[-1] if self._stack else None
        last = block.fields[-1] if block and block.fields else None
        if block and last and last.tag[:2] in ("35", "70", "95", "94") and last.value.count("\n") < 100:
            block.fields[-1] = last._replace(value=f"{last.value}\n{text}")
        elif block and block.name != "ADDINFO" and (len(self._stack) > 1 or text.startswith(":")):
            self.messages[-1].flaws.append((f"'{text[:30]}' is not a field", line))


def _lines(text: str) -> Iterator[tuple[int, str]]:
    # FinTS writes @@ for a line break, and some systems leave none after the envelope.
    for number, line in enumerate(LINE_BREAK.split(text), 1):
        is_plain = "{" not in line and "}" not in line and "@" not in line
        for part in (line,) if is_plain else re.split(r"(?<=\{4:)(?=:)|(?=-\})" + ("|@@" * ("@@:" in line)), line):
            if part := part.strip(" \t\x01\x03\x1a\0\ufeff\xa0"):
                yield number, part


def split_messages(text: str, name: str) -> list[RawMessage]:
    splitter, number = _Splitter(name), 0
    for number, line in _lines(text):
        if found := _FIELD.fullmatch(line):
            splitter.field(found[1], found[2].strip(), number)
        elif _END.fullmatch(line) or line.startswith(("{", "${")) or line == "$":
            splitter.end(number, properly=line.startswith("-"))
            splitter.envelope(line)
        else:
            splitter.continuation(line, number)
    splitter.finish(number)
    return splitter.messages
