"""One sample, or one job, as a zip archive that makes sense without labsys."""

import hashlib
import json
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from importers.errors import LabsysError
from labsys.operations.reporting.jobs import job_draft, show_job
from labsys.operations.reporting.outbox import is_in_outbox
from labsys.operations.reporting.withholding import is_withheld, own_trail
from labsys.operations.samples import SampleResult, show
from labsys.workspace.context import LabContext
from reports.customer import told_result
from reports.spreadsheets import to_csv
from storage.durable import publish, scratch_file
from storage.history.audit import audit_trail
from storage.history.issued import reports_of, reports_of_job
from storage.samples import find_sample
from storage.share_files import files_of
from storage.tables.analyses import StoredMeasurement
from storage.tables.issued import IssuedReport
from storage.upkeep.integrity import KeptFile

Member = tuple[str, KeptFile | bytes]
"""The name that a file should have in the archive, and the file."""

_DEVICE = re.compile(r"(?i)^(?=(con|prn|aux|nul|com\d|lpt\d) *(\.|$))")
_ISSUE_FACTS = ("number", "issued", "by", "replaces", "replaced_by", "reason", "out_of_date")


def export_sample(context: LabContext, name: str, target: Path, *, for_customer: bool = False) -> None:
    """Originals, HDF5 files, results and reports, with their hashes in SHA256SUMS. A changed file is refused.

    `for_customer` leaves out what a report would: the operator's findings, sheets, drafts, unused files and history.
    """
    _write_archive(context, target, _of_sample(context, name, for_customer))


def export_job(context: LabContext, name: str, target: Path, *, for_customer: bool = False) -> None:
    """The job's reports and results, and below `samples/` all that `export_sample` gives for each of its samples."""
    _write_archive(context, target, _of_job(context, name, for_customer))


def _of_sample(context: LabContext, name: str, for_customer: bool) -> list[Member]:
    shown = show(context, name)
    if not shown.current:
        raise LabsysError(f"Sample {shown.sample!r} is still being analysed. Wait for it, or run `labsys sync`")
    customer = next((str(each.value) for each in shown.sheet if each.key == "customer"), None)
    with context.catalogue.reading() as session:
        reports = reports_of(session, find_sample(session, shown.sample).id)
        trail = audit_trail(session, shown.sample)
    issued, withheld = _shown_reports(context, reports, customer, for_customer)
    if for_customer:
        shown = _told(shown)
        paths = {each.path for each in shown.measurements} | {each.path for each in shown.attachments}
        return [*_files(context, shown, paths), *issued, *_results(shown, withheld)]
    entries = [entry.model_dump(mode="json", exclude={"id"}) for entry in own_trail(trail, customer, withheld)]
    documents = [*_drafts(context, shown), *_results(shown, withheld), ("audit.json", _json(entries))]
    return [*_files(context, shown), *issued, *documents]


def _told(shown: SampleResult) -> SampleResult:
    return replace(
        told_result(shown),
        measurements=tuple(replace(each, result=told_result(each.result)) for each in shown.measurements),
        sheet=(),
        unused=(),
        attachments=tuple(each for each in shown.attachments if each.printed),
    )


def _of_job(context: LabContext, name: str, for_customer: bool) -> Iterator[Member]:
    draft, shown = job_draft(context, name), show_job(context, name)
    for sample in shown.job.samples:
        folder = sample.replace("/", "_")
        members = _of_sample(context, sample, for_customer)
        yield from ((f"samples/{folder}/{member}", content) for member, content in members)
    if for_customer:
        shown = replace(shown, result=told_result(shown.result))
    else:
        yield from (("reports/draft.pdf", draft.pdf.read_bytes()), ("reports/draft.html", draft.html.read_bytes()))
    with context.catalogue.reading() as session:
        reports = reports_of_job(session, shown.job.key)
    issued, withheld = _shown_reports(context, reports, shown.job.customer, for_customer)
    yield from issued
    document = shown.to_json()
    yield "results.json", _json(document | {"reports": _facts(document["reports"], withheld)})
    rows = [
        (label, name, len(series.method["values"].get(name, ())), mean.value, mean.unit, mean.low, mean.high)
        for label, series in shown.series.items()
        for name, mean in series.quantities.items()
    ]
    yield "results.csv", to_csv(("series", "quantity", "specimens", "mean", "unit", "95 % low", "95 % high"), rows)


