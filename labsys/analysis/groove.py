"""The recipe that asks of a scan only whether it shows wear, for when its name does not say."""

from collections.abc import Sequence
from dataclasses import dataclass

from importers.measurements import Measurement, Scan
from labsys.analysis.measurement import Recipe
from storage.results import Result

_ANSWER = "shows_wear"


@dataclass(frozen=True)
class _GrooveRecipe(Recipe):
    def run(self, measurement: Measurement, before: Sequence[Measurement] = ()) -> Result:
        from labsys.analysis.track import shows_wear

        is_worn = isinstance(measurement, Scan) and not measurement.stated.filtered and shows_wear(measurement)
        return Result(method={_ANSWER: bool(is_worn)})


def groove_recipe() -> Recipe:
    from labsys.analysis.track import VERSION

    return _GrooveRecipe("groove", {"track": VERSION})


def has_groove(result: Result) -> bool:
    return bool(result.method[_ANSWER])
