"""A lab's own regular expressions, which are stopped if they take too long."""

from functools import lru_cache
from typing import NamedTuple

import regex

from importers.errors import LabsysError

_SECONDS = 0.1
_LETTER = r"[^\W\d_]"


class UnclearLabel(LabsysError):
    """Guessing would put the measurement in a wrong sample, or at a wrong place on the wear curve."""


class Found(NamedTuple):
    text: str
    end: int
    groups: dict[str, str | None]


def find_all(rule: str, pattern: str, text: str) -> tuple[Found, ...]:
    """`rule` is the pattern's key under [naming]."""
    found = _find_all(pattern, text)
    if found is None:
        raise UnclearLabel(
            f"the pattern for {rule} under [naming] in labsys.toml takes too long on its name. "
            "Simplify it: a repeat within a repeat is the usual cause"
        )
    return found


def says(rule: str, pattern: str, text: str) -> bool:
    """Whether the pattern matches without beginning or ending inside a word."""
    edge = f"(?:(?<!{_LETTER})|(?!{_LETTER}))"
    return any(found.text for found in find_all(rule, f"{edge}(?:{pattern}){edge}", text))


@lru_cache(maxsize=20_000)
def _find_all(pattern: str, text: str) -> tuple[Found, ...] | None:
    try:
        matches = regex.finditer(pattern, text, regex.IGNORECASE | regex.VERSION0, concurrent=False, timeout=_SECONDS)
        return tuple(Found(match[0], match.end(), match.groupdict()) for match in matches)
    except TimeoutError:
        return None
