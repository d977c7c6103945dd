"""Opening, changing and closing securities accounts (part 2, Annex 2 §2.1)."""

import re
from collections.abc import Iterator, Mapping
from datetime import date

from stdnum import iban
from stdnum.ee import ik, registrikood

from ledger.problems import Problem, listed, refuse_any
from settlement.estonia import cover
from settlement.estonia.forms import COMMON, LEGAL, NATURAL, PARTICULARS
from settlement.estonia.links import link_of
from settlement.estonia.orders import DONE, WAITING, Order, against
from settlement.estonia.register import INCOME, WHOLE_ACCOUNT, Allocation, Folio, Register
from settlement.estonia.transfers import free_movement

_FORM = "Annex 2 §2.1"
_NEVER_CHANGE = {
    "account_category": "2.3.2.1", "designation": "2.3.2.1", "social_sec_no": "2.3.2.2", "owner_type": "2.3.2.2",
    "disposers": "2.3.2.3", "joint_owners": "2.3.2.3",
}  # fmt: skip


def _is_birth_date(text: str) -> bool:
    found = re.fullmatch(r"(\d\d?)\.(\d\d?)\.(\d{4})|(\d{4})-(\d\d)-(\d\d)", text)
    try:
        return bool(found and date(*map(int, found.group(3, 2, 1) if found[1] else found.group(4, 5, 6))))
    except ValueError:
        return False


