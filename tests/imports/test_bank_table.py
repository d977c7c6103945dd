"""A bank's statement given as a table."""

from imports.bank.importing import read_bank_file
from imports.tables.sheet import ReadOptions


def test_a_payment_whose_payer_calls_it_a_balance_is_an_entry(tmp_path):
    (path := tmp_path / "bank.csv").write_text(
        "date,account,amount,details,payer account\n"
        "2025-03-05,LT01,100,Opening balance,LT01\n"
        "2025-03-05,LT01,500,Opening balance for BEN,LT02\n"
        "2025-03-05,LT01,-40,Closing balance of ONA,LT03\n"
    )
    (statement,) = read_bank_file(path, ReadOptions()).statements
    assert [entry.cents for entry in statement.entries] == [50_000, -4000]
    assert (statement.opening, statement.closing) == (10_000, 56_000)
