"""Issuing and amending the reports of samples and of jobs, in one numbering."""

import json
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from filelock import FileLock
from sqlmodel import Session, col, select

from importers.errors import LabsysError
from labsys.operations.reporting.issued import Issued, issued_for_job, issued_reports
from labsys.operations.reporting.outbox import deliver_issued
from labsys.operations.reporting.readiness import Gap, job_gaps, sample_gaps
from labsys.settings import load_settings
from labsys.workspace.context import LabContext
from labsys.workspace.customer_jobs import CustomerJob, find_job, job_record
from labsys.workspace.house_style import read_named_file
from reports import HouseStyle, Issue, RenderedReport, render_issued, render_job
from reports.frozen_data import Data, changes, data_file, job_changes, job_data, sample_data
from reports.rounding import Numbers
from reports.signing import Signer, SigningError
from storage.errors import StorageError
from storage.history import issued
from storage.history.audit import record_action
from storage.pictures import with_pictures
from storage.samples import find_sample, load_record, mark_changed
from storage.tables.columns import now
from storage.tables.files import WaitingFile
from storage.tables.issued import IssuedReport
from storage.tables.samples import Sample

_LONGEST_NAME, _LONGEST_REASON = 200, 2000


class IssueRefused(LabsysError):
    """Nothing was issued, and no number was spent."""


@dataclass(frozen=True)
class _Subject:
    """A sample, or a job with its samples, as it stood at one moment."""

    samples: Sequence[Sample]
    job: CustomerJob | None = None

    def __str__(self) -> str:
        return f"Job {self.job.name!r}" if self.job else f"Sample {self.samples[0].name!r}"

    @property
    def record_key(self) -> str:
        return self.job.record_key if self.job else self.samples[0].record_key or ""


@dataclass(frozen=True)
class _Request:
    find: Callable[[Session], _Subject]
    by: str
    reason: str | None
    record_key: str | None


def issue_report(
    context: LabContext, sample: str, by: str, reason: str | None = None, *, record_key: str | None = None
) -> Issued:
    """Freeze the sample's report under the next number. A second one amends the first, and needs a `reason`.

    With `record_key`, refuse unless the sample is still the one that the approver looked at.
    """
    return _issue(context, _Request(lambda session: _Subject([find_sample(session, sample)]), by, reason, record_key))


def issue_job(
    context: LabContext, job: str, by: str, reason: str | None = None, *, record_key: str | None = None
) -> Issued:
    """As `issue_report`, for one report on all the samples of a job."""

    def find(session: Session) -> _Subject:
        found = find_job(session, job)
        return _Subject([find_sample(session, name) for name in found.samples], found)

    return _issue(context, _Request(find, by, reason, record_key))


def _issue(context: LabContext, request: _Request) -> Issued:
    request = replace(request, by=" ".join(request.by.split()), reason=(request.reason or "").strip() or None)
    if not request.by:
        raise IssueRefused('Say who authorises the report, as in --by "your name"')
    if len(request.by) > _LONGEST_NAME or len(request.reason or "") > _LONGEST_REASON:
        raise IssueRefused(f"A name can have {_LONGEST_NAME} characters at most, and a reason {_LONGEST_REASON}")
    context = replace(context, settings=load_settings(context.layout.root))
    style, signer = context.house_style(), _signer(context)
    reanalysed = _catch_up(context, request)
    # The number is printed in the report, which takes too long to make inside a transaction. The lock spares
    # issuers from making it twice; the catalogue alone decides who gets a number.
    with FileLock(context.layout.root / "issuing.lock"):
        done = None
        while done is None:
            subject = _settled(context, request, style)
            gaps = _tolerable_gaps(context, subject)
            done = _try_next_number(context, request, subject, style, signer)
    report, contents = done
    chain = issued_for_job(context, report.job) if report.job else issued_reports(context, subject.samples[0].name)
    found = next(each for each in chain if each.number == report.number)
    unnamed = None if style.name or style.logo else "The report names no laboratory. Fill in [lab] in labsys.toml"
    warning = deliver_issued(context, found.number, found.sample or found.job or "", contents) or reanalysed or unnamed
    return replace(found, warning=warning, lacks=tuple(gap.message for gap in gaps))


def _settled(context: LabContext, request: _Request, style: HouseStyle) -> _Subject:
    with context.catalogue.reading() as session:
        subject = request.find(session)
        _check_nothing_pending(session, subject)
    if behind := _behind(context, subject, style):
        # A sample keeps an earlier version's results until somebody asks, and waiting alone would never end.
        with context.catalogue.writing() as session:
            mark_changed(session, col(Sample.id).in_([each.id for each in behind]))
        raise _pending(behind[0])
    if request.record_key not in (None, subject.record_key):
        raise IssueRefused(f"{subject} has changed since you looked at it. Look at its draft again")
    return subject


def _behind(context: LabContext, subject: _Subject, style: HouseStyle) -> list[Sample]:
    """`current` lags behind a change of settings or software; the plan does not."""
    from labsys.pipeline.planning.planner import Planner  # loads every recipe, which listing reports does not need

    planner = Planner(context, context.library(), style)
    return [each for each in subject.samples if any(task.kind != "draft" for task in planner.advance(each.id).tasks)]


def _catch_up(context: LabContext, request: _Request) -> str | None:
    """Reanalyses what an earlier version analysed, so that an upgrade stops no script that issues. Returns a warning.

    An approver who names the record that they looked at is refused instead, and looks again.
    """
    from labsys.operations.upkeep.reanalysis import by_other_methods, reanalyse

    with context.catalogue.reading() as session:
        subject = request.find(session)
        _check_nothing_pending(session, subject)
        names = [each.name for each in subject.samples if by_other_methods(load_record(session, each, plots=False))]
    if names and not request.record_key:
        reanalyse(context, names)
        return f"{subject} was first reanalysed with this version's methods. Read the report before you send it"
    return None


