"""TOML as people save it, checked against a schema, with errors that name the file, the key and the remedy."""

import codecs
import difflib
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler, ValidationError, model_validator
from pydantic.fields import FieldInfo
from pydantic_core import CoreSchema, core_schema

from importers.errors import LabsysError
from labsys.units import parse_quantity

Schema = TypeVar("Schema", bound=BaseModel)


class TomlError(LabsysError):
    """A sheet or a settings file cannot be used."""


@dataclass(frozen=True)
class In:
    """`Annotated[float, In("µm")]` is typed with any unit of length and held in µm."""

    unit: str

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self._parse, handler(source))

    def _parse(self, typed: Any) -> float | None:
        return None if typed is None else parse_quantity(typed, self.unit)


def unit_of(field: FieldInfo) -> str:
    """The unit that a schema's field is held in."""
    return next((marker.unit for marker in field.metadata if isinstance(marker, In)), "")


class Section(BaseModel):
    """A TOML table. Keys match in any letter case; an unknown key is an error, since a typo would drop a value."""

    model_config = ConfigDict(frozen=True, extra="forbid", str_strip_whitespace=True, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        known = {name.casefold(): name for name in cls.model_fields}
        matched: dict[str, Any] = {}
        for key, value in table.items():
            name = key if key in cls.model_fields else known.get(re.sub(r"[ -]", "_", key.strip().casefold()))
            if name is None:
                close = difflib.get_close_matches(key.casefold(), known, n=1)
                hint = f"did you mean {known[close[0]]}?" if close else f"the keys here are {', '.join(known.values())}"
                raise ValueError(f"unknown key {key!r}; {hint}")
            if name in matched:
                raise ValueError(f"{name} is given twice")
            matched[name] = value
        return matched


def read_toml(path: Path, name: str | None = None) -> dict[str, Any]:
    """`name` is what messages call the file."""
    name = name or str(path)
    try:
        text = _decode(path.read_bytes(), name)
    except OSError as error:
        raise TomlError(f"{name}: cannot be opened ({error.strerror})") from None
    try:
        return tomllib.loads(re.sub(r"\r+\n|\r", "\n", text))
    except tomllib.TOMLDecodeError as error:
        raise TomlError(
            f'{name}: not valid TOML: {error}. Put text and values with units in straight quotes, as in load = "5 N", '
            "and Windows paths in single quotes"
        ) from None


def validate(schema: type[Schema], table: Mapping[str, Any], name: str) -> Schema:
    try:
        return schema.model_validate(table)
    except ValidationError as error:
        problems = [
            ": ".join(filter(None, (".".join(map(str, problem["loc"])), problem["msg"].removeprefix("Value error, "))))
            for problem in error.errors()
        ]
        raise TomlError(f"{name}: {'; '.join(problems)}") from None


def _decode(data: bytes, name: str) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise TomlError(f"{name}: the text encoding is not recognised. Save the file as UTF-8")
