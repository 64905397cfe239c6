import json
import os
import sqlite3
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings
from sqlalchemy import Pool, event

# The tests run side by side, and NumPy's idle threads would spin on the other tests' cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--postgres", action="store_true", help="start PostgreSQL and keep the labs' catalogues in it")
    parser.addoption("--cluster", action="store_true", help="start a dask cluster and run the labs' jobs on it")
    parser.addoption("--samba", action="store_true", help="also run the tests that start an SMB server")
    parser.addoption("--trials", action="store_true", help="also run the slow trials of the service")


def pytest_configure(config):
    config.addinivalue_line("markers", "trial: slow, so run only with --trials")
    config.addinivalue_line("markers", "slow: run with --trials, and on the servers of --postgres and --cluster")


def pytest_collection_modifyitems(config, items):
    """Trials and tests of a server are left out, rather than skipped, unless they are asked for."""
    absent = {name for name in ("postgres", "cluster", "samba") if not config.getoption(f"--{name}")}

    def is_wanted(item):
        is_slow = item.get_closest_marker("slow") and {"postgres", "cluster"} <= absent
        is_allowed = config.getoption("--trials") or not (is_slow or item.get_closest_marker("trial"))
        return is_allowed and not absent & set(item.fixturenames)

    config.hook.pytest_deselected(items=[item for item in items if not is_wanted(item)])
    items[:] = filter(is_wanted, items)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI nothing may skip."""
    report = yield
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"{report.longrepr[-1]} (nothing may skip in CI)"
    return report


pytest_make_collect_report = pytest_runtest_makereport


@pytest.fixture(scope="session", autouse=True)
def faults_in_results():
    """Looks at every result that a recipe makes in this process, for quantities without a row and misplaced advice."""
    from storage.results import Result
    from storage.vocabulary.quantities import row_of
    from tests.plain_words import operators_text

    faults, build = set(), Result.__init__

    def build_and_check(self, *arguments, **named):
        build(self, *arguments, **named)
        caller = sys._getframe(1)
        caller = caller.f_back if caller.f_globals["__name__"] == "dataclasses" else caller
        if caller.f_globals["__name__"].startswith("labsys.analysis"):
            unknown = (name for name, q in self.quantities.items() if not row_of(name) and q.source != "instrument")
            faults.update(f"Give {name} a row in storage/vocabulary/quantities." for name in unknown)
            faults.update(f"A customer would read {text!r}. Make it advice." for text in operators_text(self))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Result, "__init__", build_and_check)
        yield faults


@pytest.fixture(autouse=True)
def every_result_is_fit_to_report(faults_in_results):
    yield
    faults = sorted(faults_in_results)
    faults_in_results.clear()
    assert not faults, " ".join(faults)


@pytest.fixture(scope="session", autouse=True)
def without_waiting_for_the_disk():
    """No test cuts the power. The service's own processes, which some tests kill, flush as they always do."""

    def relax(connection, *_):
        if isinstance(connection, sqlite3.Connection):
            connection.execute("PRAGMA synchronous=OFF")

    event.listen(Pool, "checkout", relax)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", lambda descriptor: None)
        yield
    event.remove(Pool, "checkout", relax)


def unavailable(reason):
    """For a test whose prerequisite is missing: it is skipped, or fails in CI."""
    pytest.skip(reason)


@pytest.fixture(scope="session")
def reference():
    """The folder of real instrument files. They belong to their authors and are never copied into the project."""
    folder = Path(os.environ.get("LABSYS_REFERENCE_DATA", ROOT.parent / "shared" / "reference")).resolve()
    if not (folder / "manifest.json").is_file():
        unavailable(f"no reference files in {folder}; set LABSYS_REFERENCE_DATA")
    return folder


@pytest.fixture(scope="session")
def field(reference):
    """The folder of cases from the field, beside the reference files: `real/`, `made/` and the wear series."""
    folder = reference.parent / "field"
    if not (folder / "real" / "answers.json").is_file():
        unavailable(f"no field cases in {folder}; set LABSYS_REFERENCE_DATA")
    return folder


@dataclass
class Outcome:
    status: int
    stdout: str
    stderr: str

    @property
    def json(self):
        assert self.status == 0, self.stderr
        return json.loads(self.stdout)


@pytest.fixture
def cli(capsys):
    """Run `labsys` in this process: `cli("inspect", path, "--json").json`."""
    from labsys.cli.app import main

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as exit_:
            main([str(argument) for argument in arguments])
        return Outcome(exit_.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def postgres():
    """A server of the tests' own; see `tests.servers.Postgres`."""
    from tests.servers import Postgres

    with Postgres() as server:
        yield server


@pytest.fixture(scope="session")
def cluster():
    """A dask scheduler with two workers; see `tests.servers.Cluster`."""
    from tests.servers import Cluster

    with Cluster() as started:
        yield started


@pytest.fixture
def samba():
    """An SMB server and its mounted share; see `tests.samba.Samba`."""
    from tests.samba import Samba

    with Samba() as server:
        yield server


@pytest.fixture(scope="session")
def new_bench(request):
    """Makes a `tests.labs.Bench` in a folder, on PostgreSQL with --postgres and on a dask cluster with --cluster."""
    from tests.labs import Bench

    def create(folder):
        url = request.getfixturevalue("postgres").new_database() if request.config.getoption("--postgres") else None
        scheduler = request.getfixturevalue("cluster").address if request.config.getoption("--cluster") else None
        return Bench.create(folder, url, scheduler)

    return create


@pytest.fixture
def bench(new_bench, tmp_path):
    """An empty lab and its share."""
    bench = new_bench(tmp_path)
    with bench.context:
        yield bench
