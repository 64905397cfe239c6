"""Archived pictures at the size at which a page or a report shows them."""

import io
from dataclasses import dataclass, replace
from pathlib import Path

from storage.layout import Layout
from storage.records import Attachment, SampleRecord

_FORMATS = ("JPEG", "PNG", "GIF", "BMP", "TIFF", "WEBP")
_MOST_PIXELS = 80_000_000
_PRINTED_PIXELS = 1200


@dataclass(frozen=True, kw_only=True)
class LoadedPicture(Attachment):
    """An attachment on its way into a report."""

    jpeg: bytes


def picture(file: Path, longest: int) -> bytes | None:
    """An upright JPEG of at most `longest` pixels a side. None for a file that is damaged, too large or no picture."""
    from PIL import Image, ImageOps

    try:
        with Image.open(file, formats=_FORMATS) as opened:
            opened.draft("RGB", (longest, longest))
            if opened.width * opened.height > _MOST_PIXELS:
                return None
            image = ImageOps.exif_transpose(opened)
            if image.mode.startswith(("I", "F")):  # A microscope's 16 bits would be clipped to white.
                image = image.convert("F")
                low, high = map(float, image.getextrema())  # type: ignore[arg-type]
                image = image.point(lambda level: (level - low) * (255 / ((high - low) or 1))).convert("L")
            image = image.convert("RGBA")
            image.thumbnail((longest, longest))
            shown = io.BytesIO()
            Image.alpha_composite(Image.new("RGBA", image.size, "white"), image).convert("RGB").save(
                shown, "JPEG", quality=88
            )
    except Exception:  # Pillow's decoders raise many unrelated types.
        return None
    return shown.getvalue()


def with_pictures(layout: Layout, record: SampleRecord) -> SampleRecord:
    """The record, with those of its pictures loaded that were chosen for its report."""
    loaded: list[Attachment] = []
    for each in record.attachments:
        jpeg = picture(layout.original(each.sha256), _PRINTED_PIXELS) if each.printed else None
        loaded.append(LoadedPicture(**vars(each), jpeg=jpeg) if jpeg else each)
    return replace(record, attachments=tuple(loaded))
