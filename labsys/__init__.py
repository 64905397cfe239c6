"""A tribology lab's data system. What this module exports is its public Python interface."""

import importlib
from typing import TYPE_CHECKING, Any

from labsys.siblings import find_own_siblings
from labsys.version import __version__

if TYPE_CHECKING:
    from importers.errors import LabsysError, ReadError
    from importers.findings import Finding
    from importers.measurements import FrictionLog, Profile, Reading, ResultTable, Surface
    from labsys.api import analyse, predict, read
    from labsys.lab import Lab
    from storage.results import Quantity, Result

__all__ = [
    "Finding",
    "FrictionLog",
    "Lab",
    "LabsysError",
    "Profile",
    "Quantity",
    "ReadError",
    "Reading",
    "Result",
    "ResultTable",
    "Surface",
    "__version__",
    "analyse",
    "predict",
    "read",
]

# Lightest first: a name is imported on first use, so that commands start quickly.
_HOMES = (
    "importers.errors",
    "importers.measurements",
    "storage.results",
    "labsys.api",
    "labsys.lab",
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        find_own_siblings()
        return next(getattr(home, name) for home in map(importlib.import_module, _HOMES) if hasattr(home, name))
    raise AttributeError(f"module 'labsys' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
