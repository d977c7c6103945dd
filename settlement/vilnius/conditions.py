"""From trading results to confirmed movements (§37-54), and when these are terminated or postponed (§55-63)."""

from collections.abc import Mapping
from datetime import date, datetime, time

from charts.calendars import Calendar
from ledger.problems import listed, refusal
from settlement.market import CASH, PENDING, SECURITIES, TERMINATED, Market, Movement, Side
from settlement.vilnius.kinds import CENTRAL, MANUAL, OFFERS

# The times on day S-1.
APPLY_BY, CHANGE_BY, CONFIRM_BY = time(15), time(15, 30), time(16)
CATEGORIES = ("main", "client", "own", "market-maker", "issuer")
TERMINATE = "terminate"
# §62, §63: business days from S until a central-market movement is terminated, by its default.
CENTRAL_DAYS = {SECURITIES: 10, CASH: 3}

# Annex 1: securities custodian, general account and cash custodian, by Exchange member and owner category.
Standard = Mapping[tuple[str, str], tuple[str, str, str]]


def side_for(
    standard: Standard, member: str, category: str = "", securities_custodian: str = "", cash_custodian: str = ""
) -> Side:
    """§38, §41: the order's clearing info where it has any, and otherwise the standard conditions."""
    usual = standard.get((member, category)) or standard.get((member, "main")) or (member, "", member)
    account = usual[1] if securities_custodian in ("", usual[0]) else ""
    return Side(
        member, securities_custodian or usual[0], cash_custodian or usual[2], account, category=category, standard=usual
    )


def deadline(calendar: Calendar, movement: Movement, at: time) -> datetime:
    return datetime.combine(calendar.add(movement.due, -1), at)


def last_day(calendar: Calendar, settlement_date: date, kind: str, default: str = SECURITIES) -> date:
    """The day on which a movement that still fails is terminated. Outside the central market that is S+2 (§61)."""
    return calendar.add(settlement_date, CENTRAL_DAYS[default] if kind == CENTRAL else 2)


def _check_pending(movement: Movement) -> None:
    if movement.status != PENDING:
        raise refusal(f"{movement.id} is already {movement.status}.", "Nothing more can be done with it.")


def _check_time(calendar: Calendar, movement: Movement, now: datetime, at: time, what: str, paragraph: str) -> None:
    _check_pending(movement)
    if now > (last := deadline(calendar, movement, at)):
        raise refusal(f"It is too late to {what} {movement.id}: §{paragraph} allows it until {last:%H:%M on %Y-%m-%d}.")


def _sides_of(movement: Movement, participant: str) -> list[Side]:
    """The sides that it settles, or else those that would fall back on it (§51)."""
    sides = [side for _, side in movement.sides if participant in side.custodians] or [
        side for _, side in movement.sides if participant in (side.standard[0], side.standard[2])
    ]
    if not sides:
        raise refusal(f"{participant} does not settle {movement.id}.", "Name one of its securities or cash custodians.")
    return sides


def change(
    market: Market, calendar: Calendar, now: datetime, movement: Movement, by: str, side_name: str, **new: str
) -> None:
    """§42-46: the cash custodian may change only `cash_custodian`, and the securities custodian all else."""
    _check_time(calendar, movement, now, CHANGE_BY, "change", "42")
    side = dict(movement.sides)[side_name]
    for name in new:
        holder, paragraph = (side.cash_custodian, 45) if name == "cash_custodian" else (side.securities_custodian, 44)
        if by != holder:
            raise refusal(
                f"{by} may not change the {name.replace('_', ' ')} of {movement.id}: only {holder} may (§{paragraph})."
            )
    if by in side.confirmed:
        raise refusal(f"{by} has confirmed {movement.id}, and that is irrevocable (§48).")
    for name, value in ({"account": ""} | new if "securities_custodian" in new else new).items():
        setattr(side, name, value)
    # Whoever takes on a new part confirms for it anew.
    side.confirmed = [name for name in side.confirmed if name not in new.values()]
    changes = listed(f"{name.replace('_', ' ')} to {value}" for name, value in new.items())
    detail = f"{by} set the {side_name}'s {changes}"
    market.note(now.date(), movement, "changed", "45" if list(new) == ["cash_custodian"] else "44", detail)


def withhold(movement: Movement, participant: str) -> None:
    """The participant will not confirm until it says so."""
    sides = _sides_of(movement, participant)
    if movement.status != PENDING or any(participant in side.confirmed for side in sides):
        raise refusal(f"{participant} has confirmed {movement.id}, and that is irrevocable (§48).")
    for side in sides:
        side.withheld.append(participant)


