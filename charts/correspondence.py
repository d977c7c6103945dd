"""The correspondence table: every operation, its steps, and each step's debits and credits (§32-83).

A row is: step, the step before it, paragraph, securities entries, cash entries. `charts.rules.Leg` gives the notation.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from charts.accounts import DEBT_KINDS, INTERMEDIARY, ISSUER, ROLES
from charts.rules import START, Leg, Operation, Pair, Step, pairs

BROKER, REGISTER = (INTERMEDIARY,), (ISSUER,)
DEBT, SAVINGS = DEBT_KINDS, ("savings-note",)

# The cash side of a purchase.
RESERVE, RELEASE = "free:client > reserved:client", "reserved:client > free:client"
COMMIT, PREPAY = "reserved:client > paying:client", "free:client > paying:client"
PAY, REFUND = "paying:client > bank", "paying:client > free:client"
# The cash side of a sale.
EXPECT, FORGO = "market > expected:client", "expected:client > market"
AWAIT, ABANDON = "expected:client > receiving:client", "receiving:client > market"
COLLECT = "bank > market, receiving:client > free:client"
CREDIT = "bank > free:client"
# The proceeds of a forced sale are the creditor's (§46).
IMPOUND = "bank > market, receiving:client > blocked:client"
# A buyer pays a seller. `due` stands between the firm's money and its clients', and otherwise falls away.
PASS = "free:counterparty > due@other, due > free:client"
# The firm bears a difference, or gains it.
BEAR, GAIN = "differences@own > due@own", "due@own > differences@own"


def _step(name: str, after: str, paragraph: str, entries: str, cash: str = "", partial: bool = False) -> Step:
    return Step(name, after, paragraph, pairs(entries), pairs(cash), partial)


def _charging(operation: Operation) -> Operation:
    """Commission follows a purchase's money until that is paid, and comes out of a sale's proceeds."""
    pays = Leg.parse("free:client") in (pair.debit for pair in operation.first.cash)

    def charges(step: Step) -> Iterator[Pair]:
        for debit, credit in step.cash:
            if pays and credit.account != "bank":
                yield Pair(debit, credit)
            elif pays or credit.account in ("free", "blocked"):
                yield from (Pair(debit if pays else credit, Leg.parse("due")), *pairs("due@own > fees@own"))

    steps = tuple(replace(step, charges=tuple(charges(step))) for step in operation.steps)
    return replace(operation, steps=steps) if operation.legs else operation


def _single(
    name: str, title: str, paragraph: str, entries: str, roles: tuple[str, ...] = ROLES, cash: str = ""
) -> Operation:
    """An operation of one step: `settle` where a statement orders it, `record` where the firm's own papers do."""
    step = _step("record", START, paragraph, entries, cash)
    return Operation(name, title, (replace(step, name="settle") if step.needs_statement else step,), roles)


def _purchase(reserve: str, pending: str, execution: str, holding: str, ended: str, cancelled: str) -> tuple[Step, ...]:
    deliver = f"{reserve}:client > {holding}"
    withdraw = f"{reserve}:client > {execution}"
    return (
        _step("trade", START, "43", f"{pending} > {reserve}:client", RESERVE),
        _step("prepare", "trade", "44", f"{execution} > {pending}", COMMIT),
        _step("settle", "prepare", "45", f"{deliver}, 21 > {execution}", PAY),
        _step("suspend", "prepare", "47", f"244 > {execution}"),
        _step("cure", "suspend", "48*", f"{deliver}, 21 > 244", PAY),
        _step("terminate", "suspend", ended, f"{reserve}:client > 244", REFUND),
        _step("cancel", "trade", "50*", f"{execution} > {pending}, {withdraw}", RELEASE),
        _step("cancel", "prepare", cancelled, withdraw, REFUND),
    )


def _as_sale(purchase: tuple[Step, ...]) -> tuple[Step, ...]:
    """A sale posts a purchase's entries the other way round, and waits for money instead of paying it."""
    cash = {RESERVE: EXPECT, RELEASE: FORGO, COMMIT: AWAIT, PAY: COLLECT, REFUND: ABANDON, "": ""}
    mirrored = {pairs(paying): pairs(receiving) for paying, receiving in cash.items()}
    return tuple(
        replace(step, entries=tuple(Pair(credit, debit) for debit, credit in step.entries), cash=mirrored[step.cash])
        for step in purchase
    )


def _central(pending: str, holding: str = "current") -> tuple[Step, ...]:
    return _purchase("234", pending, "2231", holding, "49*", "50*")


def _block(pending: str, ended: str = "49") -> tuple[Step, ...]:
    return _purchase("231", pending, "2232", "current", ended, "50")


def _citing(paragraph: str, steps: tuple[Step, ...]) -> tuple[Step, ...]:
    return tuple(replace(step, paragraph=f"{step.paragraph} {paragraph}") for step in steps)


