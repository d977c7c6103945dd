"""§3.6-3.8 and Annex 1 §4-6: vouchers, Latvia and Finland."""

import pytest

from tests.settlement.estonia.register import LATVIAN, SHARE, VOUCHER

ACCOUNTS = {
    "EVP": ("99000003571", "7670010112"),
    "LCD": ("99000003717", "RIGA12"),
    "FCSD": ("99100350962", "BANKFIHH-12"),
}


def out(link, isin=SHARE):
    folio, account = ACCOUNTS[link]
    where = f"folio_in={folio} broker_in=DEPO bargain_ref_in={account} bargain_ref_out=Acquirer"
    return f"A fop reference=F isin={isin} quantity=60 folio_out=A1 {where} bargain_type=foreign-register"


def bring(tallinn, link, isin=SHARE):
    tallinn.deposit(link, 10, isin)
    where = f"folio_out={ACCOUNTS[link][0]} folio_in=B1 broker_in=B"
    tallinn.do(f"{link} fop reference=F isin={isin} quantity=10 {where} bargain_type=foreign-register")


@pytest.mark.parametrize(
    ("link", "isin", "section"), [("EVP", SHARE, "3.6.2"), ("LCD", VOUCHER, "3.7.2"), ("FCSD", LATVIAN, "3.8.2")]
)
def test_only_eligible_securities_take_a_link(tallinn, link, isin, section):
    assert f"§{section}" in tallinn.refused(out(link, isin))


@pytest.mark.parametrize(
    ("link", "isin", "section"), [("EVP", VOUCHER, "3.6.2"), ("LCD", SHARE, "3.7.2"), ("FCSD", SHARE, "3.8.2")]
)
def test_pledged_securities_take_none_and_the_form_names_the_other_account(tallinn, link, isin, section):
    assert "Annex 2 §2.4.1" in tallinn.refused(out(link, isin).replace(ACCOUNTS[link][1], "12"))
    tallinn.do(
        f"A pledge reference=P folio=A1 requesting_folio=B1 isin={isin} quantity=41", "B consent order_reference=P"
    )
    assert f"§{section}" in tallinn.refused(out(link, isin))
    assert f"§{section}" in tallinn.refused(f"{out(link, isin)} pledge=P")


@pytest.mark.parametrize(
    ("hour", "session"), [("10:59", (0, "11:00")), ("11:01", (0, "16:00")), ("16:01", (1, "11:00"))]
)
def test_3_6_5_vouchers_leave_provisionally_and_come_back_in_the_next_session_if_refused(tallinn, hour, session):
    tallinn.at(0, hour).do(out("EVP", VOUCHER), "EVP reject order_reference=F")
    assert (tallinn.state("F"), tallinn.held(VOUCHER)) == ("provisional §3.6.5", {"A1": 40, "EVP": 60})
    assert tallinn.at(session[0], f"{int(session[1][:2]) - 1}:59").state("F") == "provisional §3.6.5"
    assert (tallinn.at(*session).state("F"), tallinn.held(VOUCHER)) == ("returned §3.6.5", {"A1": 100})


def test_3_6_5_an_acceptance_makes_it_final(tallinn):
    tallinn.do(out("EVP", VOUCHER), "EVP accept order_reference=F")
    assert (tallinn.at(0).state("F"), tallinn.held(VOUCHER)) == ("settled §3.6.5", {"A1": 40, "EVP": 60})


def test_3_6_6_incoming_vouchers_are_accepted_after_their_entry_and_within_five_business_days(tallinn):
    bring(tallinn.at(0, "09:00"), "EVP", VOUCHER)
    assert "§3.6.6" in tallinn.refused("B accept order_reference=F")
    tallinn.at(5, "16:59").do("B accept order_reference=F")
    assert tallinn.held(VOUCHER) == {"A1": 100, "B1": 10}


def test_annex_1_4_2_and_otherwise_they_expire(tallinn):
    bring(tallinn.at(0, "09:00"), "EVP", VOUCHER)
    assert (tallinn.at(5).state("F"), tallinn.held(VOUCHER)) == ("terminated §3.6.7", {"A1": 100, "EVP": 10})


@pytest.mark.parametrize(("answer", "held"), [("accept", {"A1": 40, "LCD": 60}), ("reject", {"A1": 100})])
def test_3_7_5_securities_for_latvia_are_frozen_and_after_15_00_wait_for_the_morning(tallinn, answer, held):
    tallinn.at(0, "15:01").do(out("LCD"), f"LCD {answer} order_reference=F")
    assert "§3.7.5" in tallinn.refused("A withdraw order_reference=F")
    assert tallinn.at(1, "08:59").held() == {"A1": (100, 60)}
    assert tallinn.at(1, "09:00").held() == held


def test_3_7_4_securities_from_latvia_need_no_acceptance(tallinn):
    bring(tallinn.at(0, "15:00"), "LCD")
    assert (tallinn.state("F"), tallinn.held()) == ("settled §3.7.7", {"A1": 100, "B1": 10})


@pytest.mark.parametrize(("hour", "days"), [("14:00", 1), ("14:01", 2)])
def test_annex_1_6_1_finland_executes_at_noon_of_the_next_period(tallinn, hour, days):
    tallinn.at(0, hour).do(out("FCSD"), "FCSD accept order_reference=F")
    assert "Annex 1 §6.1" in tallinn.refused("A withdraw order_reference=F")
    assert tallinn.at(days, "11:59").held() == {"A1": (100, 60)}
    assert tallinn.at(days, "12:00").held() == {"A1": 40, "FCSD": 60}


def test_3_8_6_an_order_that_finland_does_not_confirm_is_invalid(tallinn):
    tallinn.at(0, "09:00").do(out("FCSD"))
    assert (tallinn.at(1, "12:00").state("F"), tallinn.held()) == ("terminated §3.8.6", {"A1": 100})


@pytest.mark.parametrize(("hour", "state"), [("15:59", "settled §3.8.7"), ("16:00", "terminated §3.8.7")])
def test_3_8_7_securities_from_finland_are_accepted_between_noon_and_16_00(tallinn, hour, state):
    bring(tallinn.at(0, "11:30"), "FCSD")
    assert "§3.8.4" in tallinn.refused("B accept order_reference=F")
    (tallinn.at(0, hour).do if hour < "16" else tallinn.at(0, hour).refused)("B accept order_reference=F")
    assert tallinn.state("F") == state


def test_annex_2_2_4_1_an_interim_account_is_neither_closed_nor_moved(tallinn):
    assert "Annex 2 §2.4.1" in tallinn.refused("DEPO close-account folio=LCD")
    assert "Annex 2 §2.4.1" in tallinn.refused("DEPO move-account folio_out=LCD broker_in=A")
