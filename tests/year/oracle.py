"""At a day's end, the book must be the truth, less exactly what is undelivered, refused, waiting or a named break."""

from collections import defaultdict
from itertools import combinations, permutations, product

from tests.year.entitlements import by_client, counted
from tests.year.facts import (
    BLOCKED,
    COMMITTED,
    EXPECTED,
    FREE,
    PERSONAL,
    Account,
    Default,
    Fact,
    Movement,
    Offset,
    opposite,
    total,
)
from tests.year.papers import Message
from tests.year.terminal import Failure

GENERAL, _CLAIMS = ("20", "21", "25"), ("231", "233", "234", "236")
_MONEY = {FREE: ["free"], COMMITTED: ["reserved", "in_settlement"], EXPECTED: ["expected"], BLOCKED: ["blocked"]}
# All but the accounts of the settlement cycle (22x), which only mirror 23x until they end at zero.
_COMPARED = (*PERSONAL, *GENERAL, *_CLAIMS, "242", "243", "244", *_MONEY)


def cents(text):
    return int(text.replace(".", ""))


def read_book(terminal):
    """Every balance of securities and of clients' money."""
    effects = [
        (Account(row["account"], row["activity"], row["isin"], row["client"]), int(row["credit"]) - int(row["debit"]))
        for row in terminal.report("balances")
    ]
    for row in terminal.report("cash", "balances"):
        for state, names in _MONEY.items():
            account = Account(state, row["activity"], row["currency"], row["client"])
            effects += ((account, cents(row[name])) for name in names)
    return total(effects)


def described(differences):
    return "".join(
        f"\n    {account}: the book has {size:+,} over what it should" for account, size in differences.items()
    )


def subsets(things):
    return (some for size in range(len(things) + 1) for some in combinations(things, size))


