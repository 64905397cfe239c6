"""Typst source to PDF/A, with no font taken from the machine, so that every machine prints the same bytes."""

import re
import tempfile
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

import typst

from importers.errors import LabsysError
from reports.figures.fonts import DEJAVU, characters_of

# Typst brings Libertinus Serif. DejaVu Sans sets the figures, and stands in for any letter that Libertinus lacks.
_BEYOND_LATIN = re.compile("[^\x00-\u024f]")


def typeset(source: str, files: Mapping[str, bytes], fonts: tuple[bytes, ...] = ()) -> bytes:
    with tempfile.TemporaryDirectory(prefix="labsys-report-") as name:
        folder = Path(name)
        for file_name, content in files.items():
            is_figure = file_name.startswith("figure-")
            (folder / file_name).write_bytes(_covered(content.decode(), fonts).encode() if is_figure else content)
        for number, font in enumerate(fonts):
            (folder / f"font-{number}.otf").write_bytes(font)
        (folder / "report.typ").write_bytes(_covered(source, fonts).encode())
        try:
            return typst.compile(
                str(folder / "report.typ"),
                root=name,
                font_paths=[str(DEJAVU), name],
                ignore_system_fonts=True,
                pdf_standards=["a-2b"],
            )
        except typst.TypstError as error:
            raise LabsysError(f"The PDF cannot be typeset: {error}") from None


def _covered(text: str, fonts: tuple[bytes, ...]) -> str:
    """PDF/A forbids a character that no font has. Its code point is printed instead, so the name stays identifiable."""
    known = _characters(fonts)
    return _BEYOND_LATIN.sub(lambda match: match[0] if ord(match[0]) in known else f"‹U+{ord(match[0]):04X}›", text)


@lru_cache(maxsize=2)
def _characters(fonts: tuple[bytes, ...]) -> frozenset[int]:
    private_use = range(0xE000, 0xF900)
    return frozenset(code for font in (None, *fonts) for code in characters_of(font) if code not in private_use)
