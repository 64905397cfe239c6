"""`labsys backup`: the catalogue at one moment, then every file that it names, while the service goes on working."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from filelock import FileLock, Timeout
from sqlmodel import Session, col, select, update

from importers.errors import LabsysError
from labsys.operations.verification import Progress
from labsys.pipeline.context import LabContext
from labsys.version import __version__
from storage.backups import Entry, Manifest, copy_checked, read_index, write_index
from storage.catalogue import get_meta, in_batches
from storage.errors import StorageError
from storage.integrity import KeptFile, Problem, kept_files
from storage.schema import refuse_newer
from storage.snapshots import opened_snapshot, write_snapshot
from storage.tables.columns import now
from storage.tables.samples import Sample
from storage.version import FORMAT_VERSION


@dataclass
class Backup:
    folder: Path
    files: int = 0
    copied: int = 0
    """The others were there from an earlier run."""
    problems: list[Problem] = field(default_factory=list)


def back_up(context: LabContext, folder: Path, progress: Progress = lambda items, _: items) -> Backup:
    """Into a new folder or this lab's earlier backup, which stays whole until the new one is."""
    folder = folder.resolve()
    _check_place(context, folder)
    with _working_folder(context) as working:
        manifest = _claim(context, folder)
        snapshot = working / context.layout.catalogue.name
        write_snapshot(context.catalogue, FORMAT_VERSION, snapshot)
        run = _Run(context, folder, manifest)
        with opened_snapshot(snapshot) as connection, Session(connection) as session:
            for file in progress(kept_files(session, context.layout), "Copying files"):
                run.keep_unchanging(file)
            run.keep_drafts(session, progress)
        for path in _own_files(context):
            run.keep_in_snapshot(path, run.name_of(path))
        run.keep_in_snapshot(snapshot, snapshot.name)
        return run.finish()


class _Run:
    def __init__(self, context: LabContext, folder: Path, manifest: Manifest) -> None:
        self._context = context
        self._folder = folder
        self._manifest = manifest
        self._snapshot = f"snapshots/{now():%Y%m%dT%H%M%S.%fZ}"
        self._staging = folder / "staging"
        self._index: dict[str, Entry] = {}
        self._outcome = Backup(folder)
        try:
            self._earlier = {entry.kept: entry for entry in read_index(folder, manifest).values()}
        except StorageError:  # Everything is then copied again.
            self._earlier = {}

    def name_of(self, path: Path) -> str:
        return path.relative_to(self._context.layout.root).as_posix()

    def keep_unchanging(self, file: KeptFile) -> None:
        name = self.name_of(file.path)
        if not self._keep(file.path, name, name, file.sha256):
            self._outcome.problems.append(Problem(str(file.path), f"{file.description} is missing or has changed"))

    def keep_in_snapshot(self, path: Path, name: str) -> None:
        self._keep(path, name, f"{self._snapshot}/{name}")

    def keep_drafts(self, snapshot: Session, progress: Progress) -> None:
        """A draft that may have been replaced since the snapshot is left out, and made again after a restore."""
        states = select(Sample.id, Sample.name, Sample.draft_key, Sample.revision).where(Sample.current)
        drafted = [row for row in snapshot.exec(states).all() if row[2]]
        names = {}
        for sample_id, sample, key, _ in progress(drafted, "Copying drafts"):
            files = [self._context.layout.draft(sample, extension) for extension in ("pdf", "html")]
            if all(self._keep(file, self.name_of(file), f"drafts/{key}{file.suffix}") for file in files):
                names[sample_id] = [self.name_of(file) for file in files]
        with self._context.catalogue.reading() as session:
            still = set(session.exec(states).all())
        lost = [row[0] for row in drafted if row not in still or row[0] not in names]
        for name in (name for sample_id in lost for name in names.get(sample_id, ())):
            del self._index[name]
        for batch in in_batches(lost):
            snapshot.exec(update(Sample).where(col(Sample.id).in_(batch)).values(current=False))
        snapshot.exec(update(Sample).where(~col(Sample.current)).values(draft_key=None))

    def finish(self) -> Backup:
        write_index(self._folder / self._snapshot, self._index)
        complete = replace(self._manifest, format=FORMAT_VERSION, labsys=__version__, snapshot=self._snapshot)
        replace(complete, created=now().isoformat(timespec="seconds")).write(self._folder)
        used = {self._folder / entry.kept for entry in self._index.values()}
        for draft in set((self._folder / "drafts").glob("*")) - used:
            draft.unlink()
        for old in {self._staging, *(self._folder / "snapshots").iterdir()} - {self._folder / self._snapshot}:
            shutil.rmtree(old, ignore_errors=True)
        return replace(self._outcome, files=len(self._index))

    def _keep(self, source: Path, name: str, kept: str, sha256: str | None = None) -> bool:
        target, entry = self._folder / kept, self._earlier.get(kept)
        if not (entry and sha256 in (None, entry.sha256) and target.is_file() and target.stat().st_size == entry.size):
            found = copy_checked(source, target, self._staging, sha256)
            if found is None:
                return False
            entry = Entry(kept, found, target.stat().st_size)
            self._outcome.copied += 1
        self._index[name] = entry
        return True


def _check_place(context: LabContext, folder: Path) -> None:
    if folder.is_relative_to(context.layout.root):
        raise LabsysError(f"{folder} lies in the lab's own folder. Choose one on another disk")
    if any(folder.is_relative_to(share.resolve()) for share in context.shares):
        raise LabsysError(f"{folder} lies on a watched share, so it would be taken in again. Choose another folder")


def _claim(context: LabContext, folder: Path) -> Manifest:
    with context.catalogue.reading() as session:
        lab_id = get_meta(session, "lab_id")
    manifest = Manifest.read(folder)
    if manifest is None:
        if folder.is_file() or any(not path.name.startswith((".", "lost+found")) for path in folder.glob("*")):
            raise LabsysError(f"{folder} is neither an empty folder nor a backup. Choose a new folder")
        manifest = Manifest(FORMAT_VERSION, lab_id, __version__, now().isoformat(timespec="seconds"))
        manifest.write(folder)
    if manifest.lab_id != lab_id:
        raise LabsysError(f"{folder} holds the backup of another lab. Choose a new folder")
    refuse_newer(manifest.format, f"The backup in {folder}")
    return manifest


@contextmanager
def _working_folder(context: LabContext) -> Iterator[Path]:
    """On the lab's disk, because writers wait while SQLite is being copied."""
    working = context.layout.backups / "unfinished"
    try:
        held = FileLock(context.layout.root / "backup.lock").acquire(timeout=0)
    except Timeout:
        raise LabsysError(f"Another backup of {context.layout.root} is under way. Wait for it") from None
    with held:
        shutil.rmtree(working, ignore_errors=True)
        working.mkdir(parents=True)
        try:
            yield working
        finally:
            shutil.rmtree(working, ignore_errors=True)


def _own_files(context: LabContext) -> Iterator[Path]:
    """Whatever people keep in the lab's folder: settings, materials, templates, a logo, certificates."""
    layout = context.layout
    managed = (layout.originals, layout.measurements, layout.drafts, layout.issued, layout.staging, layout.backups)
    others = {path.resolve() for path in (*managed, layout.logs, *context.shares, context.outbox) if path}
    for parent, folders, files in os.walk(layout.root):
        folders[:] = [name for name in folders if name[0] != "." and Path(parent, name) not in others]
        for name in files:
            if not name.startswith((".", layout.catalogue.name)) and not name.endswith(".lock"):
                yield Path(parent, name)
