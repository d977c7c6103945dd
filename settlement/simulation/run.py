"""From a folder of tables to a report, in either market."""

from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from charts.calendars import Calendar
from imports.tables.sheet import ReadOptions
from ledger.problems import Origin, Problem, refusal
from ledger.queries.report import Report
from ledger.transaction import OnProgress
from settlement.estonia import reports
from settlement.estonia.tables import read_orders
from settlement.reports import View
from settlement.simulation import estonia, vilnius
from settlement.simulation.scenario import read_scenario, table_in
from settlement.vilnius import messages
from settlement.vilnius.penalties import Tariff


class Setup(NamedTuple):
    market: str
    calendar: Calendar
    options: ReadOptions
    overnight_rate: Decimal


def simulate_folder(
    folder: Path, setup: Setup, through: date, report: str, participant: str, on_progress: OnProgress
) -> tuple[Report, list[Problem]]:
    """The named report as that participant would get it, and warnings."""
    scenario, path = read_scenario(folder, setup.calendar, setup.options), table_in(folder, "orders")
    scenario.check_participant(participant)
    if setup.market == "estonia":
        orders, warnings = read_orders(path, setup.options) if path else ([], [])
        register = estonia.simulate(scenario, orders, through, on_progress)
        return reports.report(report, reports.View(register, participant)), warnings + scenario.warnings
    if path:
        raise refusal("These orders are for the Estonian register.", "Add --market estonia.", origin=Origin(path.name))
    vilnius.simulate(
        scenario, through, Tariff(classes=scenario.classes, overnight_rate=setup.overnight_rate), on_progress
    )
    return messages.report(report, View(scenario.market, scenario.calendar, participant)), scenario.warnings
