"""Fitting the models' factors to the lab's own tests, and keeping the outcome."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

from importers.errors import LabsysError
from labsys.analysis.models import MODELS
from labsys.analysis.models.calibration import Observation, calibrate
from labsys.analysis.models.model import Model
from labsys.analysis.sample.checkpoints import some
from labsys.analysis.sample.replicates import difference
from labsys.materials import Library
from labsys.operations.backtesting import backtest
from labsys.undefined import Undefined
from labsys.version import __version__
from labsys.workspace.context import LabContext
from storage.history.calibrations import add_calibration, calibrations
from storage.records import SampleRecord
from storage.result_store import load_results
from storage.samples import analysed_samples, find_sample, load_record

Document = dict[str, Any]
_WEAR_DOUBTS = (
    *("doubtful-track-used", "track-left-out", "positions-disagree"),
    *("wear-decreases", "wear-under-changing-conditions"),
)
_DECISIVE = ("factor", "value", "log_error", "samples")


@dataclass(frozen=True)
class Selection:
    """None stands for all."""

    model: str | None = None
    specimen: str | None = None
    counterbody: str | None = None

    def models(self) -> list[Model]:
        return [model for name, model in MODELS.items() if self.model in (None, name)]

    def admits(self, library: Library, specimen: str, counterbody: str) -> bool:
        wanted = ((self.specimen, specimen), (self.counterbody, counterbody))
        return all(name is None or library.identity(name) == library.identity(found) for name, found in wanted)


@dataclass(frozen=True)
class Fitted:
    calibrations: list[Document]
    left_out: list[dict[str, str]]
    """Samples with a measured rate that did not count: `sample`, `model` and `reason`."""
    intervals: Document | None = None
    """How the life's interval fared on the lab's finished tests."""


def fit_calibrations(context: LabContext, selection: Selection, exclude: Sequence[str] = ()) -> Fitted:
    """One calibration for each model and pair with two tests or more, and the life's back-test. Nothing is stored."""
    library = context.library()
    selected = [record for record in _wear_tests(context, exclude) if selection.admits(library, *_pair(record))]
    fitted = Fitted([], [], backtest(selected))
    by_pair: dict[tuple[str, ...], list[SampleRecord]] = defaultdict(list)
    for record in selected:
        if all(pair := _pair(record)):
            by_pair[tuple(map(library.identity, pair))].append(record)
        else:
            reason = "its sheet does not name both specimen.material and counterbody.material"
            fitted.left_out.append({"sample": record.sample, "model": "", "reason": reason})
    for _, records in sorted(by_pair.items()):
        for model in selection.models():
            _fit_pair(model, records, library, fitted)
    if not fitted.calibrations and not fitted.intervals:
        reasons = [f"{entry['sample']} ({entry['reason']})" for entry in fitted.left_out]
        raise LabsysError(
            f"{context.layout.root}: nothing to calibrate. It takes two tests of one material pair, each with a "
            "measured wear rate and the model's inputs, or, to check the life's interval, one with four checkpoints. "
            + (f"Left out: {some(reasons)}" if reasons else "No such sample is analysed; run `labsys sync`")
        )
    return fitted


def store_calibrations(context: LabContext, documents: Sequence[Document], author: str) -> list[Document]:
    """Returns them with `stored`, which is false where the very same calibration is in force already."""
    in_force, stamp = calibrations_in_force(context, Selection()), _stamp(author)
    outcome = []
    with context.catalogue.writing() as session:
        for document in documents:
            same = [known for known in in_force if all(known[key] == document[key] for key in _DECISIVE)]
            if not same:
                add_calibration(session, document | stamp, author)
            outcome.append({**(same[0] if same else document | stamp), "stored": not same})
    return outcome


def calibrations_in_force(context: LabContext, selection: Selection) -> list[Mapping[str, Any]]:
    library = context.library()
    with context.catalogue.reading() as session:
        documents = library.in_force(calibrations(session))
    return [
        document
        for document in documents
        if selection.model in (None, document["model"])
        and selection.admits(library, document["specimen"], document["counterbody"])
    ]


