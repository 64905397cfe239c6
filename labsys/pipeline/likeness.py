"""Whether two archived files are versions of one another."""

import hashlib
from functools import lru_cache
from mmap import ACCESS_READ, mmap
from pathlib import Path

_WINDOW = 256
_FEWEST_WINDOWS, _MOST_WINDOWS = 16, 40
_FEWEST_SYMBOLS = 8
_CHUNK = 1024 * 1024


def is_edited_copy(old: Path, new: Path) -> bool:
    """Whether nine in ten stretches from all over `old` recur in `new`.

    Two measurements share a header at most. A stretch of padding would recur anywhere, so it is no evidence.
    """
    size = old.stat().st_size
    count = min(size // _WINDOW, _MOST_WINDOWS)
    if count < _FEWEST_WINDOWS or new.stat().st_size < size / 2:
        return False
    misses = 0
    with old.open("rb") as before, new.open("rb") as file, mmap(file.fileno(), 0, access=ACCESS_READ) as after:
        for number in range(count):
            before.seek(number * (size - _WINDOW) // (count - 1))
            window = before.read(_WINDOW)
            misses += len(set(window)) < _FEWEST_SYMBOLS or after.find(window) < 0
            if misses > count // 10:
                return False
    return True


@lru_cache(maxsize=256)
def hashes_of_beginnings(original: Path, sizes: tuple[int, ...]) -> frozenset[str]:
    """The SHA-256 that the file had at each of these rising sizes, if it grew by appending."""
    digest, hashes = hashlib.sha256(), set()
    with original.open("rb") as file:
        for size in sizes:
            while chunk := file.read(min(_CHUNK, size - file.tell())):
                digest.update(chunk)
            hashes.add(digest.hexdigest())
    return frozenset(hashes)
