"""Once all is delivered: holdings, money and every day of VPJUD.DBF against the truth."""

from collections import Counter, defaultdict
from datetime import date

from dbfread import DBF

from tests.year.facts import DIFFERENCES, FEES, PERSONAL, TAX, Account, Movement, Offset, at_bank, opposite, total
from tests.year.oracle import GENERAL, cents, described, read_book, subsets
from tests.year.terminal import Failure
from tests.year.world import GROUPS

_CLIENTS = {group: client for client, group in GROUPS.items()} | {0: ""}


def audit(world, clerk, uncertain_until):
    terminal, truth = clerk.terminal, world.balances(date.max)
    if clerk.tray or clerk.approvals:
        raise Failure("a refusal with no way out", ", ".join(paper.name for paper in clerk.tray))
    if clerk.breaks:
        raise Failure("a break with no way out", "; ".join(f"{row['id']} {row['cause']}" for row in clerk.breaks))
    clients = {account: size for account, size in truth.items() if account.number not in (FEES, DIFFERENCES, TAX)}
    _same("the last balances are wrong", read_book(terminal), clients)
    if still_open := terminal.report("operations"):
        raise Failure("an operation never ends", str(still_open))
    _check_bank(terminal, truth)
    _check_clients(world, clerk, truth)
    terminal.must("reconcile", "--as-of", clerk.today)
    if world.banked:
        terminal.must("cash", "reconcile", "--as-of", clerk.today)
    terminal.must("verify")
    terminal.must("export", "vpjud", "--from", world.opening, "--to", clerk.today, "--output", "VPJUD.DBF")
    terminal.must("check", "vpjud", "VPJUD.DBF")
    records = list(DBF("VPJUD.DBF", encoding="ascii"))
    _check_suspensions(world, records)
    _check_days(world, records, _timeline(world, clerk, uncertain_until), _unadjusted(world, clerk))
    securities = {account: size for account, size in truth.items() if account.asset != "EUR"}
    _same(
        "VPJUD.DBF does not add up to the truth",
        total(one for record in records for one in _effects(record)),
        securities,
    )


def _same(kind, book, truth):
    if differences := total([*book.items(), *opposite(truth.items())]):
        raise Failure(kind, described(differences))


def _check_bank(terminal, truth):
    """The bank holds each client's money and the firm's, which is what it has earned and gained."""
    rows = [(row, cents(row["credit"]) - cents(row["debit"])) for row in terminal.report("cash", "accounts")]
    book = {row["activity"]: -size for row, size in rows if row["account"] == "bank"}
    _same("the bank's money is wrong", book, at_bank(truth.items()))
    _same(
        "the firm's earnings are wrong",
        total(
            (row["account"], size)
            for row, size in rows
            if row["account"] in (FEES, DIFFERENCES, TAX, "disputed", "unowned")
        ),
        total((one.number, size) for one, size in truth.items() if one.number in (FEES, DIFFERENCES, TAX)),
    )


def _check_clients(world, clerk, truth):
    """Each client's tax and name, and that no claim is left."""
    report = clerk.terminal.report
    rows = report("cash", "tax", "--from", world.opening, "--to", clerk.today)
    _same(
        "the tax withheld is wrong",
        total((row["client"], cents(row["tax"])) for row in rows),
        total((one.client, size) for one, size in truth.items() if one.number == TAX),
    )
    if wrong := [row for row in report("clients", "list") if row["name"] != world.names[row["client"]]]:
        raise Failure("a client's name is wrong", str(wrong))
    if unpaid := [row for row in report("events", "claims") if row["status"] != "paid"]:
        raise Failure("a claim that nobody owes", str(unpaid))


def _unadjusted(world, clerk):
    """The days on which an event stood in its security without differences that were booked later."""
    spans = []
    for event in (event for event in world.events if event.ratio):
        owners = [
            day for fact, day in clerk.dated.items() if fact.day <= event.owned_on and _names_an_owner(fact, event)
        ]
        spans.append((event.isin, event.paid, max([event.paid, *owners, *clerk.adjusted[event.isin]])))
    return spans


