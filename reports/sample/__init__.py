"""What the report on one sample says, and in which order."""

from reports.sample.outline import sample_document

__all__ = ["sample_document"]
