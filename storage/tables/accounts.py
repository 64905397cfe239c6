"""Who may use the web pages."""

from datetime import datetime

from sqlmodel import Field, SQLModel

from storage.tables.columns import AnyText, UtcTime, now


class Account(SQLModel, table=True):
    id: int = Field(default=None, primary_key=True)
    name: str = Field(sa_type=AnyText)
    folded: str = Field(sa_type=AnyText, unique=True)
    """The name without letter case or accents, so that no two accounts look alike."""
    role: str
    password_hash: str
    created_at: datetime = Field(default_factory=now, sa_type=UtcTime)


class Login(SQLModel, table=True):
    """A browser's login or a script's token. Only its hash is kept, so a copy of the catalogue lets nobody in."""

    token_hash: str = Field(primary_key=True)
    account_id: int = Field(foreign_key="account.id", index=True)
    expires_at: datetime | None = Field(default=None, sa_type=UtcTime)
    """None for a script's token."""
