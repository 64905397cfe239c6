"""Accounts for the web pages."""

import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from enum import StrEnum
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError
from sqlmodel import Session

from importers.errors import LabsysError
from labsys.operations.editing import person_name
from labsys.workspace.context import LabContext
from storage import accounts
from storage.history.audit import record_action
from storage.search.words import fold
from storage.tables.accounts import Account

SHORTEST_PASSWORD = 10

_hasher = PasswordHasher()


class Role(StrEnum):
    """Each may do what those before it may: a viewer reads, an operator edits, an approver issues."""

    VIEWER = "viewer"
    OPERATOR = "operator"
    APPROVER = "approver"

    def covers(self, other: "Role") -> bool:
        order = list(Role)
        return order.index(self) >= order.index(other)


def list_accounts(context: LabContext) -> list[dict[str, str]]:
    with context.catalogue.reading() as session:
        return [
            {"name": each.name, "role": each.role, "created": each.created_at.isoformat(timespec="seconds")}
            for each in accounts.all_accounts(session)
        ]


def add_account(context: LabContext, name: str, role: Role, password: str, actor: str) -> None:
    name, password_hash = person_name(name), _hash(password, name)
    with context.catalogue.writing() as session:
        if taken := accounts.account_named(session, name):
            raise LabsysError(f"There is an account {taken.name!r} already. `labsys user password` sets a new password")
        session.add(Account(name=name, folded=fold(name), role=role.value, password_hash=password_hash))
        record_action(session, actor, "account added", details={"account": name, "role": role.value})


def set_role(context: LabContext, name: str, role: Role, actor: str) -> None:
    with _changing(context, name, actor, "role changed", role=role.value) as (_, account):
        account.role = role.value


def set_password(context: LabContext, name: str, password: str, actor: str) -> None:
    """Also ends the account's logins and its token."""
    password_hash = _hash(password, name)
    with _changing(context, name, actor, "password changed") as (session, account):
        account.password_hash = password_hash
        accounts.end_logins(session, account.id)


def remove_account(context: LabContext, name: str, actor: str) -> None:
    with _changing(context, name, actor, "account removed") as (session, account):
        accounts.end_logins(session, account.id)
        session.delete(account)


def new_token(context: LabContext, name: str, actor: str) -> str:
    with _changing(context, name, actor, "token created") as (session, account):
        return accounts.add_login(session, account.id, None)


def log_in(context: LabContext, name: str, password: str, lifetime: timedelta) -> str | None:
    """A token for the browser, or None. An unknown name takes as long as a wrong password."""
    with context.catalogue.reading() as session:
        account = accounts.account_named(session, name)
    checked = account.password_hash if account else _decoy()
    try:
        _hasher.verify(checked, _encoded(password))
    except (VerificationError, InvalidHashError):
        return None
    with context.catalogue.writing() as session:
        # The password may have been changed while it was being checked.
        account = accounts.account_named(session, name)
        return (
            accounts.add_login(session, account.id, lifetime) if account and account.password_hash == checked else None
        )


def log_out(context: LabContext, token: str) -> None:
    with context.catalogue.writing() as session:
        accounts.end_login(session, token)


@contextmanager
def _changing(
    context: LabContext, name: str, actor: str, action: str, **details: str
) -> Iterator[tuple[Session, Account]]:
    with context.catalogue.writing() as session:
        account = accounts.account_named(session, name)
        if account is None:
            raise LabsysError(f"There is no account {name!r}. `labsys user list` shows the accounts")
        record_action(session, actor, action, details={"account": account.name, **details})
        yield session, account


def _hash(password: str, name: str) -> str:
    if len(password) < SHORTEST_PASSWORD:
        raise LabsysError(f"A password needs at least {SHORTEST_PASSWORD} characters. Three or four words will do")
    if fold(password) == fold(name) or len(set(password)) < 4:
        raise LabsysError("That password is too easy to guess. Choose another")
    return _hasher.hash(_encoded(password))


def _encoded(password: str) -> bytes:
    """Keyboards and terminals compose accented letters differently."""
    return unicodedata.normalize("NFKC", password).encode("utf-8", "replace")


@cache
def _decoy() -> str:
    return _hasher.hash("no account has this hash")


def has_accounts(context: LabContext) -> bool:
    with context.catalogue.reading() as session:
        return accounts.has_accounts(session)


def account_with(context: LabContext, token: str) -> Account | None:
    """The account that a browser's login or a script's token belongs to."""
    with context.catalogue.reading() as session:
        return accounts.account_with(session, token)
