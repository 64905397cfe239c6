"""Reports and data as files. No part of an address ever becomes part of a path: files are found in the catalogue."""

import re
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Literal
from urllib.parse import quote

from fastapi import APIRouter, HTTPException, Query, Response
from fastapi.responses import FileResponse
from starlette.background import BackgroundTask

from importers.errors import LabsysError
from labsys.operations.conditions.attachments import thumbnail
from labsys.operations.export import export_sample
from labsys.operations.lookups import original_of, sample_record
from labsys.operations.reporting import drafts
from labsys.operations.reporting.issued import issued_file
from labsys.operations.search.queries import run_query
from labsys.operations.search.tables import found_as_file
from labsys.web.guards import DOCUMENT_POLICY
from labsys.web.searching import MOST_ROWS, Asked
from labsys.web.site import Context

router = APIRouter(prefix="/download")

ReportKind = Literal["pdf", "html"]

_MEDIA_TYPES = {
    "pdf": "application/pdf",
    "html": "text/html",
    "json": "application/json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_ANY_BYTES = "application/octet-stream"


@router.get("/samples.{kind}")
def table(context: Context, asked: Asked, kind: Literal["csv", "xlsx"]) -> Response:
    found = run_query(context, asked.query(MOST_ROWS, columns=asked.columns))
    if found.more:
        raise LabsysError(
            f"More than {MOST_ROWS} samples match. Narrow the search, or use `labsys query --{kind} FILE`"
        )
    return document(found_as_file(context, found, kind), "samples", kind)


@router.get("/draft.{kind}")
def draft(context: Context, sample: str, kind: ReportKind) -> Response:
    path: Path = getattr(drafts.draft(context, sample), kind)
    # Read at once, since on Windows the daemon cannot replace a file that is held open.
    return document(path.read_bytes(), f"{sample} draft", kind)


@router.get("/issued.{kind}")
def issued(context: Context, number: str, kind: Literal["pdf", "html", "json"]) -> Response:
    return document(issued_file(context, number, "data" if kind == "json" else kind), number, kind)


@router.get("/original")
def original(context: Context, sample: str, path: str) -> Response:
    return _file(original_of(context, sample, path), path.rpartition("/")[2])


@router.get("/picture.jpg")
def picture(context: Context, sample: str, path: str, size: Annotated[int, Query(ge=16, le=4000)] = 440) -> Response:
    """Drawn anew, so that the browser never opens a file from the share as it is."""
    return Response(thumbnail(context, sample, path, size), media_type="image/jpeg")


@router.get("/measurement.h5")
def hdf5(context: Context, sample: str, path: str, index: int = 0) -> Response:
    _, record = sample_record(context, sample)
    found = next((each for each in record.measurements if (each.path, each.index) == (path, index)), None)
    if found is None:
        raise HTTPException(404, f"The sample has no such measurement of {path!r}")
    return _file(context.layout.measurement(found.reading_key, index), f"{path.rpartition('/')[2]}.{index}.h5")


@router.get("/sample.zip")
def archive(context: Context, sample: str, for_customer: bool = False) -> Response:
    return zipped(lambda target: export_sample(context, sample, target, for_customer=for_customer), sample)


def zipped(export: Callable[[Path], None], name: str) -> Response:
    """The archive that `export` writes to the path that it is given."""
    folder = Path(tempfile.mkdtemp(prefix="labsys-"))
    try:
        export(folder / "export.zip")
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return _file(folder / "export.zip", f"{name}.zip", BackgroundTask(shutil.rmtree, folder, ignore_errors=True))


def document(content: bytes, name: str, kind: str) -> Response:
    """An HTML report opens in the browser, cut off from the site. Everything else is saved."""
    headers = _disposition("inline" if kind == "html" else "attachment", f"{name}.{kind}")
    if kind == "html":
        headers["Content-Security-Policy"] = DOCUMENT_POLICY
    return Response(content, media_type=_MEDIA_TYPES[kind], headers=headers)


def _file(path: Path, name: str, afterwards: BackgroundTask | None = None) -> Response:
    headers = _disposition("attachment", name)
    return FileResponse(_existing(path), media_type=_ANY_BYTES, headers=headers, background=afterwards)


def _existing(path: Path) -> Path:
    if not path.is_file():
        raise HTTPException(404, "The file is missing from the lab's folder. Run `labsys verify`")
    return path


def _disposition(how: str, name: str) -> dict[str, str]:
    name = re.sub(r"[^\w .()+,=~-]", "_", name)
    plain = re.sub(r"[^A-Za-z0-9 .()_-]", "_", name)
    return {"Content-Disposition": f"{how}; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"}
