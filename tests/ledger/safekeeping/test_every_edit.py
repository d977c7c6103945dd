"""`verify` notices an edit of any column, a row more or less in any table, and any weakened guard."""

import sqlite3
from contextlib import closing

import pytest

from ledger.book import Book
from ledger.safekeeping.verification.verify import verify, verify_since_seal
from ledger.storage import sqlite
from ledger.storage.tables import metadata
from tests.bank import IBAN, ONAS_IBAN, bank_files, camt
from tests.firm import BOND, SHARE, S, T
from tests.statements import Move, deal, mt535, mt536, take

# docs/audit.md lists these.
OUTSIDE = {"engine_state"}
BEFORE_THE_SEAL = {"client", "client_group", "personal_account"}
ORDERING = {"security_term", "client_group", "detail", "debt_terms", "auction", "bid", "break_remark"}


@pytest.fixture(scope="module")
def full(new_firm):
    """A book with a row in every table."""
    firm = new_firm()
    firm.hold("ONA", 100)
    firm.ok("day", "close", "--date", "2025-02-28")
    firm.ok(
        "import",
        "codes",
        firm.file(
            "codes.csv",
            "list,code,name\ninvestor-group,11,A\ninvestor-group,12,B\n"
            + "".join(f"investor-group,{n},C\n" for n in (2, 3, 13, 14)),
        ),
    )
    firm.ok("accounts", "link", "1234-02-01", "--activity", "02", "--nature", "01")
    firm.ok("securities", "change", SHARE, "--ticker", "APG1L", "--name", "Renamed", "--date", T)
    firm.ok("clients", "change", "ONA", "--iban", ONAS_IBAN, "--personal-code", "X1", "--tax-class", "a", "--date", T)
    firm.ok(
        "import",
        "tax-rates",
        firm.file("rates.csv", f"since,income,tax_class,percent\n{T},dividend,a,10\n"),
        "--remember",
        "rates",
        "--set",
        "country=LT",
    )
    firm.ok("tariffs", "set", "--percent", "1", "--date", T)
    firm.ok("cash", "link", IBAN)
    firm.ok("import", "prices", firm.file("prices.csv", f"date,isin,price\n{T},{SHARE},2\n"))
    firm.ok(*bank_files(firm, camt(T, 0, ("500", "ONA"))))
    deal(firm, "T1", 10, price=2)
    deal(firm, "T2", -10, price=2)
    firm.ok("correct", "T1", "--price", "3", "--reason", "A slip", "--date", T)
    take(firm, mt536(Move(10, "T1")), mt535({SHARE: 7}))
    take(firm, mt535({}, number="H2", cancels="H20250305"), mt535({SHARE: 8}, number="H3"))
    firm.ok("breaks", "note", firm.table("breaks", "list")[0]["id"], "Asked")
    firm.ok("event", "dividend", SHARE, "--record-date", S, "--date", S, "--gross", "1")
    firm.ok(
        "auction",
        "add",
        "B1",
        "--isin",
        BOND,
        "--kind",
        "bond",
        "--coupon",
        "2",
        "--date",
        S,
        "--maturity",
        "2027-03-07",
        "--amount",
        "5000000",
    )
    firm.ok("auction", "bid", "B1", "--client", "ONA", "--nominal", "1000", "--yield", "2")
    for name in (sqlite.system_login(), "vera"):
        firm.ok("users", "add", name, "--role", "supervisor")
    firm.ok("settings", "four-eyes", "on")
    firm.ok("settings", "four-eyes", "off")
    firm.ok("approvals", "reject", "1", "--reason", "No")
    firm.ok("clients", "change", "BEN", "--personal-code", "X2")
    firm.ok("verify")
    return firm


def is_noticed(full, tmp_path, *statements, guarded=True, since_seal=False):
    """None if the database itself refuses the edit, whatever its triggers."""
    (path := tmp_path / "edited.db").write_bytes(full.path.read_bytes())
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA synchronous=OFF")
        triggers = connection.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall() * guarded
        script = [*(f"DROP TRIGGER {name}" for name, _ in triggers), *statements, *(sql for _, sql in triggers)]
        try:
            connection.executescript(f"BEGIN; {'; '.join(script)}; COMMIT")
        except sqlite3.IntegrityError:
            return None
    with Book(sqlite.SqliteFile(path), "").read() as transaction:
        return bool(verify_since_seal(transaction) if since_seal else verify(transaction).problems)


def other(column, value):
    if str(column.type) == "DATE":
        return f"'{int(value[:4]) - 1 if value and value > '0002' else 2024:04}{(value or '0000-01-01')[4:]}'"
    if "INT" in str(column.type):
        return str(1 - value if value in (0, 1) and not column.primary_key else (value or 0) + 1000)
    return "x'00'" if str(column.type) == "BLOB" else "'" + f"{value or ''}1".replace("'", "''") + "'"