def _faults(details: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Each field that Annex 2 would not take, and why."""
    category, owner, code = details["account_category"], details["owner_type"], details.get("social_sec_no", "")
    is_person, is_shared = owner == NATURAL and category != "nominee", category in ("joint", "co-owned")
    needed = [] if category == "temporary" else [*PARTICULARS, "social_sec_no", *["registry"] * (owner in LEGAL)]
    needed += ["forenames"] * is_person + ["designation"] * (category == "nominee")
    needed += ["notes"] * (details.get("registry", "").lower() == "other")
    yield from ((name, f"This account needs its {name}") for name in needed if name not in details)
    for name, applies in (
        ("forenames", owner == NATURAL), ("nationality", owner == NATURAL), ("category", owner in LEGAL),
        ("designation", category == "nominee"), ("disposers", is_shared), ("joint_owners", is_shared),
    ):  # fmt: skip
        if name in details and not applies:
            yield name, f"This kind of account and owner has no {name}"
    if is_shared and not ("disposers" in details or "joint_owners" in details):
        yield "joint_owners", "A shared account needs its other owners, as disposers or joint_owners"
    if category == "nominee" and {"N": NATURAL, "L": LEGAL[0]}.get(details.get("designation", ""), owner) != owner:
        yield "designation", f"A nominee account is N with the owner type {NATURAL}, or L with {LEGAL[0]}"
    if code and details.get("residence", "").lower() in ("estonia", "eesti", "ee") and category != "nominee":
        if is_person and not (ik.is_valid(code) or _is_birth_date(code)):
            yield "social_sec_no", f"'{code}' is neither an Estonian personal code nor a date of birth"
        if not is_person and not registrikood.is_valid(code):
            yield "social_sec_no", f"'{code}' is not an Estonian registry code"
    if re.match(r"[A-Z]{2}\d\d", account := details.get("bank_account", "")) and not iban.is_valid(account, False):
        yield "bank_account", f"'{account}' is not a valid IBAN"


def _checked(details: dict[str, str]) -> dict[str, str]:
    refuse_any(Problem(f"{cause} ({_FORM}).", "Put it right.", name) for name, cause in _faults(details))
    return details


def _details(order: Order) -> dict[str, str]:
    skipped = {*COMMON, "folio", "client"} - {"notes"}
    return {name: value for name, value in order.values.items() if name not in skipped}


def open_account(register: Register, order: Order) -> None:
    """An account that the register took over without its details gets them here."""
    if order["account_category"] != "temporary":
        register.operator(order.by, "broker")
    elif order.by in register.agents:
        raise against("2.1.2", "Only an issuer asks for a temporary account", "Name the issuer.", "broker")
    details = _checked(_details(order))
    bare = [one for one in register.named(order["client"]) if not (one["owner_type"] or one.closed)]
    if bare and bare[0].operator == order.by and order["account_category"] != "pledgee":
        folio, bare[0].details = bare[0], bare[0].details | details
        folio.names.append(order.reference)
    else:
        folio = register.open_folio(order.by, details, order["client"], order.reference)
    folio.client, order.reason = order["client"], f"§2.1.3: account {folio.number}"


def change_account(register: Register, order: Order) -> None:
    folio, new = register.own_folio(order, "folio"), _details(order)
    if not folio["owner_type"]:
        raise against("2.3.1", f"Account {folio} has no details yet", "Give them with `open-account`.", "folio")
    for name, section in _NEVER_CHANGE.items():
        if new.get(name, folio[name]) != folio[name]:
            remedy = "Open a new account, and transfer the securities to it."
            raise against(section, f"The {name} of account {folio} never changes", remedy, name)
    folio.details = _checked(folio.details | new)


def open_business(register: Register, folio: Folio) -> list[str]:
    """The transfers and contributions that still need the account."""
    names = [
        name
        for name in (*register.market.open, *register.provisional)
        if any(one.folio == folio.number for one in register.transfers[name].allocations)
        or any(side.account == folio.number for _, side in register.market.movements[name].sides)
    ]
    return names + [
        name.partition("@")[0] for name, one in register.freezes.items() if one.pledgee == folio.number and one.quantity
    ]


def _check_not_interim(folio: Folio, column: str) -> None:
    if link_of(folio.number):
        raise against("Annex 2 §2.4.1", f"{folio} is an interim account, and stays open", "Name another.", column)


def close_account(register: Register, order: Order) -> None:
    folio = register.own_folio(order, "folio")
    _check_not_interim(folio, "folio")
    if held := register.holdings(folio):
        raise against("2.4.2", f"Account {folio} still holds {listed(held)}", "Transfer them first.", "folio")
    if names := open_business(register, folio):
        raise against("2.4.2", f"Account {folio} is needed for {listed(names)}", "Finish that first.", "folio")
    folio.closed = register.today


def income(register: Register, order: Order) -> None:
    """§2.4.3: what is due to a closed account goes to another of its holder's, or else where the issuer says."""
    folio, detail = register.folio(order, "folio", may_be_closed=True), ""
    if folio.closed:
        others = [
            one
            for one in register.folios.values()
            if not one.closed and one["account_category"] != "pledgee"
            if (folio["social_sec_no"] and one["social_sec_no"] == folio["social_sec_no"])
            or (folio.client and one.client == folio.client)
        ]
        if not (others or order["folio_in"]):
            cause = f"Account {folio} is closed, and its holder has no other"
            raise against("2.4.3", cause, "Give the account that the issuer names.", "folio_in")
        detail, folio = f"account {folio} is closed", others[0] if others else register.folio(order, "folio_in")
    cover.check_can_receive(folio, "folio")
    credit = Allocation(order.key, folio.number, order.whole())
    movement = free_movement(register, order, INCOME, "2.4.3", order["isin"], credit)
    cover.effect(register, movement, "2.4.3", detail)


def move_account(register: Register, order: Order) -> None:
    """§3.5.2, §2.2.3: nothing moves until the new operator accepts."""
    folio = register.own_folio(order, "folio_out")
    _check_not_interim(folio, "folio_out")
    cover.check_disposer(folio, order)
    register.operator(order["broker_in"], "broker_in")
    _check_movable(register, folio)
    order.status, order.reason = WAITING, f"§3.5.2: it waits for {order['broker_in']} to accept"


def _check_movable(register: Register, folio: Folio) -> None:
    for isin, size in register.holdings(folio).items():
        cover.check_free(register, folio, isin, size, on_pledge="4.3.1")
    if names := open_business(register, folio):
        raise against("3.5.5", f"Account {folio} is needed for {listed(names)}", "Finish that first.")


def accept_move(register: Register, acceptance: Order, order: Order) -> None:
    if acceptance.by != order["broker_in"]:
        raise against("3.5.4", f"Only {order['broker_in']} can accept {order.reference}", "", "broker")
    if not acceptance["folio_in"]:
        raise against("Annex 2 §2.5.2", "The account to be credited is missing", "Fill it in.", "folio_in")
    source, target = register.folio(order, "folio_out"), register.own_folio(acceptance, "folio_in")
    if source is target:
        raise against("3.5.5", f"Account {source} is on both sides", "Name the new account.", "folio_in")
    cover.check_can_receive(target, "folio_in")
    _check_movable(register, source)
    for number, (isin, size) in enumerate(register.holdings(source).items(), 1):
        sides = Allocation(order.key, source.number, -size), Allocation(acceptance.key, target.number, size)
        cover.effect(
            register, free_movement(register, order, WHOLE_ACCOUNT, "3.5.2", isin, *sides, suffix=f"-{number}"), "3.5.5"
        )
    source.closed = register.today
    order.status, order.reason = DONE, f"§3.5.5: account {source} was moved to {target}, and closed"
