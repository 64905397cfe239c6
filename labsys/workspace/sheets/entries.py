"""Which of a sheet's `[files]` entries is meant for a file."""

import unicodedata
from collections.abc import Iterable

# In double quotes, TOML takes the backslash in "scans\track.pro" and the letter after it for a tab.
_AS_TYPED = str.maketrans({"\\": "/", "\t": "/t", "\n": "/n", "\r": "/r", "\b": "/b", "\f": "/f"})


def entry_name(entries: Iterable[str], path: str) -> str | None:
    """The longest of the names that fit."""
    return max((name for name in entries if names(name, path)), key=len, default=None)


def names(name: str, path: str) -> bool:
    """An entry names a file by the end of its path, in any letter case."""

    def plain(text: str) -> str:
        return "/" + unicodedata.normalize("NFC", text).translate(_AS_TYPED).strip().removeprefix("./").casefold()

    return plain(path).endswith(plain(name))
