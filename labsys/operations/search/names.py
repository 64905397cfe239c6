"""The names that a search understands: those that some sample has, and those that one could have."""

import difflib
from collections.abc import Iterable, Iterator
from functools import cache

from importers.errors import LabsysError
from labsys.sheet.keys import sheet_keys
from storage.search.criteria import Field
from storage.search.entries import NAME_ORDER, short_name
from storage.vocabulary.quantities import QUANTITIES

_PREFIXES = "initial runin final counterbody reported friction series contact bulaha springis"
_MEANT = {
    **dict.fromkeys(("friction", "mu", "cof", "μ"), ("mu_steady", "mu_mean")),
    **dict.fromkeys(("id", "name"), ("sample",)),
    "date": ("measured", "received"),
    "roughness": ("Sa", "Ra"),
    "running_in": ("running_in_distance", "running_in_time"),
}
"""Everyday words that look nothing like the names."""

_LONGEST_NAME = 400


class QueryError(LabsysError, ValueError):
    """A condition, or a name to sort by or to show, is not understood."""


class Names:
    def __init__(self, stored: dict[str, Field]) -> None:
        self.stored = stored

    def in_use(self) -> list[Field]:
        return [field for name, field in self.stored.items() if name != NAME_ORDER]

    def find(self, typed: str) -> Field:
        """In any letter case, as long as that singles one out."""
        typed = typed.strip()[:_LONGEST_NAME]
        if exact := typed != NAME_ORDER and (self.stored.get(typed) or _possible().get(typed)):
            return exact
        known = _possible() | {field.name: field for field in self.in_use()}
        plain = _plain(typed)
        alike = [name for name in known if _plain(name) == plain]
        alike = [name for name in alike if name in self.stored] or alike
        if len(alike) == 1:
            return known[alike[0]]
        close = alike or _MEANT.get(plain) or _close(plain, known)
        hint = f"Did you mean {' or '.join(close)}?" if close else "`labsys query --names` lists the names"
        raise QueryError(f"Nothing is called {typed!r}. {hint}")


def _plain(name: str) -> str:
    return name.casefold().replace(" ", "_").replace("-", "_")


def _close(plain: str, names: Iterable[str]) -> list[str]:
    spellings = {_plain(name): name for name in names if "." in plain or "." not in name}
    close = difflib.get_close_matches(plain, spellings, n=3, cutoff=0.5 if len(plain) < 4 else 0.6)
    return [spellings[name] for name in close]


@cache
def _possible() -> dict[str, Field]:
    return {field.name: field for field in (*_quantities(), *_sheet_fields(), *_descriptions())}


def _quantities() -> Iterator[Field]:
    for name, row in QUANTITIES.items():
        if row.topic == "plan":
            continue
        yield from (Field(f"{prefix}.{name}", "number", row.unit) for prefix in _PREFIXES.split())
        yield Field(name, "number", row.unit)
        yield Field(f"counterbody_{name}", "number", row.unit)


def _sheet_fields() -> Iterator[Field]:
    for key in sheet_keys().values():
        yield from (Field(name, key.kind, key.unit) for name in (key.name, short_name(key.name)) if name)


def _descriptions() -> Iterator[Field]:
    yield from (Field(name, "text") for name in ("sample", "conformity"))
    yield from (Field(name, "date") for name in ("measured", "last_measured", "received"))
    lists = ("instrument", "format", "role", "file", "finding", "files.role", "files.exclude")
    yield from (Field(name, "list") for name in lists)
