"""The terms of a stock event, and what each kind needs."""

import re
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ledger.problems import choose_from, refusal
from ledger.values import check_day, check_price


class Kind(NamedTuple):
    title: str
    # The terms that it needs and those that it may have, beyond the security and the dates.
    needs: tuple[str, ...] = ()
    allows: tuple[str, ...] = ()


KINDS = {
    "bonus": Kind("Bonus issue: NEW more for every OLD held", ("ratio",), ("into", "totals")),
    "increase": Kind("Increase of the issue (§81): NEW more for every OLD held", ("ratio",), ("into", "totals")),
    "split": Kind("Split: every OLD become NEW", ("ratio",), ("nominal", "totals")),
    "reverse-split": Kind("Reverse split: every OLD become NEW", ("ratio",), ("nominal", "totals")),
    "reduction": Kind("Reduction of the issue (§82): NEW remain of every OLD", ("ratio",), ("price", "totals")),
    "assimilation": Kind("Assimilation (§80): every OLD become NEW of another issue", ("into",), ("ratio", "totals")),
    "annulment": Kind("Annulment of the issue (§82)", (), ("price", "totals")),
    "redemption": Kind("Redemption (§67, §71), at the price or else the nominal value", (), ("price", "totals")),
    "status-leave": Kind("Change of status (§83): the holders leave the issuer's register"),
    "status-move-out": Kind("Change of status (§83): the holders move to other account managers"),
    "dividend": Kind("Cash dividend, at a price for each security", ("price",), ("paid",)),
    "coupon": Kind("Coupon, at a price for each security", ("price",), ("paid",)),
}
OPTIONAL_TERMS = ("ratio", "into", "price", "nominal", "totals", "paid")


_NUMBER = r"[0-9]+(?:\.[0-9]+)?"
_NOTE = re.compile(
    rf"(?P<kind>[a-z-]+) of (?P<isin>\w{{12}})(?: (?P<ratio>[0-9]+ *[:/] *[0-9]+))?(?: into (?P<into>\w{{12}}))?"
    rf"(?: at (?P<price>{_NUMBER}))?(?: with nominal value (?P<nominal>{_NUMBER}))?(?: totalling (?P<totals>.+?))?"
    rf"(?: paying (?P<paid>{_NUMBER}) in all)? to holders of (?P<record>[0-9]{{4}}-[01][0-9]-[0-3][0-9])"
)


@dataclass(frozen=True)
class Event:
    kind: str
    isin: str
    record_date: date
    day: date
    document: str = ""
    reference: str = ""
    # NEW:OLD.
    ratio: str = ""
    # The security that holders receive, if it is another.
    into: str = ""
    # Money for each security.
    price: Decimal | None = None
    nominal: Decimal | None = None
    # What the statement moves: a quantity, or `activity-nature=quantity` for each general account.
    totals: tuple[str, ...] = field(default=())
    # The money received for all holders.
    paid: Decimal | None = None
    # A person's word that it is not the like event that the book has.
    another: bool = False

    @classmethod
    def from_note(cls, note: str, day: date, reference: str) -> "Event | None":
        """Each of an event's steps has its text as their note."""
        if not (found := _NOTE.fullmatch(note)) or found["kind"] not in KINDS:
            return None
        price, nominal, paid = (Decimal(found[name]) if found[name] else None for name in ("price", "nominal", "paid"))
        return cls(
            found["kind"], found["isin"], date.fromisoformat(found["record"]), day, "", reference, found["ratio"] or "",
            found["into"] or "", price, nominal, tuple((found["totals"] or "").split()), paid,
        )  # fmt: skip

    def __str__(self) -> str:
        terms = (
            self.ratio,
            self.into and f"into {self.into}",
            "" if self.price is None else f"at {self.price.normalize():f}",
            "" if self.nominal is None else f"with nominal value {self.nominal.normalize():f}",
            f"totalling {' '.join(sorted(self.totals))}" * bool(self.totals),
            "" if self.paid is None else f"paying {self.paid.normalize():f} in all",
        )
        return " ".join(filter(None, (self.kind, "of", self.isin, *terms, f"to holders of {self.record_date}")))

    @property
    def code(self) -> str:
        """The reference, which by default is made from the terms."""
        letters = (
            "".join(word[0] for word in self.kind.split("-")) if "-" in self.kind else self.kind[:2] + self.kind[-1]
        )
        # A redemption has the same first and last letters.
        letters = "red" if self.kind == "reduction" else letters
        return self.reference or f"{letters.upper()}{self.record_date:%y%m%d}{self.isin[-5:]}"

    @property
    def proportion(self) -> Fraction:
        found = re.fullmatch(r"([0-9]{1,12}) *[:/] *([0-9]{1,12})", self.ratio or "1:1")
        if not found or not int(found[1]) or not int(found[2]):
            raise refusal(f"'{self.ratio}' is not a ratio.", "Write NEW:OLD in whole numbers, such as 3:2.", "ratio")
        return Fraction(int(found[1]), int(found[2]))

    def check(self) -> None:
        if self.kind not in KINDS:
            raise refusal(f"'{self.kind}' is not a stock event.", choose_from(self.kind, KINDS), "kind")
        kind = KINDS[self.kind]
        for term in OPTIONAL_TERMS:
            is_given = getattr(self, term) not in (None, "", ())
            if term in kind.needs and not is_given:
                raise refusal(f"A {self.kind} needs its {term}.", f"{kind.title}.", term)
            if is_given and term not in kind.needs + kind.allows:
                raise refusal(f"A {self.kind} takes no {term}.", "Leave it out.", term)
        check_day(self.record_date, "record_date")
        if self.day < self.record_date:
            raise refusal(f"{self.day} is before the record date.", "Book it on the record date or later.", "date")
        if self.price is not None:
            check_price(self.price)
        grows = {"split": True, "reverse-split": False, "reduction": False}.get(self.kind)
        if grows is not None and (self.proportion == 1 or (self.proportion > 1) != grows):
            raise refusal(f"{self.ratio} does not make a {self.kind}.", f"{kind.title}; the ratio is NEW:OLD.", "ratio")
        if self.kind == "assimilation" and self.into == self.isin:
            raise refusal("An issue cannot be assimilated into itself.", "Name the issue that remains.", "into")
