"""The sheet's keys that describe a test's surroundings, and a lab's own fields."""

import re
from datetime import date
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from labsys.toml_files import In, Section
from labsys.units import split_quantity

_RELATIVE = re.compile(r"%\s?(?:r\.?\s?[hf]\.?|h\.?r\.?|u\.?r\.?)$", re.IGNORECASE)
_MOST_FIELDS = 50
_LONGEST_NAME = 60


def _in_percent(typed: Any) -> Any:
    """Relative humidity, without the letters that follow the per cent sign in several languages."""
    if typed is None:
        return None
    text = _RELATIVE.sub("%", str(typed).strip())
    number, unit = split_quantity(text)
    if not unit and 0 < number <= 1:
        raise ValueError(f'{typed!r} could mean "{number:g} %" or "{100 * number:g} %": write one of those')
    return text


def _with_plain_names(fields: dict[str, Any]) -> dict[str, Any]:
    """The names become searchable, as `custom.NAME`, so they hold only letters, digits and underscores."""
    plain = {re.sub(r"\W+", "_", name).strip("_").casefold(): value for name, value in fields.items()}
    if len(plain) < len(fields):
        raise ValueError("two of its names differ only in letter case or punctuation")
    if len(plain) > _MOST_FIELDS or not all(0 < len(name) <= _LONGEST_NAME for name in plain):
        raise ValueError(f"it holds up to {_MOST_FIELDS} fields, with names of 1 to {_LONGEST_NAME} letters")
    return plain


def _as_text(value: Any) -> Any:
    """A field is text in every sample, so that a search for it means one thing."""
    return str(value).lower() if isinstance(value, bool) else str(value) if isinstance(value, date) else value


CustomFields = Annotated[dict[str, Annotated[str, BeforeValidator(_as_text)]], AfterValidator(_with_plain_names)]


class Environment(Section):
    temperature: Annotated[float | None, Field(ge=-273.15, le=3000), In("°C")] = None
    humidity: Annotated[float | None, Field(ge=0, le=100), In("%"), BeforeValidator(_in_percent)] = None
    atmosphere: str | None = None
    lubricant: str | None = None
