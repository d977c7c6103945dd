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
    "dividend": Kind("Cash dividend, at a price for each security", ("price",), ("gross", "paid")),
    "coupon": Kind("Coupon, at a price for each security", ("price",), ("gross", "paid")),
}
OPTIONAL_TERMS = ("ratio", "into", "price", "nominal", "totals", "paid", "gross")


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
    # Income for each security before tax, in place of the price.
    gross: Decimal | None = None
    # The first day on which the security traded without the event.
    ex_date: date | None = None

    def __str__(self) -> str:
        terms = (
            self.ratio,
            self.into and f"into {self.into}",
            "" if self.price is None else f"at {self.price.normalize():f}",
            "" if self.gross is None else f"at {self.gross.normalize():f} gross",
            "" if self.ex_date is None else f"ex {self.ex_date}",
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

    @property
    def income(self) -> str:
        """What the rates of tax call it."""
        return "interest" if self.kind == "coupon" else "dividend"

    @property
    def transforms(self) -> bool:
        """Whether it takes or replaces the securities, and does not only give something to their holders."""
        return self.kind not in ("bonus", "increase", "dividend", "coupon")

    @property
    def factors(self) -> dict[str, Fraction]:
        """By security, how much one that was held adds."""
        if self.kind in ("bonus", "increase"):
            return {self.into or self.isin: self.proportion}
        if self.kind in ("split", "reverse-split", "reduction"):
            return {self.isin: self.proportion - 1}
        return (
            ({self.isin: Fraction(-1)} | ({self.into: self.proportion} if self.into else {})) if self.transforms else {}
        )

    def check(self) -> None:
        if self.kind not in KINDS:
            raise refusal(f"'{self.kind}' is not a stock event.", choose_from(self.kind, KINDS), "kind")
        kind = KINDS[self.kind]
        for term in OPTIONAL_TERMS:
            is_given = getattr(self, term) not in (None, "", ())
            if term in kind.needs and not is_given and not (term == "price" and self.gross):
                raise refusal(f"A {self.kind} needs its {term}.", f"{kind.title}.", term)
            if is_given and term not in kind.needs + kind.allows:
                raise refusal(f"A {self.kind} takes no {term}.", "Leave it out.", term)
        check_day(self.record_date, "record_date")
        if self.day < self.record_date:
            raise refusal(f"{self.day} is before the record date.", "Book it on the record date or later.", "date")
        if self.price is not None and self.gross is not None:
            raise refusal("The price is net of tax, and the gross price before it.", "Give only one.", "gross")
        for name in ("price", "gross"):
            check_price(getattr(self, name) or Decimal(0), name)
        if self.ex_date and not abs(self.ex_date - self.record_date).days <= 31:
            raise refusal(f"The ex date, {self.ex_date}, is far from the record date.", "Check both.", "ex_date")
        grows = {"split": True, "reverse-split": False, "reduction": False}.get(self.kind)
        if grows is not None and (self.proportion == 1 or (self.proportion > 1) != grows):
            raise refusal(f"{self.ratio} does not make a {self.kind}.", f"{kind.title}; the ratio is NEW:OLD.", "ratio")
        if self.kind == "assimilation" and self.into == self.isin:
            raise refusal("An issue cannot be assimilated into itself.", "Name the issue that remains.", "into")
