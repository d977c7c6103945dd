"""The system's ten messages (§27-36), the penalties and each movement's history, as reports."""

from collections.abc import Callable, Iterator, Sequence

from ledger.problems import choose_from, listed, refusal
from ledger.queries.report import Report, Row, listing
from ledger.values import money
from settlement import reports
from settlement.market import SETTLED, Account, Market, Movement, net
from settlement.reports import ACCOUNT, View, account_row, movement_row
from settlement.vilnius.conditions import CONFIRM_BY, awaited, deadline
from settlement.vilnius.kinds import OFFERS, in_central_batch, offer_batches

_MOVEMENT = "trade kind isin quantity# amount$ seller buyer settlement_date@"


def _to_confirm(view: View) -> list[Row]:
    return [
        movement_row(movement)
        | {"awaiting": listed(names), "by": f"{deadline(view.calendar, movement, CONFIRM_BY):%Y-%m-%d %H:%M}"}
        for movement in view.market.open.values()
        if (names := list(dict.fromkeys(name for name, _ in awaited(movement) if view.participant in ("", name))))
    ]


def _confirmed(view: View) -> list[Row]:
    return [movement_row(movement) for movement in view.movements(view.market.open.values()) if not awaited(movement)]


def _changes_in_turn(market: Market, due: Sequence[Movement]) -> Iterator[tuple[Account, int]]:
    """As the day runs: the queue gross (§67), the central market netted (§81), then each offer netted (§112)."""
    central = []
    for movement in due:
        if in_central_batch(market, movement):
            central.append(movement)
        elif movement.kind not in OFFERS:
            yield from movement.effects
    for batch in (central, *offer_batches(due)):
        yield from net(effect for movement in batch for effect in movement.effects).items()


def _positions(view: View) -> list[Row]:
    """What is to be accumulated covers the day's lowest point, which may be below the net position."""
    tomorrow = view.calendar.add(view.day, 1)
    due = [movement for movement in view.market.open.values() if movement.due <= tomorrow and not awaited(movement)]
    positions, needs = dict[Account, int](), dict[Account, int]()
    for account, change in _changes_in_turn(view.market, due):
        positions[account] = positions.get(account, 0) + change
        needs[account] = max(needs.get(account, 0), -positions[account])
    return [
        account_row(account, position=position, balance=balance, to_accumulate=max(needs[account] - balance, 0))
        | {"date": tomorrow}
        for account, position in sorted(positions.items())
        for balance in [view.market.balances.get(account, 0)]
        if view.owns(account) and (position or needs[account] > balance)
    ]


def _journal(view: View) -> list[Row]:
    return [
        account_row(posting.account, change=posting.change) | {"date": posting.day, "trade": posting.movement}
        for posting in view.market.postings
        if view.owns(posting.account) and not posting.account.is_cash
    ]


def _account_statement(view: View) -> list[Row]:
    balances, rows = net((one.account, one.change) for one in view.market.postings if one.day < view.day), []
    for day, name, account, change in view.market.postings:
        if day == view.day and view.owns(account) and not account.is_cash:
            balances[account] = balances.get(account, 0) + change
            rows.append(account_row(account, change=change, balance=balances[account]) | {"trade": name})
    return rows


def _today(*changes: str, with_open: bool = False) -> Callable[[View], list[Row]]:
    def rows(view: View) -> list[Row]:
        found = view.changed_today(*changes) + (view.movements(view.market.open.values()) if with_open else [])
        return [movement_row(one) for one in {one.id: one for one in found}.values()]

    return rows


def _changed(view: View) -> list[Row]:
    changes = [event for event in view.market.events if event.change in ("changed", "replaced", "guaranteed")]
    settled = {one.id for one in view.movements(view.market.movements.values()) if one.status == SETTLED}
    return [
        movement_row(view.market.movements[one.movement]) | {"change": one.detail}
        for one in changes
        if one.movement in settled
    ]


def _penalties(view: View) -> list[Row]:
    return [
        one._asdict() | {"date": one.day, "trade": one.movement, "amount": money(one.cents)}
        for one in view.market.penalties
        if not view.participant or view.market.movements[one.movement].involves(view.participant)
    ]


_STATE = "status reason (default) (defaulter)"
REPORTS: dict[str, tuple[str, str, Callable[[View], list[Row]]]] = {
    "outcomes": (*reports.OUTCOMES, reports.outcomes),
    "to-confirm": ("Settlement movements pending confirmation (§27)", f"{_MOVEMENT} awaiting by", _to_confirm),
    "confirmed": ("Confirmed settlement movements (§28)", _MOVEMENT, _confirmed),
    "positions": (
        "Aggregate settlement positions (§29)",
        f"date@ {ACCOUNT} position$ balance$ to_accumulate$",
        _positions,
    ),
    "journal": ("Consolidated journal of operations (§30)", f"date@ {ACCOUNT} change# trade", _journal),
    "summary": (
        "Detailed summary of securities transfers (§31)",
        f"{_MOVEMENT} {_STATE}",
        _today("settled", "postponed", "terminated"),
    ),
    "pending": (
        "Statement of operations pending processing (§32)",
        f"{_MOVEMENT} {_STATE}",
        _today("terminated", with_open=True),
    ),
    "account": ("Statement of securities account (§33)", f"{ACCOUNT} trade change# balance#", _account_statement),
    "balances": ("Balances on securities accounts (§34)", f"{ACCOUNT} balance#", reports.balances),
    "fails": (
        "Postponed and terminated settlement movements (§35)",
        f"{_MOVEMENT} {_STATE}",
        _today("postponed", "terminated"),
    ),
    "changed": ("Changed settlement movements (§36)", f"{_MOVEMENT} change", _changed),
    "penalties": ("Penalties (§160)", "date@ trade participant default amount$", _penalties),
    "history": (*reports.HISTORY, reports.history),
    "assets": (*reports.ASSETS, lambda view: reports.balances(view, with_cash=True)),
}


def report(name: str, view: View) -> Report:
    if name not in REPORTS:
        raise refusal(f"There is no report '{name}'.", choose_from(name, REPORTS), "report")
    title, names, rows = REPORTS[name]
    return listing(f"{title}, at the close of {view.day}" if view.market.day else title, names, rows(view))
