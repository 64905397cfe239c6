"""A record, sorted into what each section reports."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from reports.document import Size
from reports.glossary import stage_name
from reports.rounding import Numbers
from storage.records import MeasurementRecord, SampleRecord
from storage.results import Quantity, Result
from storage.vocabulary.quantities import row_of, topic_of

Topic = Literal["conditions", "texture", "friction", "life", "wear", "repeated"]
"""A repeated quantity is reported from its part, or from the sheet."""

REQUIREMENTS = ("allowable_wear", "required_life")
_ROLES = {"friction": "friction log", "results": "reported values"}


@dataclass(frozen=True)
class Subject:
    record: SampleRecord

    @property
    def result(self) -> Result:
        return self.record.result

    def part(self, name: str) -> Result:
        return self.result.parts.get(name) or Result()

    def in_role(self, *roles: str) -> list[MeasurementRecord]:
        return [measurement for measurement in self.record.measurements if measurement.role in roles]

    def typed(self, key: str) -> str:
        value = self.record.sheet_value(key)
        return "" if value is None else str(value)

    def about(self, topic: Topic) -> dict[str, Quantity]:
        return {name: quantity for name, quantity in self.result.quantities.items() if self._topic(name) == topic}

    def file_name(self, measurement: MeasurementRecord) -> str:
        name = below_sample(measurement.path)
        siblings = sum(other.path == measurement.path for other in self.record.measurements)
        return f"{name} ({measurement.index + 1})" if siblings > 1 else name

    @staticmethod
    def shows(measurement: MeasurementRecord, numbers: Numbers, *, with_role: bool = True) -> str:
        """`track after 1500 m at 90°`."""
        distance, position = measurement.distance, measurement.position
        words = (
            _ROLES.get(measurement.role, measurement.role) if with_role else "",
            f"after {numbers.typed(distance, 'm')}" if distance else stage_name(measurement.stage),
            "" if position is None else f"at {numbers.typed(position, '°')}",
        )
        return " ".join(filter(None, words))

    @cached_property
    def has_wear(self) -> bool:
        """Wear was measured, or at least looked for."""
        measured = any(self.result.value(name) is not None for name in ("wear_intensity", "linear_wear", "wear_volume"))
        return (
            measured
            or bool(self.in_role("track"))
            or "checkpoints" in self.result.tables
            or "counterbody_wear" in self.result.parts
        )

    @cached_property
    def predicting_models(self) -> dict[str, Result]:
        return {name: model for name, model in self.result.models.items() if model.value("wear_intensity") is not None}

    @property
    def is_wear_test(self) -> bool:
        return self.has_wear or bool(self.predicting_models) or any(m.findings for m in self.result.models.values())

    @property
    def is_brief(self) -> bool:
        """One measurement and nothing derived from it: a single page will do."""
        further = set(self.result.parts) - {"texture", "friction", "counterbody", "conformity"}
        derived = further or self.predicting_models or "checkpoints" in self.result.tables
        return len(self.record.measurements) <= 1 and not derived

    @property
    def text_size(self) -> Size:
        """Of explanations."""
        return "small" if self.is_brief else "normal"

    def _topic(self, name: str) -> Topic:
        row = row_of(name)
        if row is None or row.topic == "texture" or name in self.part("texture").quantities:
            return "texture" if row else "wear"
        if row.of_counterbody or row.topic == "service":
            return "repeated"
        return row.topic if row.topic in ("conditions", "friction", "life") else "wear"


def is_about_life(name: str) -> bool:
    return topic_of(name) == "life"


def below_sample(path: str) -> str:
    return path.split("/", 1)[-1]
