"""Several modules add commands to one group, and Typer lets the later of two with one name hide the earlier."""

from collections import Counter

import pytest
from typer.main import get_command_name

from cli.catalogue import _AT_THE_TOP, _GROUPS, _loaded


def names(path):
    return [
        command.name or get_command_name(command.callback.__name__) for command in _loaded(path).registered_commands
    ]


def repeated(found):
    return [name for name, count in Counter(found).items() if count > 1]


@pytest.mark.parametrize("group", _GROUPS)
def test_no_command_of_a_group_hides_another(group):
    assert repeated(names(_GROUPS[group])) == []


def test_no_command_at_the_top_hides_another_or_a_group():
    assert repeated([*_GROUPS, *(name for module in _AT_THE_TOP for name in names(f"{module}.commands"))]) == []
