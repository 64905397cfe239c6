"""Pictures of pages and PDFs, each labelled as simulated and kept small."""

import io
import subprocess
from dataclasses import dataclass
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont
from playwright.sync_api import Locator

_MARGIN = 8
_LABEL_HEIGHT = 24
_COLOURS = 256
_PAGE_DPI = 72


@dataclass(frozen=True)
class Album:
    folder: Path

    def add_part(self, name: str, first: Locator, last: Locator | None = None) -> None:
        """The part of a web page that holds both elements."""
        edges = "e => (b => [b.left + scrollX, b.top + scrollY, b.right + scrollX, b.bottom + scrollY])"
        boxes = [each.evaluate(f"{edges}(e.getBoundingClientRect())") for each in (first, last or first)]
        lefts, tops, rights, bottoms = zip(*boxes, strict=True)
        first.page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
        first.page.mouse.move(0, 0)
        whole = Image.open(io.BytesIO(first.page.screenshot(full_page=True)))
        left, top = max(min(lefts) - _MARGIN, 0), max(min(tops) - _MARGIN, 0)
        self._save(name, whole.crop((left, top, min(max(rights) + _MARGIN, whole.width), max(bottoms) + _MARGIN)))

    def add_pages(self, name: str, pdf: Path, count: int) -> None:
        """The first pages of a PDF, side by side."""
        pages = [_page(pdf, number) for number in range(1, count + 1)]
        width, height = pages[0].width + _MARGIN, pages[0].height + _MARGIN
        sheet = Image.new("RGB", (count * width + _MARGIN, height + _MARGIN), "lightgrey")
        for place, page in enumerate(pages):
            sheet.paste(page, (_MARGIN + place * width, _MARGIN))
        self._save(name, sheet)

    def _save(self, name: str, picture: Image.Image) -> None:
        labelled = Image.new("RGB", (picture.width, picture.height + _LABEL_HEIGHT), "#fff4d6")
        labelled.paste(picture)
        middle = (_MARGIN, picture.height + _LABEL_HEIGHT / 2)
        ImageDraw.Draw(labelled).text(middle, "Simulated data", "#6b4a00", ImageFont.load_default(14), anchor="lm")
        self.folder.mkdir(parents=True, exist_ok=True)
        small = labelled.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
        small.save(self.folder / f"{name}.png", optimize=True)


def _page(pdf: Path, number: int) -> Image.Image:
    command = ["pdftoppm", "-png", "-r", str(_PAGE_DPI), "-f", str(number), "-l", str(number), str(pdf)]
    return Image.open(io.BytesIO(subprocess.run(command, capture_output=True, check=True).stdout))
