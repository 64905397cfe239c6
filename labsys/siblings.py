"""labsys's other top-level packages have names that a user's own script may have too, and Python finds that first."""

import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path

_SIBLINGS = ("importers", "storage", "reports")


def find_own_siblings() -> None:
    """The running script gives way, since nothing imports it by its name. Any other namesake is a clear error."""
    script = getattr(sys.modules.get("__main__"), "__file__", None)
    for name in _SIBLINGS:
        own, found = PathFinder.find_spec(name, [str(Path(__file__).parent.parent)]), find_spec(name)
        if not (own and own.origin and own.loader and found and found.origin) or _same(own.origin, found.origin):
            continue
        if name in sys.modules or not (script and _same(script, found.origin)):
            raise ImportError(f"{found.origin} hides the package {name!r}, which labsys needs. Rename that file.")
        sys.modules[name] = module_from_spec(own)
        own.loader.exec_module(sys.modules[name])


def _same(first: str, second: str) -> bool:
    return Path(first).resolve() == Path(second).resolve()
