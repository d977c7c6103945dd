"""One person cannot walk round four eyes, and personal codes stay where they can be erased."""

import zipfile

import pytest

from tests.bank import IBAN, ONAS_IBAN, bank_files, money
from tests.firm import BOND, SHARE, S, T
from tests.ledger.controls.test_users_and_four_eyes import acting, four_eyes  # noqa: F401
from tests.statements import mt535, take

CODE = "39001010008"


@pytest.fixture
def who(four_eyes):  # noqa: F811
    return four_eyes


def waiting(firm):
    return [row["what"] for row in firm.table("approvals", "list")]


def test_the_limits_bind_a_clients_whole_day(who):
    firm = who("klara")
    for _ in range(3):
        firm.post("transfer", date=T, client="ONA", counterparty="BEN", isin=SHARE, quantity=200)
    assert firm.balances()["11:BEN"] == 400
    assert f"200 {SHARE} for ONA to BEN on {T}" in waiting(firm)[0]
    rows = "date,operation,reference,client,amount\n" + "".join(f"{S},cash-deposit,D{n},BEN,6000\n" for n in (1, 2))
    assert "waits" in firm.ok("import", "operations", firm.file("day.csv", rows)).err
    who("kostas").ok("approvals", "approve", "2")
    firm.post("cash-deposit", date=S, client="BEN", amount=1)
    assert money(firm) == {"BEN": "12001.00"}


def test_a_typed_table_waits_and_then_books_as_it_was(who):
    firm = who("klara")
    table = firm.file(
        "typed.csv", f"date,isin,quantity,direction,reference\n{S},{SHARE},600,receive,Ž\n".encode("cp1257")
    )
    for _ in range(2):
        assert "waits, as number 1" in firm.ok("import", "statement", table).err
    assert (firm.table("statement", "list"), "243" in firm.balances()) == ([], False)
    who("kostas").ok("approvals", "approve", "1")
    firm.ok("statement", "save", "1", "--output", "kept.csv")
    assert (firm.balances()["243"], (firm.folder / "kept.csv").read_bytes()) == (600, table.read_bytes())
    firm.ok("verify")


def test_a_typed_bank_table_waits(who):
    (firm := who("vera")).ok("cash", "link", IBAN)
    assert "waits" in firm.ok(*bank_files(firm, f"date,amount,details\n{T},20000,ONA\n")).err
    who("klara").ok("approvals", "approve", "1")
    assert money(firm) == {"ONA": "20000.00"}


@pytest.mark.parametrize(
    "words",
    [
        ("settings", "four-eyes", "off"),
        ("settings", "four-eyes-amount", ""),
        ("settings", "four-eyes-quantity", "501"),
        ("users", "add", "klara", "--role", "supervisor"),
        ("clients", "change", "ONA", "--name", "Someone Else"),
        ("clients", "change", "ONA", "--iban", ONAS_IBAN),
        ("clients", "change", "ONA", "--personal-code", CODE),
    ],
)
def test_what_loosens_a_control_or_changes_a_client_waits(who, words):
    def state():
        return [firm.table(*report) for report in (["settings"], ["users", "list"], ["clients", "list"])]

    firm = who("vera")
    before = state()
    assert "Not done yet" in firm.ok(*words).err
    assert state() == before
    assert words[-1] in who("kostas").ok("approvals", "approve", "1").err
    assert (state() != before, CODE in str(firm.table("trail"))) == (True, False)
    firm.ok("verify")


def test_tightening_does_not_wait_and_the_last_colleague_cannot_be_removed_alone(who):
    firm = who("vera")
    firm.ok("settings", "four-eyes-amount", "5")
    firm.ok("users", "remove", "klara")
    assert waiting(firm) == []
    assert "waits" in firm.ok("users", "remove", "kostas").err
    assert "setting four-eyes-amount: 10000 to 5" in [row["reason"] for row in firm.table("exceptions")]
    rows = f"client,name,investor_group,iban\nONA,Ona Šimkutė,11,{ONAS_IBAN}\n"
    assert "takes a second person" in firm.refused("import", "clients", firm.file("more.csv", rows))


