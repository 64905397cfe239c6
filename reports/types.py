"""What goes into a report besides its samples' records, and what comes out."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from storage.records import SampleRecord
    from storage.results import Result


@dataclass(frozen=True)
class RenderedReport:
    pdf: bytes
    html: str


@dataclass(frozen=True, eq=False)
class JobRecord:
    """One customer's samples, and the result of `labsys.analysis.job` for them."""

    job: str
    samples: tuple["SampleRecord", ...]
    result: "Result"


@dataclass(frozen=True, kw_only=True)
class Issue:
    """What turns a draft into a numbered report. An amendment also has the last three."""

    number: str
    issued_on: date
    by: str
    replaces: str | None = None
    reason: str | None = None
    changes: Sequence[str] = ()
