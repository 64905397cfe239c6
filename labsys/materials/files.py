"""Reading the shipped library and a lab's own additions."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, field_validator

from labsys.materials.library import Factor, Library, Material
from labsys.sheet.schema import ModelFactors, Properties
from labsys.toml_files import Section, read_toml, unit_of, validate
from storage.results import Quantity

FILE_NAME = "materials.toml"
_Name = Annotated[str, Field(min_length=1)]


class _MaterialEntry(Properties):
    description: str | None = None
    aliases: tuple[_Name, ...] = ()
    source: str | None = None
    sources: dict[str, str] = Field(default_factory=dict)
    """By property, where it differs from `source`."""

    @field_validator("sources")
    @classmethod
    def _of_properties(cls, sources: dict[str, str]) -> dict[str, str]:
        if unknown := sorted(set(sources) - set(Properties.model_fields)):
            raise ValueError(f"{unknown[0]!r} is not a property; they are {', '.join(Properties.model_fields)}")
        return sources


class _PairEntry(ModelFactors):
    specimen: _Name
    counterbody: _Name
    source: str | None = None
    log_error: Annotated[float | None, Field(ge=0, le=20)] = None
    tests: Annotated[int, Field(ge=0)] = 0
    contacts: tuple[Literal["plastic", "elastic"], ...] = ()


class _LibraryFile(Section):
    materials: dict[_Name, _MaterialEntry] = Field(default_factory=dict)
    pairs: tuple[_PairEntry, ...] = ()


def load_library(lab: Path | None = None) -> Library:
    """The shipped library, under the lab's own `materials.toml` if it has one."""
    if lab is None or not (path := lab / FILE_NAME).exists():
        return _shipped()
    return _extended(_shipped(), path, f"the lab's {FILE_NAME}")


@cache
def _shipped() -> Library:
    return _extended(Library(), Path(__file__).with_name(FILE_NAME), "the material library")


def _extended(library: Library, path: Path, default_source: str) -> Library:
    content = validate(_LibraryFile, read_toml(path), str(path))
    for name, entry in content.materials.items():
        known = library.material(name) or Material(name, {})
        properties = {**known.properties, **_properties(entry, default_source)}
        material = Material(known.name, properties, known.aliases + entry.aliases)
        library = replace(library, materials=(*(other for other in library.materials if other is not known), material))
    factors = (factor for pair in content.pairs for factor in _factors(pair, default_source))
    return replace(library, factors=(*library.factors, *factors))


def _properties(entry: _MaterialEntry, default_source: str) -> dict[str, Quantity]:
    return {
        name: Quantity(value, unit_of(info), source=entry.sources.get(name) or entry.source or default_source)
        for name, info in Properties.model_fields.items()
        if (value := getattr(entry, name)) is not None
    }


def _factors(pair: _PairEntry, default_source: str) -> list[Factor]:
    source = f"for {pair.specimen} on {pair.counterbody}: {pair.source or default_source}"
    return [
        Factor(name, pair.specimen, pair.counterbody, value, source, pair.log_error, pair.tests, (), pair.contacts)
        for name in ModelFactors.model_fields
        if (value := getattr(pair, name)) is not None
    ]
