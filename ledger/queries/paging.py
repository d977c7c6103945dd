"""Paging a query by its key, so that a page costs the same wherever it lies in the book."""

from collections.abc import Iterator, Mapping
from typing import Any

from sqlalchemy import ColumnElement, CompoundSelect, Select, and_, func, select, true, tuple_

from ledger.queries.report import Page, Row
from ledger.transaction import Transaction
from ledger.values import folded

Query = Select[*tuple[Any, ...]]
Matches = Query | CompoundSelect[*tuple[Any, ...]]
Condition = ColumnElement[bool]


def paged(transaction: Transaction, query: Query, key: Mapping[str, ColumnElement[Any]], page: Page) -> Iterator[Row]:
    if page.after:
        ours, theirs = tuple_(*key.values()), tuple(page.after[name] for name in key)
        query = query.where(ours < theirs if page.backwards else ours > theirs)
    query = query.order_by(*(column.desc() if page.backwards else column for column in key.values()))
    result = transaction.execute(query.limit(page.limit).execution_options(yield_per=2000))
    names = list(result.keys())
    return (dict(zip(names, row, strict=True)) for row in result)


def are_few(transaction: Transaction, matches: Matches, few: int) -> bool:
    return bool(transaction.scalar(select(func.count()).select_from(matches.limit(few).subquery())) < few)


def holding_words(text: ColumnElement[Any], search: str) -> Condition:
    """Whether folded text holds every searched word."""
    return and_(true(), *(text.contains(word, autoescape=True) for word in folded(search).split()))
