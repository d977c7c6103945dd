"""Users and roles. A book that lists no users is a one-person book, in which whoever opens it may do anything."""

from sqlalchemy import select

from ledger.evidence import trail
from ledger.problems import choose_from, listed, refusal
from ledger.storage.tables import book_user
from ledger.transaction import Transaction
from ledger.values import check_text

AUDITOR, CLERK, SUPERVISOR = ROLES = ("auditor", "clerk", "supervisor")
_USERS = select(book_user).order_by(book_user.c.name)


def roles(transaction: Transaction) -> dict[str, str]:
    return {row.name: row.role for row in transaction.execute(_USERS)}


def has_role(transaction: Transaction, name: str, needed: str) -> bool:
    known = roles(transaction)
    return not known or (name in known and ROLES.index(known[name]) >= ROLES.index(needed))


def require(transaction: Transaction, needed: str, what: str) -> None:
    if not has_role(transaction, transaction.user, needed):
        known = roles(transaction)
        who = (
            f"is {'an' if known[transaction.user] == AUDITOR else 'a'} {known[transaction.user]}"
            if transaction.user in known
            else "is not a user of this book"
        )
        supervisors = listed((name for name, role in known.items() if role == SUPERVISOR), "or")
        raise refusal(f"{transaction.user} {who}, and {what} takes a {needed}.", f"Ask {supervisors}.")


def set_role(transaction: Transaction, name: str, role: str | None) -> None:
    """Add a user, change their role, or with no role remove them."""
    require(transaction, SUPERVISOR, "changing the users")
    check_text(name, "name", 63)
    known = roles(transaction)
    if role is not None and role not in ROLES:
        raise refusal(f"'{role}' is not a role.", choose_from(role, ROLES), "role")
    if not name.strip() or (role is None and name not in known):
        raise refusal(f"There is no user '{name}'.", "Give the login, as `tierbook users list` shows it.", "name")
    after = {other: held for other, held in (known | {name: role}).items() if held}
    if not known and after.get(transaction.user) != SUPERVISOR:
        remedy = f"Run `tierbook users add {transaction.user} --role supervisor` first."
        raise refusal("The first user must be yourself, as a supervisor, or you would be locked out.", remedy, "name")
    if after and SUPERVISOR not in after.values():
        raise refusal(f"{name} is the last supervisor.", "Make someone else one first.", "name")
    if known.get(name) == role:
        return
    transaction.execute(book_user.delete().where(book_user.c.name == name))
    if role:
        transaction.execute(book_user.insert().values(name=name, role=role))
    states = ({"role": held} if held else None for held in (known.get(name), role))
    trail.record(transaction, "user", name, "set" if role else "remove", *states)


def has_second_person(transaction: Transaction) -> bool:
    """Whether four eyes are on, and someone else is there to be the second pair."""
    others = (role for name, role in roles(transaction).items() if name != transaction.user)
    return transaction.settings.four_eyes and any(role != AUDITOR for role in others)
