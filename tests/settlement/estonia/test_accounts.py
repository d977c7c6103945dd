"""Part 2 and Annex 2 §2.1: securities accounts. §3.4 and §3.5: transfers without payment."""

import pytest

from tests.settlement.estonia.register import COMPANY, PARTICULARS, PERSON, SHARE, VOUCHER, day, fop

NOMINEE = f"account_category=nominee owner_type=natural surname='AS Hoidja' social_sec_no=19999992 {PARTICULARS}"


@pytest.mark.parametrize(
    "fields",
    [
        f"account_category=ordinary {PERSON}", f"account_category=ordinary {COMPANY} category=credit-institution",
        f"account_category=joint {PERSON} disposers=Jaan", f"account_category=co-owned {PERSON} joint_owners=Jaan",
        f"{NOMINEE} designation=N", f"account_category=pledgee {COMPANY}",
        f"account_category=ordinary {PERSON.replace('48001019997', '01.01.1980')}",
        f"account_category=ordinary owner_type=fund surname=Fund social_sec_no=19999992 {PARTICULARS}",
    ],
)  # fmt: skip
def test_2_1_3_each_kind_of_account_gets_a_number_of_its_own(tallinn, fields):
    tallinn.do(f"A open-account {fields}")
    numbers = [number for (number,) in tallinn.rows("accounts", "folio")]
    assert len(set(numbers)) == len(numbers) == 3 + 5 + 1


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        (f"account_category=ordinary {PERSON.replace('forenames=Mari', '')}", "needs its forenames"),
        (f"account_category=ordinary {PERSON.replace('zip=10123', '')}", "needs its zip"),
        (f"account_category=ordinary {PERSON.replace('48001019997', '48001019998')}", "personal code"),
        (f"account_category=ordinary {PERSON.replace('EE21', 'EE22')}", "IBAN"),
        (f"account_category=ordinary {COMPANY} forenames=Mari", "has no forenames"),
        (f"account_category=ordinary {COMPANY.replace('registry=Commercial', '')}", "needs its registry"),
        (f"account_category=ordinary {COMPANY.replace('Commercial', 'Other')}", "needs its notes"),
        (f"account_category=joint {PERSON}", "other owners"),
        (NOMINEE, "needs its designation"),
        (f"{NOMINEE} designation=L", "N with the owner type natural"),
    ],
)
def test_annex_2_2_1_each_owner_type_has_its_compulsory_fields(tallinn, fields, fault):
    message = tallinn.refused(f"A open-account {fields}")
    assert fault in message
    assert "Annex 2 §2.1" in message


def test_2_3_2_the_type_the_holder_and_the_joint_owners_never_change(tallinn):
    tallinn.do(f"A open-account reference=M account_category=joint {PERSON} joint_owners=Jaan")
    for field, section in (
        ("account_category=co-owned", 1),
        ("social_sec_no=37505059991", 2),
        ("joint_owners=Jüri", 3),
    ):
        assert f"§2.3.2.{section}" in tallinn.refused(f"A change-account folio=M {field}")
    assert "§2.2.1" in tallinn.refused("B change-account folio=M city=Tartu")
    tallinn.do("A change-account folio=M surname=Vaarikas")
    assert tallinn.rows("accounts", "holder")[-1] == ("Mari Vaarikas",)


def test_2_3_5_only_an_owner_with_the_right_of_disposal_gives_orders(tallinn):
    tallinn.do(f"A open-account reference=M account_category=joint {PERSON} joint_owners=Jaan disposers='Jüri; Kai'")
    tallinn.deposit("M", 100)
    assert "§2.3.5" in tallinn.refused(f"A {fop('M', 'B1')} ordered_by=Jaan")
    tallinn.do(f"A {fop('M', 'B1')} ordered_by=Kai")


def test_2_4_2_an_account_closes_only_when_it_is_empty_and_nothing_is_coming(tallinn):
    assert "§2.4.2" in tallinn.refused("A close-account folio=A1")
    tallinn.do(f"A {fop('A1', 'B1')} reference=F", "A close-account folio=A2")
    assert "§2.4.2" in tallinn.refused("B close-account folio=B1")
    assert "§2.4" in tallinn.refused(f"A {fop('A1', 'A2', 1)}")


