"""Listing a share. The listing is the truth; events only bring it forward."""

import fnmatch
import hashlib
import marshal
import os
import re
import stat
import sys
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from storage.originals import storable_time
from storage.text import storable

Stamp = tuple[int, int, int]
"""Size, and the times in ns of the last write and of any change. The last gives away a swap of look-alikes."""

_ALWAYS_IGNORED = (
    *(".*", "~*", "*~", "*.tmp", "*.temp", "*.part", "*.partial", "*.filepart", "*.crdownload", "*.bak", "*.swp"),
    *("*.lock", "*.lck", "thumbs.db", "desktop.ini", "$recycle.bin", "system volume information", "lost+found"),
    *("__macosx", "@eadir", "@recycle", "#recycle", "#snapshot"),
)
_LONGEST_PATH = 2000
"""In bytes. PostgreSQL cannot index much more."""


@dataclass
class Listing:
    root: Path
    root_id: str
    files: dict[str, Stamp] = field(default_factory=dict)
    """By path below the share, in the form in which it is stored."""
    unreadable: list[str] = field(default_factory=list)
    """Files and folders about which nothing can be concluded."""
    skipped: dict[str, str] = field(default_factory=dict)
    """What a person may expect to be taken in, and why it is not."""
    undecodable: dict[str, str] = field(default_factory=dict)
    """The file system's own spelling of each path whose stored form has escapes."""
    is_bare: bool = True
    """Its folder holds nothing at all."""

    def source(self, path: str) -> Path:
        return self.root / self.undecodable.get(path, path)

    def hides(self, path: str) -> bool:
        return any(path == name or path.startswith(f"{name}/") for name in self.unreadable)

    def digest(self) -> str:
        # Version 2 writes equal values alike, whether or not they are the same object.
        return hashlib.sha256(marshal.dumps((self.files, self.unreadable), 2)).hexdigest()


def root_id(root: Path) -> str:
    found = root.stat()
    return f"{found.st_dev}:{found.st_ino}"


def list_share(root: Path, ignore: Sequence[str] = (), skip_folders: Collection[str] = ()) -> Listing:
    """Raises OSError if the root cannot be listed. Links are not followed. `skip_folders` are paths below the root."""
    ignored = re.compile("|".join(map(fnmatch.translate, (*_ALWAYS_IGNORED, *ignore))), re.IGNORECASE).match
    listing = Listing(_unlimited(root), root_id(root))
    folders = [""]
    while folders:
        folder = folders.pop()
        try:
            folders += [below for below in _list_folder(listing, folder, ignored) if below not in skip_folders]
        except OSError as error:
            if not folder:
                raise
            _note_error(listing, folder, error)
    if os.name == "nt":
        _tell_look_alikes_apart(listing)
    if root_id(root) != listing.root_id:
        raise OSError("it was replaced during the scan")
    return listing


def _list_folder(listing: Listing, folder: str, ignored: Callable[[str], object]) -> list[str]:
    """Adds the folder's files to the listing, and returns its folders."""
    prefix, files, folders = f"{folder}/" if folder else "", listing.files, []
    with os.scandir(listing.root / folder) as entries:
        for entry in entries:
            listing.is_bare = False
            if ignored(entry.name):
                continue
            path = prefix + entry.name
            try:
                found = entry.stat(follow_symlinks=False)
            except OSError as error:
                _note_error(listing, path, error)
                continue
            if sys.platform == "win32" and found.st_file_attributes & stat.FILE_ATTRIBUTE_HIDDEN:
                continue
            if not stat.S_ISREG(found.st_mode):
                folders += _folder_or_skipped(listing, path, found)
            elif (path.isascii() and len(path) <= _LONGEST_PATH) or (path := _stored_form(listing, path)):
                files[path] = (found.st_size, storable_time(found.st_mtime_ns), storable_time(found.st_ctime_ns))
    return folders


def _tell_look_alikes_apart(listing: Listing) -> None:
    """Windows gives no time of the last change, so files of one size and time are known by their numbers instead."""
    counts = Counter(stamp[:2] for stamp in listing.files.values())
    for path, (size, mtime_ns, _) in listing.files.items():
        if size and counts[size, mtime_ns] > 1:
            with suppress(OSError):
                listing.files[path] = (size, mtime_ns, listing.source(path).lstat().st_ino % 2**63)


def _folder_or_skipped(listing: Listing, path: str, found: os.stat_result) -> list[str]:
    is_junction = sys.platform == "win32" and found.st_reparse_tag == stat.IO_REPARSE_TAG_MOUNT_POINT
    if is_junction or stat.S_ISLNK(found.st_mode):
        listing.skipped[storable(path)] = "it is a link, and links are not followed. Put the files themselves here"
    elif stat.S_ISDIR(found.st_mode):
        return [path]
    else:
        listing.skipped[storable(path)] = "it is not an ordinary file"
    return []


def _stored_form(listing: Listing, path: str) -> str:
    """Empty for a path that cannot be stored."""
    stored = storable(path)
    if len(stored.encode()) > _LONGEST_PATH:
        listing.skipped[stored] = f"its path is longer than {_LONGEST_PATH} bytes. Shorten it"
        return ""
    if stored != path:
        listing.undecodable[stored] = path
    return stored


def _note_error(listing: Listing, path: str, error: OSError) -> None:
    if not isinstance(error, FileNotFoundError | NotADirectoryError):  # Those went away during the scan.
        listing.unreadable.append(storable(path))
        listing.skipped[storable(path)] = f"it cannot be read ({error.strerror or error})"


def _unlimited(root: Path) -> Path:
    """Windows needs this spelling for paths beyond 260 characters, and for names that end in a dot or a space."""
    name = os.path.normpath(root)
    if os.name != "nt" or name.startswith("\\\\?\\"):
        return root
    return Path(f"\\\\?\\UNC{name[1:]}" if name.startswith("\\\\") else f"\\\\?\\{name}")
