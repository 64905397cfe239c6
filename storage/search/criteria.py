"""What a sample must satisfy.

Each criterion can check one sample. From indexes it lists `candidates`, each of which holds every sample that passes,
and `failures`, which hold none. Where `is_exact`, those lists leave nothing to check.
"""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Select, and_, case, func, select, true
from sqlalchemy.orm import aliased
from sqlmodel import col

from storage.search.words import FOLDED_LENGTH, LAST_CHARACTER, clues_of
from storage.tables.search import SearchEnding, SearchText, SearchValue, SearchWord


@dataclass(frozen=True)
class Field:
    name: str
    kind: str = "number"
    unit: str = ""
    id: int = 0
    """0 for a name that no sample has yet."""

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "flag")

    def key(self, row: Any) -> Any:
        """The column by which its values are compared."""
        return row.number if self.is_numeric else row.folded


@dataclass(frozen=True)
class Has:
    """A value from `low` up to but not including `high`. Text is folded. With nothing set, any value will do."""

    field: Field
    low: float | str | None = None
    high: float | str | None = None
    one_of: tuple[str, ...] = ()
    part: str | None = None

    @property
    def is_exact(self) -> bool:
        return self.part is None

    def holds_in(self, row: Any) -> ColumnElement[bool]:
        key, whole = self.field.key(row), func.coalesce(row.uncut, row.folded)
        tests = [key.is_not(None)]
        if self.low is not None:
            tests.append(key >= self.low)
        if self.high is not None:
            tests.append(key < self.high)
        if self.one_of:
            tests.append(key.in_([text[:FOLDED_LENGTH] for text in self.one_of]))
            tests.append(whole.in_(self.one_of) if max(map(len, self.one_of)) >= FOLDED_LENGTH else true())
        if self.part is not None:
            tests.append(whole.contains(self.part, autoescape=True))
        return and_(*tests)

    def outcome(self, sample_id: Any) -> Any:
        """1 or 0, or NULL where the sample has no value.

        The test is kept out of WHERE so that both databases look the sample up by its key, whatever their statistics.
        """
        row: Any = aliased(SearchValue)
        verdict = func.max(case((self.holds_in(row), 1), else_=0))
        return select(verdict).where(row.sample_id == sample_id, row.field_id == self.field.id).scalar_subquery()

    def check(self, sample_id: Any) -> Any:
        return self.outcome(sample_id) == 1

    def candidates(self) -> list[Select[Any]]:
        if self.part is not None:
            return Mentions(self.part).candidates()
        rows = (col(SearchValue.field_id) == self.field.id, self.holds_in(SearchValue))
        return [select(col(SearchValue.sample_id)).where(*rows)]

    def failures(self) -> list[Select[Any]]:
        return []


@dataclass(frozen=True)
class Not:
    """`or_missing` also admits the samples that have no value at all."""

    opposite: Has
    or_missing: bool

    @property
    def is_exact(self) -> bool:
        return self.opposite.is_exact

    def check(self, sample_id: Any) -> Any:
        outcome = self.opposite.outcome(sample_id)
        return (func.coalesce(outcome, 0) if self.or_missing else outcome) == 0

    def candidates(self) -> list[Select[Any]]:
        return [] if self.or_missing else Has(self.opposite.field).candidates()

    def failures(self) -> list[Select[Any]]:
        return self.opposite.candidates() if self.is_exact else []


@dataclass(frozen=True)
class Mentions:
    """Folded text that occurs anywhere in the sample's names, sheet or finding codes."""

    text: str
    is_exact = False

    def check(self, sample_id: Any) -> Any:
        found = case((col(SearchText.folded).contains(self.text, autoescape=True), 1), else_=0)
        return select(found).where(col(SearchText.sample_id) == sample_id).scalar_subquery() == 1

    def candidates(self) -> list[Select[Any]]:
        ending = col(SearchEnding.ending)
        samples = select(col(SearchWord.sample_id)).join(SearchEnding, col(SearchEnding.word) == SearchWord.word)
        clues = sorted(clues_of(self.text), key=lambda clue: (-len(clue), clue))[:4]
        return [samples.where(ending >= clue, ending < clue + LAST_CHARACTER) for clue in clues]

    def failures(self) -> list[Select[Any]]:
        return []


Criterion = Has | Not | Mentions
