"""The structure of VPJUD.DBF, the database of securities movements (Accounting Instruction, Annex 1)."""

from typing import NamedTuple


class Field(NamedTuple):
    name: str
    type: str
    length: int


def _account(side: str) -> tuple[Field, ...]:
    """Participant, type of activity, nature of account, account number and investor group."""
    parts = (("DK", "N", 4), ("VT", "C", 2), ("SR", "C", 2), ("SN", "C", 4), ("SAVIGK", "N", 2))
    return tuple(Field(f"{side}_{name}", kind, length) for name, kind, length in parts)


FIELDS = (
    Field("DATA", "D", 8),
    Field("VPISIN", "C", 12),
    *_account("D"),
    Field("KIEKIS", "N", 11),
    *_account("K"),
    Field("OT", "C", 3),
    Field("IRKODAS", "C", 14),
    Field("LIKUTIS_DP", "N", 11),
    Field("EMISIJA", "N", 11),
    Field("IVED_DATA", "D", 8),
    Field("POZ", "N", 1),
)
HEADER_LENGTH = 32 + 32 * len(FIELDS) + 1
RECORD_LENGTH = 1 + sum(field.length for field in FIELDS)
END_OF_FILE = b"\x1a"
# The fields as dBase tools write them.
SPECIFICATION = "; ".join(
    f"{field.name} " + {"D": "D", "C": f"C({field.length})", "N": f"N({field.length},0)"}[field.type]
    for field in FIELDS
)
