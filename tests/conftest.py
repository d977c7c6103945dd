"""Fixtures that every test may use."""

import os
import shutil
import signal
from uuid import uuid4

import psycopg
import pytest
from hypothesis import HealthCheck, settings

from tests.firm import Firm

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _away_from_real_books(tmp_path, monkeypatch):
    monkeypatch.delenv("TIERBOOK_BOOK", raising=False)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def new_firm(tmp_path_factory):
    """Makes a fresh book of a role, with the usual clients and securities, by copying one that is built once."""
    templates = {}

    def make(role="intermediary", folder=None):
        if role not in templates:
            templates[role] = Firm.founded(tmp_path_factory.mktemp(role), role)
        firm = Firm(folder or tmp_path_factory.mktemp("firm"))
        shutil.copy(templates[role].path, firm.path)
        return firm

    return make


@pytest.fixture
def firm(new_firm, tmp_path):
    return new_firm("intermediary", tmp_path)


@pytest.fixture
def issuer(new_firm):
    return new_firm("issuer")


@pytest.fixture
def empty_postgres():
    """The URL of a new database on the server that TIERBOOK_TEST_POSTGRES names."""
    server = os.environ.get("TIERBOOK_TEST_POSTGRES")
    if not server:
        pytest.skip("no PostgreSQL server: set TIERBOOK_TEST_POSTGRES to a superuser's URL to run these")
    name = f"tierbook_{uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        yield f"{server.rpartition('/')[0]}/{name}"
        connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def postgres_firm(firm, empty_postgres):
    firm.ok("move", empty_postgres)
    firm.path = empty_postgres
    return firm


@pytest.fixture(params=["firm", "postgres_firm"], ids=["sqlite", "postgres"])
def either_firm(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(autouse=True, scope="session")
def _hears_ctrl_c():
    """A shell starts a background job deaf to it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
