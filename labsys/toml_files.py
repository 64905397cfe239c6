"""TOML as people save it, checked against a schema, with errors that name the file, the key and the remedy."""

import difflib
import io
import re
import tomllib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler, ValidationError, field_validator, model_validator
from pydantic.fields import FieldInfo
from pydantic_core import CoreSchema, ErrorDetails, core_schema

from importers.errors import CorruptFile, LabsysError
from importers.findings import Finding
from importers.text.decoding import to_utf8
from labsys.units import parse_quantity

Schema = TypeVar("Schema", bound=BaseModel)

_STRINGS_AND_COMMENTS = (
    r'"""(?:\\.|[^\\])*?"{3,5}',
    r"'{3}.*?'{3,5}",
    r'"(?:\\.|[^"\\\n])*"',
    r"'[^'\n]*'",
    r"#[^\n]*",
)
_PUNCTUATION = re.compile(
    f"(?P<kept>{'|'.join(_STRINGS_AND_COMMENTS)})" r'|[“”„](?P<curly>[^“”"\n]*)[“”"]|[\u00a0\u2009\u202f\u3000]',
    re.DOTALL,
)


class TomlError(LabsysError):
    """A sheet or a settings file cannot be used."""


@dataclass(frozen=True)
class In:
    """`Annotated[float, In("µm")]` is typed with any unit of length and held in µm."""

    unit: str

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self._parse, handler(source))

    def _parse(self, typed: Any) -> Any:
        return None if typed is None else parse_quantity(typed, self.unit)


class EachIn(In):
    """For a tuple of floats, typed as one value or as a list of repeats."""

    def _parse(self, typed: Any) -> Any:
        return tuple(parse_quantity(one, self.unit) for one in (typed if isinstance(typed, list | tuple) else [typed]))


def unit_of(field: FieldInfo) -> str:
    """The unit that a schema's field is held in."""
    return next((marker.unit for marker in field.metadata if isinstance(marker, In)), "")


class Section(BaseModel):
    """A TOML table. Keys match in any letter case; an unknown key is an error, since a typo would drop a value."""

    model_config = ConfigDict(frozen=True, extra="forbid", str_strip_whitespace=True, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def match_keys(cls, table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        known = {name.casefold(): name for name, field in cls.model_fields.items() if not field.exclude}
        matched: dict[str, Any] = {}
        for key, value in table.items():
            name = key if key in known.values() else known.get(re.sub(r"[ -]", "_", key.strip().casefold()))
            if name is None:
                close = difflib.get_close_matches(key.casefold(), known, n=1)
                hint = f"did you mean {known[close[0]]}?" if close else f"the keys here are {', '.join(known.values())}"
                raise ValueError(f"unknown key {key!r}; {hint}")
            if name in matched:
                raise ValueError(f"{name} is given twice")
            matched[name] = value
        return matched

    @field_validator("*")
    @classmethod
    def _compose_accents(cls, value: Any) -> Any:
        """A name must equal itself however an editor stores its accents. A `Path` is left as it is."""
        return unicodedata.normalize("NFC", value) if type(value) is str else value


def read_text(path: Path, name: str | None = None) -> str:
    """A TOML file's text, from any encoding, with straight quotes and plain line ends."""
    name = name or str(path)
    try:
        return _plain_punctuation(_decode(path.read_bytes(), name))
    except OSError as error:
        raise TomlError(f"{name}: cannot be opened ({error.strerror})") from None


def read_toml(path: Path, name: str | None = None) -> dict[str, Any]:
    """`name` is what messages call the file."""
    name = name or str(path)
    return parse_toml(read_text(path, name), name)


def parse_toml(text: str, name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise TomlError(
            f'{name}: not valid TOML: {error}. Put text and values with units in straight quotes, as in load = "5 N", '
            "and Windows paths in single quotes"
        ) from None


def code_page_doubt(path: Path, name: str) -> Finding | None:
    """For a readable file that is not Unicode, and holds letters that the Latin code pages read differently."""
    data = path.read_bytes()
    if b"\0" in data or _is_utf8(data):
        return None
    if len({re.sub(rb"[\xb2\xb3]", b"", data).decode(page, "replace") for page in ("cp1250", "cp1252", "cp1257")}) == 1:
        return None
    words = re.findall(r"\w*[^\x00-\x7fµ²³°]\w*", _decode(data, name))
    message = f"The letters in {name} had to be guessed: {', '.join(words[:3])}. If they are wrong, save it as UTF-8."
    return Finding("encoding-assumed", "warning", message)


def validate(schema: type[Schema], table: Mapping[str, Any], name: str) -> Schema:
    try:
        return schema.model_validate(table)
    except ValidationError as error:
        raise TomlError(f"{name}: {'; '.join(map(worded, error.errors()))}") from None


def worded(problem: ErrorDetails) -> str:
    """People count a list's entries from 1, and know nothing of the schema's class names."""
    key = ".".join(str(part + 1) if isinstance(part, int) else part for part in problem["loc"])
    cause = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if problem["type"] in ("model_type", "dict_type"):
        cause = f"it should be a table, with its keys under [{key}]"
    return f"{key}: {cause}" if key else cause


def _plain_punctuation(text: str) -> str:
    """Undoes what a word processor or an e-mail does to quotes and spaces, outside strings and comments."""

    def plain(match: re.Match[str]) -> str:
        return match["kept"] or (" " if match["curly"] is None else f'"{match["curly"]}"')

    return _PUNCTUATION.sub(plain, text)


def _is_utf8(data: bytes) -> bool:
    return b"\0" not in data and data.decode("utf-8", "ignore").encode() == data


def _decode(data: bytes, name: str) -> str:
    try:
        # UTF-8 is taken as it is, since the importers' decoder tidies spaces and dashes, which a path may hold.
        text = (data if _is_utf8(data) else to_utf8(io.BytesIO(data))).decode("utf-8-sig")
    except (CorruptFile, UnicodeDecodeError):
        raise TomlError(f"{name}: the text encoding is not recognised. Save the file as UTF-8") from None
    return re.sub(r"\r+\n|\r", "\n", text)
