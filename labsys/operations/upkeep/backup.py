"""`labsys backup`: the catalogue at one moment, then every file that it names, while the service goes on working."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from filelock import FileLock, Timeout
from sqlmodel import Session, col, select, update

from importers.errors import LabsysError
from labsys.operations.progress import Progress, silently
from labsys.operations.upkeep.own_files import files_elsewhere, own_files
from labsys.settings import load_settings
from labsys.toml_files import TomlError
from labsys.version import __version__
from labsys.workspace.context import LabContext
from storage.catalogue import get_meta, in_batches
from storage.durable import real_path
from storage.errors import StorageError
from storage.tables.columns import now
from storage.tables.samples import Sample
from storage.upkeep.backups import BadSource, Entry, Manifest, copy_checked, read_index, write_index
from storage.upkeep.integrity import KeptFile, Problem, fault_of, kept_files
from storage.upkeep.snapshots import opened_sqlite, write_snapshot
from storage.version import FORMAT_VERSION


@dataclass
class Backup:
    folder: Path
    files: int = 0
    copied: int = 0
    """The others were there from an earlier run."""
    problems: list[Problem] = field(default_factory=list)
    elsewhere: list[Path] = field(default_factory=list)
    """Files that labsys.toml names outside the lab's folder. They are not in the backup."""


def back_up(context: LabContext, folder: Path, progress: Progress = silently, *, check: bool = False) -> Backup:
    """Into a new folder or this lab's earlier backup, which stays whole until the new one is.

    With `check`, the files that are there already are read, and copied again if they have changed.
    """
    folder = real_path(folder)
    _check_place(context, folder)
    with _working_folder(context) as working:
        run = _Run(context, folder, _claim(context, folder), check)
        snapshot = working / context.layout.catalogue.name
        write_snapshot(context.catalogue, FORMAT_VERSION, snapshot)
        with opened_sqlite(snapshot) as connection, Session(connection) as session:
            files = kept_files(session, context.layout)
            run.require_earlier_reports(files)
            for file in progress(files, "Copying files"):
                run.keep_unchanging(file)
            run.keep_drafts(session, progress)
        run.keep_own_files()
        return run.finish(snapshot)


