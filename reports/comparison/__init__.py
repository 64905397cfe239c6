"""Several samples side by side."""

from reports.comparison.outline import comparison_document

__all__ = ["comparison_document"]
