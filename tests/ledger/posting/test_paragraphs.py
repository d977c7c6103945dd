"""Every step of every operation, with its entries as the Accounting Instruction orders them."""

import pytest

from charts.correspondence import bookable
from tests.firm import OPENING, SHARE, S, T


def purchase(name, client, receivable, settling, first="trade", undo="cancel"):
    """§43-50 and §57-61: the four ways in which a purchase ends."""
    struck = f"{first}: {receivable} / {client}"
    prepared = f"{struck}; prepare: {settling} / {receivable}"
    suspended = f"{prepared}; suspend: 244 / {settling}"
    yield name, f"{prepared}; settle: {client} / 11:ONA, 21 / {settling}"
    yield name, f"{suspended}; cure: {client} / 11:ONA, 21 / 244"
    yield name, f"{suspended}; terminate: {client} / 244"
    if undo == "cancel":
        yield name, f"{struck}; cancel: {settling} / {receivable}, {client} / {settling}"
        yield name, f"{prepared}; cancel: {client} / {settling}"
    elif undo:
        yield name, f"{struck}; annul: {client} / {receivable}"


def sale(name, client, deliverable, settling, first="trade", undo="cancel", holding="11:ONA"):
    struck = f"{first}: {client} / {deliverable}"
    prepared = f"{struck}; prepare: {deliverable} / {settling}"
    suspended = f"{prepared}; suspend: {settling} / 244"
    yield name, f"{prepared}; settle: {holding} / {client}, {settling} / 21"
    yield name, f"{suspended}; cure: {holding} / {client}, 244 / 21"
    yield name, f"{suspended}; terminate: 244 / {client}"
    if undo == "cancel":
        yield name, f"{struck}; cancel: {deliverable} / {settling}, {settling} / {client}"
        yield name, f"{prepared}; cancel: {settling} / {client}"
    elif undo:
        yield name, f"{struck}; annul: {deliverable} / {client}"


def in_both_roles(own, other, issue, outside):
    """An issuer has 111 for 11, and 20 or 25 for 21."""
    return {
        "32": [
            ("pledge", f"record: {own} / 121:ONA"), ("pledge-release", f"record: 121:ONA / {own}"),
            ("pledged-transfer", "record: 121:ONA / 121:BEN"),
            ("seize", f"record: {own} / 122:ONA"), ("seize-release", f"record: 122:ONA / {own}"),
        ],
        "28": [
            ("allotment", f"settle: {outside} / 2411; assign: 2411 / {own}"),
            ("unidentified-receipt", f"settle: {outside} / 243; assign: 243 / {own}"),
            ("unidentified-receipt", f"settle: {outside} / 243; return: 243 / {outside}"),
            ("event-credit", f"settle: {issue} / 242; assign: 242 / {own}"),
            ("event-credit", f"settle: {issue} / 242; return: 242 / {issue}"),
            ("event-debit", f"settle: 242 / {issue}; assign: {own} / 242"),
        ],
        "34": [("opening", f"settle: {issue} / {own}")],
        "35": [("fop-in", f"settle: {outside} / {own}")],
        "37": [
            ("fop-out", f"order: 233:ONA / 2225; settle: {own} / 233:ONA, 2225 / {outside}"),
            ("fop-out", "order: 233:ONA / 2225; cancel: 2225 / 233:ONA"),
        ],
        "38": [("segment-release", f"settle: {own} / {own}, {issue} / {issue}")],
        "41": [("subscription-firm", f"pay: 2214 / {own}; settle: {issue} / 2214")],
        "42": [
            ("subscription-conditional", f"pay: 2214 / 236:ONA; settle: 236:ONA / {own}, {issue} / 2214"),
            ("subscription-conditional", "pay: 2214 / 236:ONA; fail: 236:ONA / 2214"),
        ],
        "72": [("transfer", f"record: {own} / {other}")],
        "75": [("pledge-place", f"record: {own} / 13:ONA"), ("pledge-return", f"record: 13:ONA / {own}")],
    }  # fmt: skip