class _Run:
    def __init__(self, context: LabContext, folder: Path, manifest: Manifest, check: bool) -> None:
        self._context = context
        self._folder = folder
        self._manifest = manifest
        self._check = check
        self._started = now()
        self._snapshot = f"snapshots/{self._started:%Y%m%dT%H%M%S.%fZ}"
        self._staging = folder / "staging"
        self._index: dict[str, Entry] = {}
        self._outcome = Backup(folder, elsewhere=files_elsewhere(context))
        try:
            self._earlier = {entry.kept: entry for entry in read_index(folder, manifest).values()}
        except StorageError:  # What is there is then known by its hash alone.
            self._earlier = {}

    def require_earlier_reports(self, files: list[KeptFile]) -> None:
        """A lab restored from an older backup, or a trial copy, must not replace the only record of a report."""
        ours = {self._name_of(file.path): file.sha256 for file in files}
        issued = f"{self._name_of(self._context.layout.issued)}/"
        for name, entry in self._earlier.items():
            if name.startswith(issued) and ours.get(name) != entry.sha256:
                raise LabsysError(
                    f"The backup in {self._folder} holds {name}, which this lab has not issued, so it comes from a "
                    "newer state or another copy of the lab. Keep it, and choose a new folder"
                )

    def keep_unchanging(self, file: KeptFile) -> None:
        name = self._name_of(file.path)
        if fault := self._keep(file.path, name, name, file.sha256):
            self._outcome.problems.append(Problem(str(file.path), f"{file.description} {fault}"))

    def keep_own_files(self) -> None:
        layout = self._context.layout
        for path in own_files(self._context):
            if fault := self._keep_in_snapshot(path, self._name_of(path)):
                self._outcome.problems.append(Problem(str(path), f"it {fault}"))
        try:
            load_settings(layout.root)
        except TomlError:  # A restored lab could not be opened with them.
            self._keep_essential(layout.last_good_settings, layout.settings.name)
            reason = "it has a mistake, so the backup holds the last good settings. See `labsys status`"
            self._outcome.problems.append(Problem(str(layout.settings), reason))
        else:
            self._keep_essential(layout.settings, layout.settings.name)

    def keep_drafts(self, snapshot: Session, progress: Progress) -> None:
        """A draft that may have been replaced since the snapshot is left out, and made again after a restore."""
        states = select(Sample.id, Sample.name, Sample.draft_key, Sample.revision).where(Sample.current)
        drafted = [row for row in snapshot.exec(states).all() if row[2]]
        names = {}
        for sample_id, sample, key, _ in progress(drafted, "Copying drafts"):
            files = [self._context.layout.draft(sample, extension) for extension in ("pdf", "html")]
            names[sample_id] = [self._name_of(file) for file in files]
            for file in files:
                self._keep(file, self._name_of(file), f"drafts/{key}{file.suffix}")
        with self._context.catalogue.reading() as session:
            still = set(session.exec(states).all())
        lost = [row[0] for row in drafted if row not in still or not self._index.keys() >= set(names[row[0]])]
        for name in (name for sample_id in lost for name in names[sample_id]):
            self._index.pop(name, None)
        for batch in in_batches(lost):
            snapshot.exec(update(Sample).where(col(Sample.id).in_(batch)).values(current=False))
        snapshot.exec(update(Sample).where(~col(Sample.current)).values(draft_key=None))

    def finish(self, catalogue: Path) -> Backup:
        self._keep_essential(catalogue, catalogue.name)
        index_sha256 = write_index(self._folder / self._snapshot, self._index)
        lab_id, created = self._manifest.lab_id, self._started.isoformat(timespec="seconds")
        Manifest(FORMAT_VERSION, lab_id, __version__, created, self._snapshot, index_sha256).write(self._folder)
        used = {self._folder / entry.kept for entry in self._index.values()}
        for draft in set((self._folder / "drafts").glob("*")) - used:
            draft.unlink()
        for old in {self._staging, *(self._folder / "snapshots").iterdir()} - {self._folder / self._snapshot}:
            shutil.rmtree(old, ignore_errors=True)
        return replace(self._outcome, files=len(self._index))

    def _name_of(self, path: Path) -> str:
        return path.relative_to(self._context.layout.root).as_posix()

    def _keep_essential(self, path: Path, name: str) -> None:
        if fault := self._keep_in_snapshot(path, name):
            raise LabsysError(f"{path} {fault}, so no backup was made")

    def _keep_in_snapshot(self, path: Path, name: str) -> str | None:
        return self._keep(path, name, f"{self._snapshot}/{name}")

    def _keep(self, source: Path, name: str, kept: str, sha256: str | None = None) -> str | None:
        """Returns what is wrong with the source, if that leaves the backup without it."""
        target = self._folder / kept
        if not (found := self._already_kept(kept, sha256)):
            try:
                found = copy_checked(source, target, self._staging, sha256)
            except BadSource as fault:
                return str(fault)
            self._outcome.copied += 1
        self._index[name] = Entry(kept, found, target.stat().st_size)
        return None

    def _already_kept(self, kept: str, sha256: str | None) -> str | None:
        """Its hash. One that an interrupted run left is in no index, so it has to be read."""
        target, entry = self._folder / kept, self._earlier.get(kept)
        wanted = sha256 or (entry.sha256 if entry else None)
        if wanted is None or not target.is_file():
            return None
        if entry == Entry(kept, wanted, target.stat().st_size) and not self._check:
            return wanted
        return None if fault_of(target, wanted) else wanted


def _check_place(context: LabContext, folder: Path) -> None:
    if folder.is_relative_to(context.layout.root):
        raise LabsysError(f"{folder} lies in the lab's own folder. Choose one on another disk")
    if any(folder.is_relative_to(real_path(share)) for share in context.shares):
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
