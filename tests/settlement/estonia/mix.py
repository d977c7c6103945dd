"""Seeded random orders of every kind. Most are plausible, and many are refused."""

from random import Random

from settlement.estonia.forms import FORMS
from tests.settlement.estonia.register import COMPANY, FUND, LATVIAN, PERSON, SHARE, VOUCHER, day

LISTINGS = (
    f"list-security isin={SHARE} kind=share finnish_link=yes foreign_issuer=yes",
    f"list-security isin={VOUCHER} kind=voucher",
    f"list-security isin={FUND} kind=fund-unit bank_account=221 remainder=carry",
)
_LINKS = (("EVP", VOUCHER, "7670010112"), ("LCD", SHARE, "RIGA0012345"), ("FCSD", SHARE, "NDEAFIHH123"))
_OFTEN = ("fop", "fop", "fop", "link", "link", "match", "trade", "allocate", "accept", "accept", "pledge", "consent")


class Mix:
    """`accounts` gives each account's operator."""

    def __init__(self, seed, accounts):
        self.random, self.accounts, self.count = Random(seed), dict(accounts), 0
        self.operators = sorted(set(accounts.values()))
        # By kind: the reference and the fields of each order so far.
        self.sent = {}

    def pick(self, *choices):
        return self.random.choice(choices)

    def size(self):
        return self.pick(10, 50, 100, 400, self.random.randint(1, 700))

    def earlier(self, *kinds):
        found = [one for kind in kinds for one in self.sent.get(kind, [])[-3:]]
        return self.pick(*found) if found else {"reference": "NONE"}

    def order(self, kind, /, **fields):
        self.count += 1
        fields = {"reference": f"R{self.count}"} | {name: value for name, value in fields.items() if value}
        self.sent.setdefault(kind, []).append(fields)
        return kind, fields

    def forget(self, kind, fields):
        """The order was refused."""
        self.sent[kind].remove(fields)
        self.accounts.pop(fields["reference"], None)

    def _account(self, operator=""):
        return self.pick(*(name for name, its in self.accounts.items() if operator in ("", its)))

    def _debit(self, folio):
        """Now and then it is of pledged securities."""
        pledge = self.earlier("pledge")
        return pledge["reference"] if pledge.get("folio") == folio and self.pick(True, False) else ""

    def _allocate(self, terms, side, member):
        folio = self._account(self.pick(member, member, member, ""))
        size = terms.get("quantity", 1)
        return self.order(
            "allocate", broker=member, order_reference=terms["reference"], side=side, folio=folio,
            quantity=self.pick(size, size, size, (size + 1) // 2), confirmation=self.pick("", "", "A", "B"),
            pledge=side == "sell" and "side" in terms and self._debit(folio), capacity=self.pick("", "own"),
        )  # fmt: skip

    def orders(self, number):
        """One order for that day, or a few that belong together."""
        pick, kind, isin = self.pick, self.pick(*FORMS, *_OFTEN, *_OFTEN), self.pick(*[SHARE] * 6, VOUCHER, FUND)
        folio, other, size, due = self._account(), self._account(), self.size(), day(number + self.pick(0, 0, 1, 2))
        by, theirs, order = self.accounts[folio], self.accounts[other], self.order
        if kind == "fop":
            if pick(True, False, False) and "folio" in (pledge := self.earlier("pledge")):
                folio, by, isin, size = pledge["folio"], pledge["broker"], pledge["isin"], min(size, pledge["quantity"])
            yield (sent := order(
                kind, broker=by, isin=isin, quantity=size, folio_out=folio, folio_in=other, broker_in=theirs,
                bargain_type="without-payment", pledge=self._debit(folio), execution_date=pick("", "", due),
            ))  # fmt: skip
            if pick(True, False):
                yield order("accept", broker=theirs, order_reference=sent[1]["reference"])
        elif kind == "link":
            link, isin, account = pick(*_LINKS)
            ends = pick(
                {"broker": by, "folio_out": folio, "folio_in": link, "broker_in": "DEPO"},
                {"broker": link, "folio_out": link, "folio_in": folio, "broker_in": by},
            )
            yield order(
                "fop", isin=isin, quantity=size, bargain_type="foreign-register", bargain_ref_in=account,
                bargain_ref_out="Someone", **ends,
            )  # fmt: skip
        elif kind in ("match", "trade"):
            terms = {"isin": isin, "quantity": size, "price": pick("0.333", "2", "7.77"), "settlement_date": due}
            if kind == "trade":
                yield (sent := order(kind, member=by, counter_party=theirs, **terms))
            else:
                terms |= {"currency": pick("EUR", "EEK"), "bargain_type": "repo"}
                side = "both" if by == theirs else "sell"
                yield (sent := order(kind, broker=by, side=side, counter_party=theirs, **terms))
                if by != theirs and pick(True, True, False):
                    yield order(kind, broker=theirs, side="buy", counter_party=by, **terms)
            for side, member in (("sell", by), ("buy", theirs)):
                if pick(True, True, True, False):
                    yield self._allocate(sent[1], side, member)
        elif kind == "allocate":
            yield (sent := self._allocate(self.earlier("match", "trade"), pick("sell", "buy"), by))
            if pick(True, False, False):
                fields = sent[1] | {"broker": "EXCHANGE", "reference": f"X{self.count}"}
                yield order(kind, **fields)
        elif kind in ("accept", "reject"):
            old = self.earlier("fop", "fop", "move-account", "allocate")
            by = old["folio_in"] if old.get("broker_in") == "DEPO" else old.get("broker_in", by)
            target = "broker_in" in old and "folio_in" not in old and self._account(by)
            yield order(kind, broker=by, order_reference=old["reference"], folio_in=kind == "accept" and target)
        elif kind in ("withdraw", "postpone", "cancel"):
            old = self.earlier("fop", "match", "trade", "allocate", "move-account", "subscribe", "redeem", "booked")
            fields = {"broker": kind == "withdraw" and old.get("broker"), "settlement_date": kind == "postpone" and due}
            yield order(kind, order_reference=old["reference"], **fields)
        elif kind in ("consent", "free"):
            old = self.earlier("pledge", *("block", "voting-freeze") * (kind == "free"))
            by = self.accounts.get(old.get("requesting_folio")) or ("LCD" if "broker" in old else "DEPO")
            yield order(kind, broker=by, order_reference=old["reference"], quantity=kind != "free" and pick("", 10))
        elif kind == "pledge":
            yield (sent := order(kind, broker=by, folio=folio, requesting_folio=other, isin=isin, quantity=size))
            if pick(True, False):
                yield order("consent", broker=theirs, order_reference=sent[1]["reference"])
        elif kind == "open-account":
            words = pick(PERSON, COMPANY).replace("'Pikk 1'", "Pikk").replace("'AS Näidis'", "Näidis").split()
            category = pick("ordinary", "ordinary", "pledgee")
            client = folio if by.isdigit() and not folio.startswith("R") else ""
            details = dict(word.split("=") for word in words)
            yield (sent := order(kind, broker=by, client=client, account_category=category, **details))
            self.accounts[sent[1]["reference"]] = by
        else:
            holding = {"folio": folio, "isin": isin, "quantity": size}
            yield order(kind, **{
                "change-account": {"broker": by, "folio": folio, "city": "Tartu"},
                "close-account": {"broker": by, "folio": folio},
                "income": holding, "block": holding, "voting-freeze": holding | {"broker": by},
                "agreement": {"broker": by, "counter_party": theirs},
                "position": {"broker": theirs, "member": by, "answer": "refuse", "capacity": pick("", "own")},
                "move-account": {"broker": by, "folio_out": folio, "broker_in": theirs},
                "suspend": {"member": by, "ground": pick("moratorium", "lifted", "lifted", "lifted")},
                "list-security": {"isin": LATVIAN, "kind": "share"},
                "fund-price": {"isin": FUND, "price": "12.345", "redemption_price": pick("12", "0.001")},
                "contribute": {"broker": by, "bank_account": "221", "folio": folio, "amount": size},
                "redeem": holding | {"broker": by, "isin": FUND},
                "circular": {"isin": isin, "first_day": day(number + 4), "last_day": day(number + 9)},
                "subscribe": {"broker": by, "folio": folio, "quantity": size,
                              "order_reference": self.earlier("circular")["reference"]},
                "allot": {"order_reference": self.earlier("subscribe")["reference"], "quantity": size},
            }[kind])  # fmt: skip
