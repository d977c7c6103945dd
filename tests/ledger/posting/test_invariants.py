"""What the posting routine refuses, and that a refusal leaves the book as it was."""

import pytest

from tests.firm import OPENING, OTHER_SHARE, SHARE, S, T

TRADES = "date,reference,side,isin,client,quantity,price,settlement_date\n"


def deal(reference, quantity, **more):
    return {"reference": reference, "client": "ONA", "isin": SHARE, "quantity": quantity, "date": T} | more


def refusal(firm, operation, step="", **columns):
    before, result = firm.entries(), firm.try_post(operation, step, **columns)
    assert (result.code, firm.entries()) == (1, before)
    return result.err


def test_23_a_refusal_shows_held_reserved_and_free_and_who_reserves(firm):
    firm.hold("ONA", 1000)
    firm.post("central-sell", **deal("T-88", 600))
    assert "400 are free (1,000 held, 600 reserved by T-88)" in refusal(firm, "central-sell", **deal("T-89", 401))
    firm.post("central-sell", **deal("T-89", 400))


@pytest.mark.parametrize(
    ("operation", "more"),
    [
        ("fop-out", {}), ("otc-sell", {}), ("block-sell", {}), ("custody-otc-sell", {}), ("tender-deposit", {}),
        ("savings-early-redemption", {}), ("transfer", {"counterparty": "BEN"}), ("pledge", {"counterparty": "BANK"}),
        ("cross-transfer", {"counterparty": "OWN"}), ("government-redemption", {"document": "ST"}),
    ],
)  # fmt: skip
def test_24_nothing_takes_what_a_transfer_order_has_reserved(firm, operation, more):
    firm.hold("ONA", 100)
    firm.post("fop-out", **deal("F", 70))
    assert "30 are free" in refusal(firm, operation, **deal("X", 31, **more))
    firm.post("fop-out", "cancel", reference="F", date=T)
    firm.post(operation, **deal("X", 100, **more))


def test_25_only_an_exchange_sale_draws_on_a_purchase_and_only_on_one_due_in_time(firm):
    firm.post("central-buy", **deal("B", 100, settlement_date=S))
    refusal(firm, "fop-out", **deal("F", 1))
    refusal(firm, "otc-sell", **deal("O", 1, settlement_date=S))
    refusal(firm, "block-sell", **deal("EARLY", 1, settlement_date="2025-03-04"))
    refusal(firm, "central-sell", **deal("S", 101, settlement_date=S))
    firm.post("central-sell", **deal("S", 100, settlement_date=S))
    assert "S" in refusal(firm, "central-buy", "cancel", reference="B", date=T)
    firm.ok("allow-short", "S", "--reason", "The purchase was cancelled", "--date", T)
    firm.post("central-buy", "cancel", reference="B", date=T)


def test_a_back_dated_entry_cannot_take_what_a_later_day_has_used_or_reserved(firm):
    firm.hold("ONA", 100)
    firm.post("transfer", **deal("LATER", 50, counterparty="BEN", date="2025-03-10"))
    firm.post("fop-out", **deal("ORDER", 30, date="2025-03-11"))
    firm.post("fop-in", **deal("BACK", 500, date="2025-03-12", document="ST"))
    assert "2025-03-11" in refusal(firm, "transfer", **deal("X", 21, counterparty="BEN"))
    firm.post("transfer", **deal("X", 20, counterparty="BEN"))
    assert [firm.balances("--as-of", day)["11:ONA"] for day in (OPENING, T, "2025-03-10", "2025-03-12")] == [
        100,
        80,
        30,
        530,
    ]
    refusal(firm, "transfer", **deal("TOO-SOON", 1, counterparty="BEN", date="2025-02-27"))


def test_a_short_sale_is_an_exception_and_cannot_settle_until_it_is_covered(firm):
    firm.hold("BEN", 500)
    firm.post("central-sell", **deal("S", 100, short_reason="It was executed"))
    firm.post("central-sell", "prepare", reference="S", date=T)
    assert [row["reference"] for row in firm.table("exceptions")] == ["S"]
    refusal(firm, "central-sell", "settle", reference="S", date=S, document="ST")
    firm.post("transfer", **deal("LOAN", 100, client="BEN", counterparty="ONA"))
    firm.post("central-sell", "settle", reference="S", date=S, document="ST")
    assert firm.balances() == {"11:BEN": 400, "21": -400}


def test_19_the_general_account_moves_only_on_a_statement(firm):
    assert "document" in refusal(firm, "fop-in", **deal("F", 5))
    assert "statement" in firm.refused(
        "manual", "--debit=21", "--credit=243", f"--isin={SHARE}", "--quantity=5", "--reason=Why"
    )


