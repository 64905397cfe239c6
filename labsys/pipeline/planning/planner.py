"""What a sample still needs. Each output is keyed by its inputs, so a change redoes just what depends on it.

    original ─▶ measurements ─▶ their results ─▶ the sample's own result ─▶ summary ─▶ record ─▶ draft

The plan is worked out from the catalogue alone, so the daemon can be stopped anywhere and simply asks again.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import partial

from sqlmodel import Session, col, select

import reports
from labsys.analysis import assembly
from labsys.analysis.record.equipment import Equipment, equipment_used
from labsys.analysis.record.likeness import series_key
from labsys.materials import Library
from labsys.pipeline.planning import history, publishing
from labsys.pipeline.planning.doubts import add_doubts
from labsys.pipeline.planning.inputs import SampleInputs, gather_inputs
from labsys.pipeline.planning.tasks import draft_task, result_task
from labsys.pipeline.workers.protocol import Task
from labsys.sheet import Sheet
from labsys.workspace.context import LabContext
from storage import codec
from storage.records import SampleRecord
from storage.result_store import Derivation, are_alike, load_results, software_of, stored_keys
from storage.samples import is_registered, load_record, outline, record_key, with_results
from storage.tables.analyses import StoredResult
from storage.tables.samples import Sample
from storage.tables.service import Job

_MOST_GATHERED = 16


@dataclass
class Plan:
    """With no tasks, and not parked, the sample is up to date as of `revision`."""

    revision: int
    tasks: list[Task] = field(default_factory=list)
    failed: set[str] = field(default_factory=set)
    """Keys of failed jobs that the sample still needs."""
    series: frozenset[str] = frozenset()
    """Those whose pooled results these tasks may change, or which a parked sample waits for."""
    parked: bool = False
    """Its own result is there, and pooling it with its series or its history comes next."""


@dataclass
class _Gathered:
    """A sample's complete inputs, which hold for as long as its revision and its failed jobs do."""

    revision: int
    failures: dict[str, str]
    inputs: SampleInputs
    published: tuple[str, str] | None = None
    """The keys of the result and the record that were published from them."""


@dataclass(frozen=True)
class Planner:
    context: LabContext
    library: Library
    style: reports.HouseStyle
    gathered: dict[int, _Gathered] = field(default_factory=dict)
    """For the samples that were planned last. Each is planned four more times after its files are analysed."""

    def advance(self, sample_id: int, *, pool: bool = True) -> Plan:
        """Publish whatever is ready, and return the next stage's tasks. Without `pool`, a replicate stops short."""
        with self.context.catalogue.reading() as session:
            sample = session.get_one(Sample, sample_id)
            failures = failures_of(session, sample_id)
            inputs = self._inputs(session, sample, failures)
            add_doubts(session, sample, inputs)
            series = frozenset(key for key in (sample.series, series_key(inputs.sheet.sheet)) if key)
            plan = Plan(sample.revision, inputs.tasks, inputs.failed, series)
            if not plan.tasks:
                with suppress(publishing.Overtaken):  # The sample then stays outdated, and is planned again.
                    self._plan_whole(session, sample, inputs, plan, pool)
                    self._drop_if_failed(sample, inputs, plan, failures)
        return plan

    def _inputs(self, session: Session, sample: Sample, failures: dict[str, str]) -> SampleInputs:
        known = self.gathered.pop(sample.id, None)
        if known is None or (known.revision, known.failures) != (sample.revision, failures):
            known = _Gathered(sample.revision, failures, gather_inputs(self.context, session, sample.id, failures))
        if not known.inputs.tasks:
            self.gathered[sample.id] = known
        if len(self.gathered) > _MOST_GATHERED:
            del self.gathered[next(iter(self.gathered))]
        inputs = known.inputs
        return replace(inputs, tasks=[*inputs.tasks], findings=[*inputs.findings], failed={*inputs.failed})

    def _own_result(self, name: str, inputs: SampleInputs) -> Derivation:
        labels = [
            (record.path, record.role, record.stage, record.distance, record.position, record.role_source)
            for record in (planned.record for planned in inputs.measurements)
        ]
        settings = {
            "sample": name,
            "sheet": inputs.sheet.sheet,
            "labels": labels,
            "materials": self.library.fingerprint(inputs.sheet.sheet),
            "protocol": self.context.settings.protocol,
        }
        counts = [
            (each.record.cycles, each.record.elapsed, each.record.position_number) for each in inputs.measurements
        ]
        if any(count is not None for each in counts for count in each):
            settings["counts"] = counts
        if sources := inputs.sheet.other_sources():
            settings["sources"] = sources
        keys = [planned.record.result_key for planned in inputs.measurements]
        return Derivation("sample", assembly.SAMPLE_VERSIONS, keys, settings)

    def _plan_whole(self, session: Session, sample: Sample, inputs: SampleInputs, plan: Plan, pool: bool) -> None:
        sheet, settings = inputs.sheet.sheet, self.context.settings
        if not inputs.measurements and inputs.sheet.sha256 is None and not is_registered(session, sample):
            return publishing.withdraw(self.context, sample, inputs)

        own = self._own_result(sample.name, inputs)
        if not stored_keys(session, [own.key]):
            measurements = with_results(session, [planned.record for planned in inputs.measurements])
            given = (self.library, settings.protocol, inputs.sheet.other_sources())
            compute = partial(assembly.own_result, sample.name, sheet, measurements, *given)
            return plan.tasks.append(result_task(own, sample.name, compute))
        publishing.join_series(self.context, sample, sheet, own.key)
        course = history.course_of(session, sample.id, own.key) if sheet.specimen.material else None
        publishing.join_history(self.context, session, sample, course)

        longer = history.history_of(session, course)
        replicates = replicate_keys(session, sample.id, sheet)
        findings, rules = inputs.findings, settings.reports.for_results()
        equipment = equipment_of(self.context, inputs)
        summary_settings = {"replicates": replicates, "findings": findings, "reports": rules, "equipment": equipment}
        if longer:
            summary_settings["history"] = [test.content for test in longer]
        summary = Derivation("summary", assembly.SUMMARY_VERSIONS, [own.key], summary_settings)
        if stored_keys(session, [summary.key]):
            # A replicate that changes nothing for this sample must not outdate its draft or its issued report.
            shown = sample.result_key if _says_the_same(session, sample.result_key, summary) else None
            plan.tasks += self._publish(session, sample, inputs, shown or summary.key)
        elif (sheet.series or longer) and not pool:
            plan.parked = True
            return None
        else:
            others = load_results(session, list(replicates.values()), plots=False)
            peers = {name: others[key] for name, key in replicates.items()}
            result = load_results(session, [own.key])[own.key]
            tests = history.results_of(session, longer)
            compute = partial(assembly.summary, result, sheet, peers, findings, rules, equipment, tests)
            plan.tasks.append(result_task(summary, sample.name, compute))
        plan.series = frozenset()

    def _publish(self, session: Session, sample: Sample, inputs: SampleInputs, result_key: str) -> list[Task]:
        """Returns the task that makes the draft, unless that is there."""
        known, published = self.gathered[sample.id], sample
        if known.published != (result_key, sample.record_key):
            record = _record(session, sample, inputs, result_key)
            key = record_key(outline(record), result_key)
            published = publishing.publish(self.context, sample, inputs, record, key, result_key)
            known.published = result_key, key
        draft_key = codec.digest("draft", reports.VERSION, published.record_key, self.style.fingerprint())
        drafts = [self.context.layout.draft(sample.name, extension) for extension in ("pdf", "html")]
        if published.draft_key == draft_key and all(draft.exists() for draft in drafts):
            return []
        return [draft_task(self.context.layout, draft_key, sample.id, load_record(session, published), self.style)]

    def _drop_if_failed(self, sample: Sample, inputs: SampleInputs, plan: Plan, failures: dict[str, str]) -> None:
        """Yesterday's numbers, or yesterday's report, must not pass for today's."""
        if plan.tasks and plan.tasks[0].key in failures:
            task = plan.tasks.pop()
            plan.failed.add(task.key)
            if task.kind == "draft":
                publishing.remove_draft(self.context, sample.id)
            else:
                publishing.withdraw(self.context, sample, inputs, leave_series=task.kind != "summary")


