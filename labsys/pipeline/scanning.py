"""Listing a share. The listing is the truth; events only bring it forward."""

import fnmatch
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

_ALWAYS_IGNORED = (
    *(".*", "~*", "*~", "*.tmp", "*.temp", "*.part", "*.partial", "*.crdownload", "*.lock", "*.lck", "*.swp"),
    *("thumbs.db", "desktop.ini", "$recycle.bin", "system volume information", "__macosx", "@eadir", "#recycle"),
)


@dataclass
class Listing:
    files: dict[str, tuple[int, int]] = field(default_factory=dict)
    """Size and modification time in ns, by path below the share."""
    unreadable: dict[str, str] = field(default_factory=dict)
    """Folders that could not be listed, and why. Nothing is concluded about what lies in them."""


def list_share(root: Path, ignore: Sequence[str] = (), skip_folders: Sequence[Path] = ()) -> Listing:
    """Raises OSError if the root itself cannot be listed. Links are not followed."""
    ignored = re.compile("|".join(map(fnmatch.translate, (*_ALWAYS_IGNORED, *ignore))), re.IGNORECASE).match
    skipped = {os.path.normpath(folder) for folder in skip_folders}
    listing = Listing()
    folders = [(os.path.normpath(root), "")]
    while folders:
        folder, prefix = folders.pop()
        try:
            with os.scandir(folder) as entries:
                for entry in entries:
                    if ignored(entry.name):
                        continue
                    if entry.is_file(follow_symlinks=False):
                        stat = entry.stat(follow_symlinks=False)
                        listing.files[prefix + entry.name] = (stat.st_size, stat.st_mtime_ns)
                    elif entry.is_dir(follow_symlinks=False) and entry.path not in skipped:
                        folders.append((entry.path, f"{prefix}{entry.name}/"))
        except OSError as error:
            if not prefix:
                raise
            listing.unreadable[prefix] = error.strerror or str(error)
    return listing
