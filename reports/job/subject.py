"""A job's record, sorted into what each section reports."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from reports.house_style import HouseStyle
from reports.sample.subject import Subject, without_replicates
from reports.text import counted, listed
from reports.types import JobRecord
from storage.results import Result
from storage.vocabulary.report_sections import SECTIONS, SHORT

_MOST_HEADLINES = 3
_MOST_NAMED = 4
_WEAR = ("specific_wear_rate", "wear_volume", "linear_wear")
_ALTERNATIVES = (_WEAR, ("mu_steady", "mu_sliding", "mu_mean"), tuple(f"counterbody_{name}" for name in _WEAR))
_TEXTURE = ("Ra", "Sa", "Rz", "Sq", "Sz", "RSm")


@dataclass(frozen=True)
class Job:
    record: JobRecord
    style: HouseStyle

    @cached_property
    def specimens(self) -> dict[str, Subject]:
        """By name, in the order of their series."""
        records = {record.sample: without_replicates(record) for record in self.record.samples}
        names = (name for series in self.series.values() for name in series.method["samples"])
        style = replace(self.style, sections=tuple(filter(self.prints, SECTIONS)))
        return {name: Subject(records[name], style) for name in names}

    @property
    def subjects(self) -> list[Subject]:
        return list(self.specimens.values())

    @property
    def series(self) -> Mapping[str, Result]:
        return self.record.result.parts["series"].parts

    @property
    def comparisons(self) -> Mapping[str, Result]:
        return self.record.result.parts["differences"].parts

    def members(self, label: str) -> list[Subject]:
        return [self.specimens[name] for name in self.series[label].method["samples"]]

    def prints(self, section: str) -> bool:
        if self.style.sections is not None:
            return section in self.style.sections
        return section in (SECTIONS if self.style.preset == "full" else SHORT)

    @cached_property
    def headlines(self) -> list[str]:
        return headlines_of(self.series, self.texture_names)

    @cached_property
    def texture_names(self) -> list[str]:
        for names in (self.style.texture_parameters, _TEXTURE):
            if found := [name for name in names if any(each.result.value(name) is not None for each in self.subjects)]:
                return found
        return []

    def whose(self, samples: Sequence[str]) -> str:
        """A short name for some of the specimens."""
        if len(samples) == len(self.specimens) > 1:
            return "all specimens"
        replicated = {
            label: each.method["samples"] for label, each in self.series.items() if each.method["samples"][1:]
        }
        whole = [label for label, members in replicated.items() if set(members) <= set(samples)]
        covered = {name for label in whole for name in self.series[label].method["samples"]}
        names = [*whole, *(name for name in samples if name not in covered)]
        more = len(names) - _MOST_NAMED + 1
        return listed(names if more < 2 else [*names[: _MOST_NAMED - 1], counted(more, "other")])


def headlines_of(series: Mapping[str, Result], texture: Sequence[str] = _TEXTURE) -> list[str]:
    """What the tests measured: wear, friction and the counterbody's wear, or else texture."""

    def count(name: str) -> int:
        return sum(each.value(name) is not None for each in series.values())

    # Of each kind the most telling, unless more of the series have another.
    sliding = [name for names in _ALTERNATIVES if count(name := max(names, key=count))]
    return [*sliding, *list(filter(count, texture))[: 1 if sliding else None]][:_MOST_HEADLINES]
