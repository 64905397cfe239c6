"""How a long operation lets its caller show progress."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

Progress = Callable[[Sequence[Any], str], Iterable[Any]]
"""Takes the items and a description, and gives the items back one by one."""


def silently(items: Sequence[Any], description: str) -> Iterable[Any]:
    return items
