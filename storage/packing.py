"""A result made ready to store. Workers do this, so nothing here needs the catalogue."""

import platform
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib import metadata

from storage import codec
from storage.results import Result


@dataclass(frozen=True)
class PackedResult:
    """A result in its stored form. `software` names the libraries of the worker that computed it."""

    document: str
    arrays: bytes
    software: Mapping[str, str]


def pack(result: Result, labsys_version: str) -> PackedResult:
    return PackedResult(*codec.encode(result), {"labsys": labsys_version, **_library_versions()})


@cache
def _library_versions() -> dict[str, str]:
    return {"Python": platform.python_version(), **{name: metadata.version(name) for name in ("numpy", "scipy")}}
