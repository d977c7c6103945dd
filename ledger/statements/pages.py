"""Putting the pages of each statement together."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ledger.problems import Problem, listed
from ledger.statements.model import Message


def _content(page: Message) -> object:
    return page.page, page.is_last_page, [replace(line, line=0) for line in page.lines]


def statements_in(messages: Iterable[Message]) -> list[list[Message]]:
    """Each statement's pages in order, whichever files they came in. A page sent twice counts once."""
    statements: list[list[Message]] = []
    paged: dict[object, list[list[Message]]] = {}
    for message in messages:
        if message.page == 1 and message.is_last_page:
            statements.append([message])
            continue
        key = message.format, message.account, message.first_day, message.day, message.series, message.cancels is None
        alike = paged.setdefault(key, [])
        if any(
            _content(page) == _content(message) for pages in alike for page in pages if page.number == message.number
        ):
            continue
        pages = next((pages for pages in alike if all(page.page != message.page for page in pages)), None)
        if pages is None:
            alike.append(pages := [])
            statements.append(pages)
        pages.append(message)
    return [sorted(pages, key=lambda page: page.page) for pages in statements]


def page_problems(pages: list[Message]) -> Iterator[Problem]:
    first, last = pages[0], pages[-1]
    name = f"The {first.format} {first.number}".strip()
    remedy = "Import all its pages together, in one file or in several."
    numbers = {page.page for page in pages}
    if missing := [str(number) for number in range(1, last.page) if number not in numbers]:
        cause = f"{name} is missing page{'s' * (len(missing) > 1)} {listed(missing)}."
        yield Problem(cause, remedy, origin=first.origin)
    if not last.is_last_page:
        yield Problem(
            f"{name} is missing its last page: page {last.page} says that more follow.", remedy, origin=last.origin
        )
    for page in pages[:-1]:
        if page.is_last_page:
            yield Problem(
                f"{name} goes on after page {page.page}, which is marked as its last.", remedy, origin=page.origin
            )
