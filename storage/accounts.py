"""Accounts and their logins in the catalogue."""

import hashlib
import secrets
from collections.abc import Sequence
from datetime import timedelta

from sqlmodel import Session, col, delete, or_, select

from storage.search.words import fold
from storage.tables.accounts import Account, Login
from storage.tables.columns import now


def has_accounts(session: Session) -> bool:
    return session.exec(select(Account.id).limit(1)).first() is not None


def all_accounts(session: Session) -> Sequence[Account]:
    return session.exec(select(Account).order_by(Account.folded)).all()


def account_named(session: Session, name: str) -> Account | None:
    return session.exec(select(Account).where(Account.folded == fold(name))).first()


def add_login(session: Session, account_id: int, lifetime: timedelta | None) -> str:
    """Start a login and return its token. An account has one token for scripts, so a new one ends the old."""
    session.exec(delete(Login).where(col(Login.expires_at) < now()))
    if lifetime is None:
        session.exec(delete(Login).where(col(Login.account_id) == account_id, col(Login.expires_at).is_(None)))
    token = secrets.token_urlsafe(32)
    session.add(
        Login(token_hash=_hash(token), account_id=account_id, expires_at=now() + lifetime if lifetime else None)
    )
    return token


def account_with(session: Session, token: str) -> Account | None:
    alive = or_(col(Login.expires_at).is_(None), col(Login.expires_at) > now())
    return session.exec(select(Account).join(Login).where(Login.token_hash == _hash(token), alive)).first()


def end_login(session: Session, token: str) -> None:
    session.exec(delete(Login).where(col(Login.token_hash) == _hash(token)))


def end_logins(session: Session, account_id: int) -> None:
    session.exec(delete(Login).where(col(Login.account_id) == account_id))


def _hash(token: str) -> str:
    return hashlib.sha256(token.encode("utf-8", "replace")).hexdigest()