def _tolerable_gaps(context: LabContext, subject: _Subject) -> list[Gap]:
    gaps = job_gaps(context, subject.job.name) if subject.job else sample_gaps(context, subject.samples[0].name)
    if causes := [gap.message for gap in gaps if gap.refuses]:
        raise IssueRefused(f"{subject} cannot be issued. {' '.join(causes)}")
    return gaps


def _check_nothing_pending(session: Session, subject: _Subject) -> None:
    for sample in subject.samples:
        if waiting := session.exec(select(WaitingFile).where(WaitingFile.sample == sample.name)).first():
            state = f"cannot be taken in ({waiting.problem})" if waiting.problem else "is still being taken in"
            raise IssueRefused(f"{subject} cannot be issued yet: {waiting.path} {state}. Run `labsys sync`")
        if not sample.current:
            raise _pending(sample)


def _pending(sample: Sample) -> IssueRefused:
    return IssueRefused(
        f"Sample {sample.name!r} cannot be issued while its analysis is pending. "
        "Run `labsys sync`, or wait for the service, and look at the draft again"
    )


def _try_next_number(
    context: LabContext, request: _Request, subject: _Subject, style: HouseStyle, signer: Signer | None
) -> tuple[IssuedReport, dict[str, bytes]] | None:
    """None if somebody else took the number meanwhile."""
    job, first = subject.job, subject.samples[0]
    with context.catalogue.reading() as session:
        sequence = issued.next_sequence(session)
        earlier = issued.reports_of_job(session, job.key) if job else issued.reports_of(session, first.id)
        if earlier and not request.reason:
            raise IssueRefused(
                f"{subject} has been issued as {earlier[-1].number}. To amend it, give a reason (--reason)"
            )
        data, render = _content(context, session, subject, style)
    moment = now()
    today = moment.astimezone().date()
    number = context.settings.reports.number_format.format(number=sequence, year=today.year)
    issue = Issue(number=number, issued_on=today, by=request.by)
    if earlier:
        listed = _changes(context, earlier[-1], data, style)
        issue = replace(issue, replaces=earlier[-1].number, reason=request.reason, changes=listed)
    rendered = render(issue)
    pdf = signer.sign(rendered.pdf, f"Report {issue.number}, authorised by {issue.by}") if signer else rendered.pdf
    contents = {"pdf": pdf, "html": rendered.html.encode(), "data": data_file(data, issue)}
    report = IssuedReport(
        sequence=sequence,
        number=issue.number,
        sample_id=None if job else first.id,
        job=job.key if job else None,
        record_key=subject.record_key,
        issued_at=moment,
        issued_by=request.by,
        replaces=issue.replaces,
        reason=request.reason,
        files={},
    )
    return (report, contents) if _commit(context, request, report, contents, issue) else None


def _content(
    context: LabContext, session: Session, subject: _Subject, style: HouseStyle
) -> tuple[Data, Callable[[Issue], RenderedReport]]:
    """The data to freeze, and how to make the report."""
    if subject.job:
        whole = job_record(session, context.layout, subject.job)
        return job_data(whole, style), lambda issue: render_job(whole, style, issue)
    record = with_pictures(context.layout, load_record(session, subject.samples[0]))
    return sample_data(record, style), lambda issue: render_issued(record, style, issue)


def _commit(
    context: LabContext, request: _Request, report: IssuedReport, contents: dict[str, bytes], issue: Issue
) -> bool:
    try:
        with context.catalogue.writing() as session:
            subject = request.find(session)
            _check_nothing_pending(session, subject)
            if subject.record_key != report.record_key:
                raise IssueRefused(f"{subject} changed while it was being issued. Look at its draft again")
            if issued.next_sequence(session) != report.sequence:
                return False
            issued.freeze(session, context.layout, report, contents)
            details = {
                "number": report.number,
                "job": subject.job and subject.job.name,
                "samples": subject.job and subject.job.samples,
                "replaces": report.replaces,
                "reason": report.reason,
                "changes": list(issue.changes),
                "sha256": report.files["pdf"]["sha256"],
            }
            action, sample = "amend" if report.replaces else "issue", None if subject.job else subject.samples[0].name
            record_action(session, report.issued_by, action, sample, {k: v for k, v in details.items() if v})
        return True
    finally:
        with context.catalogue.writing() as session:
            issued.settle(session, context.layout)


def _changes(context: LabContext, previous: IssuedReport, data: Data, style: HouseStyle) -> list[str]:
    try:
        old = json.loads(issued.frozen_bytes(context.layout, previous, "data"))
    except StorageError:
        return ["The data of the replaced report are lost or damaged, so the two could not be compared."]
    return (job_changes if previous.job else changes)(old, data, Numbers(style.decimal_mark))


def _signer(context: LabContext) -> Signer | None:
    signing, lab = context.settings.reports.signing, context.layout.root
    if signing.certificate is None:
        return None
    password = os.environ.get("LABSYS_SIGNING_PASSWORD", "").encode()
    if signing.password_file:
        typed = read_named_file(lab / signing.password_file.expanduser(), "reports.signing.password_file")
        # Notepad and PowerShell put a byte-order mark in front.
        encoding = "utf-16" if typed[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        password = typed.decode(encoding, "replace").rstrip("\r\n").encode()
    path = lab / signing.certificate.expanduser()
    try:
        return Signer(read_named_file(path, "reports.signing.certificate"), password or None)
    except SigningError as error:
        raise IssueRefused(f"{path}: {error}") from None
