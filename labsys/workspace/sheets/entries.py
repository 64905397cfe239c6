"""Which of a sheet's `[files]` entries is meant for a file."""

import unicodedata
from collections.abc import Iterable


def entry_name(entries: Iterable[str], path: str) -> str | None:
    """The longest of the names that fit."""
    return max((name for name in entries if names(name, path)), key=len, default=None)


def names(name: str, path: str) -> bool:
    """An entry names a file by the end of its path, in any letter case."""

    def plain(text: str) -> str:
        return "/" + unicodedata.normalize("NFC", text).strip().replace("\\", "/").removeprefix("./").casefold()

    return plain(path).endswith(plain(name))
