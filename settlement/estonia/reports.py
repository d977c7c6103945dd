"""What the register tells its operators."""

from collections.abc import Callable, Iterator
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from ledger.problems import choose_from, listed, refusal
from ledger.queries.report import Report, Row, listing
from ledger.values import money, value_in_cents
from settlement import reports
from settlement.estonia import freezes, notices, subscriptions
from settlement.estonia.forms import FIELDS, FORMS
from settlement.estonia.orders import DONE, UNMATCHED, Order, form_of
from settlement.estonia.register import ISSUE, REDEMPTION, VOTING, Folio, Register
from settlement.estonia.schedule import SCHEDULE


class View(NamedTuple):
    """The register as one operator sees it (§2.2.1), or with none as the registrar does."""

    register: Register
    operator: str = ""

    @property
    def of_market(self) -> reports.View:
        return reports.View(self.register.market, self.register.calendar, self.operator)

    def sees(self, *names: str) -> bool:
        return not self.operator or self.operator in names

    @property
    def folios(self) -> list[Folio]:
        return [folio for folio in self.register.folios.values() if self.sees(folio.operator)]


def state_of(register: Register, order: Order) -> tuple[str, str]:
    """Its status, and the reason."""
    if order.status == UNMATCHED:
        return order.status, notices.why_unmatched(register, order)
    if order.status == DONE and order.movements and order.kind != "move-account":
        movement = register.market.movements[order.movements[-1]]
        is_cleared = movement.id in register.market.open and register.transfers[movement.id].cleared
        status = "provisional" if movement.id in register.provisional else "cleared" if is_cleared else movement.status
        return "returned" if len(order.movements) > 1 else status, movement.reason
    return "standing" if freezes.standing(register, order) else order.status, order.reason


def _orders(view: View) -> Iterator[Row]:
    for order in view.register.orders.values():
        named = (order[name] for name in ("counter_party", "broker_in", "member"))
        if view.sees(order.by, *named) or order.by not in view.register.agents:
            status, reason = state_of(view.register, order)
            yield {
                "id": order.key, "date": order.entered, "order": order.kind, "reference": order.reference,
                "broker": order.by, "isin": order["isin"], "quantity": order.whole() or None, "status": status,
                "reason": reason, "fields": "; ".join(f"{name}={value}" for name, value in order.values.items()),
            }  # fmt: skip


def _folio_row(folio: Folio) -> Row:
    return {"folio": folio.number, "name": listed(folio.names[:1]), "holder": folio.holder, "operator": folio.operator}


def _accounts(view: View) -> Iterator[Row]:
    for folio in view.folios:
        status = f"closed on {folio.closed}" if folio.closed else "open" if folio["surname"] else "open, no details"
        details = "; ".join(f"{name}={value}" for name, value in folio.details.items())
        yield _folio_row(folio) | {"category": folio["account_category"], "status": status, "details": details}


def _holdings(view: View) -> Iterator[Row]:
    market = view.register.market
    for account, held in sorted(market.balances.items()):
        if held and not account.is_cash and view.sees(account.participant):
            sizes = {"held": held, "frozen": market.frozen.get(account, 0), "free": market.free(account)}
            yield _folio_row(view.register.folios[account.name]) | {"isin": account.asset} | sizes


def _freezes(view: View, kind: str = "") -> Iterator[Row]:
    folios = view.register.folios
    for name, one in view.register.freezes.items():
        operators = [folios[number].operator for number in (one.folio, one.pledgee) if number]
        if (one.quantity or not one.isin) and kind in ("", one.kind) and view.sees(*operators):
            yield _folio_row(folios[one.folio]) | {
                "reference": name.partition("@")[0], "kind": one.kind, "isin": one.isin,
                "quantity": one.quantity or None,
                "pledgee": one.pledgee and str(folios[one.pledgee]), "consented": one.consented or None,
            }  # fmt: skip


