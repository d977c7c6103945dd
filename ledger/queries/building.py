"""Building a query takes several times as long as running it, so one that runs often is built once."""

from functools import lru_cache

# For a function that makes a query of its arguments and nothing else. Conditions are told apart by identity, so
# only one that is itself kept, with `bindparam` for what varies, is found again.
built_once = lru_cache(maxsize=256)
