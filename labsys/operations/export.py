"""One sample as a zip archive that makes sense without labsys."""

import hashlib
import json
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from importers.errors import LabsysError
from labsys.operations.samples import SampleResult, show
from labsys.workspace.context import LabContext
from reports.spreadsheets import to_csv
from storage.durable import publish, scratch_file
from storage.history.audit import audit_trail
from storage.history.issued import reports_of
from storage.samples import find_sample
from storage.share_files import files_of
from storage.tables.analyses import StoredMeasurement
from storage.upkeep.integrity import KeptFile

_DEVICE = re.compile(r"(?i)^(?=(con|prn|aux|nul|com\d|lpt\d) *(\.|$))")
_ISSUE_FACTS = ("number", "issued", "by", "replaces", "replaced_by", "reason", "out_of_date")


def export_sample(context: LabContext, name: str, target: Path) -> None:
    """Originals, HDF5 files, results and reports, with their hashes in SHA256SUMS. A changed file is refused."""
    if target.is_relative_to(context.layout.root) and target.suffix.lower() != ".zip":
        raise LabsysError(f"{target} could take the place of one of the lab's own files. End its name in .zip")
    shown = show(context, name)
    if not shown.current:
        raise LabsysError(f"Sample {shown.sample!r} is still being analysed. Wait for it, or run `labsys sync`")
    sums: dict[str, str] = {}
    with scratch_file(target.parent) as scratch:
        with zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
            for wanted, file in _files(context, shown):
                if problem := file.problem():
                    raise LabsysError(f"{problem.path}: {problem.reason}. Run `labsys verify`")
                member = _member_name(wanted, {taken.casefold() for taken in sums})
                archive.write(file.path, member)
                sums[member] = file.sha256
            for member, content in _documents(context, shown):
                archive.writestr(member, content)
                sums[member] = hashlib.sha256(content).hexdigest()
            archive.writestr("SHA256SUMS", "".join(f"{sha256}  {member}\n" for member, sha256 in sums.items()))
        publish(scratch, target)


def _files(context: LabContext, shown: SampleResult) -> Iterator[tuple[str, KeptFile]]:
    layout = context.layout
    with context.catalogue.reading() as session:
        sample = find_sample(session, shown.sample)
        for file in files_of(session, sample.id):
            yield (
                f"originals/{file.path}",
                KeptFile(layout.original(file.sha256), file.sha256, f"the original of {file.path}"),
            )
        for each in shown.measurements:
            sha256 = session.get_one(StoredMeasurement, (each.reading_key, each.index)).hdf5_sha256
            path = layout.measurement(each.reading_key, each.index)
            yield f"hdf5/{each.path}.{each.index}.h5", KeptFile(path, sha256, f"the HDF5 file of {each.path}")
        for report in reports_of(session, sample.id):
            for kept in report.files.values():
                path = layout.root / kept["path"]
                member = f"reports/issued/{path.relative_to(layout.issued).as_posix()}"
                yield member, KeptFile(path, kept["sha256"], f"a file of report {report.number}")


def _documents(context: LabContext, shown: SampleResult) -> Iterator[tuple[str, bytes]]:
    for extension in ("pdf", "html"):
        if (draft := context.layout.draft(shown.sample, extension)).exists():
            yield f"reports/draft.{extension}", draft.read_bytes()
    # The issued reports are named without their paths, which are the lab's own business.
    issued = [{key: value for key, value in each.items() if key in _ISSUE_FACTS} for each in shown.reports]
    yield "results.json", _json(shown.to_json() | {"reports": issued})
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
    with context.catalogue.reading() as session:
        trail = [entry.model_dump(mode="json", exclude={"id"}) for entry in audit_trail(session, shown.sample)]
    yield "audit.json", _json(trail)


def _json(document: object) -> bytes:
    return json.dumps(document, indent=2).encode()


def _member_name(wanted: str, taken: set[str]) -> str:
    """A name that unpacks on Windows too, inside the target folder and over no other member."""
    parts = [_DEVICE.sub("_", re.sub(r'[\x00-\x1f<>:"\\|?*]|[. ]$', "_", part)) for part in wanted.split("/")]
    path = PurePosixPath(*parts)
    names = (str(path.with_stem(f"{path.stem} ({copy})") if copy > 1 else path) for copy in range(1, len(taken) + 2))
    return next(name for name in names if name.casefold() not in taken)