def confirm(market: Market, now: datetime, movement: Movement, participant: str) -> None:
    _check_pending(movement)
    for side in _sides_of(movement, participant):
        side.withheld = [name for name in side.withheld if name != participant]
        if participant not in side.confirmed:
            side.confirmed.append(participant)
            market.note(now.date(), movement, "confirmed", "48", f"confirmed by {participant}")


def awaited(movement: Movement) -> list[tuple[str, str]]:
    """Who must still confirm, and whether the lack would be a default of securities or of cash.

    Whoever delivers must confirm. That covers its receiving too (§49, §50), and a receiver under the standard
    conditions need not confirm at all (§52, §53).
    """
    seller, buyer = movement.seller, movement.buyer
    needed = [(seller, seller.securities_custodian, SECURITIES), (buyer, buyer.cash_custodian, CASH)]
    needed += [(seller, seller.cash_custodian, SECURITIES)] * (seller.cash_custodian != seller.standard[2])
    needed += [(buyer, buyer.securities_custodian, CASH)] * (buyer.securities_custodian != buyer.standard[0])
    # §157: an offer's payment in securities is a delivery too.
    needed += [(buyer, buyer.securities_custodian, CASH)] * bool(movement.payment_quantity)
    return list(dict.fromkeys((name, default) for side, name, default in needed if name not in side.confirmed))


def defaulters(movement: Movement, is_late: bool) -> dict[str, str]:
    """Who failed today, and in what. Both sides may have failed to confirm."""
    found = {movement.defaulter: movement.default} if movement.defaulter else {}
    for name, default in awaited(movement) if found and is_late else ():
        found.setdefault(name, default)
    return found


def failure(movement: Movement, is_late: bool) -> str:
    if is_late:
        return f"{listed(defaulters(movement, is_late))} did not confirm in time"
    return f"{movement.default} default of {movement.defaulter}"


def _confirm_on_time(market: Market, now: datetime, movement: Movement) -> None:
    for name, default in awaited(movement):
        if name not in (movement.seller if default == SECURITIES else movement.buyer).withheld:
            confirm(market, now, movement, name)


def cut_off(market: Market, now: datetime, movement: Movement, for_day: date) -> None:
    """§47, §51: all who do not withhold confirm, and an ad hoc custodian who has not gives way to the standard one."""
    _confirm_on_time(market, now, movement)
    for name, side in movement.sides:
        custodian, account, payer = side.standard
        replaced = [
            one
            for one, usual in zip(side.custodians, (custodian, payer), strict=True)
            if one not in (usual, *side.confirmed)
        ]
        if side.securities_custodian in replaced:
            side.securities_custodian, side.account = custodian, account
        if side.cash_custodian in replaced:
            side.cash_custodian = payer
        if replaced:
            market.note(
                now.date(),
                movement,
                "replaced",
                "51",
                f"{replaced[0]} did not confirm; the {name}'s standard conditions apply",
            )
    _confirm_on_time(market, now, movement)
    if not awaited(movement) and movement.cleared_for is None:
        movement.cleared_for = for_day


def apply(
    market: Market, calendar: Calendar, now: datetime, movement: Movement, member: str, to: date | None = None
) -> None:
    """A party's application to terminate, or to postpone to a day. It takes effect when the other's agrees (§57)."""
    _check_time(calendar, movement, now, APPLY_BY, "postpone" if to else "terminate", "57")
    if member not in (movement.seller.member, movement.buyer.member):
        raise refusal(f"{member} is not a party to {movement.id}.", "Name its seller or its buyer.")
    if movement.kind in OFFERS:
        raise refusal(f"The parties cannot terminate or postpone {movement.id}, which is part of an offer (§55).")
    last = last_day(calendar, movement.settlement_date, MANUAL)
    if to and (movement.kind != MANUAL or not movement.due < to <= last or not calendar.is_open(to)):
        raise refusal(f"Only a manual trade can be postponed, and only to a business day up to S+2, {last} (§56).")
    wish = str(to or TERMINATE)
    movement.applications.append((member, wish))
    if not all((side.member, wish) in movement.applications for _, side in movement.sides):
        market.note(
            now.date(),
            movement,
            "applied",
            "57",
            f"{member} asks to {'postpone' if to else wish}; the other party has not",
        )
    elif to:
        movement.postponed_to, movement.applications = to, []
        market.note(now.date(), movement, "postponed", "59", f"postponed to {to} by both parties")
    else:
        market.finish(now.date(), movement, TERMINATED, "59", "terminated by both parties")