def _shown_reports(
    context: LabContext, reports: Sequence[IssuedReport], customer: str | None, for_customer: bool
) -> tuple[list[Member], set[str]]:
    """The files of the issued reports that the customer may see, and the numbers of the others."""
    files: list[Member] = []
    withheld = set()
    with context.catalogue.reading() as session:
        for report in reports:
            if is_withheld(context, session, report, customer):
                withheld.add(report.number)
            else:
                files += _issued_files(context, report, with_data=not for_customer)
    return files, withheld


def _facts(reports: Iterable[Mapping[str, Any]], withheld: set[str]) -> list[dict[str, Any]]:
    """Issued reports are named without their paths, which are the lab's own business."""
    return [
        {key: each[key] for key in _ISSUE_FACTS}
        | ({"reason": None, "withheld": True} if each["number"] in withheld else {})
        for each in reports
    ]


def _write_archive(context: LabContext, target: Path, members: Iterable[Member]) -> None:
    is_ours = target.is_relative_to(context.layout.root) or is_in_outbox(context, target)
    if is_ours and target.suffix.lower() != ".zip":
        raise LabsysError(f"{target} could take the place of one of the lab's own files. End its name in .zip")
    sums: dict[str, str] = {}
    taken: set[str] = set()
    with scratch_file(target.parent) as scratch:
        with zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
            for wanted, content in members:
                member = _member_name(wanted, taken)
                taken.add(member.casefold())
                if isinstance(content, bytes):
                    archive.writestr(member, content)
                    sums[member] = hashlib.sha256(content).hexdigest()
                elif problem := content.problem():
                    raise LabsysError(f"{problem.path}: {problem.reason}. Run `labsys verify`")
                else:
                    archive.write(content.path, member)
                    sums[member] = content.sha256
            archive.writestr("SHA256SUMS", "".join(f"{sha256}  {member}\n" for member, sha256 in sums.items()))
        publish(scratch, target)


def _issued_files(context: LabContext, report: IssuedReport, *, with_data: bool) -> Iterator[tuple[str, KeptFile]]:
    for kept in (kept for kind, kept in report.files.items() if with_data or kind != "data"):
        path = context.layout.root / kept["path"]
        member = f"reports/issued/{path.relative_to(context.layout.issued).as_posix()}"
        yield member, KeptFile(path, kept["sha256"], f"a file of report {report.number}")


def _files(context: LabContext, shown: SampleResult, only: set[str] | None = None) -> Iterator[tuple[str, KeptFile]]:
    layout = context.layout
    with context.catalogue.reading() as session:
        sample = find_sample(session, shown.sample)
        for file in (file for file in files_of(session, sample.id) if only is None or file.path in only):
            yield (
                f"originals/{file.path}",
                KeptFile(layout.original(file.sha256), file.sha256, f"the original of {file.path}"),
            )
        for each in shown.measurements:
            sha256 = session.get_one(StoredMeasurement, (each.reading_key, each.index)).hdf5_sha256
            path = layout.measurement(each.reading_key, each.index)
            yield f"hdf5/{each.path}.{each.index}.h5", KeptFile(path, sha256, f"the HDF5 file of {each.path}")


def _drafts(context: LabContext, shown: SampleResult) -> Iterator[tuple[str, bytes]]:
    for extension in ("pdf", "html"):
        if (draft := context.layout.draft(shown.sample, extension)).exists():
            yield f"reports/draft.{extension}", draft.read_bytes()


def _results(shown: SampleResult, withheld: set[str]) -> Iterator[tuple[str, bytes]]:
    yield "results.json", _json(shown.to_json() | {"reports": _facts(shown.reports, withheld)})
    subjects = [
        (shown.sample, shown),
        *shown.models.items(),
        *((each.path, each.result) for each in shown.measurements),
    ]
    rows = [
        (subject, name, quantity.value, quantity.unit, quantity.low, quantity.high, quantity.reason or quantity.source)
        for subject, result in subjects
        for name, quantity in result.quantities.items()
    ]
    yield "results.csv", to_csv(("of", "quantity", "value", "unit", "95 % low", "95 % high", "note"), rows)


def _json(document: object) -> bytes:
    return json.dumps(document, indent=2).encode()


def _member_name(wanted: str, taken: set[str]) -> str:
    """A name that unpacks on Windows too, inside the target folder and over no other member."""
    parts = [_DEVICE.sub("_", re.sub(r'[\x00-\x1f<>:"\\|?*]|[. ]$', "_", part)) for part in wanted.split("/")]
    path = PurePosixPath(*parts)
    names = (str(path.with_stem(f"{path.stem} ({copy})") if copy > 1 else path) for copy in range(1, len(taken) + 2))
    return next(name for name in names if name.casefold() not in taken)
