"""TOML as people save it, checked against a schema, with errors that name the file, the key and the remedy."""

import difflib
import io
import re
import tomllib
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler, ValidationError, field_validator, model_validator
from pydantic.fields import FieldInfo
from pydantic_core import CoreSchema, ErrorDetails, core_schema

from importers.errors import CorruptFile, LabsysError
from importers.findings import Finding
from importers.text.decoding import to_utf8
from labsys.toml_text import LARGEST, excess, plain_punctuation
from labsys.units import UnclearNumber, parse_quantity

Schema = TypeVar("Schema", bound=BaseModel)

_DAY_FIRST = re.compile(r"(\d\d?)\. ?(\d\d?)\. ?(\d{4})\.?")
_FOREIGN = re.compile(r"[^\x00-\x7fµ²³°]")
_MOST_ERRORS = 20


class TomlError(LabsysError):
    """A sheet or a settings file cannot be used."""


@dataclass(frozen=True)
class In:
    """`Annotated[float, In("µm")]` is typed with any unit of length and held in µm."""

    unit: str

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_wrap_validator_function(self._validate, handler(source))

    def _validate(self, typed: Any, check: Callable[[Any], Any]) -> Any:
        """The check makes a plain float of an unclear number, which is to stay known as one."""
        parsed = self._parse(typed)
        checked = check(parsed)
        numbers = parsed if isinstance(parsed, tuple) else (parsed,)
        return parsed if any(isinstance(number, UnclearNumber) for number in numbers) else checked

    def _parse(self, typed: Any) -> Any:
        return None if typed is None else parse_quantity(typed, self.unit)


class EachIn(In):
    """For a tuple of floats, typed as one value or as a list of repeats."""

    def _parse(self, typed: Any) -> Any:
        return tuple(parse_quantity(one, self.unit) for one in (typed if isinstance(typed, list | tuple) else [typed]))


def unit_of(field: FieldInfo) -> str:
    """The unit that a schema's field is held in."""
    return next((marker.unit for marker in field.metadata if isinstance(marker, In)), "")


@cache
def keys_of(schema: type[BaseModel]) -> Mapping[str, str]:
    """By their small letters."""
    return {name.casefold(): name for name, field in schema.model_fields.items() if not field.exclude}


class Section(BaseModel):
    """A TOML table. Keys match in any letter case; an unknown key is an error, since a typo would drop a value."""

    model_config = ConfigDict(frozen=True, extra="forbid", str_strip_whitespace=True, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def match_keys(cls, table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        known = keys_of(cls)
        matched: dict[str, Any] = {}
        for key, value in table.items():
            name = key if key in known.values() else known.get(re.sub(r"[ -]", "_", key.strip().casefold()))
            if name is None:
                close = difflib.get_close_matches(key[:80].casefold(), known, n=1)
                hint = f"did you mean {known[close[0]]}?" if close else f"the keys here are {', '.join(known.values())}"
                raise ValueError(f"unknown key {key[:80]!r}; {hint}")
            if name in matched:
                raise ValueError(f"{name} is given twice")
            matched[name] = _as_iso_date(value) if _is_date(cls, name) else value
        return matched

    @field_validator("*")
    @classmethod
    def _compose_accents(cls, value: Any) -> Any:
        """A name must equal itself however an editor stores its accents. A `Path` is left as it is."""
        for path in value if isinstance(value, tuple) else (value,):
            if isinstance(path, Path) and re.search(r"[\0-\x1f]", str(path)):
                raise ValueError("a backslash in double quotes is no part of the path. Put the path in single quotes")
        return unicodedata.normalize("NFC", value) if type(value) is str else value


@cache
def _is_date(schema: type[BaseModel], key: str) -> bool:
    annotation = schema.model_fields[key].annotation
    return date in (annotation, *get_args(annotation))


def _as_iso_date(typed: Any) -> Any:
    """With dots the day comes first everywhere. With slashes it may not, so those stay refused."""
    match = _DAY_FIRST.fullmatch(typed.strip()) if isinstance(typed, str) else None
    return f"{match[3]}-{match[2]:0>2}-{match[1]:0>2}" if match else typed


def read_text(path: Path, name: str | None = None) -> str:
    """A TOML file's text, from any encoding, with straight quotes and plain line ends."""
    name = name or str(path)
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST + 1)
    except OSError as error:
        raise TomlError(f"{name}: cannot be opened ({error.strerror})") from None
    if len(data) > LARGEST:
        raise TomlError(f"{name}: it is larger than {LARGEST // 1000} kB, which is too much for this kind of file")
    return plain_punctuation(_decode(data, name))


def read_toml(path: Path, name: str | None = None) -> dict[str, Any]:
    """`name` is what messages call the file."""
    name = name or str(path)
    return parse_toml(read_text(path, name), name)


def parse_toml(text: str, name: str) -> dict[str, Any]:
    if cause := excess(text):
        raise TomlError(f"{name}: {cause}, which is too much for this kind of file")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise TomlError(
            f"{name}: not valid TOML: {str(error)[-300:]}. Put text and values with units in straight quotes, "
            'as in load = "5 N", and Windows paths in single quotes'
        ) from None


def code_page_doubt(path: Path, name: str) -> Finding | None:
    """For a readable file that is not Unicode, and holds letters that the Latin code pages read differently."""
    data = path.read_bytes()
    if b"\0" in data or _is_utf8(data):
        return None
    if len({re.sub(rb"[\xb2\xb3]", b"", data).decode(page, "replace") for page in ("cp1250", "cp1252", "cp1257")}) == 1:
        return None
    words = [word[:40] for word in re.findall(r"[\w\x80-\U0010ffff]+", _decode(data, name)) if _FOREIGN.search(word)]
    message = f"The letters in {name} had to be guessed: {', '.join(words[:3])}. If they are wrong, save it as UTF-8."
    return Finding("encoding-assumed", "warning", message)


def validate(schema: type[Schema], table: Mapping[str, Any], name: str) -> Schema:
    try:
        return schema.model_validate(table)
    except ValidationError as error:
        raise TomlError(f"{name}: {'; '.join(map(worded, error.errors()[:_MOST_ERRORS]))}") from None


def worded(problem: ErrorDetails) -> str:
    """People count a list's entries from 1, and know nothing of the schema's class names."""
    key = ".".join(str(part + 1) if isinstance(part, int) else part for part in problem["loc"])
    cause = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if problem["type"] in ("model_type", "dict_type"):
        cause = f"it should be a table, with its keys under [{key}]"
    if problem["type"].startswith("date_"):
        cause = "it should be a date, as in 2026-03-04 or 04.03.2026"
    return f"{key[:200]}: {cause}" if key else cause


def _is_utf8(data: bytes) -> bool:
    return b"\0" not in data and data.decode("utf-8", "ignore").encode() == data


def _decode(data: bytes, name: str) -> str:
    try:
        # UTF-8 is taken as it is, since the importers' decoder tidies spaces and dashes, which a path may hold.
        text = (data if _is_utf8(data) else to_utf8(io.BytesIO(data))).decode("utf-8-sig")
    except (CorruptFile, UnicodeDecodeError):
        raise TomlError(f"{name}: the text encoding is not recognised. Save the file as UTF-8") from None
    return re.sub(r"\r++\n?", lambda ends: "\n" * (1 if ends[0][-1] == "\n" else len(ends[0])), text)
