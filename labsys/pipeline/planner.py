"""What a sample still needs. Each output is keyed by its inputs, so a change redoes just what depends on it.

    original ─▶ measurements ─▶ their results ─▶ the sample's own result ─▶ summary ─▶ record ─▶ draft

The plan is worked out from the catalogue alone, so the daemon can be stopped anywhere and simply asks again.
"""

from dataclasses import dataclass, field
from functools import partial

from sqlmodel import Session, col, select

import reports
from labsys.analysis import assembly
from labsys.materials import Library
from labsys.pipeline import publishing
from labsys.pipeline.context import LabContext
from labsys.pipeline.inputs import SampleInputs, gather_inputs
from labsys.pipeline.tasks import Task, draft_task, result_task
from storage import codec
from storage.records import SampleRecord
from storage.result_store import Derivation, load_results, software_of, stored_keys
from storage.samples import load_record, outline, record_key, with_results
from storage.tables.samples import Sample
from storage.tables.service import Job


@dataclass
class Plan:
    """No tasks means that the sample is up to date as of `revision`."""

    revision: int
    tasks: list[Task] = field(default_factory=list)
    failed: set[str] = field(default_factory=set)
    """Keys of failed jobs that the sample still needs."""


@dataclass(frozen=True)
class Planner:
    context: LabContext
    library: Library
    style: reports.HouseStyle

    def advance(self, sample_id: int) -> Plan:
        """Publish whatever is ready, and return the next stage's tasks."""
        with self.context.catalogue.reading() as session:
            sample = session.get_one(Sample, sample_id)
            failures = failures_of(session, sample_id)
            inputs = gather_inputs(self.context, session, sample_id, failures)
            if inputs.tasks:
                return Plan(sample.revision, inputs.tasks, inputs.failed)
            revision, task = sample.revision, self._next_for_sample(session, sample, inputs)
        if task is None or task.key not in failures:
            return Plan(revision, [task] if task else [], inputs.failed)
        if task.kind != "draft":
            # Yesterday's numbers must not pass for today's.
            publishing.withdraw(self.context, sample_id, inputs)
        return Plan(revision, [], inputs.failed | {task.key})

    def own_result(self, name: str, inputs: SampleInputs) -> Derivation:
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
        keys = [planned.record.result_key for planned in inputs.measurements]
        return Derivation("sample", assembly.SAMPLE_VERSIONS, keys, settings)

    def _next_for_sample(self, session: Session, sample: Sample, inputs: SampleInputs) -> Task | None:
        sheet, settings = inputs.sheet.sheet, self.context.settings
        if not inputs.measurements and (inputs.sheet.file is None or inputs.sheet.refusal):
            publishing.withdraw(self.context, sample.id, inputs)
            return None

        own = self.own_result(sample.name, inputs)
        if not stored_keys(session, [own.key]):
            measurements = with_results(session, [planned.record for planned in inputs.measurements])
            compute = partial(assembly.own_result, sample.name, sheet, measurements, self.library, settings.protocol)
            return result_task(own, sample.name, compute)

        replicates = replicate_keys(session, sample.id, sheet.series)
        findings = inputs.findings
        summary_settings = {"replicates": replicates, "findings": findings, "reports": settings.reports}
        summary = Derivation("summary", assembly.SUMMARY_VERSIONS, [own.key], summary_settings)
        if not stored_keys(session, [summary.key]):
            others = load_results(session, list(replicates.values()), plots=False)
            peers = {name: others[key] for name, key in replicates.items()}
            result = load_results(session, [own.key])[own.key]
            return result_task(
                summary, sample.name, partial(assembly.summary, result, sheet, peers, findings, settings.reports)
            )

        record = _record(session, sample, inputs, summary.key)
        key = record_key(outline(record), summary.key)
        publishing.publish(self.context, sample.id, inputs, record, key, own.key, summary.key)
        session.refresh(sample)

        draft_key = codec.digest("draft", reports.VERSION, key, self.style.fingerprint(), self.context.outbox)
        drafts = [self.context.layout.draft(sample.name, extension) for extension in ("pdf", "html")]
        if sample.draft_key == draft_key and all(draft.exists() for draft in drafts):
            return None
        whole = load_record(session, sample)
        return draft_task(self.context.layout, draft_key, sample.id, whole, self.style, self.context.outbox)


def failures_of(session: Session, sample_id: int) -> dict[str, str]:
    """The error of each job that has used up its attempts, by its key."""
    jobs = session.exec(select(Job).where(Job.sample_id == sample_id, Job.state == "failed"))
    return {job.key: job.error or "" for job in jobs}


def replicate_keys(session: Session, sample_id: int, series: str | None) -> dict[str, str]:
    """The own results of the series' other samples, by name."""
    if not series:
        return {}
    others = select(Sample.name, Sample.replicate_key).where(Sample.series == series.casefold(), Sample.id != sample_id)
    return {
        name: key for name, key in sorted(session.exec(others.where(col(Sample.replicate_key).is_not(None)))) if key
    }


def _record(session: Session, sample: Sample, inputs: SampleInputs, result_key: str) -> SampleRecord:
    """With the numbers, but without the plots."""
    versions = {name: number for each in inputs.measurements for name, number in each.recipe.versions.items()}
    used_sheet = inputs.sheet.file if inputs.sheet.refusal is None else None
    return SampleRecord(
        sample=sample.name,
        result=load_results(session, [result_key], plots=False)[result_key],
        measurements=with_results(session, [planned.record for planned in inputs.measurements], plots=False),
        sheet=inputs.sheet.values(),
        sheet_sha256=used_sheet.sha256 if used_sheet else None,
        unused=tuple(inputs.unused),
        received_at=sample.received_at,
        recipes=versions | assembly.SAMPLE_VERSIONS,
        software=software_of(session, result_key),
    )
