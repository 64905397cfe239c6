"""What a person can tell the readers that a file does not say."""

from dataclasses import dataclass, field, replace
from typing import Literal

DateOrder = Literal["day-first", "month-first"]
FRICTION_ROLES = ("mu", "friction_force", "torque")


@dataclass(frozen=True)
class MappedColumn:
    column: str | int
    unit: str = ""
    factor: float = 1.0


@dataclass(frozen=True)
class LogMapping:
    """How to read a rig's table as a friction log."""

    name: str
    columns: dict[str, str | int]
    """Role (`time`, `mu`, `friction_force`, `load` and the others of `logs.roles`) to column name, or number from 1."""
    units: dict[str, str] = field(default_factory=dict)
    """Role to unit, for columns whose unit the file does not state."""
    factors: dict[str, float] = field(default_factory=dict)
    """Role to multiplier, such as a lever's ratio."""
    contains: str = ""
    """Text above the table that marks this rig's files."""
    width: int | None = None
    """The number of columns, which alone marks a rig's files where they have no text at all."""
    interval: float | None = None
    """Seconds between rows, for a table without a time column."""
    reciprocating: bool | None = None
    separate_steps: bool = False
    radius: float | None = None
    """µm, at which a logged torque acts."""
    further_tests: tuple["MappedColumn", ...] = ()
    """Columns that each take the place of the friction column, as a test of its own."""

    def of_each_test(self) -> list["LogMapping"]:
        """The mapping once for each test, with that test's column as the friction."""
        role = next(role for role in FRICTION_ROLES if role in self.columns)
        first = MappedColumn(self.columns[role], self.units.get(role, ""), self.factors.get(role, 1.0))
        tests = (first, *self.further_tests)
        return [
            replace(
                self,
                columns=self.columns | {role: own.column},
                units=self.units | {role: own.unit},
                factors=self.factors | {role: own.factor},
                further_tests=tuple(other for other in tests if other is not own),
            )
            for own in tests
        ]

    @property
    def references(self) -> list[str | int]:
        """The name or number of every column that it needs."""
        return [*self.columns.values(), *(other.column for other in self.further_tests)]

    @property
    def is_distinctive(self) -> bool:
        """Whether anything but the number of columns tells this rig's files from others."""
        return bool(self.contains) or any(isinstance(column, str) for column in self.references)


@dataclass(frozen=True)
class ReadOptions:
    """`dataclasses.asdict` of this is JSON. A unit that the file states always wins."""

    units: str | None = None
    """This file holds heights, with bare columns in these units: `mm,um`, or `0.5um,um` where there is no x."""
    load: float | None = None
    """N, for a log of force alone."""
    usual_units: str | None = None
    """Like `units`, but for a whole lab, so it is no evidence that a table holds heights."""
    date_order: DateOrder | None = None
    encoding: str | None = None
    """The code page of text that is not Unicode."""
    logs: tuple[LogMapping, ...] = ()
    result_names: dict[str, str] = field(default_factory=dict)
    """An instrument's name for a result, to labsys's."""