def test_steps_come_in_the_rules_order_and_not_before_the_last(firm):
    firm.post("central-buy", **deal("B", 5))
    assert "prepare" in refusal(firm, "central-buy", "settle", reference="B", date=S, document="ST")
    assert "before the previous step" in refusal(firm, "central-buy", "prepare", reference="B", date=OPENING)
    assert "quantity" in refusal(firm, "central-buy", "prepare", reference="B", date=T, quantity=6)
    assert "issuer" in refusal(firm, "issue-register", **deal("I", 5, document="ST"))


def test_28_a_receipt_is_assigned_in_parts_and_never_beyond_what_came(firm):
    firm.post("unidentified-receipt", reference="U", isin=SHARE, quantity=100, date=T, document="ST")
    firm.post("unidentified-receipt", "assign", **deal("U", 60))
    refusal(firm, "unidentified-receipt", "assign", **deal("U", 41, client="BEN"))
    firm.post("unidentified-receipt", "assign", **deal("U", 40, client="BEN"))
    assert firm.balances() == {"11:ONA": 60, "11:BEN": 40, "21": -100}


def test_a_balance_beyond_eleven_digits_is_refused_when_booked(firm):
    refusal(firm, "fop-in", **deal("F", 10**11, document="ST"))
    firm.hold("BEN", 10**11 - 1)
    assert "11 digits" in refusal(firm, "fop-in", **deal("F", 1, document="ST"))
    firm.hold("ONA", 1, OTHER_SHARE)


def test_a_closed_day_takes_no_entries(firm):
    firm.hold("ONA", 5)
    firm.ok("day", "close", "--date", T)
    assert "closed" in refusal(firm, "fop-out", **deal("F", 5))
    firm.post("fop-out", **deal("F", 5, date=S))


def test_a_file_lists_every_bad_row_and_books_none_of_the_good_ones(firm):
    rows = [f"{T},A,buy,{SHARE},ONA,5,2,", f"{T},B,buy,{SHARE},NOBODY,5,2,", f"{T},C,sell,{SHARE},BEN,5,2,"]
    message = firm.refused("import", "trades", firm.file("trades.csv", TRADES + "\n".join(rows)))
    assert "trades.csv, line 3, column client" in message
    assert "trades.csv, line 4, column quantity" in message
    assert "Nothing was booked" in message
    assert firm.entries() == []


def test_a_row_is_known_by_its_key_and_other_figures_under_that_key_are_refused(firm):
    row = f"{T},A,buy,{SHARE},ONA,5,2,\n"
    firm.ok("import", "trades", "--dry-run", firm.file("one.csv", TRADES + row))
    assert firm.entries() == []
    firm.ok("import", "trades", "one.csv")
    firm.ok("import", "trades", firm.file("two.csv", TRADES + row + row.replace("A,buy", "B,buy")))
    assert "quantity" in firm.refused("import", "trades", firm.file("three.csv", TRADES + row.replace(",5,", ",6,")))
    assert firm.entries() == ["2211 / 234:ONA 5"] * 2


def test_true_twins_without_a_reference_both_book_and_their_file_only_once(firm):
    file = firm.file(
        "twins.csv", "date,operation,isin,client,quantity,document\n" + f"{T},fop-in,{SHARE},ONA,5,ST\n" * 2
    )
    firm.ok("import", "operations", file)
    firm.ok("import", "operations", file)
    assert firm.entries() == ["21 / 11:ONA 5"] * 2


def test_a_reversal_posts_the_opposite_once_and_latest_step_first(firm):
    firm.post("central-buy", **deal("B", 5))
    firm.post("central-buy", "prepare", reference="B", date=T)
    for _ in range(2):
        firm.ok("reverse", "B", "--reason", "The wrong client")
    firm.refused("reverse", "B", "--reason", "Once more")
    assert firm.entries()[2:] == ["2211 / 2231 5", "234:ONA / 2211 5"]
    assert (firm.balances(), firm.table("operations")) == ({}, [])


def test_a_reversal_obeys_the_invariants(firm):
    firm.post("fop-in", **deal("F", 5, document="ST"))
    firm.post("fop-out", **deal("G", 1, date=S))
    assert "G" in firm.refused("reverse", "F", "--reason", "A slip")
    assert "reason" in firm.refused("reverse", "G", "--reason", " ")


def test_a_manual_correspondence_stays_open_until_it_leaves_nothing_behind(firm):
    def manual(debit, credit):
        figures = [f"--isin={SHARE}", "--quantity=5", "--reason=No rule", "--reference=M", f"--date={T}"]
        return firm.run(
            "manual", f"--debit={debit}", f"--credit={credit}", *figures, *["--client=ONA"] * (debit == "11")
        )

    assert manual("2215", "2224").code == 0
    assert [row["reference"] for row in firm.table("operations")] == ["M"]
    assert manual("2224", "2215").code == 0
    assert firm.table("operations") == []
    assert [manual("22", "2224").code, manual("11", "2224").code] == [1, 1]
