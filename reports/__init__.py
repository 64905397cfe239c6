"""Stored results in; figures, HTML, PDF and spreadsheets out. No science is computed here.

matplotlib, Jinja2 and Typst are loaded only when something is rendered.
"""

from typing import TYPE_CHECKING

from reports.house_style import HouseStyle, Logo
from reports.types import Issue, JobRecord, RenderedReport

if TYPE_CHECKING:
    from storage.records import SampleRecord

__all__ = [
    "VERSION",
    "HouseStyle",
    "Issue",
    "JobRecord",
    "Logo",
    "RenderedReport",
    "render_draft",
    "render_issued",
    "render_job",
]

VERSION = 2
"""Raise it when the same record would be reported differently, so that drafts are made again."""


def render_draft(record: "SampleRecord", style: HouseStyle) -> RenderedReport:
    """The same record and style give the same bytes."""
    return render_issued(record, style, None)


def render_issued(record: "SampleRecord", style: HouseStyle, issue: Issue | None) -> RenderedReport:
    from reports.rendering import render
    from reports.sample import sample_document

    return render(sample_document(record, style, issue), style)


def render_job(job: JobRecord, style: HouseStyle, issue: Issue | None) -> RenderedReport:
    """Without an `issue`, its draft."""
    from reports.job import job_document
    from reports.rendering import render

    return render(job_document(job, style, issue), style)
