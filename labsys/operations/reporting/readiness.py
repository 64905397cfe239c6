"""What a report still lacks of ISO/IEC 17025 clause 7.8, and what keeps it from being issued."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlmodel import Session, col, or_, select

from labsys.analysis.record.likeness import plain
from labsys.settings import Settings
from labsys.workspace.context import LabContext
from labsys.workspace.customer_jobs import CustomerJob, find_job
from labsys.workspace.sheets import sheet_in_force
from reports.glossary import in_sentence, plain_name
from reports.text import listed
from storage.records import SampleRecord
from storage.samples import find_sample, load_record
from storage.share_files import files_of
from storage.tables.samples import Sample
from storage.vocabulary.findings import stops_issue
from storage.vocabulary.roles import Role

_CLAUSE = {
    "lab.name": "the laboratory's name",
    "lab.address": "the laboratory's address",
    "customer": "the customer's name",
    "customer_contact": "the customer's contact details",
    "method": "the method",
    "description": "a description of the item",
    "condition": "the item's condition",
    "received": "the day on which the item was received",
    "tested": "the day of the test",
}
_OF_SLIDING = {"environment.temperature": "the test's temperature", "environment.humidity": "the test's humidity"}
_MOST_NAMED = 4


@dataclass(frozen=True)
class Gap:
    key: str
    """Of the sheet or of labsys.toml, or else a finding's code."""
    message: str
    refuses: bool = False
    samples: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return {"key": self.key, "message": self.message, "refuses": self.refuses, "samples": list(self.samples)}


def sample_gaps(context: LabContext, name: str) -> list[Gap]:
    with context.catalogue.reading() as session:
        return gaps_in([load_record(session, find_sample(session, name), plots=False)], context.settings)


def job_gaps(context: LabContext, name: str) -> list[Gap]:
    with context.catalogue.reading() as session:
        job = find_job(session, name)
        records = [load_record(session, find_sample(session, sample), plots=False) for sample in job.samples]
        mixed = [Gap("customer", f"{job.problem}.", refuses=True)] if job.problem else []
        return [*mixed, *_absent(session, context, job), *gaps_in(records, context.settings)]


def gaps_in(records: Sequence[SampleRecord], settings: Settings) -> list[Gap]:
    """Those that refuse come first."""
    gaps = [
        Gap(finding.code, f"{record.sample}: {finding.message}", True, (record.sample,))
        for record in records
        for finding in record.result.findings
        if stops_issue(finding)
    ]
    required, words = settings.reports.required, _CLAUSE | _OF_SLIDING
    for key in dict.fromkeys((*required, *words)):
        asked = [record for record in records if key in required or key not in _OF_SLIDING or _has_slid(record)]
        lacking = tuple(record.sample for record in asked if not _is_given(key, record, settings))
        if lacking:
            where = f"{key} in labsys.toml" if key.startswith("lab.") else key + _for(lacking, len(records))
            message = f"The report lacks {words.get(key) or f'the {in_sentence(plain_name(key))}'}. Set {where}."
            message += " The lab requires this (reports.required)." if key in required else ""
            gaps.append(Gap(key, message, key in required, () if key.startswith("lab.") else lacking))
    if uncalibrated := tuple(
        each.sample for each in records if None in each.result.method.get("calibration", {}).values()
    ):
        message = f"Some intervals{_for(uncalibrated, len(records))} leave out an instrument's calibration."
        gaps.append(
            Gap("equipment", f"{message} Enter its certificate in the equipment register.", False, uncalibrated)
        )
    return sorted(gaps, key=lambda gap: not gap.refuses)


def _is_given(key: str, record: SampleRecord, settings: Settings) -> bool:
    """What an instrument recorded need not be typed as well."""
    table, _, name = key.partition(".")
    if table == "lab":
        return bool(getattr(settings.lab, name))
    if any(each.value != "" and f"{each.key}.".startswith(f"{key}.") for each in record.sheet):
        return True
    if key == "tested":
        return any(each.measured_at for each in record.measurements)
    return table in ("test", "environment") and record.result.value(name) is not None


def _has_slid(record: SampleRecord) -> bool:
    has_wear = "checkpoints" in record.result.tables or "counterbody_wear" in record.result.parts
    return has_wear or any(each.role in (Role.TRACK, Role.FRICTION) for each in record.measurements)


def _for(samples: Sequence[str], total: int) -> str:
    if len(samples) == total:
        return ""
    more = len(samples) - _MOST_NAMED + 1
    return f" for {listed(samples if more < 2 else [*samples[: _MOST_NAMED - 1], f'{more} more'])}"


def _absent(session: Session, context: LabContext, job: CustomerJob) -> list[Gap]:
    """Samples that name the job but are not in it, since their analysis is still to come or has failed."""
    gaps = []
    for sample in session.exec(select(Sample).where(or_(~col(Sample.current), col(Sample.record_key).is_(None)))).all():
        files = [] if sample.name in job.samples else files_of(session, sample.id)
        if files and plain(sheet_in_force(session, context, sample.id, files).sheet.job) == plain(job.name):
            state = "has no results, so the report leaves it out" if sample.current else "is still being analysed"
            gaps.append(
                Gap(
                    "job", f"Sample {sample.name!r} belongs to the job but {state}.", not sample.current, (sample.name,)
                )
            )
    return gaps