INTERMEDIARY = in_both_roles("11:ONA", "11:BEN", "21", "21") | {
    "43": [
        *purchase("central-buy", "234:ONA", "2211", "2231"), *sale("central-sell", "234:ONA", "2221", "2231"),
        *purchase("block-buy", "231:ONA", "2212", "2232"), *sale("block-sell", "231:ONA", "2222", "2232"),
    ],
    "46": [
        *sale("pledged-sell", "234:ONA", "2221", "2231", holding="121:ONA"),
        *sale("seized-sell", "234:ONA", "2221", "2231", holding="122:ONA"),
    ],
    "51": [
        ("tender-deposit", "order: 233:ONA / 2225; settle: 11:ONA / 233:ONA, 2225 / 21, 21 / 11:ONA"),
        ("tender-deposit", "order: 233:ONA / 2225; cancel: 2225 / 233:ONA"),
    ],
    "52": [
        *purchase("tender-buy", "231:ONA", "2212", "2232", undo=""),
        *sale("tender-sell", "231:ONA", "2222", "2232", undo=""),
    ],
    "54": [("tender-return", "settle: 11:ONA / 21, 21 / 11:ONA")],
    "56": [
        *purchase("public-sale-buy", "231:ONA", "2212", "2232"), *sale("public-sale-sell", "231:ONA", "2222", "2232"),
    ],
    "57": [
        walk
        for market, digit in (("central", 1), ("block", 2), ("otc", 3))
        for walk in (
            *purchase(f"custody-{market}-buy", "232:ONA", f"221{digit}", f"223{digit}", "order", "annul"),
            *sale(f"custody-{market}-sell", "232:ONA", f"222{digit}", f"223{digit}", "order", "annul"),
        )
    ],
    "63": [("savings-buy", "pay: 2214 / 11:ONA; settle: 21 / 2214")],
    "65": [("savings-early-redemption", "request: 233:ONA / 2225; settle: 2225 / 21; redeem: 11:ONA / 233:ONA")],
    "67": [("savings-redemption", "settle: 2412 / 21; redeem: 11:ONA / 2412")],
    "68": [
        ("auction-buy", "pay: 2214 / 236:ONA; settle: 236:ONA / 11:ONA, 21 / 2214"),
        ("auction-buy", "pay: 2214 / 236:ONA; fail: 236:ONA / 2214"),
    ],
    "71": [("government-redemption", "settle: 11:ONA / 21")],
    "73": [("cross-transfer", "agree: 11:ONA / 2223, 2223 / 11:OWN; settle: 2223 / 21, 21 / 2223")],
    "76": [
        ("otc-sell", "order: 235:ONA / 2223; settle: 11:ONA / 235:ONA, 2223 / 21"),
        ("otc-sell", "order: 235:ONA / 2223; cancel: 2223 / 235:ONA"),
    ],
    "77": [("otc-buy", "order: ; settle: 21 / 11:ONA"), ("otc-buy", "order: ; cancel: ")],
}  # fmt: skip
ISSUER = in_both_roles("111:ONA", "111:BEN", "20", "25") | {
    "34 issue": [("issue-register", "settle: 20 / 111:ONA")],
    "81": [("issue-increase", "settle: 20 / 111:ONA"), ("issue-increase-elsewhere", "settle: 20 / 25")],
    "82": [("issue-decrease", "settle: 111:ONA / 20"), ("issue-decrease-elsewhere", "settle: 25 / 20")],
    "83": [
        ("status-join", "settle: 20 / 111:ONA"), ("status-leave", "settle: 111:ONA / 20"),
        ("status-move-in", "settle: 25 / 111:ONA"), ("status-move-out", "settle: 111:ONA / 25"),
    ],
}  # fmt: skip
WALKS = {"intermediary": INTERMEDIARY, "issuer": ISSUER}

HEADINGS = "date,operation,step,reference,isin,client,counterparty,quantity,nature,document"
OTHER_SIDE = {
    "transfer": "BEN",
    "pledged-transfer": "BEN",
    "cross-transfer": "OWN",
    "pledge": "BANK",
    "pledge-place": "BANK",
}
NO_CLIENT_YET = (
    "allotment",
    "unidentified-receipt",
    "event-",
    "issue-increase-",
    "issue-decrease-",
)


def steps_of(walk):
    return [(name.strip(), entries.strip()) for name, _, entries in (step.partition(": ") for step in walk.split(";"))]


