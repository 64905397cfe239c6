"""One sheet from several: where they give the same key, the higher one counts."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from pydantic import BaseModel

from labsys.sheet.counts import members, with_members
from labsys.sheet.schema import Properties, Sheet
from labsys.sheet.values import sheet_values
from storage.records import SheetValue

Table = TypeVar("Table", bound=BaseModel)

_AGREEMENT = 0.05
# A room changes during a test, and a share of a Celsius figure means nothing.
_SAME_SURROUNDINGS = {"environment.temperature": 5, "environment.humidity": 15}
_ONE_OR_THE_OTHER = {"test.track_radius": "test.stroke", "test.stroke": "test.track_radius"}
# A default's hardness must not outlive the material that it was typed for.
_DEPENDENT = {
    **{
        f"{part}.material": [f"{part}.{name}" for name in Properties.model_fields]
        for part in ("specimen", "counterbody")
    },
    "counterbody.shape": ["counterbody.diameter"],
    "specimen.shape": ["specimen.diameter"],
    "specimen.diameter": ["test.pressure"],
    "counterbody.diameter": ["test.pressure"],
    "test.load": ["test.pressure"],
}


@dataclass(frozen=True)
class Layer:
    """The values from one origin."""

    sheet: Sheet
    source: str
    sources: Mapping[str, str] = field(default_factory=dict)
    """By dotted key, for the values that have another source than the rest."""
    withheld: Collection[str] = ()
    """Keys that no lower layer may fill: a value was meant for them here, but it is not in the sheet."""

    def values(self) -> dict[str, SheetValue]:
        return {each.key: replace(each, source=self.source_of(each.key)) for each in sheet_values(self.sheet)}

    def source_of(self, key: str) -> str:
        """Repeats have the source of their list."""
        return self.sources.get(key) or self.sources.get(key.rpartition(".")[0]) or self.source


Disagreement = tuple[SheetValue, SheetValue]
"""The value in force, and one that it overrules."""


def ranked(layers: Sequence[Layer]) -> tuple[Layer, list[Disagreement]]:
    """The highest layer comes first."""
    upper, disagreements = layers[0], []
    for lower in layers[1:]:
        above, below = upper.values(), lower.values()
        lost = {*upper.withheld, *_displaced(above, below)}
        sources = {key: value.source for key, value in above.items()}
        merger = _Merger(above, below, sources)
        sheet = merger.merged(upper.sheet, without(lower.sheet, lost), "", "")
        disagreements += merger.disagreements
        upper = Layer(sheet, upper.source, sources, {*upper.withheld, *lower.withheld})
    return upper, disagreements


def differ(one: SheetValue, other: SheetValue) -> bool:
    """Values in units that do not convert, such as rpm and m/s, are not held to differ."""
    if isinstance(one.value, str) or isinstance(other.value, str):
        return str(one.value).casefold() != str(other.value).casefold()
    allowed = _SAME_SURROUNDINGS.get(one.key, _AGREEMENT * abs(one.value))
    return one.unit == other.unit and abs(one.value - other.value) > allowed


def _displaced(above: Mapping[str, SheetValue], below: Mapping[str, SheetValue]) -> list[str]:
    """The lower keys that make no sense beside the upper values."""
    keys = [other for key, other in _ONE_OR_THE_OTHER.items() if key in above and other not in above]
    for key, dependents in _DEPENDENT.items():
        if key in above and key in below and differ(above[key], below[key]):
            keys += dependents
    return keys


def without(table: Table, keys: Collection[str]) -> Table:
    """A copy that lacks these dotted keys."""
    changes = {}
    for name, info in type(table).model_fields.items():
        inner = [key.partition(".")[2] for key in keys if key.startswith(f"{name}.")]
        member = getattr(table, name)
        if name in keys:
            changes[name] = info.get_default(call_default_factory=True)
        elif inner and isinstance(member, BaseModel):
            changes[name] = without(member, inner)
        elif inner and isinstance(member, dict):
            changes[name] = {entry: value for entry, value in member.items() if entry not in inner}
    return with_members(table, changes)


@dataclass
class _Merger:
    above: Mapping[str, SheetValue]
    below: Mapping[str, SheetValue]
    sources: dict[str, str]
    disagreements: list[Disagreement] = field(default_factory=list)

    def merged(self, upper: Any, lower: Any, key: str, lower_key: str) -> Any:
        """The two keys end in a dot, and differ where a checkpoint has another number in the merged list."""
        if lower is None or lower == ():
            return upper
        if isinstance(upper, BaseModel):
            return with_members(upper, self._members(members(upper), members(lower), key, lower_key))
        if isinstance(upper, dict):
            return self._members(upper, lower, key, lower_key)
        if key == "checkpoints.":
            return self._checkpoints(upper, lower)
        taken = {key + each[len(lower_key) :]: value for each, value in self._below(lower_key).items()}
        if upper is None or upper == ():
            self.sources |= {each[:-1]: value.source for each, value in taken.items()}
            return lower
        pairs = ((self.above.get(each[:-1]), value) for each, value in taken.items())
        self.disagreements += [(used, value) for used, value in pairs if used and differ(used, value)][:1]
        return upper

    def _below(self, prefix: str) -> dict[str, SheetValue]:
        return {f"{key}.": value for key, value in self.below.items() if f"{key}.".startswith(prefix)}

    def _members(self, upper: dict[str, Any], lower: dict[str, Any], key: str, lower_key: str) -> dict[str, Any]:
        return {
            name: self.merged(upper.get(name), lower.get(name), f"{key}{name}.", f"{lower_key}{name}.")
            for name in upper | lower
        }

    def _checkpoints(self, upper: tuple[Any, ...], lower: tuple[Any, ...]) -> tuple[Any, ...]:
        """Those at the same distance are one."""
        joined = list(upper)
        for number, checkpoint in enumerate(lower, start=1):
            distance = members(checkpoint)["distance"]
            same = (place for place, each in enumerate(upper) if members(each)["distance"] == distance)
            place = next(same, len(joined))
            keys = f"checkpoints.{place + 1}.", f"checkpoints.{number}."
            joined[place : place + 1] = [self.merged(upper[place] if place < len(upper) else None, checkpoint, *keys)]
        return tuple(joined)
