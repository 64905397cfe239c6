"""The keys that a sheet can have, read from its schema."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from labsys.sheet.schema import Sheet, TypedCheckpoint
from labsys.toml_files import EachIn, unit_of

_KINDS = {str: "text", bool: "flag", date: "date", float: "number", int: "number"}


@dataclass(frozen=True)
class SheetKey:
    name: str
    """Dotted, as in `test.load`."""
    kind: str
    """`text`, `flag`, `date`, `number`, or `numbers` for one that takes repeats."""
    unit: str = ""
    choices: tuple[str, ...] = ()


@cache
def sheet_keys(schema: type[BaseModel] = Sheet) -> dict[str, SheetKey]:
    """Lists of tables, and tables whose keys the user chooses, such as [limits], are left out."""
    return {key.name: key for key in _keys(schema, "")}


def key_named(name: str) -> SheetKey | None:
    """Also for a lab's own field, and for a checkpoint's key with or without its number."""
    if re.fullmatch(r"custom\.\w{1,60}", name):
        return SheetKey(name, "text")
    match = re.fullmatch(r"checkpoints\.(?:[1-9]\d{0,3}\.)?(\w+)", name)
    key = sheet_keys(TypedCheckpoint).get(match[1]) if match else sheet_keys().get(name)
    return replace(key, name=name) if key else None


def _keys(schema: type[BaseModel], prefix: str) -> Iterator[SheetKey]:
    for name, info in schema.model_fields.items():
        held: Any = next(iter(get_args(info.annotation)), info.annotation)
        unit = unit_of(info)
        if any(isinstance(marker, EachIn) for marker in info.metadata):
            yield SheetKey(prefix + name, "numbers", unit)
        elif get_origin(info.annotation) in (dict, tuple, list):
            continue
        elif get_origin(held) is Literal:
            yield SheetKey(prefix + name, "text", choices=get_args(held))
        elif held in _KINDS:
            yield SheetKey(prefix + name, _KINDS[held], unit)
        elif get_origin(held) is None and issubclass(held, BaseModel):
            yield from _keys(held, f"{prefix}{name}.")
