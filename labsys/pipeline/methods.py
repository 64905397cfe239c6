"""The versions of everything that turns a file into a report."""

import importers
import reports
from labsys.analysis import assembly, reported, track


def method_versions() -> dict[str, int]:
    """When any of these rises, stored samples need `labsys reanalyse`."""
    return {
        "readers": importers.VERSION,
        "reported": reported.VERSION,
        "track": track.VERSION,
        **assembly.SAMPLE_VERSIONS,
        **assembly.SUMMARY_VERSIONS,
        "report": reports.VERSION,
    }