def edits_of(full, name, place=-1):
    """Of each column of one row, and a row more and less."""
    table = metadata.tables[name]
    names, keys = (", ".join(f'"{one.name}"' for one in some) for some in (table.c, table.primary_key))
    with closing(sqlite3.connect(full.path)) as connection:
        rows = connection.execute(f'SELECT {names} FROM "{name}" ORDER BY {keys}').fetchall()
    assert rows, "a new table needs a row in this book, and a check in verify"
    row = dict(zip(table.c, rows[place], strict=True))
    own = " AND ".join(f'"{one.name}" = {row[one]!r}' for one in table.primary_key)
    edits = {one.name: f'UPDATE "{name}" SET "{one.name}" = {other(one, row[one])} WHERE {own}' for one in table.c}
    twin = ", ".join(
        other(one, row[one]) if one is list(table.primary_key)[-1] or one.unique else f'"{one.name}"' for one in table.c
    )
    return edits | {
        "+": f'INSERT INTO "{name}" ({names}) SELECT {twin} FROM "{name}" WHERE {own}',
        "-": f'DELETE FROM "{name}" WHERE {own}',
    }


@pytest.mark.parametrize("name", sorted(set(metadata.tables) - OUTSIDE))
def test_every_column_and_row_is_covered(full, tmp_path, name):
    # The trail's newest line can be cut off unseen, which is what seals are for.
    edits = edits_of(full, name, 0 if name == "trail" else -1)
    missed = [what for what, edit in edits.items() if is_noticed(full, tmp_path, edit) is False]
    assert missed in ([], ["id"] * (name in ORDERING) + ["place"] * (name == "layout_rule"))


@pytest.mark.parametrize("name", sorted(set(metadata.tables) - OUTSIDE - BEFORE_THE_SEAL))
def test_a_closing_notices_an_edit_of_anything_that_came_since_the_last_seal(full, tmp_path, name):
    edits = edits_of(full, name, -2 if name == "trail" else -1)
    missed = [what for what, edit in edits.items() if is_noticed(full, tmp_path, edit, since_seal=True) is False]
    assert set(missed) <= {"+"} | {"id" * (name in ORDERING), "place" * (name == "layout_rule")}


def test_every_weakened_guard_is_noticed(full, tmp_path):
    with closing(sqlite3.connect(full.path)) as connection:
        made = connection.execute("SELECT type, name, sql FROM sqlite_master WHERE sql IS NOT NULL").fetchall()
    edits = [(f"DROP INDEX {name}",) for kind, name, _ in made if kind == "index"]
    edits += (
        (f"DROP TRIGGER {name}", sql.replace("RAISE(ABORT,", "(0 AND")) for kind, name, sql in made if kind == "trigger"
    )
    edits += [("CREATE TRIGGER quiet BEFORE INSERT ON trail BEGIN SELECT RAISE(IGNORE); END",)]
    loosened = "UPDATE sqlite_master SET sql = replace(sql, 'CHECK (', 'CHECK (1 OR ') WHERE name = '{}'"
    edits += (("PRAGMA writable_schema=ON", loosened.format(name)) for _, name, sql in made if "CHECK (" in sql)
    assert [edit for edit in edits if not is_noticed(full, tmp_path, *edit, guarded=False)] == []


@pytest.mark.parametrize(
    "edit",
    [
        "ALTER TABLE entry DISABLE TRIGGER entry_never_changes",
        "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN RETURN NULL; END$$",
        "ALTER TABLE entry DROP CONSTRAINT entry_is_sound",
        "DROP INDEX step_by_reverses",
    ],
)
def test_a_weakened_guard_is_noticed_on_a_server(postgres_firm, edit):
    with postgres_firm.book.write() as transaction:
        transaction.connection.exec_driver_sql(edit)
    assert "fails verification" in postgres_firm.refused("verify")


def test_no_change_adopts_an_outside_edit(firm):
    with closing(sqlite3.connect(firm.path)) as connection, connection:
        connection.execute("UPDATE client SET ownership = 'joint' WHERE client = 'ONA'")
    assert "changed outside Tierbook" in firm.refused("accounts", "open", "ONA")
    assert "client 'ONA' differs" in firm.refused("verify")


def test_a_seal_fails_once_its_day_is_reopened_and_changed(firm):
    firm.hold("ONA", 100)
    seal = firm.ok("day", "close", "--date", T).out.strip()
    firm.ok("day", "reopen", "--reason", "Late paper")
    firm.ok("verify", "--seal", seal)
    firm.post("transfer", date=T, client="ONA", counterparty="BEN", isin=SHARE, quantity=1)
    firm.ok("verify", "--seal", firm.ok("day", "close", "--date", T).out.strip())
    assert "was reopened" in firm.refused("verify", "--seal", seal)
    assert [(row["kind"], row["reason"]) for row in firm.table("exceptions")] == [("reopening", "Late paper")]
