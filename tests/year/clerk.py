"""The clerk's day: work through the tray, get approvals, clear breaks, and perhaps close."""

import re
import shlex
from collections import defaultdict
from datetime import date
from itertools import groupby

from tests.year import keying, remedies
from tests.year.closing import Closing
from tests.year.inbox import Inbox, is_a_file
from tests.year.papers import BankFile, Claim, Correction, Ending, Form, Message, OffsetNotice, Reversal, Table
from tests.year.terminal import CLERK, SUPERVISOR, Failure

_MOST_ATTEMPTS, _MOST_BREAKS = 40, 60
_CLAIM = re.compile(r"\((\S+/T-\d+)S?\)")


def _gives_fractions(paper):
    return paper.awaits and paper.words_are("post")


class Clerk:
    def __init__(self, terminal, dice, days_after, shifts):
        """Of the world, the clerk is given only the calendar and the dates of the announced events."""
        self.terminal, self.dice, self.days_after, self.closing = terminal, dice, days_after, Closing(terminal)
        self.today, self.tray, self.breaks, self._inbox = None, [], [], Inbox(terminal, self.closing)
        # The papers that the book has taken, by key, and those that wait for approval, by number.
        self.taken, self.approvals = {}, {}
        # The day under which the clerk booked each fact, and reversed each slip.
        self.dated, self.reversed_on = {}, {}
        # The latest day on which something was booked that belongs to an earlier one.
        self.displaced_to = date.min
        self.has_described_layout, self.shifts = False, shifts
        # For each security, the days on which differences in its events were booked.
        self.adjusted = defaultdict(list)
        self._typed, self._tried, self._bookings, self._listed = set(), {}, 0, None

    def work(self, today, papers, user=CLERK, hurried=False):
        self.today, self._user = today, user
        self.tray += papers
        for _ in range(_MOST_ATTEMPTS):
            before = self._progress
            self._work_through_tray()
            if self.approvals and (hurried or not self.dice.fires(f"approver-away-{today}", 0.15)):
                self._get_approvals()
            self._clear_breaks()
            if self._progress == before:
                return
        raise Failure("the clerk goes round in circles", f"{[paper.name for paper in self.tray]} {self.breaks}")

    def work_by_inbox(self, today, papers):
        """What has to be typed comes first, since the run may close the day. What it leaves is then done by hand."""
        files = [paper for paper in papers if is_a_file(paper) and all(one.key in self.taken for one in paper.after)]
        self.work(today, [paper for paper in papers if paper not in files])
        self.tray += files
        if self.tray == files and not self.approvals:
            self._inbox.drop(files)
            self._run_the_day()
        self.work(today, [])
        if not (self.tray or self.approvals or any(row["kind"] == "event" for row in self.breaks)):
            self._run_the_day()

    def _run_the_day(self):
        approved = {}
        for paper, number, said in self._inbox.run(self.today):
            if number and not isinstance(paper, Table):
                # The day's work cannot go on without its statements, so a second person approves them at once.
                if number not in approved:
                    approved[number] = self.terminal.must("approvals", "approve", number, user=SUPERVISOR).said
                said = approved[number]
            self._accepted(paper, said)

    @property
    def _progress(self):
        return self._bookings, self.closing.closed_through

    def take_up(self, paper):
        """One of the clerk's own making."""
        self.tray.insert(0, paper)
        self._bookings += 1

    def close(self, day):
        if not (self.tray or self.approvals or any(row["kind"] == "event" for row in self.breaks)):
            self.closing.close(day, explaining=self.dice.of(f"explaining {day}").random() < 0.6)

    def _work_through_tray(self):
        for are_messages, group in groupby(list(self.tray), lambda paper: isinstance(paper, Message)):
            papers = list(group)
            new = [paper for paper in papers if paper not in self._tried]
            if are_messages and len(new) > 1 and self._import_together(new):
                papers = [paper for paper in papers if paper not in new]
            for paper in papers:
                is_ready = all(other.key in self.taken for other in paper.after)
                if is_ready and paper.awaits:
                    self._clear_breaks()
                if is_ready and self._tried.get(paper) != self._progress:
                    self._hand_in(paper)

    def _import_together(self, messages):
        words = ["import", "statement", *map(keying.statement_file, messages)]
        result = self.terminal.run(*words)
        if result.refused and "--keep-breaks" in result.said and "--replace" not in result.said:
            result = self.terminal.run(*words, "--keep-breaks")
        for message in () if result.refused else messages:
            self.tray.remove(message)
            self._took(message, result.said)
        return not result.refused

    def _hand_in(self, paper):
        heard = set()
        for _ in range(_MOST_ATTEMPTS):
            words = self._command(paper)
            if not words:
                return
            result = self.terminal.run(*words, user=self._user)
            if not result.refused and not self._is_mistaken_for_its_twin(paper, words, result.said):
                self._typed.add(tuple(words))
                self._accepted(paper, result.said)
                return
            # No day that it is given helps while what covers it is still in the tray.
            is_in_vain = result.said in heard and remedies.rests_on_another(result.said)
            if result.refused and (is_in_vain or not remedies.answer(self, paper, result.said)):
                self._tried[paper] = self._progress
                return
            heard.add(result.said)
        raise Failure("a remedy does not help", result.said)

    def _command(self, paper):
        if isinstance(paper, Reversal):
            return self._reversing(paper)
        if isinstance(paper, Ending) and not self._find_deal(paper):
            return None
        if isinstance(paper, Correction) and not self._find_mispriced(paper):
            return None
        if isinstance(paper, Claim) and not self._find_entry(paper):
            return None
        if paper.awaits and any(row["kind"] == "event" and row["isin"] in paper.awaits for row in self.breaks):
            return None
        if isinstance(paper, OffsetNotice) and any(
            row["kind"] == "movement" and not _CLAIM.search(row["cause"]) for row in self.breaks
        ):
            return None
        if any(deal.items() <= row.items() for deal in paper.after_ends for row in self.terminal.report("operations")):
            return None
        if _gives_fractions(paper) and not self._find_fractions(paper):
            return None
        return keying.command(paper)

    def _is_mistaken_for_its_twin(self, paper, words, said):
        """The clerk has typed this very command for another paper, and the book says that it has it."""
        waits_as = re.search(r"waits, as number (\d+)", said)
        is_known = "already in the book" in said or (waits_as and waits_as[1] in self.approvals)
        has_twin = paper.words_are("post") and paper.cells.get("reference") and tuple(words) in self._typed
        if is_known and has_twin and "--another" not in paper.options:
            paper.options.append("--another")
            return True
        return False

    def _accepted(self, paper, said):
        if isinstance(paper, OffsetNotice) and re.search(rf"{paper.isin} \({paper.activity}.* left open", said):
            self._tried[paper] = self._progress
            return
        if isinstance(paper, OffsetNotice) and "no offsetting" in said and self._redate_replaced(paper):
            self._bookings += 1
            return
        if _gives_fractions(paper) and "waits, as number" not in said and self._find_fractions(paper):
            self._bookings += 1
            return
        self.tray.remove(paper)
        if waits := re.search(r"waits, as number (\d+)", said):
            self.approvals.setdefault(waits[1], []).append(paper)
        else:
            self.has_described_layout |= "--remember" in paper.options
            self._took(paper, said)

    def _redate_replaced(self, notice):
        """A split that was booked before the report came has replaced its deals with ones of its own day."""
        rows = (row for row in self.terminal.report("operations") if (row["reference"], row["client"]) in notice.deals)
        days = {row["settlement_date"] for row in rows if row["isin"] == notice.isin and row["date"] < str(notice.day)}
        if is_later := len(days) == 1 and min(days) > str(notice.cells["date"]):
            notice.cells["date"] = date.fromisoformat(min(days))
            self.displaced_to = max(self.displaced_to, notice.cells["date"])
        return is_later

    def _took(self, paper, said):
        self._bookings += 1
        is_new, self.taken[paper.key] = paper.key not in self.taken, self.taken.get(paper.key, paper)
        if isinstance(paper, Table):
            self.dated = {fact: row.cells["date"] for row in paper.rows for fact in row.facts} | self.dated
        elif isinstance(paper, Form):
            self.dated = dict.fromkeys(paper.facts, paper.cells.get("date", paper.day)) | self.dated
        elif isinstance(paper, Reversal):
            self._note_reversal(paper.withdraws, said)
        if isinstance(paper, BankFile | Claim) and any(fact.day <= self.closing.closed_through for fact in paper.facts):
            self.displaced_to = self.today
        if isinstance(paper, Message) and is_new:
            self.tray += (Ending.of(status, warned="Warning" in said) for status in paper.endings)
            if paper.withdraws and paper.day <= self.closing.closed_through:
                self.displaced_to = self.today

    def _get_approvals(self):
        for number, papers in list(self.approvals.items()):
            del self.approvals[number]
            result = self.terminal.run("approvals", "approve", number, user=SUPERVISOR)
            if result.refused:
                self.terminal.must("approvals", "reject", number, "--reason", "It was refused", user=SUPERVISOR)
                self.tray += papers
                self._tried |= dict.fromkeys(papers)
                self._bookings += 1
            for paper in () if result.refused else papers:
                self._took(paper, result.said)

    def _reversing(self, paper):
        """The slip is found among the operations by what the clerk typed."""
        slip = paper.withdraws
        typed = {name: str(value) for name, value in slip.cells.items() if value != ""}
        rows = self.terminal.report("operations", "--all", "--operation", slip.words[1], "--client", typed["client"])
        name = next(row["name"] for row in reversed(rows) if typed.items() <= row.items())
        return ["reverse", name, "--reason", "Mistyped"]

    def _note_reversal(self, slip, said):
        own_day = self.dated[slip.facts[0]]
        day = own_day if own_day > self.closing.closed_through else self.today
        if str(day) not in said:
            raise Failure("a reversal does not name its day", f"{day} is not in: {said}")
        self.reversed_on[slip.facts[0]] = day
        self.displaced_to = max(self.displaced_to, day) if day != own_day else self.displaced_to

    def _find_deal(self, ending):
        """Whether the deal is still to be ended. The clerk waits for it if it is not booked yet."""
        if ending.trade not in self.dated:
            return False
        rows = [row for row in self.terminal.report("operations") if ending.deal.items() <= row.items()]
        if not rows:
            self.tray.remove(ending)
            ending.cells.pop("date")
            self.taken[ending.key], self._bookings = ending, self._bookings + 1
        elif int(rows[0]["remaining"] or rows[0]["quantity"]) != ending.quantity:
            # Only a rest was given up, and the part that settled is not booked yet.
            return False
        elif not ending.warned:
            raise Failure("a termination was passed over in silence", str(ending.deal))
        else:
            ending.words = ["post", rows[0]["operation"], "terminate" if "terminate" in rows[0]["next"] else "cancel"]
            ending.cells |= {"reference": rows[0]["name"], "client": rows[0]["client"]}
        return bool(rows)

    def _find_mispriced(self, note):
        if note.trade in self.dated:
            wanted = note.deal | {"date": str(self.dated[note.trade])}
            row = next(row for row in self.terminal.report("operations", "--all") if wanted.items() <= row.items())
            note.words = ["correct", row["name"], "--client", row["client"]]
        return bool(note.words)

    def _find_entry(self, claim):
        """The clerk waits for the bank's statement to show it."""
        rows = [row for row in self.terminal.report("breaks", "list") if claim.entry.items() <= row.items()]
        claim.words = ["cash", "assign", rows[0]["id"]] if rows else []
        return bool(rows)

    def _find_fractions(self, paper):
        """After differences, what an event has left in 242 may lie in several operations."""
        rows = [
            row for row in self.terminal.report("operations") if paper.name.upper() == f"{row['reference']}-FRACTIONS"
        ]
        for row in rows[:1]:
            paper.words[1] = row["operation"]
            paper.cells |= {"reference": row["name"], "quantity": row["remaining"]}
        return bool(rows)

    def _match_income(self, row):
        """The bank's sum for an event finds no match if differences were booked on a later day."""
        events = (one for one in self.taken.values() if one.words_are("event") and str(one.day) == row["since"])
        names = (one.cells["reference"] for one in events if one.words[2] in self.adjusted)
        return any(not self.terminal.run("breaks", "match", row["id"], name).refused for name in names)

    def _adjust(self, row):
        """The day cannot close over it, so a supervisor approves at once. If it is refused, a paper is missing."""
        result = self.terminal.run("events", "adjust", row["id"])
        if waits := re.search(r"waits, as number (\d+)", result.said):
            result = self.terminal.run("approvals", "approve", waits[1], user=SUPERVISOR)
            if result.refused:
                self.terminal.must("approvals", "reject", waits[1], "--reason", "It was refused", user=SUPERVISOR)
        if dated := re.search(r"It is dated (\S{10})", result.said):
            self.adjusted[row["isin"]].append(day := date.fromisoformat(dated[1]))
            self.displaced_to = max(self.displaced_to, day)
        return not result.refused

    def _clear_breaks(self):
        for _ in range(_MOST_BREAKS):
            if self._listed == self._progress:
                return
            self._listed, self.breaks = self._progress, self.terminal.report("breaks", "list")
            waiting = (row for row in self.breaks if self._is_worth_matching(row))
            nets = (row for row in self.breaks if row["kind"] == "bank" and "(Net settlement)" in row["cause"])
            income = (row for row in self.breaks if row["kind"] == "bank" and "(Income)" in row["cause"])
            events = (row for row in self.breaks if row["kind"] == "event")
            self._bookings += (
                any(map(self._match, waiting))
                or any(map(self._adjust, events))
                or any(map(self._match_net, nets))
                or any(map(self._match_income, income))
            )
        raise Failure("a break outlives its remedy", "; ".join(f"{row['id']} {row['cause']}" for row in self.breaks))

    def _is_worth_matching(self, row):
        """An event's movement that did not tie stays in 243 after the event is adjusted, and no match is proposed."""
        is_an_events = "(CA-" in row["cause"] and row["isin"] in self.adjusted
        return row["kind"] == "movement" or (
            row["kind"] == "in 243" and (row["match"] or is_an_events or self._claim(row))
        )

    def _claim(self, row):
        """The book leaves the movements of like claims unmatched. Gives the name of one that this may be."""
        if row["match"] or not (quoted := _CLAIM.search(row["cause"])):
            return []
        like = (one for one in self.breaks if abs(int(one["difference"] or 0)) == abs(int(row["difference"])))
        pattern = rf"^fop-\w+ ({quoted[1]}[#.]\d+) was booked from paper"
        return [name for one in like for name in re.findall(pattern, one["cause"])][:1]

    def _match_net(self, row):
        """A day's net sum finds no match if some of its deals were booked on another day. The clerk names them all."""
        report = next(one for one in self.taken.values() if isinstance(one, BankFile) and str(one.day) == row["since"])
        shared = ("date", "reference", "client", "isin")
        cleared = {tuple(str(one.cells[name]) for name in shared) for one in report.netted}
        names = [
            one["name"]
            for one in self.terminal.report("operations", "--all")
            if one["activity"] == row["activity"] and tuple(one[name] for name in shared) in cleared
        ]
        return bool(names) and not self.terminal.run("breaks", "match", row["id"], *names).refused

    def _match(self, row):
        """Match what the list proposes. Have the book try again where it proposes nothing."""
        # Of several deals that a reversal may mean, the Depository takes back only a recent one.
        latest = re.findall(r"^reverses deal .* or (\S+)$", row["cause"])
        result = self.terminal.run("breaks", "match", row["id"], *shlex.split(row["match"]), *latest, *self._claim(row))
        since = date.fromisoformat(row["since"])
        if not result.refused:
            self.displaced_to = self.today if since <= self.closing.closed_through else self.displaced_to
            if "as before" in row["cause"]:
                self.adjusted[row["isin"]].append(self.today)
                self.displaced_to = self.today
            if "(CA-" in row["cause"] and (dated := re.search(r"It is dated (\S{10})", result.said)):
                # Until then an event's movement stood in 243, beside the event.
                self.adjusted[row["isin"]].append(date.fromisoformat(dated[1]))
        elif row["match"]:
            raise Failure("a proposed match is refused", result.said)
        elif remedies.rests_on_another(result.said) and since < self.displaced_to and not self.approvals:
            self.closing.close_before(self.displaced_to)
        return not result.refused
