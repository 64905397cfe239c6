"""A backup's folder. Files that never change are shared by every run; the rest belongs to one run's snapshot.

backup.json                                  which snapshot is complete; replaced last
originals/, measurements/, reports/issued/   as in the lab
drafts/                                      named by what they were made from
snapshots/<time>/                            catalogue.sqlite, labsys.toml and the lab's other files, and files.json
"""

import hashlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Self

from storage.durable import copy_hashing, publish, scratch_file, write_bytes
from storage.errors import StorageError
from storage.upkeep.integrity import fault_of
from storage.upkeep.schema import refuse_newer

MANIFEST = "backup.json"
INDEX = "files.json"


class BadSource(Exception):
    """The message completes "the file …"."""


@dataclass(frozen=True)
class Manifest:
    format: int
    lab_id: str
    labsys: str
    created: str
    snapshot: str | None = None
    """Below the backup's folder. None until the first run is complete."""
    index_sha256: str | None = None

    @classmethod
    def read(cls, folder: Path) -> Self | None:
        try:
            stored = json.loads((folder / MANIFEST).read_bytes())
            refuse_newer(stored["format"], f"The backup in {folder}")  # First, since its other keys may differ.
            return cls(**{name: stored[name] for name in cls.__dataclass_fields__})
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (ValueError, KeyError, TypeError):
            raise StorageError(f"{folder / MANIFEST} is damaged. Use another backup") from None

    def write(self, folder: Path) -> None:
        write_bytes(folder / MANIFEST, json.dumps(asdict(self), indent=2).encode())


@dataclass(frozen=True)
class Entry:
    kept: str
    """Below the backup's folder."""
    sha256: str
    size: int


def read_index(folder: Path, manifest: Manifest) -> dict[str, Entry]:
    """By path below the lab's folder."""
    if manifest.snapshot is None:
        return {}
    path = folder / _below(manifest.snapshot) / INDEX
    if fault := fault_of(path, manifest.index_sha256):
        raise StorageError(f"The backup in {folder} cannot be used: its {INDEX} {fault}. Use another")
    rows = json.loads(path.read_bytes()).items()
    return {_below(name): Entry(_below(kept), sha256, size) for name, (kept, sha256, size) in rows}


def write_index(snapshot: Path, index: dict[str, Entry]) -> str:
    """Returns its hash."""
    content = json.dumps({name: (entry.kept, entry.sha256, entry.size) for name, entry in index.items()}).encode()
    write_bytes(snapshot / INDEX, content)
    return hashlib.sha256(content).hexdigest()


def copy_checked(source: Path, target: Path, staging: Path, sha256: str | None = None) -> str:
    """Returns the hash. A source that cannot be read, or is not what `sha256` says, leaves the target as it was."""
    try:
        with scratch_file(staging) as scratch:
            scratch.touch(source.stat().st_mode & 0o777 | 0o600)  # A key or a password stays as private as it was.
            found = copy_hashing(source, scratch)
            if sha256 not in (None, found):
                raise BadSource("has changed")
            publish(scratch, target)
    except OSError as error:
        if fault := fault_of(source):
            raise BadSource(fault) from None
        raise StorageError(f"{target} cannot be written ({error.strerror}). Put that right and run it again") from None
    return found


def _below(name: str) -> str:
    if any(path.anchor or ".." in path.parts for path in (PurePosixPath(name), PureWindowsPath(name))):
        raise StorageError(f"The backup names the file {name!r}, which lies outside its folder. Use another backup")
    return name
