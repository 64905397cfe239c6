"""A record, sorted into what each section reports."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from reports.document import Size
from reports.glossary import stage_name
from reports.house_style import HouseStyle
from reports.rounding import Numbers, is_number
from storage.plots import Plot, Points
from storage.records import MeasurementRecord, SampleRecord
from storage.results import Quantity, Result
from storage.vocabulary.quantities import row_of, topic_of
from storage.vocabulary.report_sections import SECTIONS, SHORT
from storage.vocabulary.roles import Role

Topic = Literal["conditions", "texture", "friction", "life", "wear", "repeated"]
"""A repeated quantity is reported from its part, or from the sheet."""

REQUIREMENTS = ("allowable_wear", "required_life")


@dataclass(frozen=True)
class Subject:
    record: SampleRecord
    style: HouseStyle = field(default_factory=HouseStyle)

    @property
    def result(self) -> Result:
        return self.record.result

    def part(self, name: str) -> Result:
        return self.result.parts.get(name) or Result()

    def in_role(self, *roles: Role) -> list[MeasurementRecord]:
        return [measurement for measurement in self.record.measurements if measurement.role in roles]

    @cached_property
    def scars(self) -> list[MeasurementRecord]:
        """Scans of the worn counterbody."""
        if self.typed("specimen.shape") == "ball":
            return []
        scans = (each for each in self.in_role(Role.TRACK, Role.COUNTERBODY) if "cross_section" in each.result.plots)
        return [each for each in scans if each.role == Role.COUNTERBODY or each.result.value("ball_diameter_seen")]

    @cached_property
    def tracks(self) -> list[MeasurementRecord]:
        """Scans of the worn specimen, without those from before the test that were subtracted from them."""
        own = [each for each in self.in_role(Role.TRACK) if each not in self.scars]
        return [each for each in own if not each.is_before] or own

    @cached_property
    def texture_scans(self) -> list[MeasurementRecord]:
        return [each for each in self.in_role(Role.TEXTURE, Role.COUNTERBODY) if each not in self.scars]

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
        position = measurement.position
        amounts = ((measurement.cycles, "cycles"), (measurement.elapsed, "s"), (measurement.distance, "m"))
        after = next((f"after {numbers.typed(amount, unit)}" for amount, unit in amounts if amount), "")
        words = (
            measurement.role.noun if with_role else "",
            after or stage_name(measurement.stage),
            "" if position is None else f"at {numbers.typed(position, '°')}",
            f"at position {measurement.position_number}" if measurement.position_number else "",
        )
        return " ".join(filter(None, words))

    @cached_property
    def has_wear(self) -> bool:
        """Wear was measured, or at least looked for."""
        measured = any(self.result.value(name) is not None for name in ("wear_intensity", "linear_wear", "wear_volume"))
        return (
            measured
            or bool(self.in_role(Role.TRACK))
            or "checkpoints" in self.result.tables
            or "counterbody_wear" in self.result.parts
        )

    @property
    def wears_only_counterbody(self) -> bool:
        return "counterbody_wear" in self.result.parts and not ("checkpoints" in self.result.tables or self.tracks)

    @property
    def asks_for_life(self) -> bool:
        return any(self.typed(f"service.{name}") or self.result.value(name) for name in REQUIREMENTS)

    @property
    def sliding_distance(self) -> float | None:
        table = self.part("counterbody_wear").tables.get("checkpoints")
        last = table.rows[-1]["distance"] if table and table.rows else None
        return (
            self.result.value("tested_distance")
            or self.part("friction").value("distance")
            or (last if is_number(last) else None)
        )

    @cached_property
    def has_wear_curve(self) -> bool:
        """More than one checkpoint has a linear wear."""
        layers = plot.layers if (plot := self.result.plots.get("wear_curve")) else ()
        return len({x for layer in layers if isinstance(layer, Points) for x in layer.x if x}) > 1

    @property
    def wear_curve(self) -> Plot:
        plot = self.result.plots["wear_curve"]
        kept = (each for each in plot.layers if self.prints("models") or getattr(each, "emphasis", "") != "model")
        return replace(plot, layers=tuple(kept))

    @property
    def replicates(self) -> int:
        """The number of specimens in its series, or 0 if it stands alone."""
        count = int(self.part("series").value("specimens") or 0)
        return count if count > 1 else 0

    def pooled_for(self, name: str) -> int:
        """The number of its series' specimens that have this result."""
        table = self.part("series").tables.get("specimens")
        return sum(row.get(name) is not None for row in (table.rows if table else ())) or self.replicates

    def body(self, which: str, numbers: Numbers) -> str:
        """`TiN on steel` for the specimen, or `100Cr6 (6 mm ball)` for the counterbody."""
        material = " on ".join(filter(None, (self.typed(f"{which}.coating"), self.typed(f"{which}.material"))))
        shape, diameter = self.typed(f"{which}.shape"), self.record.sheet_value(f"{which}.diameter")
        form = f"{numbers.typed(diameter, 'µm')} {shape}" if shape and isinstance(diameter, float) else shape
        if material:
            return f"{material} ({form})" if form else material
        return f"{'The' if which == 'specimen' else 'a'} {form}" if form else ""

    @cached_property
    def sections(self) -> frozenset[str]:
        if self.style.sections is not None:
            return frozenset(self.style.sections)
        if self.style.preset == "fitted":
            is_plain = (self.has_wear or self.in_role(Role.FRICTION)) and not self._predictions and not self.is_brief
            return frozenset((*SHORT, "files") if is_plain and "contact" not in self.result.parts else SECTIONS)
        return frozenset(SHORT if self.style.preset == "short" else SECTIONS)

    def prints(self, section: str) -> bool:
        return section in self.sections

    @property
    def predicting_models(self) -> Mapping[str, Result]:
        return self._predictions if self.prints("models") else {}

    @property
    def shown_models(self) -> dict[str, Result]:
        """Those that were given their inputs, whether or not they apply to them."""
        models = self.result.models if self.prints("models") else {}
        return {name: model for name, model in models.items() if name in self._predictions or _was_run(model)}

    @cached_property
    def _predictions(self) -> dict[str, Result]:
        return {name: model for name, model in self.result.models.items() if model.value("wear_intensity") is not None}

    @property
    def is_brief(self) -> bool:
        """One measurement and nothing derived from it: a single page will do."""
        further = set(self.result.parts) - {"texture", "friction", "counterbody", "conformity", "equipment", "budget"}
        derived = further or self._predictions or "checkpoints" in self.result.tables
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


def without_replicates(record: SampleRecord) -> SampleRecord:
    """For a job's report, since a sample's series may reach beyond the job."""
    parts = {name: part for name, part in record.result.parts.items() if name != "series"}
    return replace(record, result=replace(record.result, parts=parts))


def _was_run(model: Result) -> bool:
    return not model.method.get("missing")


def is_about_life(name: str) -> bool:
    return topic_of(name) == "life"


def below_sample(path: str) -> str:
    return path.split("/", 1)[-1]
