"""The table of findings: what each code means, whom it is for, and what puts it right.

Each area keeps its rows in a module of its own. `python -m benchmarks.tables` writes the manual's page from them.
"""

from importers.findings import Finding
from storage.vocabulary.findings import (
    contact,
    files,
    friction,
    models,
    reading,
    reporting,
    sheet,
    texture,
    track,
    wear,
)
from storage.vocabulary.findings.kind import Audience, FindingKind

__all__ = [
    "AREAS",
    "FINDINGS",
    "Audience",
    "FindingKind",
    "blocks",
    "is_for_customer",
    "keys_of",
    "kind_of",
    "stops_issue",
]

AREAS: dict[str, tuple[FindingKind, ...]] = {
    "Files and the sheet": files.ROWS + sheet.ROWS,
    "Reading a file": reading.ROWS,
    "Surface texture": texture.ROWS,
    "Wear tracks": track.ROWS,
    "Friction": friction.ROWS,
    "Wear and life": wear.ROWS,
    "Wear models": models.ROWS,
    "Contact": contact.ROWS,
    "Reports and limits": reporting.ROWS,
}
FINDINGS = {row.code: row for rows in AREAS.values() for row in rows}


def kind_of(code: str) -> FindingKind:
    """The row of a code. One that an added reader made up counts as a doubt for the customer, which blocks nothing."""
    return FINDINGS.get(code) or FindingKind(code, "")


def is_for_customer(finding: Finding) -> bool:
    return kind_of(finding.code).audience == "customer"


def blocks(finding: Finding) -> bool:
    """Whether it belongs in the inbox."""
    return kind_of(finding.code).blocks and not finding.optional


def stops_issue(finding: Finding) -> bool:
    return kind_of(finding.code).stops_issue


def keys_of(finding: Finding) -> tuple[str, ...]:
    """The sheet's keys that would put it right."""
    return finding.keys or kind_of(finding.code).keys
