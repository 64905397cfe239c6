"""Reading a sample.toml or a defaults.toml from the archive, mistakes and all."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path, PurePosixPath

from sqlmodel import Session, col, select

from importers.findings import Finding
from labsys.layout.placing import SHEET_NAMES
from labsys.sheet import Sheet
from labsys.sheet.salvage import Salvaged, salvage, salvage_lines
from labsys.toml_files import TomlError, code_page_doubt, read_text, read_toml
from storage.layout import Layout
from storage.tables.files import ShareFile

SHEET_NAME = SHEET_NAMES[0]

_MOST_VERSIONS = 20
_TOGETHER = timedelta(hours=1)
_LARGEST = 20_000


@dataclass
class TypedFile:
    """What counts of a sheet on the share."""

    content: Salvaged = field(default_factory=lambda: Salvaged(Sheet(), {}))
    sha256: str | None = None
    """Of the version that the content is from."""
    refusal: str | None = None
    """Why the present version cannot be used at all."""
    findings: list[Finding] = field(default_factory=list)


def is_sheet(path: str) -> bool:
    return PurePosixPath(path).name.casefold() in SHEET_NAMES


def is_misnamed_sheet(original: Path, path: str) -> bool:
    """Whether a file that is no measurement holds a sheet's keys, as a sample.txt may."""
    if not path.casefold().endswith((".txt", ".toml", ".tml", ".ini", ".cfg")):
        return False
    try:
        return original.stat().st_size < _LARGEST and bool(read_toml(original).keys() & Sheet.model_fields.keys())
    except (TomlError, OSError):
        return False


def still_counts(missing_since: datetime | None, files: Sequence[ShareFile]) -> bool:
    """A deleted plan or defaults.toml counts only for a sample that left the share with it, or before it."""
    went = [file.missing_since for file in files if file.missing_since]
    return missing_since is None or (0 < len(went) == len(files) and max(went) <= missing_since + _TOGETHER)


def read_typed(session: Session, layout: Layout, file: ShareFile, name: str) -> TypedFile:
    """A file that cannot be trusted gives way to its last good version. `name` is what messages call it."""
    original = layout.original(file.sha256)
    try:
        content = salvage(read_toml(original, name), name)
    except TomlError as error:
        return _instead(session, layout, file, name, str(error).removeprefix(f"{name}: "))
    doubt = code_page_doubt(original, name)
    return TypedFile(content, file.sha256, findings=[doubt] if doubt else [])


def _instead(session: Session, layout: Layout, file: ShareFile, name: str, refusal: str) -> TypedFile:
    same_name = (ShareFile.share_id == file.share_id, ShareFile.path == file.path, ShareFile.id < file.id)
    for earlier in session.exec(
        select(ShareFile).where(*same_name).order_by(col(ShareFile.id).desc()).limit(_MOST_VERSIONS)
    ):
        try:
            content = salvage(read_toml(layout.original(earlier.sha256), name), name)
        except TomlError:
            continue
        saved = earlier.first_seen.strftime("%Y-%m-%d")
        message = f"{name} cannot be used, so its last good version, of {saved}, counts instead: {refusal}"
        return TypedFile(
            content, earlier.sha256, refusal, [Finding("sheet-refused", "error", message, paths=(file.path,))]
        )
    try:
        return TypedFile(salvage_lines(read_text(layout.original(file.sha256), name), name), file.sha256)
    except TomlError:
        message = f"{name} cannot be used, so none of its values count: {refusal}"
        return TypedFile(refusal=refusal, findings=[Finding("sheet-refused", "error", message, paths=(file.path,))])
