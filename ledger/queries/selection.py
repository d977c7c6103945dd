"""The filters that reports share."""

from dataclasses import dataclass, fields
from datetime import date

# What tells accounts of one number and one asset apart.
PARAMETERS = ("client", "activity", "nature", "running_number", "pledgee")


@dataclass(frozen=True)
class Selection:
    """What is left empty does not filter."""

    first: date | None = None
    last: date | None = None
    isin: str = ""
    client: str = ""
    account: str = ""
    activity: str = ""
    nature: str = ""
    running_number: int | None = None
    pledgee: str = ""
    operation: str = ""
    entry_code: str = ""
    user: str = ""
    source: int | None = None
    operation_id: int | None = None
    steps: range | None = None

    def __str__(self) -> str:
        names = {"first": "from", "last": "to", "isin": "ISIN", "source": "file"}
        given = (
            (field.name, getattr(self, field.name))
            for field in fields(self)
            if field.name not in ("steps", "operation_id")
        )
        return ", ".join(f"{names.get(name, name.replace('_', ' '))} {value}" for name, value in given if value)

    @property
    def parameters(self) -> dict[str, object]:
        """Those of an account's parameters that are given."""
        return {name: value for name in PARAMETERS if (value := getattr(self, name))}

    @property
    def names_accounts(self) -> bool:
        return bool(self.client or self.account or self.activity or self.nature or self.pledgee)