def stocked(firm, role):
    rows = [f"opening,,O{nature},{SHARE},ONA,,5000,{nature},ST-0" for nature in ("01", "02", "03")]
    rows += [
        f"{name},,{name},{SHARE},ONA,{OTHER_SIDE.get(name, '')},1000,," for name in ("pledge", "seize", "pledge-place")
    ]
    rows += [f"issue-increase-elsewhere,,E,{SHARE},,,5000,,ST-0"] * (role == "issuer")
    firm.ok(
        "import", "operations", firm.file("stock.csv", "\n".join([HEADINGS, *(f"{OPENING},{row}" for row in rows)]))
    )
    return firm


@pytest.mark.parametrize(("role", "paragraph"), [(role, paragraph) for role in WALKS for paragraph in WALKS[role]])
def test_the_entries_of(role, paragraph, new_firm):
    firm, rows, expected = stocked(new_firm(role), role), [HEADINGS], []
    for number, (name, walk) in enumerate(WALKS[role][paragraph]):
        for place, (step, entries) in enumerate(steps_of(walk)):
            client = "" if name.startswith(NO_CLIENT_YET) and step in ("settle", "return") else "ONA"
            nature = "02" if name == "segment-release" else ""
            day, other = S if place else T, OTHER_SIDE.get(name, "")
            rows.append(f"{day},{name},{step},R{number},{SHARE},{client},{other},7,{nature},ST-1")
            expected += [(bool(place), f"{entry.strip()} 7") for entry in entries.split(",") if entry]
    file = firm.file("walk.csv", "\n".join(rows))
    firm.ok("import", "operations", file)
    firm.ok("import", "operations", file)
    assert firm.entries("--from", T) == [entry for _, entry in sorted(expected, key=lambda pair: pair[0])]
    assert firm.table("operations") == []
    assert [name for name in firm.balances() if name[:2] in ("22", "23", "24")] == []
    firm.ok("verify")


@pytest.mark.parametrize("role", WALKS)
def test_no_step_that_moves_securities_is_left_out_above(role):
    walked = {(name, step) for walks in WALKS[role].values() for name, walk in walks for step, _ in steps_of(walk)}
    offered = {
        (operation.name, step.name)
        for operation in bookable(role)
        for step in operation.steps
        if step.entries and not operation.gathers
    }
    assert offered - walked == set()


def places(firm):
    sides = ("debit", "credit")
    return [
        " / ".join(f"{row[side]} {row[f'{side}_activity']}-{row[f'{side}_nature']}" for side in sides)
        for row in firm.table("journal", "--from", T)
    ]


def test_51_and_54_tendered_securities_go_to_the_tender_account_and_come_back(firm):
    firm.hold("ONA", 100)
    deal = {"reference": "R", "client": "ONA", "isin": SHARE, "quantity": 60, "date": T, "document": "ST-1"}
    firm.post("tender-deposit", **deal)
    firm.post("tender-deposit", "settle", **deal)
    firm.post("tender-return", **deal)
    assert places(firm)[1:] == [
        "11 02-01 / 233 02-01", "2225 02-01 / 21 02-01", "21 02-03 / 11 02-03", "11 02-03 / 21 02-03",
        "21 02-01 / 11 02-01",
    ]  # fmt: skip


def test_73_a_transfer_between_activities_passes_through_both_general_accounts(firm):
    firm.hold("ONA", 100)
    deal = {"reference": "R", "client": "ONA", "counterparty": "OWN", "isin": SHARE, "quantity": 60, "date": T}
    assert "cross-transfer" in firm.try_post("transfer", **deal).err
    firm.post("cross-transfer", **deal)
    firm.post("cross-transfer", "settle", document="ST-1", **deal)
    assert places(firm) == [
        "11 02-01 / 2223 02-01",
        "2223 01-01 / 11 01-01",
        "2223 02-01 / 21 02-01",
        "21 01-01 / 2223 01-01",
    ]


def test_joint_owners_have_accounts_115_and_116(firm):
    firm.hold("PAIR", 10)
    firm.hold("WED", 20)
    assert firm.entries() == ["21 / 115:PAIR 10", "21 / 116:WED 20"]
