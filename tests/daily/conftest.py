"""Ona holds 1,000 shares, and the inbox is empty."""

import pytest

from tests.daily.office import Office, logged_in


@pytest.fixture
def office(firm):
    firm.hold("ONA", 1000)
    return Office(firm)


@pytest.fixture
def watched(office):
    """Klara is a clerk, and more than 500 securities or 5,000 euros wait for Vera."""
    with logged_in("vera"):
        office.firm.ok("users", "add", "vera", "--role", "supervisor")
        office.firm.ok("users", "add", "klara", "--role", "clerk")
        office.firm.ok("users", "add", "aldas", "--role", "auditor")
        for setting in (("four-eyes-quantity", 500), ("four-eyes-amount", 5000), ("four-eyes", "on")):
            office.firm.ok("settings", *setting)
    with logged_in("klara"):
        yield office
