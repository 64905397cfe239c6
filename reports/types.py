"""What goes into a report besides its records, and what comes out."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class RenderedReport:
    pdf: bytes
    html: str


@dataclass(frozen=True, kw_only=True)
class Issue:
    """What turns a draft into a numbered report. An amendment also has the last three."""

    number: str
    issued_on: date
    by: str
    replaces: str | None = None
    reason: str | None = None
    changes: Sequence[str] = ()
