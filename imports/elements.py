"""ISO 20022 XML, read by its elements' names alone: any version, in any wrapper, with or without namespaces."""

import re

from lxml import etree

from imports import limits
from ledger.problems import Origin, Refusal, refusal

Element = etree._Element
NOTHING = etree.Element("nothing")
_DECLARATION = r"<\?xml[^>]{0,200}\?>"
_AGAIN = "Ask its sender for it again."


def find(element: Element, *paths: str) -> Element:
    return next((found for path in paths if (found := element.find(path)) is not None), NOTHING)


def text_at(element: Element, *paths: str) -> str:
    """The first text at the first of the paths that has any, however deeply its choices are nested."""
    texts = (str(text).strip() for path in paths for text in find(element, path).itertext())
    return next(filter(None, texts), "")


def line_of(element: Element) -> int:
    return int(str(element.sourceline or 0))


def _too_deep(name: str) -> Refusal:
    cause = f"Elements are nested beyond the limit of {limits.NESTING}."
    return refusal(cause, "No statement is like that; check the file.", origin=Origin(name))


def tree_of(text: str, name: str) -> Element:
    if re.search("<!(DOCTYPE|ENTITY)", text, re.IGNORECASE):
        cause = "The XML declares a document type or entities, which Tierbook never resolves."
        raise refusal(cause, "No ISO 20022 message has them; ask for the file without.", origin=Origin(name))
    # A header and its document often stand side by side with no root, each with its own declaration.
    wrapped = "<file>" + re.sub(rf"{_DECLARATION}|[\ufeff\x1a]", "", text) + "</file>"
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_pis=True
    )
    try:
        tree = etree.fromstring(wrapped.encode("utf-8", "replace"), parser)
    except etree.XMLSyntaxError as error:
        if "Excessive depth" in str(error.msg):
            raise _too_deep(name) from None
        cause = f"The XML is truncated or damaged: {str(error.msg)[:150]}."
        raise refusal(cause, _AGAIN, origin=Origin(name, error.lineno or 0)) from None
    if tree.find("/".join("*" * (limits.NESTING + 1))) is not None:
        raise _too_deep(name)
    for element in tree.iter():
        element.tag = element.tag.rpartition("}")[2]
    ends_with_header = len(tree) and tree[0].tag == tree[-1].tag == "AppHdr"
    if ends_with_header or re.search(rf"{_DECLARATION}\s*$", text[-1000:]):
        raise refusal("The file is truncated: a message has a header and no text.", _AGAIN, origin=Origin(name))
    return tree
