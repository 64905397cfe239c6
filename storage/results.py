"""The result of any analysis: numbers with units and intervals, doubts, and how they were obtained."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from importers.findings import Finding
from importers.measurements import Floats
from storage.plots import Plot
from storage.vocabulary.origins import Origin, is_typed_source

Cell = float | int | str | bool | None


class Reason(str):
    """Why there is no number, where that ends in advice which only the operator can follow.

    It passes for its whole text, also as the message of an exception, and tells a `Quantity` its parts.
    """

    advice: str = ""
    lacks: tuple[str, ...] = ()

    @classmethod
    def of(cls, cause: str = "", *, advice: str, lacks: Iterable[str] = ()) -> "Reason":
        reason = cls("; ".join(filter(None, (cause, advice))))
        reason.advice, reason.lacks = advice, tuple(lacks)
        return reason

    def __str__(self) -> str:
        return self

    @property
    def cause(self) -> str:
        """Without the advice. Empty where nothing is wrong but that an input is missing."""
        return self.removesuffix(self.advice).removesuffix("; ")


def explained(code: str, lead: str, reason: str) -> Finding:
    """A warning that reads `lead: reason.`, and whose advice is the reason's."""
    message = f"{lead}: {reason}."
    if not isinstance(reason, Reason) or not reason.advice:
        return Finding(code, "warning", message)
    return Finding(code, "warning", message, advice=f"{';' if reason.cause else ':'} {reason.advice}.")


@dataclass(frozen=True)
class Quantity:
    """A number, or the reason why there is none. `low` and `high` bound a 95 % interval; either end may be open."""

    value: float | None
    unit: str = ""
    low: float | None = None
    high: float | None = None
    reason: str | None = None
    source: str | None = None
    """Where the value came from, if it was not computed here: an `Origin`, or a note such as a publication."""
    advice: str = ""
    """The end of the reason that is for the operator alone."""
    lacks: tuple[str, ...] = ()
    """The sheet's dotted keys for want of which there is no number."""

    def __post_init__(self) -> None:
        if isinstance(self.reason, Reason):
            object.__setattr__(self, "advice", self.reason.advice)
            object.__setattr__(self, "lacks", self.reason.lacks)
            object.__setattr__(self, "reason", str.__str__(self.reason))
        for name in ("value", "low", "high"):
            number = getattr(self, name)
            if number is not None and not isinstance(number, int):
                object.__setattr__(self, name, float(number) if math.isfinite(number) else None)
        if self.source is not None:
            object.__setattr__(self, "source", str(self.source))
        if self.value is None and not self.reason:
            object.__setattr__(self, "reason", "the calculation gives no finite number for these data")

    @classmethod
    def undefined(cls, reason: str, unit: str = "") -> "Quantity":
        return cls(None, unit, reason=reason)

    @property
    def why(self) -> Reason:
        """The reason with its parts, to hand on to a quantity that follows from this one."""
        reason = Reason(self.reason or "")
        reason.advice, reason.lacks = self.advice, self.lacks
        return reason

    @property
    def origin(self) -> Origin | None:
        return Origin.of(self.source)

    @property
    def is_typed(self) -> bool:
        """Whether somebody supplied it, and nothing measured it."""
        return is_typed_source(self.source)

    def to_json(self) -> dict[str, Any]:
        document: dict[str, Any] = {"value": self.value, "unit": self.unit}
        if self.low is not None or self.high is not None:
            document |= {"low": self.low, "high": self.high}
        if self.reason:
            document["reason"] = self.reason
        if self.source:
            document["source"] = self.source
        return document


@dataclass(frozen=True)
class Column:
    key: str
    label: str
    unit: str = ""


@dataclass(frozen=True)
class Table:
    """Rows keyed by column. A cell with no value is None, never NaN."""

    title: str
    columns: tuple[Column, ...]
    rows: tuple[Mapping[str, Cell], ...]
    note: str = ""

    def to_json(self) -> dict[str, Any]:
        units = {column.key: column.unit for column in self.columns}
        return {"title": self.title, "units": units, "rows": [dict(row) for row in self.rows], "note": self.note}


@dataclass(frozen=True, eq=False)
class Result:
    """What an analysis gives. `result["Sa"]` is a quantity and `result.value("Sa")` its number."""

    quantities: Mapping[str, Quantity] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    method: Mapping[str, Any] = field(default_factory=dict)
    """The settings that were applied, as JSON values."""
    tables: Mapping[str, Table] = field(default_factory=dict)
    plots: Mapping[str, Plot] = field(default_factory=dict)
    arrays: Mapping[str, Floats] = field(default_factory=dict)
    """Small curves that later recipes need. Like the plots, they are stored but left out of the JSON."""
    parts: Mapping[str, "Result"] = field(default_factory=dict)
    models: Mapping[str, "Result"] = field(default_factory=dict)
    """A sample's model predictions, kept apart from what was measured."""

    def __getitem__(self, name: str) -> Quantity:
        return self.quantities[name]

    def value(self, name: str) -> float | None:
        """The quantity's number; None if it is absent or undefined."""
        quantity = self.quantities.get(name)
        return quantity.value if quantity else None

    def to_json(self) -> dict[str, Any]:
        document: dict[str, Any] = {
            "quantities": {name: quantity.to_json() for name, quantity in self.quantities.items()},
            "findings": [finding.to_json() for finding in self.findings],
            "method": dict(self.method),
        }
        for key, members in (("tables", self.tables), ("parts", self.parts), ("models", self.models)):
            if members:
                document[key] = {name: member.to_json() for name, member in members.items()}
        return document
