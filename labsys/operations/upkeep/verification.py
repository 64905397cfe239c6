"""`labsys verify`: is everything stored as it was, and do the numbers still follow from the originals?"""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from sqlmodel import Session
from threadpoolctl import threadpool_limits

from importers.errors import LabsysError
from labsys.analysis import assembly
from labsys.materials import Library
from labsys.operations.progress import Progress, silently
from labsys.pipeline.planning.doubts import add_doubts
from labsys.pipeline.planning.history import stored_history
from labsys.pipeline.planning.inputs import SampleInputs, gather_inputs
from labsys.pipeline.planning.planner import equipment_of, failures_of, replicate_keys
from labsys.pipeline.workers.work import read_archived
from labsys.workspace.context import LabContext
from storage.records import SampleRecord
from storage.result_store import load_results
from storage.results import Result
from storage.samples import analysed_samples, load_record
from storage.tables.analyses import StoredResult
from storage.tables.samples import Sample
from storage.upkeep.integrity import Problem, catalogue_problems, kept_files, strays

# Another processor or library version sums in another order.
_RELATIVE_TOLERANCE = 1e-5
_ABSOLUTE_TOLERANCE = 1e-15


@dataclass
class Verification:
    files_checked: int = 0
    samples_recomputed: int = 0
    problems: list[Problem] = field(default_factory=list)
    strays: list[str] = field(default_factory=list)
    is_damaged: bool = False
    """Something stored has changed. Otherwise the problems are only numbers that could not be derived again."""

    def to_json(self) -> dict[str, Any]:
        return {"ok": not self.problems, **{key: value for key, value in asdict(self).items() if key != "is_damaged"}}


def verify(context: LabContext, *, recompute: bool = False, progress: Progress = silently) -> Verification:
    with context.catalogue.reading() as session:
        files = kept_files(session, context.layout)
    outcome = Verification(len(files), strays=[str(path) for path in strays(context.layout, files)])
    outcome.problems += filter(None, (file.problem() for file in progress(files, "Checking files")))
    outcome.problems += catalogue_problems(context.catalogue)
    outcome.is_damaged = bool(outcome.problems)
    if recompute:
        library = context.library()
        with context.catalogue.reading() as session:
            samples = [(sample.id, sample.name) for sample in analysed_samples(session)]
        for sample_id, name in progress(samples, "Recomputing samples"):
            try:
                # As in the workers. More threads round differently, and that can decide whether a point is a summit.
                with threadpool_limits(1):
                    outcome.problems += _recompute(context, library, sample_id)
                outcome.samples_recomputed += 1
            except (LabsysError, OSError) as error:
                outcome.problems.append(Problem(name, f"it cannot be recomputed: {error}"))
    return outcome


def _recompute(context: LabContext, library: Library, sample_id: int) -> Iterator[Problem]:
    """From the originals' bytes, using no stored HDF5 file or result except those of replicates and history."""
    with context.catalogue.reading() as session:
        sample = session.get_one(Sample, sample_id)
        inputs = gather_inputs(context, session, sample_id, failures_of(session, sample_id))
        add_doubts(session, sample, inputs)
        stored = load_record(session, sample, plots=False)
        if not _is_up_to_date(session, sample, stored, inputs):
            raise LabsysError("its inputs or the method have changed since it was analysed. Run `labsys reanalyse`")
        replicates = replicate_keys(session, sample_id, inputs.sheet.sheet)
        others = load_results(session, list(replicates.values()), plots=False)
        history = stored_history(session, sample_id)
    measurements = []
    for planned, kept in zip(inputs.measurements, stored.measurements, strict=True):
        measurement, *before = (
            read_archived(context.layout, each.record.sha256, each.options)[each.record.index]
            for each in (planned, *planned.before)
        )
        result = planned.recipe.run(measurement, before)
        measurements.append(replace(planned.record, result=result))
        yield from (Problem(kept.path, difference) for difference in _differences(kept.result, result))
    sheet, settings = inputs.sheet.sheet, context.settings
    own = assembly.own_result(
        stored.sample, sheet, measurements, library, settings.protocol, inputs.sheet.other_sources()
    )
    peers = {name: others[key] for name, key in replicates.items()}
    result = assembly.summary(
        own, sheet, peers, inputs.findings, settings.reports, equipment_of(context, inputs), history
    )
    yield from (Problem(stored.sample, difference) for difference in _differences(stored.result, result))


def _is_up_to_date(session: Session, sample: Sample, stored: SampleRecord, inputs: SampleInputs) -> bool:
    """Otherwise other numbers would be no sign of damage."""
    planned_keys = [planned.record.result_key for planned in inputs.measurements]
    return (
        sample.current
        and planned_keys == [each.result_key for each in stored.measurements]
        and assembly.SAMPLE_VERSIONS.items() <= stored.recipes.items()
        and session.get_one(StoredResult, sample.result_key).versions == assembly.SUMMARY_VERSIONS
    )


def _differences(stored: Result, fresh: Result) -> Iterator[str]:
    before, after = dict(_numbers(stored)), dict(_numbers(fresh))
    for name in before | after:
        old, new = before.get(name), after.get(name)
        if old is None or new is None:
            same = old is new
        else:
            same = math.isclose(old, new, rel_tol=_RELATIVE_TOLERANCE, abs_tol=_ABSOLUTE_TOLERANCE)
        if not same:
            yield f"{name} is stored as {old}, but the originals give {new}"


def _numbers(result: Result, prefix: str = "") -> Iterator[tuple[str, float | None]]:
    for name, quantity in result.quantities.items():
        for end, number in (("", quantity.value), (" (low)", quantity.low), (" (high)", quantity.high)):
            yield f"{prefix}{name}{end}", number
    for name, member in (*result.parts.items(), *result.models.items()):
        yield from _numbers(member, f"{prefix}{name}.")
