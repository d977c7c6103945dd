"""The command line of a stock event whose record date is T and whose accounting day is S."""

from tests.firm import SHARE, S, T


def event(kind, *terms, isin=SHARE):
    return ("event", kind, isin, "--record-date", T, "--date", S, "--document", "ST-9", *terms)
