"""Loading a sheet, and listing what was typed in it."""

from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from labsys.sheet.counts import Count, members
from labsys.sheet.schema import Sheet
from labsys.toml_files import read_toml, unit_of, validate
from storage.records import SheetValue


def load_sheet(source: str | PathLike[str] | Mapping[str, Any] | Sheet) -> Sheet:
    """From a TOML file, or from a dictionary of the same shape."""
    if isinstance(source, Sheet):
        return source
    if isinstance(source, Mapping):
        return validate(Sheet, source, "the sheet")
    return validate(Sheet, read_toml(Path(source)), str(source))


def sheet_values(sheet: Sheet) -> tuple[SheetValue, ...]:
    """Every value that is set, under its dotted key."""
    return tuple(_flatten("", sheet, ""))


def _flatten(key: str, value: Any, unit: str) -> Iterator[SheetValue]:
    prefix = f"{key}." if key else ""
    if isinstance(value, BaseModel):
        fields = type(value).model_fields
        for name, member in members(value).items():
            if member is not None:
                yield from _flatten(prefix + name, member, unit_of(fields[name]))
    elif isinstance(value, Count):
        yield SheetValue(key, value.amount, value.unit)
    elif isinstance(value, Mapping):
        for name, member in value.items():
            yield from _flatten(prefix + name, member, unit)
    elif isinstance(value, list | tuple):
        for number, member in enumerate(value, start=1):
            yield from _flatten(f"{prefix}{number}", member, unit)
    elif isinstance(value, int | float):
        yield SheetValue(key, value, unit)
    elif value is not None:
        yield SheetValue(key, str(value))
