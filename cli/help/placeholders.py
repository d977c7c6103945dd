"""The word that stands for a value in help, such as DATE or ISIN. A parameter's own `metavar` comes first."""

from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, get_args

DATE = "DATE"

# For each type, the word that is usual, and the others by how an option's name ends.
_WORDS: dict[type, tuple[str, dict[str, str]]] = {
    date: (DATE, {}),
    Path: ("FILE", {"DIR": "folder inbox outbox"}),
    int: ("NUMBER", {"QUANTITY": "quantity", "CODE": "investor-group", "FILE_NUMBER": "source"}),
    Decimal: (
        "AMOUNT",
        {
            "PRICE": "price gross",
            "PERCENT": "percent yield coupon threshold overnight-rate",
            "RATE": "rate",
        },
    ),
    str: (
        "",
        {
            "CLIENT": "client counterparty pledgee buyer",
            "ISIN": "into",
            "ACCOUNT": "debit credit",
            "CODE": "activity nature code country",
            "CURRENCY": "currency",
            "PARTICIPANT": "custodian notice",
            "LOGIN": "user",
            "NAME": "for creditor owner",
            "TEXT": "reason note purpose address",
            "PREFIXES": "isins",
            "CONVENTION": "day-count",
            "LIST": "only",
        },
    ),
}


def value_type(parameter: Any) -> Any:
    """Of one value, if it takes several."""
    described = parameter.type_descriptor
    return get_args(described.annotation)[0] if described.is_list else described.annotation


def placeholder(option: Any) -> str:
    """Text with no word of its own takes the last of its option's name: `--tax-class CLASS`."""
    if option.metavar:
        return str(option.metavar)
    if choices := option.type_descriptor.choices:
        return "|".join(map(str, choices))
    name = "-" + option.opts[0]
    usual, others = _WORDS.get(value_type(option), ("", {}))
    fitting = (word for word, endings in others.items() if any(name.endswith(f"-{one}") for one in endings.split()))
    return next(fitting, usual or name.rpartition("-")[2].upper())


def in_usage(argument: Any) -> str:
    word: str = argument.metavar + "..." * (argument.nargs != 1)
    return word if argument.required else f"[{word}]"