def _says_the_same(session: Session, shown_key: str | None, summary: Derivation) -> bool:
    made_from = session.exec(select(StoredResult.inputs).where(StoredResult.key == shown_key)).first()
    return made_from == list(summary.inputs) and are_alike(session, shown_key, summary.key)


def equipment_of(context: LabContext, inputs: SampleInputs) -> Equipment:
    # In UTC, so that a file's day is the same wherever the lab is restored.
    saved = {file.path: date(1970, 1, 1) + timedelta(seconds=file.mtime_ns // 10**9) for file in inputs.files}
    records = [planned.record for planned in inputs.measurements]
    return equipment_used(context.settings.equipment, inputs.sheet.sheet, records, saved)


def failures_of(session: Session, sample_id: int) -> dict[str, str]:
    """The error of each job that has used up its attempts, by its key."""
    jobs = session.exec(select(Job).where(Job.sample_id == sample_id, Job.state == "failed"))
    return {job.key: job.error or "" for job in jobs}


def replicate_keys(session: Session, sample_id: int, sheet: Sheet) -> dict[str, str]:
    """The own results of the series' other samples, by name."""
    if not (series := series_key(sheet)):
        return {}
    others = select(Sample.name, Sample.replicate_key).where(Sample.series == series, Sample.id != sample_id)
    return {
        name: key for name, key in sorted(session.exec(others.where(col(Sample.replicate_key).is_not(None)))) if key
    }


def _record(session: Session, sample: Sample, inputs: SampleInputs, result_key: str) -> SampleRecord:
    """With the numbers, but without the plots."""
    versions = {name: number for each in inputs.measurements for name, number in each.recipe.versions.items()}
    return SampleRecord(
        sample=sample.name,
        result=load_results(session, [result_key], plots=False)[result_key],
        measurements=with_results(session, [planned.record for planned in inputs.measurements], plots=False),
        sheet=inputs.sheet.values(),
        sheet_sha256=inputs.sheet.sha256,
        unused=tuple(inputs.unused),
        attachments=tuple(inputs.attachments),
        received_at=sample.received_at,
        recipes=versions | assembly.SAMPLE_VERSIONS,
        software=software_of(session, result_key),
    )
