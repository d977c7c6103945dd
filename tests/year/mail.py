"""Everyday disorder: how papers are bundled and mistyped, and when and how often they reach the clerk."""

from collections import defaultdict
from dataclasses import replace

from tests.year import bank
from tests.year.depository import Depository
from tests.year.papers import Form, Message, OffsetNotice, Reversal, Table

_LATEST = 3


def arrivals(world):
    """The papers that come on each day, in their order, from the opening to the day on which the last one does."""
    dice, days = world.dice, list(world.days)
    while days[-1] < max(fact.day for fact in world.facts):
        days.append(world.after(days[-1], 1))
    depository = Depository(world)
    disorder = dice.of("disorder").choice((0.5, 1, 2))
    papers = [paper for number, day in enumerate(days, 1) for paper in _own_papers(world, number, day)]
    papers, post = [*world.papers, *papers, *depository.messages(days), *bank.files(world, days)], defaultdict(list)
    for notice in (paper for paper in papers if isinstance(paper, OffsetNotice)):
        # `day offset` takes all that is due, so the clerk first wants every trade and statement up to that day.
        notice.after = [
            one for one in papers if isinstance(one, Table | Message) and one.facts and one.day <= notice.day
        ]
    for paper in (paper for paper in papers if paper.awaits):
        paper.after = [*paper.after, *(one for one in papers if _is_awaited(one, paper))]
    for paper in papers:
        chance, day = dice.of(f"mail of {paper.name}"), paper.day
        lateness = 0.4 if _decides_an_event(world, paper) else 0.06 * disorder * (4 if paper.withdraws else 1)
        if not paper.punctual and dice.fires(f"late:{paper.name}", lateness):
            day = world.after(day, chance.randint(1, _LATEST))
        post[day].append(paper)
        if _can_repeat(paper) and dice.fires(f"twice:{paper.name}", 0.04 * disorder):
            again = min(world.after(paper.day, chance.randint(0, _LATEST + 2)), days[-1])
            marked = isinstance(paper, Message) and paper.duplicate and chance.random() < 0.7
            post[again].append(replace(paper, name=f"{paper.name}-again", text=paper.duplicate) if marked else paper)
    while days[-1] < max(post):
        days.append(world.after(days[-1], 1))
        post[days[-1]] += depository.holdings(len(days), days[-1])
    for number, day in enumerate(days, 1):
        if dice.fires(f"shuffled-{number}", 0.2 * disorder):
            post[day].sort(key=lambda paper: 0 if paper.punctual else dice.of(f"place of {paper.name}").random())
    return {day: post[day] for day in (world.opening, *days)}


def _decides_an_event(world, paper):
    """It moves a security on its record date, or on the eve of that."""
    isins = {account.asset for fact in paper.facts for account, _ in fact.effects}
    return any(event.isin in isins and paper.day <= event.record <= world.after(paper.day, 1) for event in world.events)


def _is_awaited(other, paper):
    """A slip's correction counts from the slip's day, and a cancellation as what it cancels."""
    facts = [*other.facts, *(other.withdraws.facts if other.withdraws else ())]
    day = getattr(other, "cells", {}).get("date", other.day)
    is_about = any(account.asset in paper.awaits for fact in facts for account, _ in fact.effects)
    if other.words_are("event"):
        is_about = other.words[2] in paper.awaits
    if other.awaits:
        return is_about and (day, other.words_are("clients")) < (paper.day, paper.words_are("clients"))
    return is_about and day <= paper.day


def _can_repeat(paper):
    return not paper.punctual and (isinstance(paper, Table | Message) or getattr(paper, "repeatable", False))


def _table(world, name, day, kind, rows):
    chance = world.dice.of(name)
    paper = Table(name=name, day=day, kind=kind, rows=rows, facts=[fact for row in rows for fact in row.facts])
    paper.separator, doubled = chance.choice(",;\t"), chance.choice(rows)
    paper.foreign = kind == "trades" and world.own_headings
    has_like_rows = len({tuple(row.cells.items()) for row in rows}) < len(rows)
    if doubled.cells["reference"] and not has_like_rows and world.dice.fires(f"doubled:{name}", 0.05):
        paper.rows, paper.alike = [*rows, doubled], "once"
    return paper


def _rest_offsets(world, rows):
    """Whether a net position would fit these trades alone, as those of its deals that are left out come to nothing."""
    facts = {row.facts[0] for row in rows}
    lacking = ((deals, [deal for deal in deals if deal.fact not in facts]) for deals in world.nets.values())
    return any(0 < len(rest) < len(deals) and not sum(deal.quantity for deal in rest) for deals, rest in lacking)


def _own_papers(world, number, day):
    dice, since = world.dice, world.days[min(max(number - 3, 0), len(world.days) - 1)]
    if trades := [row for row in world.trades if row.cells["date"] == day]:
        if len(trades) > 1 and dice.fires(f"midday-{number}", 0.25):
            morning = trades[: dice.of(f"midday-{number}").randrange(1, len(trades))]
            if not _rest_offsets(world, morning):
                yield _table(world, f"midday-{number}", day, "trades", morning)
        yield _table(world, f"trades-{number}", day, "trades", trades)
        if dice.fires(f"recent-{number}", 0.08):
            recent = [row for row in world.trades if since <= row.cells["date"] <= day]
            yield _table(world, f"recent-{number}", day, "trades", recent)
    orders = [row for row in world.orders if row.cells["date"] == day]
    # One happening's rows go the same way. What follows a receipt is always keyed, once the receipt is seen.
    keyed = [row for row in orders if _is_of_a_receipt(row) or dice.of(f"keyed {row.name}").random() < 0.35]
    for index, row in enumerate(keyed):
        alone = sum(other.name == row.name for other in keyed) == 1
        yield from _keyed(world, f"{row.name}.{index}", row, alone)
    if filed := [row for row in orders if row not in keyed]:
        yield _table(world, f"operations-{number}", day, "operations", filed)


def _is_of_a_receipt(row):
    return row.cells["operation"] in ("fop-in", "unidentified-receipt")


def _form(name, row):
    cells = dict(row.cells)
    words = ["post", cells.pop("operation"), *filter(None, [cells.pop("step", "")])]
    return Form(name=name, day=cells["date"], words=words, cells=cells, facts=row.facts)


def _keyed(world, name, row, alone):
    right = _form(name, row)
    if row.slip and alone and world.dice.fires(f"slip:{row.name}", 0.4):
        slip = _form(f"{name}-slip", row.slip)
        slip.punctual, row.facts[0].replaces = True, slip.facts[0]
        right.day = world.after(slip.day, world.dice.of(name).randint(0, _LATEST))
        reversal = Reversal(name=f"{name}-reversal", day=right.day, withdraws=slip, after=[slip], punctual=True)
        right.after, right.punctual = [reversal], True
        yield from (slip, reversal)
    yield right
