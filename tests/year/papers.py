"""What reaches the clerk's tray. Each paper carries the facts that the book must have once it has taken the paper."""

from dataclasses import dataclass, field
from datetime import date


@dataclass(eq=False)
class Row:
    """One step of an operation, for a file or for `post`. The clerk's amendments stay on it."""

    name: str
    cells: dict
    facts: list
    # The same row as a careless clerk would key it.
    slip: "Row | None" = None
    # Figures that the book works out from the row's dates. A clerk who changes the dates states them.
    implied: dict = field(default_factory=dict)


@dataclass(eq=False, kw_only=True)
class Paper:
    name: str
    day: date
    facts: list = field(default_factory=list)
    # Papers without which the clerk would not touch this one.
    after: list = field(default_factory=list)
    # Securities in which the clerk first wants every paper up to its day.
    awaits: list = field(default_factory=list)
    # Deals that must no longer be open, as the list of operations shows them.
    after_ends: list = field(default_factory=list)
    # The paper that this one takes back.
    withdraws: "Paper | None" = None
    # It is never late and never comes twice.
    punctual: bool = False
    # What the clerk has added to its command, as refusals asked.
    options: list = field(default_factory=list)

    @property
    def key(self):
        """The same for a duplicate."""
        return self.name.removesuffix("-again")

    @property
    def keeps_its_day(self):
        """An event is booked on the day of its movement, even if that day has to be reopened."""
        return self.words_are("event") or self.words_are("auction", "pay")

    def words_are(self, *words):
        return tuple(getattr(self, "words", ())[: len(words)]) == words


@dataclass(eq=False, kw_only=True)
class Form(Paper):
    """A command that the clerk types. `cells` are its options."""

    words: list
    cells: dict = field(default_factory=dict)
    # The text of a file that is its last argument.
    attached: str = ""
    repeatable: bool = False


@dataclass(eq=False, kw_only=True)
class Table(Paper):
    kind: str
    rows: list
    # What the front office answers when asked about like rows.
    alike: str = "fills"
    separator: str = ","
    # It has the front office's own headings and words.
    foreign: bool = False


@dataclass(eq=False, kw_only=True)
class Message(Paper):
    """A file from the Depository."""

    text: str
    # The same again, with the standard's mark of a duplicate.
    duplicate: str = ""
    # The terminations in it, which the clerk books by hand if a warning asks.
    endings: list = field(default_factory=list)
    # For a statement of holdings, the general account's type of activity.
    holdings_of: str = ""


@dataclass(eq=False, kw_only=True)
class OffsetNotice(Form):
    """The Depository's word that a day's deals in one security and general account net to zero."""

    isin: str
    activity: str
    # Each deal's reference and client.
    deals: list


@dataclass(eq=False, kw_only=True)
class Ending(Form):
    """A deal that the Depository gave up. If its message only warned of that, the clerk ends it by hand."""

    deal: dict
    trade: object
    warned: bool
    quantity: int

    @classmethod
    def of(cls, status, warned):
        return cls(
            name=status.end.text, day=status.day, facts=[status.end], words=[], cells={"date": status.day},
            deal=status.deal, trade=status.trade, warned=warned, quantity=abs(status.movement.quantity),
        )  # fmt: skip


@dataclass(eq=False, kw_only=True)
class Correction(Form):
    """A contract note with a deal's true price. `deal` is how the list of operations shows it."""

    deal: dict
    trade: object


@dataclass(eq=False, kw_only=True)
class BankFile(Form):
    """A day's camt.053."""

    # The clearing report: the trades' rows whose money is in that day's net sums.
    netted: list


@dataclass(eq=False, kw_only=True)
class Claim(Form):
    """A client's word that a payment which named nobody is theirs. `entry` is how the list of breaks shows it."""

    entry: dict


@dataclass(eq=False, kw_only=True)
class Reversal(Paper):
    """The clerk has noticed the slip that it withdraws."""
