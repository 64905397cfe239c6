"""Which of a sheet's `[files]` entries is meant for a file."""

import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache

# In double quotes, TOML takes the backslash in "scans\track.pro" and the letter after it for a tab.
_AS_TYPED = str.maketrans({"\\": "/", "\t": "/t", "\n": "/n", "\r": "/r", "\b": "/b", "\f": "/f"})


def entry_name(entries: Iterable[str], path: str) -> str | None:
    """The longest of the names that fit."""
    known = _by_plain_name(tuple(entries))
    return max((known[end] for end in _ends(path) if end in known), key=len, default=None) if known else None


def names(name: str, path: str) -> bool:
    """An entry names a file by the end of its path, in any letter case."""
    return _plain(name) in _ends(path)


def unmatched(entries: Iterable[str], paths: Iterable[str]) -> list[str]:
    ends = {end for path in paths for end in _ends(path)}
    return [name for name in entries if _plain(name) not in ends]


@lru_cache(maxsize=16)
def _by_plain_name(entries: tuple[str, ...]) -> dict[str, str]:
    """A sheet may have an entry for each of thousands of files. Of two spellings, the longer or first counts."""
    known: dict[str, str] = {}
    for name in sorted(entries, key=len, reverse=True):
        known.setdefault(_plain(name), name)
    return known


def _ends(path: str) -> Iterator[str]:
    parts = _plain(path).split("/")
    return ("/".join(parts[start:]) for start in range(len(parts)))


def _plain(text: str) -> str:
    return unicodedata.normalize("NFC", text).translate(_AS_TYPED).strip().removeprefix("./").casefold()
