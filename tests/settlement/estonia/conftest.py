import pytest

from tests.settlement.estonia.register import Tallinn


@pytest.fixture
def tallinn():
    return Tallinn()
