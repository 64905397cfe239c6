"""`labsys restore`: a lab from its backup, in a new folder, every file checked against its hash."""

import json
import shutil
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from importers.errors import LabsysError
from labsys.operations.verification import Progress
from labsys.pipeline.context import LabContext, write_settings
from storage import schema
from storage.backups import Entry, Manifest, copy_checked, read_index
from storage.catalogue import Catalogue
from storage.durable import publish
from storage.integrity import Problem
from storage.layout import Layout
from storage.snapshots import load_snapshot

_UNFINISHED = ".restoring"


@dataclass(frozen=True)
class Restored:
    lab: Path
    created: str
    """When the backup was made."""
    files: int
    problems: list[Problem]


def restore(
    backup: Path, folder: Path, catalogue_url: str | None = None, progress: Progress = lambda items, _: items
) -> Restored:
    """The catalogue becomes SQLite, or fills the given empty database: never the one that the old lab may still use.

    One damaged file does not cost the others: it is reported, and the rest is restored.
    """
    manifest, layout = _complete_manifest(backup), Layout(folder.resolve())
    index = read_index(backup, manifest)
    _check_target(layout, catalogue_url)
    layout.root.mkdir(parents=True, exist_ok=True)
    (layout.root / _UNFINISHED).touch()
    snapshot, settings = (_essential(backup, index, layout, path.name) for path in (layout.catalogue, layout.settings))
    problems = [
        Problem(name, "it is missing from the backup, or has changed there")
        for name, entry in progress(list(index.items()), "Restoring files")
        if not copy_checked(backup / entry.kept, layout.root / name, layout.staging, entry.sha256)
    ]
    if catalogue_url:
        with closing(Catalogue(layout, catalogue_url)) as catalogue:
            load_snapshot(snapshot, manifest.format, catalogue)
    else:
        publish(snapshot, layout.catalogue)
    write_settings(layout, _text_of(settings), catalogue_url)
    (layout.root / _UNFINISHED).unlink()
    shutil.rmtree(layout.staging)
    with LabContext.open(layout.root):  # This brings an older format up to date.
        return Restored(layout.root, manifest.created, len(index) + 2 - len(problems), problems)


def _complete_manifest(backup: Path) -> Manifest:
    manifest = Manifest.read(backup)
    if manifest is None:
        raise LabsysError(f"{backup} has no backup.json. Give the folder that `labsys backup` wrote")
    if manifest.snapshot is None:
        raise LabsysError(f"The backup in {backup} was never finished. Use another")
    schema.refuse_newer(manifest.format, f"The backup in {backup}")
    return manifest


def _check_target(layout: Layout, catalogue_url: str | None) -> None:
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


def _essential(backup: Path, index: dict[str, Entry], layout: Layout, name: str) -> Path:
    """Takes it off the index and into staging."""
    entry, staged = index.pop(name, None), layout.staging / name
    if entry is None or not copy_checked(backup / entry.kept, staged, layout.staging, entry.sha256):
        raise LabsysError(f"The backup in {backup} cannot be used: its {name} is missing or has changed")
    return staged
