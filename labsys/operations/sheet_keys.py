"""The keys that a sheet can have, read from its schema."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from labsys.sheet import Sheet
from labsys.toml_files import unit_of

_KINDS = {str: "text", bool: "flag", date: "date", float: "number", int: "number"}


@dataclass(frozen=True)
class SheetKey:
    name: str
    """Dotted, as in `test.load`."""
    kind: str
    unit: str = ""
    choices: tuple[str, ...] = ()


@cache
def sheet_keys(schema: type[BaseModel] = Sheet) -> dict[str, SheetKey]:
    """Lists, and tables whose keys the user chooses, such as [limits], are left out."""
    return {key.name: key for key in _keys(schema, "")}


def _keys(schema: type[BaseModel], prefix: str) -> Iterator[SheetKey]:
    for name, info in schema.model_fields.items():
        held: Any = next(iter(get_args(info.annotation)), info.annotation)
        unit = unit_of(info)
        if get_origin(info.annotation) in (dict, tuple, list):
            continue
        if get_origin(held) is Literal:
            yield SheetKey(prefix + name, "text", choices=get_args(held))
        elif held in _KINDS:
            yield SheetKey(prefix + name, _KINDS[held], unit)
        elif get_origin(held) is None and issubclass(held, BaseModel):
            yield from _keys(held, f"{prefix}{name}.")
