"""At the year's end, each client's statement must say what `holdings` and `cash balances` do."""

from decimal import Decimal
from pathlib import Path

from pypdf import PdfReader

from tests.year.terminal import Failure


def check_statements(terminal, first, last):
    terminal.must("clients", "statements", "--from", first, "--to", last, "--folder", "statements", quietly=True)
    wanted = [
        (
            row["client"],
            f"{row['isin']} " + " ".join(f"{int(row[name]):,}" for name in ("held", "reserved", "pledged", "seized")),
        )
        for row in terminal.report("holdings", "--as-of", last)
    ]
    parts = ("free", "reserved", "in_settlement", "blocked", "total")
    wanted += (
        (row["client"], " ".join([row["currency"], *(f"{Decimal(row[name]):,.2f}" for name in parts)]))
        for row in terminal.report("cash", "balances", "--as-of", last)
    )
    texts = {
        path.stem.removeprefix(f"statement-{first}-{last}-"): " ".join(
            " ".join(page.extract_text() for page in PdfReader(path).pages).split()
        )
        for path in Path("statements").glob("*.pdf")
    }
    if missing := [(client, line) for client, line in wanted if line not in texts.get(client, "")]:
        raise Failure("a statement that differs from the reports", str(missing))
