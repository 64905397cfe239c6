"""Whether a scan is a profile."""

from importers.measurements import Scan
from storage.vocabulary.quantities.texture import COMPUTED as UNITS
from storage.vocabulary.quantities.texture import canonical

__all__ = ["UNITS", "canonical", "is_profile"]


def is_profile(scan: Scan) -> bool:
    """A surface of a single line counts as one."""
    return scan.z.ndim == 1 or min(scan.z.shape) == 1
