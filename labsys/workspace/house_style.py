"""The look of a lab's reports, from its settings and the files that they name."""

import io
from pathlib import Path

from importers.errors import LabsysError
from labsys.settings.reporting import Identity, ReportSettings
from reports import HouseStyle, Logo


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
        preset=settings.preset,
        sections=settings.sections,
        texture_parameters=settings.texture_parameters,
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
    return logo_from(read_named_file(path, "lab.logo"), str(path))


def logo_from(content: bytes, name: str) -> Logo:
    from defusedxml import ElementTree
    from PIL import Image

    try:
        if b"<svg" in content[:4096] and ElementTree.fromstring(content).tag.endswith("svg"):
            return Logo(content, "svg")
        with Image.open(io.BytesIO(content)) as image:
            # Every report carries the logo, and PDF/A takes no CMYK without a profile: one small RGB picture serves.
            picture = image.convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise LabsysError(f"{name}: not a picture that can be read. Save the logo as PNG, JPEG or SVG") from None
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
