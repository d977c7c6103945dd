"""What a table leaves in doubt. The command line names the option that settles it, and the desk asks."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ledger.model.layout import OPTION, Rule
from ledger.problems import Problem, Refusal


class Question(NamedTuple):
    label: str
    # The rules that each answer stands for.
    answers: Mapping[str, Sequence[Rule]]
    proposed: str = ""
    is_routine: bool = True
    # The column for which any other answer is the value.
    sets: str = ""


class Doubt(NamedTuple):
    problem: Problem
    questions: Sequence[Question] = ()


class Unsettled(Refusal):
    """`sample` is the headings and the first rows, and `layout` the remembered one that was used."""

    def __init__(self, doubts: Iterable[Doubt], sample: Sequence[Sequence[str]], layout: str = "") -> None:
        self.layout = layout
        doubts = list(doubts)
        super().__init__(doubt.problem for doubt in doubts)
        self.questions, self.sample = [question for doubt in doubts for question in doubt.questions], sample


def about_option(label: str, name: str, values: Iterable[str]) -> Question:
    return Question(label, {value: [Rule(OPTION, name, ours=value)] for value in values})
