"""Evaluation settings carried in a comment, since SUR, X3P and CSV have no field for them.

Without this, a roughness profile that was converted would be filtered a second time.
"""

import re

from importers.measurements import Scan, StatedSettings
from importers.text.cells import number

SETTINGS_ENTRY = "labsys settings"


def format_settings(stated: StatedSettings) -> str:
    settings = {
        "standard": stated.standard,
        "cutoff_um": stated.cutoff,
        "s_filter_um": stated.s_filter,
        "sections": stated.sections,
        "filtered": "yes" if stated.filtered else None,
    }
    return " ".join(f"{name}={value}" for name, value in settings.items() if value is not None)


def parse_settings(text: str) -> StatedSettings:
    written = dict(re.findall(r"\b(\w++)=(\S+)", text))
    numbers = {name: value for name, typed in written.items() if (value := number(typed)) and 0 < value < 1e9}
    return StatedSettings(
        standard=written["standard"] if written.get("standard") in ("iso4287", "iso21920") else None,
        cutoff=numbers.get("cutoff_um"),
        s_filter=numbers.get("s_filter_um"),
        sections=int(numbers.get("sections", 0)) or None,
        filtered="filtered" in written,
    )


def comment_for(scan: Scan) -> str:
    settings = format_settings(scan.stated)
    return "\n".join(filter(None, (settings and f"{SETTINGS_ENTRY}: {settings}", scan.header.get("comment", ""))))


def split_comment(comment: str) -> tuple[str, StatedSettings]:
    """The comment as a person wrote it, and the settings."""
    if not comment.startswith(SETTINGS_ENTRY):
        return comment, StatedSettings()
    line, _, rest = comment.partition("\n")
    return rest, parse_settings(line)