def test_2_4_3_income_for_a_closed_account_goes_to_its_holders_other_or_where_the_issuer_says(tallinn):
    tallinn.do(f"A open-account reference=OLD account_category=ordinary {PERSON}", "A close-account folio=OLD")
    assert "§2.4.3" in tallinn.refused(f"DEPO income folio=OLD isin={SHARE} quantity=3")
    tallinn.do(f"DEPO income folio=OLD isin={SHARE} quantity=3 folio_in=B2")
    tallinn.do(f"B open-account reference=NEW account_category=ordinary {PERSON}")
    tallinn.do(f"DEPO income folio=OLD isin={SHARE} quantity=4 folio_in=B2")
    assert tallinn.held() == {"A1": 100, "B2": 3, "NEW": 4}


def test_2_2_3_an_issuers_temporary_account_is_emptied_into_the_new_one_and_closed(tallinn):
    fields = "open-account reference=T account_category=temporary owner_type=natural surname=Tamm forenames=Kai"
    assert "§2.1.2" in tallinn.refused(f"A {fields}")
    tallinn.do(f"ISSUER {fields}", f"DEPO income folio=T isin={SHARE} quantity=9")
    assert "§2.2.3" in tallinn.refused("B move-account folio_out=T broker_in=B")
    tallinn.do("ISSUER move-account reference=M folio_out=T broker_in=B", "B accept order_reference=M folio_in=B1")
    assert tallinn.held() == {"A1": 100, "B1": 9}
    assert tallinn.rows("accounts", "status")[-1] == (f"closed on {day(-1)}",)


def test_3_4_a_free_transfer_is_made_promptly_once_the_other_operator_accepts(tallinn):
    assert "§1.5.3" in tallinn.refused("B accept order_reference=F")
    tallinn.do(f"A {fop('A1', 'B1')} reference=F")
    assert (tallinn.state("F"), tallinn.held()) == ("pending §3.4.2", {"A1": 100})
    assert "§3.4.4" in tallinn.refused("A accept order_reference=F")
    tallinn.do("B accept order_reference=F")
    assert (tallinn.state("F"), tallinn.held()) == ("settled §3.4.5", {"A1": 40, "B1": 60})
    assert "§3.1.7" in tallinn.refused("A withdraw order_reference=F")


def test_3_1_5_an_accepted_transfer_waits_for_its_day_and_for_its_securities(tallinn):
    assert "§3.1.5.2" in tallinn.refused(f"A {fop('A1', 'B1', 101)}")
    assert "§3.1.3" in tallinn.refused(f"A {fop('A1', 'B1')} execution_date=2025-04-18")
    tallinn.do(f"A {fop('A1', 'B1')} reference=LATER execution_date={day(0)}", "B accept order_reference=LATER")
    tallinn.do(f"A {fop('A1', 'A2')} reference=NOW", "A accept order_reference=NOW")
    assert tallinn.at(0).state("LATER") == "pending §3.1.5"
    tallinn.at(1, "09:00").do(f"A {fop('A2', 'A1', 20)} reference=BACK", "A accept order_reference=BACK")
    assert tallinn.held() == {"A2": 40, "B1": 60}


def test_annex_2_2_4_the_form_of_a_free_transfer(tallinn):
    order = fop("A1", "B1")
    assert "is with B" in tallinn.refused(f"A {order.replace('broker_in=B', 'broker_in=A')}")
    assert "needs its price" in tallinn.refused(f"A {order.replace('without-payment', 'ordinary-price')}")
    assert "needs its currency" in tallinn.refused(f"A {order} price=2")
    assert "has no amount" in tallinn.refused(f"A {order} amount=2")
    assert "Annex 1 §1.3" in tallinn.at(0, "17:00").refused(f"A {order}")


def test_3_5_a_whole_account_moves_to_another_operator_and_closes(tallinn):
    tallinn.do("A move-account reference=M folio_out=A1 broker_in=B")
    assert "§2.2.1" in tallinn.refused("B accept order_reference=M folio_in=A2")
    tallinn.do("B accept order_reference=M folio_in=B1")
    assert tallinn.held() == tallinn.held(VOUCHER) == {"B1": 100}
    assert (tallinn.state("M"), "§2.4" in tallinn.refused(f"B {fop('B1', 'A1')}")) == ("done §3.5.5", True)
