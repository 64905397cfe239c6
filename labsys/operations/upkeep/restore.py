"""`labsys restore`: a lab from its backup, in a new folder, every file checked against its hash."""

import json
import shutil
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from sqlmodel import col, select

from importers.errors import LabsysError
from labsys.operations.progress import Progress, silently
from labsys.workspace.context import LabContext, write_settings
from labsys.workspace.home import note_restored
from storage.catalogue import Catalogue
from storage.durable import publish
from storage.layout import Layout
from storage.samples import mark_changed
from storage.tables.issued import IssuedReport
from storage.upkeep import schema
from storage.upkeep.backups import BadSource, Entry, Manifest, copy_checked, read_index
from storage.upkeep.integrity import Problem, fault_of
from storage.upkeep.snapshots import load_snapshot

_UNFINISHED = ".restoring"


@dataclass(frozen=True)
class Restored:
    lab: Path
    created: str
    """When the backup was made."""
    files: int
    last_report: str | None
    """Numbering goes on from here, even if the lost lab had issued more."""
    problems: list[Problem]


def restore(backup: Path, folder: Path, catalogue_url: str | None = None, progress: Progress = silently) -> Restored:
    """The catalogue becomes SQLite, or fills the given empty database: never the one that the old lab may still use.

    One damaged file does not cost the others: it is reported, and the rest is restored.
    """
    manifest, layout = _complete_manifest(backup), Layout(folder.resolve())
    index = read_index(backup, manifest)
    _check_target(layout, backup, catalogue_url)
    essentials = {path.name: _essential(backup, index, path.name) for path in (layout.catalogue, layout.settings)}
    layout.root.mkdir(parents=True, exist_ok=True)
    (layout.root / _UNFINISHED).touch()
    for name, entry in essentials.items():
        if fault := _copy(backup, entry, layout.staging / name, layout):
            raise _unusable(backup, name, fault)
    problems = [
        Problem(name, f"its copy in the backup {fault}")
        for name, entry in progress(list(index.items()), "Restoring files")
        if (fault := _copy(backup, entry, layout.root / name, layout))
    ]
    _install(layout, manifest, catalogue_url)
    with LabContext.open(layout.root) as context, context.catalogue.writing() as session:
        note_restored(session, manifest.created)
        if problems:  # A lost draft is then made again.
            mark_changed(session)
        last = session.exec(select(IssuedReport.number).order_by(col(IssuedReport.sequence).desc())).first()
    return Restored(layout.root, manifest.created, len(index) + len(essentials) - len(problems), last, problems)


def _copy(backup: Path, entry: Entry, target: Path, layout: Layout) -> str | None:
    """Returns what is wrong with the backup's file. One that an interrupted restore has left is not copied again."""
    try:
        if fault_of(target, entry.sha256):
            copy_checked(backup / entry.kept, target, layout.staging, entry.sha256)
    except BadSource as fault:
        return str(fault)
    return None


def _install(layout: Layout, manifest: Manifest, catalogue_url: str | None) -> None:
    """The staged catalogue and settings make the folder a lab."""
    snapshot = layout.staging / layout.catalogue.name
    if catalogue_url:
        with closing(Catalogue(layout, catalogue_url)) as catalogue:
            load_snapshot(snapshot, manifest.format, catalogue)
    else:
        publish(snapshot, layout.catalogue)
    write_settings(layout, _text_of(layout.staging / layout.settings.name), catalogue_url)
    (layout.root / _UNFINISHED).unlink()
    shutil.rmtree(layout.staging, ignore_errors=True)


def _complete_manifest(backup: Path) -> Manifest:
    manifest = Manifest.read(backup)
    if manifest is None:
        raise LabsysError(f"{backup} has no backup.json. Give the folder that `labsys backup` wrote")
    if manifest.snapshot is None:
        raise LabsysError(f"The backup in {backup} was never finished. Use another")
    return manifest


def _check_target(layout: Layout, backup: Path, catalogue_url: str | None) -> None:
    if layout.root.is_relative_to(backup.resolve()):
        raise LabsysError(f"{layout.root} lies in the backup's own folder. Choose another")
    names = {path.name for path in layout.root.glob("*")} - {"lost+found"}
    if layout.root.is_file() or layout.settings.exists() or (names and _UNFINISHED not in names):
        raise LabsysError(f"{layout.root} is not empty, and a restore overwrites nothing. Choose a new folder")
    if catalogue_url:
        with closing(Catalogue(layout, catalogue_url)) as catalogue:
            schema.require_empty(catalogue)


def _text_of(settings: Path) -> str:
    """Bytes of a code page pass through as they are."""
    data = settings.read_bytes()
    encoding = json.detect_encoding(data)  # It tells the kinds of Unicode apart, in any text that opens in ASCII.
    return data.decode(encoding, "surrogateescape")


def _essential(backup: Path, index: dict[str, Entry], name: str) -> Entry:
    """Takes it off the index. It is checked before anything is written, so that a refusal leaves nothing behind."""
    entry = index.pop(name)
    if fault := fault_of(backup / entry.kept, entry.sha256):
        raise _unusable(backup, name, fault)
    return entry


def _unusable(backup: Path, name: str, fault: str) -> LabsysError:
    return LabsysError(f"The backup in {backup} cannot be used: its {name} {fault}. Use another")
