"""Keeping personal codes out of the records that can never be erased. Those have a keyed digest in their place."""

import hmac
import re
import secrets

from sqlalchemy import select

from ledger.storage.tables import held_code
from ledger.transaction import Transaction

_IN_A_STATE = re.compile(r'("personal_code": )"(?!hmac:)(?:[^"\\]|\\.)+"')


def new_salt() -> str:
    return secrets.token_hex(16)


def digest(salt: str, code: str) -> str:
    """Without a salt it is the code itself, as the first format recorded it."""
    return f"hmac:{hmac.new(salt.encode(), code.encode(), 'sha256').hexdigest()[:32]}" if salt else code


def masked(state: str) -> str:
    """A line of the trail without the code that the first format put in it."""
    return _IN_A_STATE.sub(r'\1"masked"', state)


def hold(transaction: Transaction, code: str) -> str:
    """Returns the name under which a request can wait. The code is dropped when none does."""
    if known := transaction.scalar(select(held_code.c.digest).where(held_code.c.code == code)):
        return str(known)
    salt = new_salt()
    transaction.execute(held_code.insert().values(digest=digest(salt, code), salt=salt, code=code))
    return digest(salt, code)


def held(transaction: Transaction, name: str) -> str:
    return str(transaction.execute(select(held_code.c.code).where(held_code.c.digest == name)).scalar_one())
