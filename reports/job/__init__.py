"""What the report on a job says, and in which order."""

from reports.job.outline import job_document

__all__ = ["job_document"]
