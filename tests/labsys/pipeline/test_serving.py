"""A real `labsys serve` with real workers, beside a share that misbehaves and sends no events."""

import os
import sys
import threading
import time
from contextlib import contextmanager

import psutil
import pytest

from labsys.pipeline import logs, service
from storage.samples import UnknownSample
from tests.labs import friction_log, sine
from tests.processes import is_idle, serving, wait_until

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits on a running process")


@pytest.fixture(scope="module")
def live(new_bench, tmp_path_factory):
    bench = new_bench(tmp_path_factory.mktemp("live"))
    for line in ('settle = "0.4 s"', 'rescan = "0.3 s"', "events = false"):
        bench.configure("watch", line)
    for line in ("count = 1", "attempts = 2"):
        bench.configure("workers", line)
    with bench.context, serving(bench) as bench.process:
        yield bench


def counted(bench, sample):
    try:
        shown = bench.show(sample)
    except UnknownSample:
        return None
    return {each.path: each for each in shown.measurements} if shown.current else None


def reason(bench, path):
    return next((item["reason"] for item in bench.status()["attention"] if item["path"] == path), "")


@contextmanager
def growing(file):
    def append():
        while not stop.wait(0.01):
            with file.open("ab") as stream:
                stream.write(b"x")

    stop = threading.Event()
    writer = threading.Thread(target=append)
    writer.start()
    try:
        yield
    finally:
        stop.set()
        writer.join()


def test_slow_and_pausing_writers_end_as_whole_files(live):
    scan, log = live.save("../whole.pro", sine()).read_bytes(), friction_log(300)
    for tenth in range(1, 11):
        live.save("SLOW/scan.pro", scan[: len(scan) * tenth // 10])
        live.save("SLOW/log.txt", log[: len(log) * tenth // 10])
        live.save("SLOW/~$scan.pro", "lock")
        time.sleep(1.5 if tenth == 5 else 0.05)
    wait_until(lambda: len(counted(live, "SLOW") or ()) == 2 and is_idle(live))
    assert counted(live, "SLOW")["SLOW/log.txt"].facts["rows"] == 300
    assert counted(live, "SLOW")["SLOW/scan.pro"].facts["nx"] == 9600 and not live.show("SLOW").unused


def test_the_share_may_go_come_back_empty_and_return_with_a_file_renamed(live):
    def share():
        return live.status()["shares"][0]

    live.save("GONE/scan.pro", sine(2))
    wait_until(lambda: counted(live, "GONE"))
    assert live.status()["healthy"]
    away = live.share.rename(live.share.with_name("away"))
    wait_until(lambda: not share()["online"])
    live.share.mkdir()
    wait_until(lambda: "not mounted" in share()["problem"])
    assert not live.status()["healthy"]
    (away / "GONE/scan.pro").rename(away / "GONE/surface_runin.pro")
    live.share.rmdir()
    away.rename(live.share)
    wait_until(lambda: list(counted(live, "GONE") or ()) == ["GONE/surface_runin.pro"])
    assert live.status()["healthy"]


def test_a_worker_that_crashes_is_replaced_and_tried_a_bounded_number_of_times(live, tmp_path):
    live.save("CRASH/bad.txt", f"MISCHIEF crash {tmp_path / 'runs'}")
    live.save("CRASH/good.pro", sine(3))
    assert list(wait_until(lambda: counted(live, "CRASH"))) == ["CRASH/good.pro"]
    assert "crashed" in reason(live, "CRASH/bad.txt") and len((tmp_path / "runs").read_text().split()) == 2


@on_linux
def test_a_disk_that_takes_no_more_refuses_no_file_for_good(live):
    process = psutil.Process(live.process.pid)
    before = process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, (1000, before[1]))  # Now even the catalogue cannot be written.
    try:
        live.save("FULL/scan.pro", sine(4))
        time.sleep(2)
        assert not counted(live, "FULL") and live.process.poll() is None
    finally:
        for each in (process, *process.children()):
            each.rlimit(psutil.RLIMIT_FSIZE, before)
    assert list(wait_until(lambda: counted(live, "FULL"))) == ["FULL/scan.pro"]


def test_a_second_instance_is_refused(live, cli):
    outcome = cli("sync", "--lab", live.lab)
    assert outcome.status == 1 and "Another `labsys serve`" in outcome.stderr


def test_backup_and_reanalysis_work_beside_the_service(live, cli, tmp_path):
    live.save("BUSY/scan.pro", sine(5))
    wait_until(lambda: live.status()["files"]["waiting"] or counted(live, "BUSY"))
    assert cli("backup", tmp_path / "backup", "--lab", live.lab).status == 0
    assert cli("restore", tmp_path / "backup", tmp_path / "again").status == 0
    assert cli("verify", "--lab", tmp_path / "again").status == 0
    wait_until(lambda: counted(live, "BUSY"))
    assert cli("reanalyse", "BUSY", "--json", "--lab", live.lab).json == {"samples": 1, "changed": [], "failed": []}


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGTERM")
def test_it_stops_cleanly_in_the_middle_of_a_job_having_been_woken_by_an_event(bench, tmp_path):
    bench.configure("watch", 'rescan = "1 h"')
    bench.configure("workers", 'timeout = "20 s"')
    with serving(bench) as process:
        wait_until(lambda: bench.status()["shares"][0]["last_scan"])
        bench.save("A/bad.txt", f"MISCHIEF hang {tmp_path / 'runs'}")
        wait_until((tmp_path / "runs").exists)
        assert bench.status()["jobs"]["running"] == 1
        workers = psutil.Process(process.pid).children()
        process.terminate()
        assert process.wait() == 0
    assert not any(worker.is_running() for worker in workers) and not bench.context.layout.staging.exists()
    assert bench.status()["jobs"] == {"pending": 1, "running": 0, "failed": 0}


def test_sync_waits_for_files_to_settle_but_not_for_one_that_keeps_growing(bench):
    bench.configure("watch", 'settle = "0.5 s"')
    bench.configure("workers", "count = 1")
    with growing(bench.save("A/log.txt", "x")):
        bench.save("A/notes.txt", "not a measurement")
        service.sync(bench.context)
    assert "recognises" in reason(bench, "A/notes.txt") and "A/log.txt" in str(bench.status()["attention"])


def test_the_log_rotates(bench, monkeypatch):
    monkeypatch.setattr(logs, "_LARGEST", 1000)
    with logs.logging_to(bench.context.layout):
        for _ in range(300):
            service.log.info("a line of the log")
    assert [path.stat().st_size <= 1000 for path in bench.context.layout.logs.iterdir()] == [True] * 6
