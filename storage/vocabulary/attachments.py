"""Files that belong to a sample without being measurements."""

import re
from collections.abc import Iterable
from pathlib import PurePosixPath
from typing import Literal

AttachmentKind = Literal["picture", "document"]
ATTACHMENT = "attachment"
"""As the role in a file's entry, it makes any file one."""
COMPANION = "companion"
"""The format of a file that an instrument saves beside a measurement, and that holds none itself."""

_PICTURES = re.compile(r"\.(?:jpe?g|jfif|png|gif|bmp|tiff?|webp|hei[cf])")
_DOCUMENTS = re.compile(
    r"\.(?:pdf|docx?|odt|rtf|md|pptx?|odp|msg|eml|html?|svg|[ew]mf|eps|dwg|dxf|ste?p|ige?s|opju?|mp4|avi|mov|mkv|wmv"
    r"|tx3)"  # A Surfcom trace's settings
)
# A text file may be an export that no reader knows, so only its name can make it a document.
_NOTES = re.compile(
    r"(?<![^\W\d_])(?:read_?me|lies_?mich|lisez_?moi|leeme|leggimi|licen[cs]e|not(?:e|es|iz|izen|a|as|atki|ities)"
    r"|comments?|kommentare?|remarks|bemerkungen|remarques|piezīmes)(?![^\W\d_])",
    re.IGNORECASE,
)


def attachment_kind(path: str, *, notes: bool = True) -> AttachmentKind | None:
    """What a file is by its name. One that a reader can read, such as a TIFF of heights, is still a measurement.

    Without `notes`, no text file is a document.
    """
    name = PurePosixPath(path)
    suffix = name.suffix.casefold()
    if _PICTURES.fullmatch(suffix):
        return "picture"
    return "document" if _DOCUMENTS.fullmatch(suffix) or (notes and _is_note(name)) else None


def _is_note(name: PurePosixPath) -> bool:
    return name.suffix.casefold() in ("", ".txt") and _NOTES.search(name.stem) is not None


def companions(paths: Iterable[str]) -> set[str]:
    """The filtered copies that Surfcom saves beside its traces. Counting both would count one trace twice."""
    folded = {path.casefold(): path for path in paths}
    return {path for name, path in folded.items() if name.endswith(".tx2") and f"{name[:-1]}1" in folded}
