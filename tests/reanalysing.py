"""A change of method, for tests."""

from labsys import analysis
from labsys.analysis import assembly
from labsys.pipeline import runner
from tests.labs import BenchWorkers


def raise_version(monkeypatch, method):
    """As a release does that changes the recipe `texture`, `friction` or `sample`."""
    package = getattr(analysis, method)
    monkeypatch.setattr(package, "VERSION", package.VERSION + 1)
    for versions in (assembly.SAMPLE_VERSIONS, assembly.SUMMARY_VERSIONS):
        if method in versions:
            monkeypatch.setitem(versions, method, package.VERSION)


def in_this_process(monkeypatch, bench):
    """Have the service run its jobs as the bench does."""
    monkeypatch.setattr(runner, "open_workers", lambda *_: BenchWorkers(bench))
