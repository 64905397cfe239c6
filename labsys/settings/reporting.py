"""The `[lab]` and `[reports]` tables of labsys.toml."""

import io
import re
import string
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, field_validator

from importers.errors import LabsysError
from labsys.sheet.schema import AnyCase
from labsys.toml_files import In, Section
from reports import HouseStyle, Logo

Percent = Annotated[float | None, Field(ge=0, lt=100), In("%")]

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


class Calibration(Section):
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
    colour: str = HouseStyle.colour
    statement: str = ""
    templates: Path | None = None
    uncertainty: Calibration = Calibration()
    signing: Signing = Signing()

    def for_results(self) -> "ReportSettings":
        """Only what bears on numbers and decisions, so that a new colour puts no issued report out of date."""
        return ReportSettings().model_copy(
            update={name: getattr(self, name) for name in ("decision_rule", "guard_band", "uncertainty")}
        )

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


def house_style(identity: Identity, settings: ReportSettings, lab: Path) -> HouseStyle:
    """Reads the logo, templates and fonts that the settings name. Relative paths start from `lab`."""
    folder = lab / settings.templates.expanduser() if settings.templates else None
    return HouseStyle(
        name=identity.name,
        address=identity.address,
        contact=identity.contact,
        location=identity.location,
        profilometer=identity.profilometer,
        tribometer=identity.tribometer,
        logo=_logo(lab / identity.logo.expanduser()) if identity.logo else None,
        colour=settings.colour,
        paper=settings.paper,
        decimal_mark=settings.decimal_mark,
        statement=settings.statement,
        templates=_templates(folder) if folder else (),
        fonts=tuple(map(_font, _files(folder, (".ttf", ".otf")))) if folder else (),
    )


def read_named_file(path: Path, key: str) -> bytes:
    """A file that labsys.toml names under `key`."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise LabsysError(f"{path}: cannot be opened ({error.strerror}). Correct {key} in labsys.toml") from None


def _logo(path: Path) -> Logo:
    from defusedxml import ElementTree
    from PIL import Image

    content = read_named_file(path, "lab.logo")
    try:
        if b"<svg" in content[:4096] and ElementTree.fromstring(content).tag.endswith("svg"):
            return Logo(content, "svg")
        with Image.open(io.BytesIO(content)) as image:
            # Every report carries the logo, and PDF/A takes no CMYK without a profile: one small RGB picture serves.
            picture = image.convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise LabsysError(f"{path}: not a picture that can be read. Save the logo as PNG, JPEG or SVG") from None
    picture.thumbnail((1200, 320))
    picture.info.clear()
    output = io.BytesIO()
    picture.save(output, "png")
    return Logo(output.getvalue(), "png")


def _templates(folder: Path) -> tuple[tuple[str, str], ...]:
    from reports.templating import check_templates

    templates = []
    for path in _files(folder, (".html", ".css", ".typ")):
        try:
            templates.append((path.name.lower(), read_named_file(path, "reports.templates").decode("utf-8-sig")))
        except UnicodeDecodeError:
            raise LabsysError(f"{path}: the text encoding is not recognised. Save the file as UTF-8") from None
    check_templates(tuple(templates), str(folder))
    return tuple(templates)


def _font(path: Path) -> bytes:
    from matplotlib.ft2font import FT2Font

    content = read_named_file(path, "reports.templates")
    try:
        FT2Font(io.BytesIO(content))
    except RuntimeError:
        raise LabsysError(f"{path}: not a font that can be read. Replace or remove it") from None
    return content


def _files(folder: Path, suffixes: tuple[str, ...]) -> list[Path]:
    if not folder.is_dir():
        raise LabsysError(f"{folder}: no such folder. Correct reports.templates in labsys.toml")
    return sorted(path for path in folder.iterdir() if path.suffix.lower() in suffixes and path.name[0] != ".")
