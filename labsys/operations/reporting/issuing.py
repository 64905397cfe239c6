"""Issuing and amending reports."""

import json
import os
from dataclasses import replace

from filelock import FileLock
from sqlmodel import Session, select

from importers.errors import LabsysError
from labsys.operations.reporting.issued import Issued, issued_reports
from labsys.settings import load_settings
from labsys.workspace.context import LabContext
from labsys.workspace.house_style import read_named_file
from reports import HouseStyle, Issue, render_issued
from reports.frozen_data import Data, changes, data_file, sample_data
from reports.rounding import Numbers
from reports.signing import Signer, SigningError
from storage.durable import write_bytes
from storage.errors import StorageError
from storage.history import issued
from storage.history.audit import record_action
from storage.layout import safe_name
from storage.records import SampleRecord
from storage.samples import find_sample, load_record
from storage.tables.columns import now
from storage.tables.files import WaitingFile
from storage.tables.issued import IssuedReport
from storage.tables.samples import Sample

_LONGEST_NAME, _LONGEST_REASON = 200, 2000


class IssueRefused(LabsysError):
    """Nothing was issued, and no number was spent."""


def issue_report(
    context: LabContext, sample: str, by: str, reason: str | None = None, *, record_key: str | None = None
) -> Issued:
    """Freeze the sample's report under the next number. A second one amends the first, and needs a `reason`.

    With `record_key`, refuse unless the sample is still the one that the approver looked at.
    """
    by, reason = " ".join(by.split()), (reason or "").strip() or None
    if not by:
        raise IssueRefused('Say who authorises the report, as in --by "your name"')
    if len(by) > _LONGEST_NAME or len(reason or "") > _LONGEST_REASON:
        raise IssueRefused(f"A name can have {_LONGEST_NAME} characters at most, and a reason {_LONGEST_REASON}")
    context = replace(context, settings=load_settings(context.layout.root))
    style, signer = context.house_style(), _signer(context)
    # The number is printed in the report, which takes too long to make inside a transaction. The lock spares
    # issuers from making it twice; the catalogue alone decides who gets a number.
    with FileLock(context.layout.root / "issuing.lock"):
        done = None
        while done is None:
            row = _settled_sample(context, sample, style, record_key)
            done = _try_next_number(context, row, style, signer, by, reason)
    report, contents = done
    found = next(each for each in issued_reports(context, row.name) if each.number == report.number)
    unnamed = None if style.name or style.logo else "The report names no laboratory. Fill in [lab] in labsys.toml"
    return replace(found, warning=_copy_to_outbox(context, found, contents) or unnamed)


def _settled_sample(context: LabContext, name: str, style: HouseStyle, record_key: str | None) -> Sample:
    from labsys.pipeline.planning.planner import Planner  # loads every recipe, which listing reports does not need

    with context.catalogue.reading() as session:
        sample = find_sample(session, name)
        _check_nothing_pending(session, sample)
    # `current` lags behind a change of settings or software until the next sync; the plan does not.
    plan = Planner(context, context.library(), style).advance(sample.id)
    if any(task.kind != "draft" for task in plan.tasks):
        raise _pending(sample)
    if record_key is not None and record_key != sample.record_key:
        raise IssueRefused(f"Sample {sample.name!r} has changed since you looked at it. Look at its draft again")
    return sample


def _check_nothing_pending(session: Session, sample: Sample) -> None:
    if waiting := session.exec(select(WaitingFile).where(WaitingFile.sample == sample.name)).first():
        state = f"cannot be taken in ({waiting.problem})" if waiting.problem else "is still being taken in"
        raise IssueRefused(f"Sample {sample.name!r} cannot be issued yet: {waiting.path} {state}. Run `labsys sync`")
    if not sample.current:
        raise _pending(sample)


def _pending(sample: Sample) -> IssueRefused:
    return IssueRefused(
        f"Sample {sample.name!r} cannot be issued while its analysis is pending. "
        "Run `labsys sync`, or wait for the service, and look at the draft again"
    )


def _try_next_number(
    context: LabContext, sample: Sample, style: HouseStyle, signer: Signer | None, by: str, reason: str | None
) -> tuple[IssuedReport, dict[str, bytes]] | None:
    """None if somebody else took the number meanwhile."""
    with context.catalogue.reading() as session:
        sequence = issued.next_sequence(session)
        previous = next(reversed(issued.reports_of(session, sample.id)), None)
        record = load_record(session, sample)
    if previous and not reason:
        raise IssueRefused(
            f"Sample {sample.name!r} has been issued as {previous.number}. To amend it, give a reason (--reason)"
        )
    moment, data = now(), sample_data(record, style)
    today = moment.astimezone().date()
    issue = Issue(
        number=context.settings.reports.number_format.format(number=sequence, year=today.year), issued_on=today, by=by
    )
    if previous:
        issue = replace(
            issue, replaces=previous.number, reason=reason, changes=_changes(context, previous, data, style)
        )
    contents = _contents(record, style, issue, data, signer)
    report = IssuedReport(
        sequence=sequence,
        number=issue.number,
        sample_id=sample.id,
        record_key=sample.record_key or "",
        issued_at=moment,
        issued_by=by,
        replaces=issue.replaces,
        reason=reason,
        files={},
    )
    return (report, contents) if _commit(context, report, contents, issue) else None


def _contents(
    record: SampleRecord, style: HouseStyle, issue: Issue, data: Data, signer: Signer | None
) -> dict[str, bytes]:
    rendered = render_issued(record, style, issue)
    pdf = signer.sign(rendered.pdf, f"Report {issue.number}, authorised by {issue.by}") if signer else rendered.pdf
    return {"pdf": pdf, "html": rendered.html.encode(), "data": data_file(data, issue)}


def _commit(context: LabContext, report: IssuedReport, contents: dict[str, bytes], issue: Issue) -> bool:
    try:
        with context.catalogue.writing() as session:
            sample = session.get_one(Sample, report.sample_id)
            _check_nothing_pending(session, sample)
            if sample.record_key != report.record_key:
                raise IssueRefused(f"Sample {sample.name!r} changed while it was being issued. Look at its draft again")
            if issued.next_sequence(session) != report.sequence:
                return False
            issued.freeze(session, context.layout, report, contents)
            details = {
                "number": report.number,
                "replaces": report.replaces,
                "reason": report.reason,
                "changes": list(issue.changes),
                "sha256": report.files["pdf"]["sha256"],
            }
            action = "amend" if report.replaces else "issue"
            record_action(session, report.issued_by, action, sample.name, {k: v for k, v in details.items() if v})
        return True
    finally:
        with context.catalogue.writing() as session:
            issued.settle(session, context.layout)


def _changes(context: LabContext, previous: IssuedReport, data: Data, style: HouseStyle) -> list[str]:
    try:
        old = json.loads(issued.frozen_bytes(context.layout, previous, "data"))
    except StorageError:
        return ["The data of the replaced report are lost or damaged, so the two could not be compared."]
    return changes(old, data, Numbers(style.decimal_mark))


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


def _copy_to_outbox(context: LabContext, report: Issued, contents: dict[str, bytes]) -> str | None:
    if context.outbox is None:
        return None
    name = f"{safe_name(report.number)} {safe_name(report.sample)}"
    try:
        for kind in ("pdf", "html"):
            write_bytes(context.outbox / "issued" / f"{name}.{kind}", contents[kind])
    except OSError as error:
        return (
            f"The report is issued, but could not be copied to {context.outbox} ({error.strerror}). "
            "`labsys report` with --issued writes it out again"
        )
    return None
