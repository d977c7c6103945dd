"""A few short seeds of the firm's year, and the means by which it finds and tells a failure."""

import ast
from unittest.mock import patch

import pytest

from tests.year import keying
from tests.year.dice import Dice
from tests.year.happenings import HAPPENINGS, lived
from tests.year.mail import arrivals
from tests.year.planted import FAULTS, ROOT
from tests.year.run import MONTH, Story, play
from tests.year.shrink import shrunk, told

SHORT = [Story(seed, 12) for seed in (4, 14, 27, 39)]


@pytest.mark.parametrize("story", SHORT, ids=lambda story: str(story.seed))
def test_the_book_ends_as_the_truth(story):
    played = play(story)
    assert played.failure is None, told(shrunk(played, most_plays=40))


def test_the_short_seeds_have_every_kind_of_firm_and_of_happening():
    worlds = [lived(Dice(story.seed), story.days) for story in SHORT]
    for trait in ("issuer", "four_eyes", "two_ids"):
        assert {getattr(world, trait) for world in worlds} == {True, False}
    happened = {name.partition("-")[0] for world in worlds for name in world.dice.fired}
    assert happened >= {happening.__name__ for happening, _, _ in HAPPENINGS}


def test_a_seed_writes_the_same_papers_each_time():
    def written(seed):
        post = arrivals(lived(Dice(seed), MONTH))
        return [(day, paper.name, getattr(paper, "text", "")) for day, papers in post.items() for paper in papers]

    assert written(1) == written(1) != written(2)


def test_a_wrong_figure_is_caught_and_shrunk_to_its_one_event():
    typed = keying.options
    mistyping = patch.object(
        keying, "options", lambda cells: typed(cells | {"amount": "0.01"} if "amount" in cells else cells)
    )
    with mistyping:
        whole = play(Story(10, 1))
        shortest = shrunk(whole)
        assert str(play(shortest.story).failure) == str(shortest.failure)
    assert shortest.failure.kind == "a difference that nothing names"
    assert len(whole.fired) > len(shortest.fired) == 1
    assert "--amount 0.01" in told(shortest)
    assert play(shortest.story).failure is None


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.title)
def test_each_fault_can_still_be_planted(fault):
    source = (ROOT / fault.path).read_text("utf-8")
    assert ast.dump(ast.parse(fault.planted_in(source))) != ast.dump(ast.parse(source))


def test_the_year_knows_nothing_of_the_product_but_its_command_line():
    names = set()
    for path in (ROOT / "tests/year").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names |= {".".join(filter(None, (getattr(node, "module", ""), one.name))) for one in node.names}
    packages = {path.parent.name for path in ROOT.glob("*/__init__.py")}
    ours = {name for name in names if name.partition(".")[0] in packages and not name.startswith("tests.year")}
    assert ours == {"cli.main"}