def _tender(pending: str) -> tuple[Step, ...]:
    """§52, §53: a block trade in the tender-offer nature of account, which the parties cannot cancel."""
    return tuple(
        replace(step, entries=tuple(Pair(*(leg._replace(place="tender") for leg in pair)) for pair in step.entries))
        for step in _citing("52", _block(pending, ended="49 53"))
        if step.name != "cancel"
    )


def _custody(pending: str, execution: str, consent: str) -> tuple[Step, ...]:
    return (
        _step("order", START, "57", f"{pending} > 232:client", RESERVE),
        _step("prepare", "order", consent, f"{execution} > {pending}", COMMIT),
        _step("settle", "prepare", "60", f"232:client > current, 21 > {execution}", PAY),
        _step("suspend", "prepare", "47", f"244 > {execution}"),
        _step("cure", "suspend", "48*", "232:client > current, 21 > 244", PAY),
        _step("terminate", "suspend", "49*", "232:client > 244", REFUND),
        _step("annul", "order", "61", f"232:client > {pending}", RELEASE),
    )


def _deal(name: str, title: str, market: Literal["", "central", "block"], steps: tuple[Step, ...]) -> Operation:
    return Operation(name, title, _as_sale(steps) if name.endswith("-sell") else steps, BROKER, market)


def _forced_sale(name: str, title: str, holding: str) -> Operation:
    sale = _deal(name, title, "central", _citing("46", _central("2221", holding)))
    steps = (replace(step, cash=pairs(IMPOUND)) if step.cash == pairs(COLLECT) else step for step in sale.steps)
    return replace(sale, steps=tuple(steps))


def _dispute(name: str, title: str, held: str, **endings: str) -> Operation:
    steps = (_step(ending.rstrip("_"), "hold", "", "", cash) for ending, cash in endings.items())
    return Operation(name, title, (_step("hold", START, "", "", held), *steps), arises=True)


def _firm_subscription(paid: str, issued: str) -> tuple[Step, ...]:
    return (_step("pay", START, paid, "2214 > current", PREPAY), _step("settle", "pay", issued, "general > 2214", PAY))


_CONDITIONAL_SUBSCRIPTION = (
    _step("pay", START, "42.1", "2214 > 236:client", PREPAY),
    _step("settle", "pay", "42.2", "236:client > current, general > 2214", PAY),
    _step("fail", "pay", "42.3", "236:client > 2214", REFUND),
)

