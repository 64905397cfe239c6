"""The `[lab]` and `[reports]` tables of labsys.toml."""

import difflib
import re
import string
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, field_validator

from labsys.sheet.schema import AnyCase, Sheet
from labsys.toml_files import In, Section
from storage.vocabulary.quantities import texture
from storage.vocabulary.report_sections import SECTIONS, Preset

Percent = Annotated[float | None, Field(ge=0, lt=100), In("%")]
Names = BeforeValidator(lambda typed: re.findall(r"[^\s,;]+", typed) if isinstance(typed, str) else typed)

TEMPLATE = """\
# Who you are, as the head of every report shows it. Paths start from this folder.
[lab]
# name = "Tribology Laboratory"
# address = "Street, town, country"
# contact = "Telephone, e-mail, web site"
# location = "Room 214"              # where the work is done, if not at the address
# profilometer = "Make, model, serial number"   # named in a report where the files do not name one
# tribometer = "Make, model, serial number"
# logo = 'logo.png'                  # PNG, JPEG or SVG

[reports]
# number_format = "{year}-{number:04}"
# outbox = 'outbox'                  # receives a copy of each draft and issued report
# preset = "fitted"                  # or "short" or "full"
# sections = ["wear", "friction", "pictures"]   # in place of a preset; the manual lists them
# texture_parameters = ["Ra", "Rz"]  # the only ones to print
# required = ["customer", "method"]  # keys of the sheet without which no report is issued
# decision_rule = "guard-band"       # or "simple", which compares the value alone with the limit
# guard_band = 1                     # in expanded uncertainties
# decimal_mark = "."
# paper = "a4"                       # or "letter"
# colour = "#14508c"
# statement = "Your own closing words, such as your terms."
# templates = 'templates'            # a folder of templates and fonts that replace or add to the built-in ones

# Expanded (95 %) uncertainties from your instruments' calibration certificates. Reports name those left out.
[reports.uncertainty]
# height = "2 %"
# lateral = "0.5 %"
# friction = "3 %"
# load = "1 %"
# distance = "0.5 %"

# Signs each issued PDF. Needs the extra `sign`.
[reports.signing]
# certificate = 'lab.p12'            # PKCS #12, with the private key
# password_file = 'lab.password'     # or set the environment variable LABSYS_SIGNING_PASSWORD
"""


class Identity(Section):
    name: str = ""
    address: str = ""
    contact: str = ""
    location: str = ""
    profilometer: str = ""
    tribometer: str = ""
    logo: Path | None = None


class ScaleUncertainty(Section):
    """Relative expanded uncertainties of the instruments' scales."""

    height: Percent = None
    lateral: Percent = None
    friction: Percent = None
    load: Percent = None
    distance: Percent = None

    @field_validator("*", mode="before")
    @classmethod
    def _says_percent(cls, typed: object) -> object:
        # A bare 0.02 could be meant as 2 % or as 0.02 %.
        if typed is not None and "%" not in str(typed):
            raise ValueError('give it in per cent, as in "2 %"')
        return typed


class Signing(Section):
    certificate: Path | None = None
    password_file: Path | None = None


class ReportSettings(Section):
    number_format: str = "{year}-{number:04}"
    outbox: Path | None = None
    decision_rule: Annotated[Literal["guard-band", "simple"], AnyCase] = "guard-band"
    guard_band: Annotated[float, Field(gt=0, le=10), In("")] = 1.0
    decimal_mark: Literal[".", ","] = "."
    paper: Annotated[Literal["a4", "letter"], AnyCase] = "a4"
    colour: str = "#14508c"
    statement: str = ""
    templates: Path | None = None
    preset: Annotated[Preset, AnyCase] = "fitted"
    sections: Annotated[tuple[str, ...] | None, Names] = None
    texture_parameters: Annotated[tuple[str, ...], Names] = ()
    required: Annotated[tuple[str, ...], Names] = ()
    uncertainty: ScaleUncertainty = ScaleUncertainty()
    signing: Signing = Signing()

    def for_results(self) -> "ReportSettings":
        """Only what bears on numbers and decisions, so that a new colour puts no issued report out of date."""
        return ReportSettings().model_copy(
            update={name: getattr(self, name) for name in ("decision_rule", "guard_band", "uncertainty")}
        )

    @field_validator("sections")
    @classmethod
    def _are_sections(cls, typed: tuple[str, ...] | None) -> tuple[str, ...] | None:
        return None if typed is None else _among(SECTIONS, typed, "section")

    @field_validator("texture_parameters")
    @classmethod
    def _are_parameters(cls, typed: tuple[str, ...]) -> tuple[str, ...]:
        spelt = [texture.canonical(name) or name for name in typed]
        return _among((row.name for row in texture.ROWS), spelt, "texture parameter")

    @field_validator("required")
    @classmethod
    def _are_keys(cls, typed: tuple[str, ...]) -> tuple[str, ...]:
        own = [key.casefold() for key in typed if key.casefold().startswith("custom.")]
        return _among([*_keys_of(Sheet), *(f"lab.{key}" for key in Identity.model_fields), *own], typed, "key")

    @field_validator("number_format")
    @classmethod
    def _is_a_number_format(cls, text: str) -> str:
        try:
            fields = [(name, spec, how) for _, name, spec, how in string.Formatter().parse(text) if name is not None]
        except ValueError:
            fields = []
        known = all(
            name in ("year", "number") and re.fullmatch(r"(0\d)?d?", spec or "") and not how
            for name, spec, how in fields
        )
        if not known or "number" not in [name for name, _, _ in fields] or len(text) > 60 or not text.isprintable():
            raise ValueError('write it with {number} and, if you like, {year}, as in "TR-{year}-{number:04}"')
        return text

    @field_validator("colour")
    @classmethod
    def _is_a_colour(cls, text: str) -> str:
        if not re.fullmatch(r"#[0-9a-fA-F]{6}", text):
            raise ValueError('write it as six hexadecimal digits, as in "#14508c"')
        return text


def _among(known: Iterable[str], typed: Iterable[str], what: str) -> tuple[str, ...]:
    """The known spelling of each typed name."""
    spellings = {name.casefold(): name for name in known}
    for name in typed:
        if name.casefold() not in spellings:
            close = difflib.get_close_matches(name.casefold()[:80], spellings, n=1)
            hint = f"did you mean {spellings[close[0]]}?" if close else "the manual lists them"
            raise ValueError(f"there is no {what} {name!r}; {hint}")
    return tuple(dict.fromkeys(spellings[name.casefold()] for name in typed))


def _keys_of(table: type[Section]) -> Iterable[str]:
    """Dotted. The name of a table is among them, and stands for any of its keys."""
    for name, field in table.model_fields.items():
        yield name
        if isinstance(field.default, Section):
            yield from (f"{name}.{key}" for key in _keys_of(type(field.default)))
