"""Evaluation settings carried in a comment, since SUR, X3P and CSV have no field for them.

Without this, a roughness profile that was converted would be filtered a second time.
"""

import re

from importers.measurements import Scan, StatedSettings
from importers.text.cells import number

_MARK = "labsys settings:"


def comment_for(scan: Scan) -> str:
    stated = scan.stated
    settings = {
        "standard": stated.standard,
        "cutoff_um": stated.cutoff,
        "s_filter_um": stated.s_filter,
        "sections": stated.sections,
        "filtered": "yes" if stated.filtered else None,
    }
    written = " ".join(f"{name}={value}" for name, value in settings.items() if value is not None)
    return "\n".join(filter(None, (written and f"{_MARK} {written}", scan.header.get("comment", ""))))


def split_comment(comment: str) -> tuple[str, StatedSettings]:
    """The comment as a person wrote it, and the settings."""
    if not comment.startswith(_MARK):
        return comment, StatedSettings()
    line, _, rest = comment.partition("\n")
    settings = dict(re.findall(r"(\w+)=(\S+)", line))
    sections = number(settings.get("sections", ""))
    return rest, StatedSettings(
        standard=settings.get("standard"),
        cutoff=number(settings.get("cutoff_um", "")),
        s_filter=number(settings.get("s_filter_um", "")),
        sections=int(sections) if sections else None,
        filtered="filtered" in settings,
    )