class Oracle:
    def __init__(self, world, clerk, arrivals):
        self._world, self._clerk = world, clerk
        self._holdings = [
            paper for papers in arrivals.values() for paper in papers if getattr(paper, "holdings_of", "")
        ]
        # For each fact that may have been booked on another day than its own, the last day that it could be.
        self.uncertain_until = {}
        self._booked = set()

    def check(self, day):
        book = {
            account: size for account, size in read_book(self._clerk.terminal).items() if account.number in _COMPARED
        }
        withdrawn = {paper.withdraws.key for paper in self._clerk.taken.values() if paper.withdraws}
        papers = [paper for key, paper in self._clerk.taken.items() if key not in withdrawn]
        reported = dict.fromkeys(fact for paper in papers for fact in paper.facts)
        by_hand = {fact for paper in papers if not isinstance(paper, Message) for fact in paper.facts}
        nearest, of_events = None, {fact for event in self._world.events for fact in event.facts}
        # An event that cannot be adjusted yet stands as it was, which is for no one set of papers.
        stale = {row["isin"] for row in self._clerk.breaks if row["kind"] == "event"}
        for named in self._readings_of_breaks(reported):
            booked = [
                fact for fact in reported if not isinstance(fact, Default) and (fact not in named or fact in by_hand)
            ]
            parked = [(fact.day, self._parked(fact)) for fact, kind in named.items() if kind == "in 243"]
            sure, possible = self._defaults(papers, set(booked))
            offsets = self._early_offsets(reported, day)
            plain = [fact for fact in booked if fact not in of_events]
            effects = [effect for fact in (*plain, *sure) for effect in fact.effects]
            effects += (effect for _, some in parked for effect in some)
            tied = {fact for paper in papers if isinstance(paper, Message) for fact in paper.facts if fact not in named}
            effects += self._events(plain, parked, by_hand, tied)
            effects += (effect for fact in booked if fact.correction not in reported for effect in fact.meanwhile)
            over = total([*book.items(), *(one for one in opposite(effects) if one[0].number in _COMPARED)])
            for some in subsets(possible + offsets + self._other_fills(day)):
                more = (effect for fact in some for effect in fact.effects if effect[0].number in _COMPARED)
                left = total([*over.items(), *opposite(more)])
                left = {one: size for one, size in left.items() if not (stale and one.asset in (*stale, "EUR"))}
                if not left:
                    self._remember(day, {*booked, *some})
                    return self._check_breaks(day, book)
                nearest = left if nearest is None or len(left) < len(nearest) else nearest
        raise Failure("a difference that nothing names", f"at the end of {day}{described(nearest or {})}")

    def _other_fills(self, day):
        """Of two fills that differ only in their share of the order's commission, a movement may settle either."""
        world, kinds = self._world, defaultdict(dict)
        for deal, settled in world.settled:
            if settled <= day <= world.after(settled, 5):
                kinds[deal.fact.day, deal.reference, deal.client, deal.isin, deal.quantity, deal.price][
                    deal.commission
                ] = deal
        return [
            Fact(day, "the other fill", [*one.settling(world), *opposite(other.settling(world))])
            for like in kinds.values()
            for one, other in permutations(like.values(), 2)
        ]

    def _events(self, booked, parked, by_hand, tied):
        """What the booked events give to those who hold by the booked papers. A `tied` movement sets the total."""
        world, dated, effects = self._world, [*counted(booked), *parked], []
        for event in (event for event in world.events if event.money[0] in by_hand):
            held = event.holdings(dated)
            own = event.income(world, by_client(held))
            for activity, movement in event.movements.items():
                whole = -total(movement.effects)[world.general(activity, event.isin)] if movement in tied else None
                own += event.securities(world, held, activity, whole)
            # A split replaces what the book has open, also where only a deal's statement is late.
            claims = (effect for day, some in dated if event.replaces and day <= event.record for effect in some)
            own += (
                (one, size * event.ratio) for one, size in claims if one.number in _CLAIMS and one.asset == event.isin
            )
            dated.append((event.paid, own))
            effects += own
        return effects

    def _parked(self, movement):
        """§28.3: a receipt that has not found its operation is in the general account, and has no owner."""
        waiting = Account("243", movement.activity, movement.isin), movement.quantity
        return [waiting, (self._world.outside(movement.activity, movement.isin), -movement.quantity)]

    def _readings_of_breaks(self, reported):
        """Each way in which the listed breaks can be delivered movements. Like ones are hard to tell apart."""
        rows, choices = [row for row in self._clerk.breaks if row["kind"] in ("movement", "in 243")], []
        for row in rows:
            size = abs(int(row["difference"]))
            choices.append([
                fact
                for fact in reported
                if isinstance(fact, Movement)
                and (fact.isin, fact.activity, str(fact.day)) == (row["isin"], row["activity"], row["since"])
                and (abs(fact.quantity) == size or (fact.unowned and row["kind"] == "in 243"))
            ])  # fmt: skip
            if not choices[-1]:
                raise Failure("a break for no movement", str(row))
        readings = [chosen for chosen in product(*choices) if len(set(chosen)) == len(rows)]
        if not readings:
            raise Failure("one movement is two breaks", str(rows))
        for chosen in readings:
            named = zip(chosen, (row["kind"] for row in rows), strict=True)
            yield {fact: kind for fact, kind in named if not (fact.unowned and kind == "in 243")}

    def _defaults(self, papers, booked):
        """A failed deal must be suspended if it was booked before the report of that, and may be if it came later."""
        seen, sure, possible = set(), {}, {}
        for paper in papers:
            for fact in paper.facts:
                if isinstance(fact, Default) and fact.deal in booked and fact.end not in booked:
                    is_sure = fact.deal in seen and self._clerk.dated[fact.deal] <= fact.day
                    is_sure &= fact.part is None or fact.part.end in booked
                    (sure if is_sure else possible)[fact] = True
                if isinstance(fact, Default) and fact.deal in booked and fact.part and fact.part.end not in booked:
                    possible[fact.part] = True
            seen.update(paper.facts)
        return list(sure), [fact for fact in possible if fact not in sure]

    def _early_offsets(self, reported, day):
        offsets = (fact for fact in self._world.facts if isinstance(fact, Offset) and fact.day <= day)
        return [fact for fact in offsets if fact not in reported and all(deal in reported for deal in fact.deals)]

    def _remember(self, day, booked):
        clerk = self._clerk
        for fact in booked ^ self._booked:
            is_displaced = fact.day <= clerk.closing.ever_closed or fact.day < clerk.displaced_to
            # What comes after its own reversal need never stand on its day.
            is_overtaken = any(one.reverses is fact and one.day <= day > fact.day for one in self._world.movements)
            if is_displaced or is_overtaken or isinstance(fact, Offset) or not fact.true:
                self.uncertain_until[fact] = day
        self._booked = booked

    def _check_breaks(self, day, book):
        """What lies in 243 is listed. Once the day's holdings are in, so is each general account's exact difference."""
        breaks = self._clerk.breaks

        def listed(kind):
            rows = (row for row in breaks if row["kind"] == kind)
            return total(((row["activity"], row["isin"]), int(row["difference"])) for row in rows)

        def summed(effects, numbers):
            return total(((one.activity, one.asset), size) for one, size in effects if one.number in numbers)

        if listed("in 243") != summed(book.items(), ("243",)):
            raise Failure("243 is not what the breaks say", f"at the end of {day}: {breaks}")
        stated = [paper for paper in self._holdings if paper.day == day]
        ready = {paper.holdings_of for paper in stated}
        ready -= {paper.holdings_of for paper in stated if paper.key not in self._clerk.taken}
        differences = summed([*opposite(book.items()), *self._world.balances(day).items()], GENERAL)
        for place in {*differences, *listed("holding")}:
            if place[0] in ready and differences.get(place) != listed("holding").get(place):
                raise Failure("a holding's break is wrong", f"{place} differs by {differences.get(place, 0)}: {breaks}")