def test_explaining_a_large_break_waits(who):
    take(firm := who("klara"), mt535({SHARE: 1}))
    firm.ok("breaks", "explain", firm.table("breaks", "list")[0]["id"], "Never mind")
    firm.refused("day", "close", "--date", S)
    who("kostas").ok("approvals", "approve", "1")
    firm.ok("day", "close", "--date", S)


def test_an_auctions_results_wait_whole(who):
    firm = who("klara")
    firm.ok(
        "auction",
        "add",
        "B1",
        "--isin",
        BOND,
        "--kind",
        "bill",
        "--date",
        "2025-03-04",
        "--maturity",
        "2025-09-04",
        "--amount",
        "5000000",
    )
    firm.ok("auction", "bid", "B1", "--client", "ONA", "--nominal", "100000", "--yield", "2.1")
    before = firm.table("auction", "list")
    notice = "yield,nominal,executed,price,turnover,transaction\n2.1,100000,100000,98.949486,98949.49,TX1\n"
    firm.ok("auction", "results", "B1", firm.file("notice.csv", notice))
    assert firm.table("auction", "list") == before
    who("kostas").ok("approvals", "approve", "1")
    assert (firm.table("auction", "list") != before, firm.table("operations")[0]["reference"]) == (True, "TX1")


def test_a_former_client_is_erased_with_every_entry_intact(firm):
    firm.ok("clients", "add", "OLD", "--name", "Senas Vardas", "--investor-group", "11", "--personal-code", CODE)
    firm.hold("OLD", 5)
    firm.ok("clients", "change", "OLD", "--personal-code", "48001010009", "--date", T)
    firm.post("transfer", date=T, client="OLD", counterparty="BEN", isin=SHARE, quantity=5)
    assert "open personal account" in firm.refused("clients", "erase", "OLD")
    firm.ok("accounts", "close", "OLD", "--date", S)
    entries = firm.entries()
    firm.ok("clients", "erase", "OLD")
    assert (firm.entries(), "Senas" in str([firm.table("trail"), firm.table("clients", "list", "--as-of", T)])) == (
        entries,
        False,
    )
    assert [code for code in (CODE, "48001010009") if code.encode() in firm.path.read_bytes()] == []
    firm.ok("verify")


def test_a_pack_holds_its_own_period_and_codes_only_if_asked(firm):
    def pack(*more):
        firm.ok("export", "audit-pack", "--from", S, "--to", S, "--overwrite", *more)
        with zipfile.ZipFile("audit-pack.zip") as file:
            return "".join(file.read(name).decode() for name in file.namelist() if name.endswith(".csv"))

    for day, name in ((T, "Before"), (S, "Within"), ("2025-03-06", "After")):
        firm.ok("clients", "add", name, "--name", name, "--investor-group", "11", "--personal-code", CODE)
        firm.ok("day", "close", "--date", day)
    assert [word in pack() for word in ("Before", "Within", "After", CODE)] == [False, True, False, False]
    assert CODE in pack("--personal-codes")


def test_typed_tables_and_commission_count_towards_the_day(who):
    (firm := who("vera")).ok("cash", "link", IBAN)
    for amount in (9000, 9001):
        firm.ok(*bank_files(firm, f"date,amount,details\n{T},{amount},ONA\n"))
    firm.post("central-buy", date=T, client="BEN", isin=SHARE, quantity=1, price=1, commission=30000)
    assert (money(firm), len(waiting(firm))) == ({"ONA": "9000.00"}, 2)


def test_the_approver_sees_a_corrections_new_sum(who):
    (firm := who("klara")).post("central-buy", date=T, reference="T1", client="BEN", isin=SHARE, quantity=100, price=1)
    firm.ok("correct", "T1", "--price", "400", "--reason", "A slip")
    assert "40,000.00 EUR" in waiting(firm)[0]


def test_a_restore_does_not_turn_four_eyes_off(acting):  # noqa: F811
    (firm := acting("vera")).ok("backup", "before.db")
    firm.ok("settings", "four-eyes", "on")
    assert "looser" in firm.refused("restore", "before.db", "--overwrite")


def test_a_client_is_not_erased_while_their_new_code_waits(who):
    (firm := who("vera")).ok("accounts", "close", "BEN")
    firm.ok("clients", "change", "BEN", "--personal-code", CODE)
    assert "Reject it first" in firm.refused("clients", "erase", "BEN")