def withdraw_calibrations(context: LabContext, selection: Selection, author: str) -> list[Mapping[str, Any]]:
    """The pairs go back to the library's factors. The calibrations stay in the lab's history."""
    withdrawn = calibrations_in_force(context, selection)
    if not withdrawn:
        raise LabsysError(
            f"{context.layout.root}: no such calibration is in force. `labsys calibrate --list` shows them"
        )
    with context.catalogue.writing() as session:
        for document in withdrawn:
            subject = {key: document[key] for key in ("model", "factor", "specimen", "counterbody")}
            add_calibration(session, subject | {"withdrawn": True} | _stamp(author), author)
    return withdrawn


def _wear_tests(context: LabContext, exclude: Sequence[str]) -> Iterator[SampleRecord]:
    with context.catalogue.reading() as session:
        excluded = {find_sample(session, name).name for name in exclude}
        for sample in analysed_samples(session):
            key = sample.result_key
            if (
                key
                and sample.name not in excluded
                and load_results(session, [key], plots=False)[key].value("wear_intensity")
            ):
                yield load_record(session, sample, plots=False)


def _pair(record: SampleRecord) -> tuple[str, str]:
    return str(record.sheet_value("specimen.material") or ""), str(record.sheet_value("counterbody.material") or "")


def _fit_pair(model: Model, records: Sequence[SampleRecord], library: Library, fitted: Fitted) -> None:
    simulated = all(record.result.method["simulated"] for record in records)
    usable, observations = [], []
    for record, test in zip(records, _tests(records), strict=True):
        try:
            observations.append(_observation(record, test, model, simulated))
            usable.append(record)
        except Undefined as reason:
            fitted.left_out.append({"sample": record.sample, "model": model.name, "reason": str(reason)})
    if len(usable) < 2:
        alone = "it is the only usable test of its pair"
        fitted.left_out.extend({"sample": record.sample, "model": model.name, "reason": alone} for record in usable)
        return
    fitted.calibrations.append(_document(model, usable, observations, library))


def _observation(record: SampleRecord, test: str, model: Model, all_simulated: bool) -> Observation:
    measured = record.result["wear_intensity"]
    if record.result.method["simulated"] and not all_simulated:
        raise Undefined("it is simulated, and the pair has real tests")
    if any(finding.code == "wear-not-significant" for finding in record.result.findings):
        raise Undefined("its wear does not grow significantly")
    return Observation.of(record.sample, test, measured.value or 0, record.result.models[model.name], model)


def _tests(records: Sequence[SampleRecord]) -> Iterator[str]:
    """Each sample's test, named after the first of its replicates."""
    firsts: dict[object, list[SampleRecord]] = defaultdict(list)
    for record in records:
        series = record.sheet_value("series")
        first = next((one for one in firsts[series] if not difference(one.result, record.result)), record)
        if series and first is record:
            firsts[series].append(record)
        yield first.sample


def _document(
    model: Model, records: Sequence[SampleRecord], observations: Sequence[Observation], library: Library
) -> Document:
    remarks = []
    if len({one.test for one in observations}) == 1:
        observations = [replace(one, test=one.sample) for one in observations]
        remarks.append("All tests are replicates, so the error holds only at their conditions.")
    if rough := [r.sample for r in records if r.result.method["wear_line"]["includes_running_in"]]:
        remarks.append(f"The rate of {some(rough)} includes running-in, which raises the predicted wear.")
    if doubtful := [record.sample for record in records if _has_doubtful_wear(record)]:
        remarks.append(f"The measured wear of {some(doubtful)} has warnings. Check it, or leave it out with --exclude.")
    fit = calibrate(observations)
    specimen, counterbody = (known.name if (known := library.material(name)) else name for name in _pair(records[0]))
    simulated = bool(records[0].result.method["simulated"])
    for entry, record in zip(fit["samples"], records, strict=True):
        entry["inputs"] = sorted({measurement.sha256 for measurement in record.measurements})
    tests = f"{fit['tests']} {'simulated ' if simulated else ''}tests"
    return {
        "model": model.name,
        "factor": model.factor,
        "specimen": specimen,
        "counterbody": counterbody,
        **fit,
        "simulated": simulated,
        "remarks": remarks,
        "source": f"for {specimen} on {counterbody}: calibrated by the lab on {tests}, {datetime.now(UTC).date()}",
    }


def _has_doubtful_wear(record: SampleRecord) -> bool:
    return any(finding.code in _WEAR_DOUBTS and finding.severity == "warning" for finding in record.result.findings)


def _stamp(author: str) -> Document:
    return {"by": author, "created": datetime.now(UTC).isoformat(timespec="seconds"), "labsys": __version__}
