"""PostgreSQL and a dask cluster that fail during a run. These need --postgres and --cluster."""

import shutil
from contextlib import closing

import pytest

from benchmarks.kills import differences, progress
from benchmarks.labs import new_lab, write_share
from labsys.pipeline import service
from labsys.pipeline.workers.opening import open_workers
from labsys.pipeline.workers.protocol import Task
from labsys.settings.service import WorkerSettings
from storage.errors import Outage
from storage.layout import Layout
from storage.lease import Lease
from tests.labs import sine
from tests.plugins.mischief import large_outcome
from tests.processes import counted, is_idle, service_log, serving, started, wait_until


@pytest.fixture(scope="module")
def calm(tmp_path_factory):
    """An undisturbed run, with SQLite and local workers."""
    folder = tmp_path_factory.mktemp("calm")
    write_share(folder / "share", samples=2, checkpoints=3)
    with new_lab(folder / "lab", folder / "share") as context:
        service.sync(context)
        yield context


@pytest.fixture
def twin(bench, calm):
    """An empty lab beside the same files."""
    shutil.copytree(calm.shares[0], bench.share, dirs_exist_ok=True)
    return bench


def wait_for_progress(bench, calm, fraction):
    target = fraction * progress(calm)
    wait_until(lambda: progress(bench.context) >= target)


def test_postgresql_may_crash_and_restart_during_a_run(postgres, twin, calm):
    with started("sync", "--lab", twin.lab) as process:
        for fraction in (0.3, 0.6):
            wait_for_progress(twin, calm, fraction)
            outages = service_log(twin).count("is interrupted")
            postgres.stop()
            try:
                wait_until(lambda: service_log(twin).count("is interrupted") > outages)  # noqa: B023
            finally:
                postgres.start()
        assert process.wait() == 0
    assert differences(twin.context, calm) == []


def test_a_dask_worker_may_be_killed_during_a_job(cluster, twin, calm):
    with started("sync", "--lab", twin.lab) as process:
        for fraction in (0.3, 0.6):
            wait_for_progress(twin, calm, fraction)
            cluster.kill_busy_worker()
            cluster.add_worker()
        assert process.wait() == 0
    assert differences(twin.context, calm) == []


def test_a_cluster_that_loses_its_workers_and_then_its_scheduler_shows_and_is_waited_for(cluster, bench, tmp_path):
    for line in ("count = 2", 'memory = "1 GB"'):
        bench.configure("workers", line)
    bench.save("A/slow.txt", f"MISCHIEF hang {tmp_path / 'runs'}")
    bench.save("A/scan.pro", sine())
    with serving(bench):
        wait_until((tmp_path / "runs").exists)
        try:
            for worker in cluster.workers:
                worker.kill()
            wait_until(lambda: "has no workers" in str(bench.status()["problems"]))
            cluster.stop()
            wait_until(lambda: "cannot be reached" in str(bench.status()["problems"]))
        finally:
            cluster.stop()
            (tmp_path / "runs").unlink()
            cluster.start()
        wait_until(lambda: (tmp_path / "runs").unlink(missing_ok=True) or counted(bench, "A"))
        wait_until(lambda: is_idle(bench) and bench.status()["healthy"])
    assert bench.status()["jobs"]["failed"] == 0


def test_an_outcome_may_take_longer_to_fetch_than_the_service_waits_at_a_time(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr("labsys.pipeline.workers.cluster._POLL_SECONDS", 0.01)
    with closing(open_workers(Layout(tmp_path), WorkerSettings(scheduler=cluster.address))) as workers:
        outcome = workers.submit(Task("key", "read", "large", large_outcome, print))
        assert len(outcome.result(timeout=300)) == 100_000_000


def test_a_second_instance_in_another_folder_is_refused_even_after_postgresql_restarts(postgres, bench, cli, tmp_path):
    (tmp_path / "other").mkdir()
    shutil.copy(bench.context.layout.settings, tmp_path / "other")

    def refusal():
        outcome = cli("sync", "--lab", tmp_path / "other")
        assert outcome.status == 1 and postgres.password not in outcome.stderr
        return outcome.stderr

    with serving(bench) as process:
        assert "Another `labsys serve`" in refusal()
        postgres.stop()
        try:
            assert "Check that the server runs" in refusal()
        finally:
            postgres.start()
        wait_until(lambda: bench.status()["healthy"])
        assert "Another `labsys serve`" in refusal() and process.poll() is None


def test_the_lock_of_our_own_broken_connection_is_not_taken_for_another_instance(postgres, bench):
    with Lease(bench.context.layout, bench.context.catalogue) as lease:
        lingering, lease._connection = lease._connection, None
        with pytest.raises(Outage):
            lease.renew()
        lingering.exec_driver_sql("SELECT pg_advisory_unlock_all()")
        lingering.close()
        lease.renew()
        assert bench.status()["service"]["running"]