def _positions(view: View, of_members: bool) -> Iterator[Row]:
    for one in view.register.positions:
        if bool(one.member) == of_members and view.sees(one.agent, one.member):
            kroons = (money(one.cents) * notices.KROONS_TO_A_EURO).quantize(Decimal("0.01"), ROUND_HALF_UP)
            yield one._asdict() | {"date": one.day, "amount": money(one.cents), "kroons": kroons}


def _fund_deals(view: View) -> Iterator[Row]:
    for movement in view.of_market.movements(view.register.market.movements.values()):
        if movement.kind in (ISSUE, REDEMPTION):
            transfer = view.register.transfers[movement.id]
            folio = view.register.folios[transfer.allocations[0].folio]
            figures = {"price": transfer.price, "remainder": money(transfer.remainder)}
            yield reports.movement_row(movement) | _folio_row(folio) | figures


def _subscribers(view: View) -> Iterator[Row]:
    for offer in (one for one in view.register.orders.values() if one.kind == "circular"):
        for order in subscriptions.listed_for(view.register, offer):
            if view.sees(order.by):
                yield _folio_row(view.register.folios[order.concerns[1]]) | {
                    "circular": offer.reference, "isin": offer["isin"], "date": order.entered,
                    "quantity": order.whole(),
                    "amount": money(value_in_cents(order.whole(), offer.decimal("price"))) if offer["price"] else None,
                }  # fmt: skip


def schedule() -> Report:
    rows = [{"time": f"{act.at:%H:%M}", "section": act.section, "act": act.act} for act in SCHEDULE]
    return listing("The data processing schedule (Annex 1)", "time section act", rows)


def forms(kind: str = "") -> Report:
    """The orders, or one order's fields."""
    if not kind:
        rows = [{"order": name, "section": form.section, "title": form.title} for name, form in FORMS.items()]
        return listing("Orders to the Estonian register", "order section title", rows)
    form = form_of(kind)
    fields = [
        {"field": name, "required": "yes" * (name in form.required)}
        | {"meaning": ". ".join(filter(None, (FIELDS[name].hint, ", ".join(FIELDS[name].choices))))}
        for name in form.fields
    ]
    return listing(f"{form.title} (§{form.section})", "field required meaning", fields)


_FOLIO = "folio name holder operator"
REPORTS: dict[str, tuple[str, str, Callable[[View], Iterator[Row] | list[Row]]]] = {
    "outcomes": (*reports.OUTCOMES, lambda view: reports.outcomes(view.of_market)),
    "orders": ("Orders", "date@ order reference broker isin quantity# status reason (fields)", _orders),
    "accounts": ("Securities accounts", f"{_FOLIO} category status (details)", _accounts),
    "holdings": ("Holdings", f"{_FOLIO} isin held# frozen# free#", _holdings),
    "freezes": ("Pledges and freezes", f"reference kind {_FOLIO} isin quantity# pledgee consented#", _freezes),
    "positions": (
        "Net positions put to settlement agents (§3.3.11)",
        "date@ chapter member capacity agent amount$ kroons$ answer",
        lambda view: _positions(view, True),
    ),
    "amounts": (
        "Settlement amounts (§3.1.1.2)",
        "date@ chapter agent amount$ kroons$",
        lambda view: _positions(view, False),
    ),
    "funds": (
        "Fund units issued and redeemed (part 5)",
        "trade kind folio name isin quantity# price$ amount$ remainder$ status date@ (reason)",
        _fund_deals,
    ),
    "subscribers": ("Subscription lists (§6.5)", f"circular isin date@ {_FOLIO} quantity# amount$", _subscribers),
    "voters": ("Persons with voting rights (§7.1.3)", f"isin {_FOLIO} quantity#", lambda view: _freezes(view, VOTING)),
    "history": (*reports.HISTORY, lambda view: reports.history(view.of_market)),
    "assets": (*reports.ASSETS, lambda view: reports.balances(view.of_market, with_cash=True)),
}


def report(name: str, view: View) -> Report:
    if name not in REPORTS:
        raise refusal(f"There is no report '{name}'.", choose_from(name, REPORTS), "report")
    title, names, rows = REPORTS[name]
    return listing(title, names, list(rows(view)))
