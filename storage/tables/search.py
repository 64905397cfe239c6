"""The search index. It is derived from the samples' records, and can be rebuilt from them."""

from typing import Any

from sqlalchemy import Double, Index, Text, text
from sqlmodel import Field, SQLModel

# Ordered by code point on both databases, so that a prefix is a range.
_Ordered: Any = Text().with_variant(Text(collation="C"), "postgresql")
_CLUSTERED = {"sqlite_with_rowid": False}


def _index_of(column: str) -> Index:
    present = text(f"{column} IS NOT NULL")
    columns = ("field_id", column, "sample_id")
    return Index(f"ix_search_value_{column}", *columns, sqlite_where=present, postgresql_where=present)


class SearchField(SQLModel, table=True):
    """A name that some sample has, or once had."""

    __tablename__ = "search_field"

    id: int = Field(default=None, primary_key=True)
    name: str = Field(sa_type=Text, unique=True)
    kind: str
    """`number`, `text`, `date`, `flag`, or `list` for text of which a sample may have several."""
    unit: str = Field(sa_type=Text)


class SearchValue(SQLModel, table=True):
    __tablename__ = "search_value"
    __table_args__ = (_index_of("number"), _index_of("folded"), _CLUSTERED)

    sample_id: int = Field(primary_key=True)
    field_id: int = Field(primary_key=True)
    item: int = Field(primary_key=True)
    """Counts the members of a list from 0."""
    number: float | None = Field(default=None, sa_type=Double)
    folded: str | None = Field(default=None, sa_type=_Ordered)
    """The text as it is compared, cut to fit an index."""
    uncut: str | None = Field(default=None, sa_type=Text)
    """All of it, where `folded` was cut."""
    shown: str | None = Field(default=None, sa_type=Text)


class SearchText(SQLModel, table=True):
    """All of a sample's text, folded. Free text matches here; the two tables below only narrow down where to look."""

    __tablename__ = "search_text"

    sample_id: int = Field(foreign_key="sample.id", primary_key=True)
    folded: str = Field(sa_type=Text)


class SearchWord(SQLModel, table=True):
    __tablename__ = "search_word"
    __table_args__ = (_CLUSTERED,)

    word: str = Field(sa_type=_Ordered, primary_key=True)
    sample_id: int = Field(primary_key=True)


class SearchEnding(SQLModel, table=True):
    """Every ending of every word, so that any part of a word is the start of some row."""

    __tablename__ = "search_ending"
    __table_args__ = (_CLUSTERED,)

    ending: str = Field(sa_type=_Ordered, primary_key=True)
    word: str = Field(sa_type=_Ordered, primary_key=True)