# fmt: off
_TABLE = (
    _single("opening", "Opening balance", "34 36*", "general > current"),

    _deal("central-buy", "Purchase on the central market", "central", _central("2211")),
    _deal("central-sell", "Sale on the central market", "central", _central("2221")),
    _deal("block-buy", "Purchase in a block trade", "block", _block("2212")),
    _deal("block-sell", "Sale in a block trade", "block", _block("2222")),
    _deal("public-sale-buy", "Purchase in a public sale", "block", _citing("56", _block("2212"))),
    _deal("public-sale-sell", "Sale in a public sale", "block", _citing("56", _block("2222"))),
    _forced_sale("pledged-sell", "Forced sale of pledged securities", "121:client"),
    _forced_sale("seized-sell", "Forced sale of seized securities", "122:client"),

    Operation("tender-deposit", "Deposit for a tender offer", (
        _step("order", START, "51.1", "233:client > 2225"),
        _step("settle", "order", "51.2", "current > 233:client, 2225 > 21, 21@tender > current@tender"),
        _step("cancel", "order", "51.1*", "2225 > 233:client"),
    ), BROKER),
    _deal("tender-buy", "Purchase in a tender offer", "block", _tender("2212")),
    _deal("tender-sell", "Sale in a tender offer", "block", _tender("2222")),
    _single("tender-return", "Return from a tender offer", "54", "current@tender > 21@tender, 21 > current", BROKER),

    _deal("custody-central-buy", "Another broker's central-market purchase", "central", _custody("2211", "2231", "58")),
    _deal("custody-central-sell", "Another broker's central-market sale", "central", _custody("2221", "2231", "59")),
    _deal("custody-block-buy", "Another broker's block purchase", "block", _custody("2212", "2232", "58")),
    _deal("custody-block-sell", "Another broker's block sale", "block", _custody("2222", "2232", "59")),
    _deal("custody-otc-buy", "Another broker's OTC purchase", "", _custody("2213", "2233", "58")),
    _deal("custody-otc-sell", "Another broker's OTC sale", "", _custody("2223", "2233", "59")),

    _single("fop-in", "Free-of-payment receipt", "35 36", "depository > current"),
    Operation("fop-out", "Free-of-payment delivery", (
        _step("order", START, "37 70 74", "233:client > 2225"),
        _step("settle", "order", "39 40 70 74", "current > 233:client, 2225 > depository"),
        _step("cancel", "order", "37*", "2225 > 233:client"),
    )),
    _single("segment-release", "Release from an unpaid or restricted general account", "38*",
            "current > current@home, general@home > general"),
    _single("transfer", "Transfer within one general account", "72", "current > current:counterparty", cash=PASS),
    Operation("cross-transfer", "Transfer between two general accounts", (
        _step("agree", START, "64.1 64.2 73", "current > 2223, 2223@other > current:counterparty", PASS),
        _step("settle", "agree", "64.4 73", "2223 > 21, 21@other > 2223@other"),
    ), BROKER),
    Operation("otc-sell", "OTC sale against payment", (
        _step("order", START, "76", "235:client > 2223", EXPECT),
        _step("settle", "order", "78", "current > 235:client, 2223 > 21",
              "bank > market, expected:client > free:client"),
        _step("cancel", "order", "76*", "2223 > 235:client", FORGO),
    ), BROKER),
    Operation("otc-buy", "OTC purchase against payment", (
        _step("order", START, "77", "", RESERVE),
        _step("settle", "order", "79", "21 > current", "reserved:client > bank"),
        _step("cancel", "order", "77*", "", RELEASE),
    ), BROKER),

    _single("pledge", "Pledge", "32", "current > 121:client"),
    _single("pledge-release", "Release of a pledge", "32", "121:client > current"),
    _single("pledged-transfer", "Transfer that keeps the pledge", "32", "121:client > 121:counterparty", cash=PASS),
    _single("seize", "Seizure", "32", "current > 122:client"),
    _single("seize-release", "Release of a seizure", "32", "122:client > current"),
    _single("pledge-place", "Placing with the pledgee", "75", "current > 13:client"),
    _single("pledge-return", "Return from the pledgee", "75*", "13:client > current"),

    Operation("subscription-firm", "Subscription to a certain issue", _firm_subscription("41.1", "41.2")),
    Operation("subscription-conditional", "Subscription to an issue that may fail", _CONDITIONAL_SUBSCRIPTION),
    Operation("auction-buy", "Purchase at a government auction", _citing("68 69", _CONDITIONAL_SUBSCRIPTION),
              BROKER, kinds=DEBT),
    Operation("savings-buy", "Purchase of savings notes", _firm_subscription("63.1", "63.3"), BROKER, kinds=SAVINGS),
    Operation("savings-early-redemption", "Early redemption of savings notes", (
        _step("request", START, "65.1", "233:client > 2225"),
        _step("settle", "request", "66.1", "2225 > 21"),
        _step("redeem", "settle", "66.2", "current > 233:client", CREDIT),
    ), BROKER, kinds=SAVINGS),
    Operation("savings-redemption", "Redemption of savings notes", (
        _step("settle", START, "67.1", "2412 > 21"),
        _step("redeem", "settle", "67.2", "current > 2412", CREDIT),
    ), BROKER, kinds=SAVINGS),
    replace(_single("government-redemption", "Redemption of government securities", "71", "current > 21", BROKER,
                    CREDIT), kinds=DEBT),

    Operation("allotment", "Receipt whose owners are being verified", (
        _step("settle", START, "28.1*", "depository > 2411"),
        _step("assign", "settle", "28.1*", "2411 > current", partial=True),
    )),
    Operation("unidentified-receipt", "Receipt for an unknown owner", (
        _step("settle", START, "28.3*", "depository > 243"),
        _step("assign", "settle", "28.3*", "243 > current", partial=True),
        _step("return", "settle", "28.3*", "243 > depository", partial=True),
    )),
    Operation("event-credit", "Securities added by a stock event", (
        _step("settle", START, "28.2*", "general > 242"),
        _step("assign", "settle", "28.2*", "242 > current", partial=True),
        _step("return", "settle", "28.2*", "242 > general", partial=True),
    )),
    Operation("event-remainder", "Fractions left over when a stock event reduces holdings", (
        _step("gather", START, "28.2*", "current > 242"),
        _step("assign", "gather", "28.2*", "242 > current", partial=True),
        _step("return", "gather", "28.2*", "242 > general", partial=True),
    ), gathers=True),
    Operation("event-debit", "Securities taken by a stock event", (
        _step("settle", START, "28.2*", "242 > general"),
        _step("assign", "settle", "28.2*", "current > 242", partial=True),
    )),

    _single("issue-register", "Registration of an issue", "34", "20 > current", REGISTER),
    _single("issue-increase", "Increase of an issue", "80.1 81", "20 > current", REGISTER),
    _single("issue-increase-elsewhere", "Increase held with other managers", "80.1 81", "20 > 25", REGISTER),
    _single("issue-decrease", "Reduction of an issue", "80.2 82", "current > 20", REGISTER),
    _single("issue-decrease-elsewhere", "Reduction held with other managers", "80.2 82", "25 > 20", REGISTER),
    _single("status-join", "Change of status: a holder joins the register", "83", "20 > current", REGISTER),
    _single("status-leave", "Change of status: a holder leaves the register", "83", "current > 20", REGISTER),
    _single("status-move-in", "Change of status: in from other managers", "83*", "25 > current", REGISTER),
    _single("status-move-out", "Change of status: out to other managers", "83*", "current > 25", REGISTER),

    _single("cash-deposit", "Deposit of money", "", "", cash=CREDIT),
    _single("cash-withdrawal", "Withdrawal of money", "", "", cash="free:client > bank"),
    _single("fee", "Fee", "", "", cash="free:client > bank, bank@own > fees@own"),
    _single("income", "Dividend, coupon or redemption money", "", "", cash=CREDIT),

    replace(_single("income-back", "Income taken back, or a claim paid", "", "", cash="free:client > bank"),
            internal=True),
    replace(_single("tax", "Tax withheld", "", "", cash="free:client > tax"), internal=True),
    replace(_single("tax-back", "Tax given back", "", "", cash="tax > free:client"), internal=True),
    _single("tax-payment", "Payment of the tax withheld", "", "", cash="tax > bank"),
    replace(_single("unowned-income", "Income whose owner is not known", "", "", cash="bank > unowned"), internal=True),
    _single("unowned-payment", "Income with no owner is sent on", "", "", cash="unowned > bank"),
    _single("cash-transfer", "Transfer of money to another client", "", "",
            cash="free:client > due, due@other > free:counterparty"),
    _single("cash-exchange", "Exchange of currencies", "", "",
            cash="free:client > bank, bank@bought > free:client@bought"),
    _single("cash-block", "Blocking of money", "", "", cash="free:client > blocked:client"),
    _single("cash-release", "Release of blocked money", "", "", cash="blocked:client > free:client"),
    _single("cash-surrender", "Payment of blocked money to its creditor", "", "", cash="blocked:client > bank"),
    _single("sweep", "The firm's money leaves the clients' account", "", "", cash="due > bank, bank@own > due@own"),
    _single("top-up", "The firm's money goes into the clients' account", "", "",
            cash="bank > due, due@own > bank@own"),
    _single("penalty", "A settlement penalty charged on to the client", "", "",
            cash="free:client > due, due@own > other@own"),
    _single("firm-payment", "A payment that is the firm's own", "", "", cash="other@own > due@own, due > bank"),
    _single("firm-receipt", "A receipt that is the firm's own", "", "", cash="bank > due, due@own > other@own"),
    replace(_single("settlement-loss", "A settlement difference that the firm bears", "", "",
                    cash=f"{BEAR}, due > bank"), arises=True),
    replace(_single("settlement-gain", "A settlement difference that the firm gains", "", "",
                    cash=f"bank > due, {GAIN}"), arises=True),
    _dispute("money-short", "A deal cost more, or paid less, than the book says",
             "disputed > bank, free:client > expected:client",
             absorb=f"{BEAR}, due > disputed, expected:client > free:client",
             pass_="expected:client > disputed",
             repay="bank > disputed, expected:client > free:client"),
    _dispute("money-over", "A deal cost less, or paid more, than the book says", "bank > disputed",
             absorb=f"disputed > due, {GAIN}", pass_="disputed > free:client", repay="disputed > bank"),
    replace(_single("net-receipt", "Netted central-market receipt", "22 45", "21 > 2231", BROKER), internal=True),
    replace(_single("net-delivery", "Netted central-market delivery", "22 45", "2231 > 21", BROKER), internal=True),
    Operation("manual", "Manual correspondence", (_step("record", START, "31", ""),), internal=True),
)
# fmt: on

OPERATIONS = {operation.name: _charging(operation) for operation in _TABLE}
MANUAL = OPERATIONS["manual"]
UNIDENTIFIED = "unidentified-receipt"
DECISIONS = {
    "absorb": "The firm takes the difference",
    "pass": "The client takes it",
    "repay": "It has been made good through the bank",
}
SHORT, OVER = DISPUTES = ("money-short", "money-over")


def bookable(role: str) -> list[Operation]:
    """The operations that a clerk of this kind of firm may start."""
    return [one for one in OPERATIONS.values() if role in one.roles and not (one.internal or one.gathers or one.arises)]


def netted(step: Step) -> Step:
    """§22, §55: a deal settled within a net position closes against 2231, and never reaches 21 itself."""
    entries = (
        Pair(*(leg._replace(account="2231") if leg.mirrors_depository else leg for leg in pair))
        for pair in step.entries
    )
    kept = tuple(pair for pair in entries if pair.debit != pair.credit)
    return replace(step, entries=kept, paragraph=f"{step.paragraph} 55")