def _names_an_owner(fact, event):
    is_from_243 = any((account.number, account.asset) == ("243", event.isin) for account, _ in fact.effects)
    return is_from_243 and (fact.counts_from or fact.day) <= event.record


def _effects(record):
    for side, sign in (("D", -1), ("K", 1)):
        client = _CLIENTS[record[f"{side}_SAVIGK"]]
        yield Account(record[f"{side}_SN"], record[f"{side}_VT"], record["VPISIN"], client), sign * record["KIEKIS"]


def _check_suspensions(world, records):
    """§47: only a deal that has failed ever enters 244."""
    failed = set()
    for status in (status for status in world.statuses if status.code == "PENF"):
        rest, other = abs(status.movement.quantity), status.facts[0].part
        part = abs(other.end.quantity) if other else 0
        failed |= {(status.movement.isin, size) for size in (rest, part, rest + part)}
    for record in records:
        if "244" in (record["D_SN"], record["K_SN"]) and (record["VPISIN"], record["KIEKIS"]) not in failed:
            raise Failure("a deal that never failed was suspended", str(dict(record)))


def _timeline(world, clerk, uncertain_until):
    """What each day surely adds, and what may or may not stand between two days because its own was closed."""
    sure, maybe = defaultdict(list), []
    errors = {fact for paper in clerk.taken.values() for fact in paper.facts if not fact.true}
    for fact in (*world.facts, *errors):
        if fact in clerk.reversed_on:
            sure[clerk.dated[fact]] += fact.effects
            sure[clerk.reversed_on[fact]] += opposite(fact.effects)
        elif not fact.true:
            stray = [(world.outside(fact.activity, fact.isin), -fact.quantity)]
            maybe.append((fact.day, uncertain_until.get(fact, fact.day), stray))
        elif fact in clerk.dated and not isinstance(fact, Movement | Offset):
            sure[max(clerk.dated[fact], clerk.reversed_on.get(fact.replaces, date.min))] += fact.effects
        else:
            until = max(uncertain_until.get(fact, fact.day), clerk.dated.get(fact, fact.day))
            sure[until] += fact.effects
            maybe.append((fact.day, until, fact.effects))
    return sure, maybe


def _check_days(world, records, timeline, unadjusted):
    """Each day's holdings, and Annex 1's two totals on each record."""
    (sure, maybe), by_day = timeline, defaultdict(list)
    for record in records:
        by_day[record["DATA"]].append(record)
    book, truth = Counter(), Counter()
    for day in sorted({*by_day, *sure}):
        book.update(total(effect for record in by_day[day] for effect in _effects(record)))
        truth.update(total(sure[day]))
        for account in {*book, *truth}:
            over = book[account] - truth[account]
            is_unadjusted = any(isin == account.asset and first <= day < until for isin, first, until in unadjusted)
            if over and account.number in (*PERSONAL, *GENERAL) and not is_unadjusted:
                open_ = [total(effects).get(account, 0) for first, until, effects in maybe if first <= day < until]
                if not any(sum(some) == over for some in subsets([size for size in open_ if size])):
                    raise Failure("a past day of VPJUD.DBF is wrong", f"on {day}{described({account: over})}")
        personal = total((one.asset, size) for one, size in book.items() if one.number in PERSONAL)
        issued = total(
            (one.asset, -size) for one, size in book.items() if one.number == ("20" if world.issuer else "21")
        )
        for record in by_day[day]:
            if (record["LIKUTIS_DP"], record["EMISIJA"]) != (
                personal.get(record["VPISIN"], 0),
                issued.get(record["VPISIN"], 0),
            ):
                raise Failure("a total in VPJUD.DBF is wrong", str(dict(record)))
