"""A lab, from Python."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from importers.measurements import Measurement
from labsys.operations import samples
from labsys.operations.export import export_job, export_sample
from labsys.operations.groups import MOST_GROUPED, compare_by, groups_document
from labsys.operations.reporting import drafts, issuing, jobs, readiness
from labsys.operations.reporting.comparison import select_samples
from labsys.operations.reporting.drafts import ReportFiles
from labsys.operations.samples import SampleResult
from labsys.operations.search.queries import Query, run_query
from labsys.operations.status import status
from labsys.pipeline import service
from labsys.workspace.context import LabContext

if TYPE_CHECKING:
    import pandas as pd

FilePath = str | os.PathLike[str]


class Lab:
    """An existing lab. Use it in a `with` block, or call `close`, to let go of the catalogue."""

    def __init__(self, path: FilePath = ".") -> None:
        self._context = LabContext.open(path)

    @classmethod
    def init(cls, path: FilePath, *shares: FilePath) -> Self:
        """Create a lab, as `labsys init` does."""
        with LabContext.create(path, shares):
            return cls(path)

    @property
    def path(self) -> Path:
        return self._context.layout.root

    def sync(self) -> dict[str, Any]:
        """Take in what is on the shares and finish every analysis and draft. Returns the status."""
        service.sync(self._context)
        return self.status()

    def status(self) -> dict[str, Any]:
        """The lab's health and what needs a person, as `labsys status --json`."""
        return status(self._context)

    def query(
        self,
        *conditions: str | Sequence[str],
        text: str | None = None,
        sort: str | None = None,
        limit: int | None = None,
    ) -> "pd.DataFrame":
        """One row per sample that meets every condition, such as "Sa < 1 um"."""
        flat = [each for given in conditions for each in ([given] if isinstance(given, str) else given)]
        return run_query(self._context, Query(flat, text, sort, limit)).to_frame()

    def compare(self, *conditions: str, by: str | Sequence[str], quantity: str | None = None) -> dict[str, Any]:
        """Groups of the samples that meet the conditions, as `labsys compare --by NAME --json` gives them."""
        names = select_samples(self._context, Query(conditions), most=MOST_GROUPED)
        return groups_document(compare_by(self._context, names, [by] if isinstance(by, str) else by, quantity))

    def sample(self, id: str) -> SampleResult:
        """The sample's result, with its measurements and issued reports."""
        return samples.show(self._context, id)

    def measurements(self, id: str) -> dict[str, list[Measurement]]:
        """The stored data in force for a sample, by the path of the file that it came from."""
        return samples.stored_measurements(self._context, id)

    def jobs(self) -> list[dict[str, Any]]:
        """The customers' jobs, as `labsys jobs --json`."""
        return [each.to_json() for each in jobs.list_jobs(self._context)]

    def job(self, name: str) -> dict[str, Any]:
        """A job's samples, the means of its series and its issued reports, as `labsys jobs NAME --json`."""
        return jobs.show_job(self._context, name).to_json()

    def report(
        self,
        id: str | None = None,
        *,
        job: str | None = None,
        pdf: FilePath | None = None,
        html: FilePath | None = None,
    ) -> ReportFiles:
        """The files of the current draft of a sample, or of a `job`. With `pdf` or `html`, it is copied there."""
        draft = drafts.draft if job is None else jobs.job_draft
        return draft(self._context, _either(id, job), pdf=Path(pdf) if pdf else None, html=Path(html) if html else None)

    def check(self, id: str | None = None, *, job: str | None = None) -> list[dict[str, Any]]:
        """What the report of a sample, or of a `job`, still lacks, as `labsys report --check --json`."""
        gaps = readiness.sample_gaps if job is None else readiness.job_gaps
        return [gap.to_json() for gap in gaps(self._context, _either(id, job))]

    def issue(
        self, id: str | None = None, by: str = "", reason: str | None = None, *, job: str | None = None
    ) -> dict[str, Any]:
        """Freeze a numbered report, and return it as `labsys issue --json` does. An amendment needs a `reason`."""
        report = (issuing.issue_report if job is None else issuing.issue_job)(
            self._context, _either(id, job), by, reason
        )
        return report.to_json() | {"lacks": list(report.lacks)}

    def export(self, archive: FilePath, id: str | None = None, *, job: str | None = None) -> None:
        """Write the zip archive of a sample, or of a `job`."""
        (export_sample if job is None else export_job)(self._context, _either(id, job), Path(archive).resolve())

    def close(self) -> None:
        self._context.catalogue.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _either(sample: str | None, job: str | None) -> str:
    if (sample is None) == (job is None):
        raise TypeError("Name either a sample or, with job=, a job")
    return sample or job or ""
