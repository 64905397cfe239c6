"""A real `labsys serve` with real workers, beside a share that misbehaves and sends no events."""

import os
import shutil
import sys
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil
import pytest

from labsys.pipeline import logs, service
from storage.durable import sha256_of
from tests.labs import friction_log, sine
from tests.processes import counted, free_port, is_idle, service_log, serving, wait_until

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's links, permissions and limits")

OLD_LOG = b"an old line\n" * 500_000


@pytest.fixture(scope="module")
def live(new_bench, tmp_path_factory):
    bench = new_bench(tmp_path_factory.mktemp("live"))
    for line in ('settle = "0.4 s"', 'rescan = "0.3 s"', "events = false"):
        bench.configure("watch", line)
    for line in ("count = 1", "attempts = 2"):
        bench.configure("workers", line)
    bench.context.layout.logs.mkdir()
    (bench.context.layout.logs / "labsys.log").write_bytes(OLD_LOG)
    bench.port = free_port()
    with bench.context, serving(bench, bench.port, _bound_by_permissions()) as bench.process:
        yield bench


def _bound_by_permissions():
    """Root can read any file, unless it gives that right up."""
    is_root = sys.platform == "linux" and os.geteuid() == 0
    return ("setpriv", "--bounding-set=-dac_override,-dac_read_search") if is_root else ()


def health(live):
    return httpx.get(f"http://127.0.0.1:{live.port}/health", timeout=120, trust_env=False)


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


@pytest.mark.slow
def test_slow_and_pausing_writers_end_as_whole_files(live):
    scan, log = live.save("../whole.pro", sine()).read_bytes(), friction_log(300)
    for tenth in range(1, 11):
        live.save("SLOW/scan.pro", scan[: len(scan) * tenth // 10])
        live.save("SLOW/log.txt", log[: len(log) * tenth // 10])
        live.save("SLOW/~$scan.pro", "lock")
        time.sleep(1.5 if tenth == 5 else 0.05)
    wait_until(lambda: len(counted(live, "SLOW")) == 2 and is_idle(live))
    assert counted(live, "SLOW")["SLOW/log.txt"].facts["rows"] == 300
    assert counted(live, "SLOW")["SLOW/scan.pro"].facts["nx"] == 9600 and not live.show("SLOW").unused


@pytest.mark.slow
def test_the_share_may_go_come_back_empty_and_return_with_a_file_renamed(live):
    def share():
        return live.status()["shares"][0]

    live.save("GONE/scan.pro", sine(2))
    wait_until(lambda: counted(live, "GONE"))
    assert health(live).status_code == 200 and health(live).json()["shares"][0]["last_scan"]
    away = live.share.rename(live.share.with_name("away"))
    wait_until(lambda: not share()["online"])
    live.share.mkdir()
    wait_until(lambda: "not mounted" in share()["problem"])
    assert health(live).status_code == 503 and "not mounted" in health(live).json()["problems"][0]
    (away / "GONE/scan.pro").rename(away / "GONE/surface_runin.pro")
    live.share.rmdir()
    away.rename(live.share)
    wait_until(lambda: list(counted(live, "GONE")) == ["GONE/surface_runin.pro"])
    assert health(live).status_code == 200


@pytest.mark.trial
def test_renames_moves_overwrites_copies_and_deletions_count_each_measurement_once(live):
    def settled(sample, *names):
        wait_until(lambda: sorted(counted(live, sample)) == [f"{sample}/{name}" for name in names] and is_idle(live))
        return counted(live, sample)

    names = ("renamed", "moved", "overwritten", "copied", "deleted")
    files = {name: live.save(f"FROM/{name}.pro", sine(10 + number)) for number, name in enumerate(names)}
    before = settled("FROM", *sorted(f"{name}.pro" for name in names))
    files["deleted"].unlink()
    live.save("FROM/overwritten.pro", sine(20))
    shutil.copy(files["copied"], live.share / "FROM/copied (2).pro")
    files["renamed"].rename(live.share / "FROM/surface_final.pro")
    (live.share / "TO").mkdir()
    files["moved"].rename(live.share / "TO/moved.pro")
    settled("TO", "moved.pro")
    after = settled("FROM", "copied.pro", "deleted.pro", "overwritten.pro", "surface_final.pro")
    assert after["FROM/surface_final.pro"].stage == "final"
    assert after["FROM/overwritten.pro"].sha256 == sha256_of(files["overwritten"])
    assert all(live.context.layout.original(each.sha256).exists() for each in before.values())


@on_linux
def test_links_odd_names_and_clutter_hold_up_nothing_and_an_unreadable_file_waits(live):
    odd = ["ODD/new\nline 100% 'q\"\\.pro", f"ODD/{'ž' * 120}.pro"]
    locked = live.save("../locked.pro", sine(30))
    locked.chmod(0)
    for number, name in enumerate(odd):
        live.save(name, sine(31 + number))
    for name in (".hidden.pro", "scan.pro.tmp", "scan.lock"):
        live.save(f"ODD/{name}", live.save("../clutter.pro", sine(33)).read_bytes())
    (live.share / "ODD/loop").symlink_to(live.share)
    (live.share / "ODD/outside.pro").symlink_to(live.save("../outside.pro", sine(34)))
    locked = locked.rename(live.share / "ODD/locked.pro")
    wait_until(lambda: sorted(counted(live, "ODD")) == odd and "denied" in live.reasons().get("ODD/locked.pro", ""))
    assert "link" in live.reasons()["ODD/loop"] and "link" in live.reasons()["ODD/outside.pro"]
    locked.chmod(0o644)
    wait_until(lambda: sorted(counted(live, "ODD")) == ["ODD/locked.pro", *odd])


@pytest.mark.trial
def test_a_log_that_keeps_pausing_and_growing_counts_once_and_whole(live):
    lines = friction_log(400, seed=1).splitlines(keepends=True)
    for missing in (300, 200, 100, 0):
        live.save("GROWS/log.txt", b"".join(lines[: len(lines) - missing]))
        wait_until(lambda: [each.facts["rows"] for each in counted(live, "GROWS").values()] == [400 - missing])  # noqa: B023
    assert not live.show("GROWS").unused


@pytest.mark.trial
def test_a_share_may_be_added_while_it_runs_and_one_that_is_down_holds_up_no_other(live, tmp_path):
    live.save("BOTH/first.pro", sine(40))
    live.save(tmp_path / "second/BOTH/second.pro", sine(41))
    live.set_shares(live.share, tmp_path / "down", tmp_path / "second")
    try:
        wait_until(lambda: len(counted(live, "BOTH")) == 2)
        assert [share["online"] for share in health(live).json()["shares"]] == [True, False, True]
    finally:
        live.set_shares(live.share)
    wait_until(lambda: health(live).status_code == 200)


@pytest.mark.slow
def test_a_worker_that_crashes_is_replaced_and_tried_a_bounded_number_of_times(live, tmp_path):
    live.save("CRASH/bad.txt", f"MISCHIEF crash {tmp_path / 'runs'}")
    live.save("CRASH/good.pro", sine(3))
    assert list(wait_until(lambda: counted(live, "CRASH"))) == ["CRASH/good.pro"]
    assert health(live).json()["jobs"]["failed"] == 1
    assert "crashed" in live.reasons()["CRASH/bad.txt"] and len((tmp_path / "runs").read_text().split()) == 2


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
        process.rlimit(psutil.RLIMIT_FSIZE, before)
        for worker in process.children():
            with suppress(psutil.NoSuchProcess):
                worker.rlimit(psutil.RLIMIT_FSIZE, before)
    assert list(wait_until(lambda: counted(live, "FULL"))) == ["FULL/scan.pro"]


def test_a_full_log_is_set_aside(live):
    wait_until(lambda: "has started" in service_log(live))
    assert (live.context.layout.logs / "labsys.log.1").read_bytes() == OLD_LOG and "old line" not in service_log(live)


def test_a_second_instance_is_refused(live, cli):
    outcome = cli("sync", "--lab", live.lab)
    assert outcome.status == 1 and "Another `labsys serve`" in outcome.stderr


@pytest.mark.trial
def test_backup_and_reanalysis_work_beside_the_service(live, cli, tmp_path):
    live.save("BUSY/scan.pro", sine(5))
    wait_until(lambda: live.status()["files"]["waiting"] or counted(live, "BUSY"))
    assert cli("backup", tmp_path / "backup", "--lab", live.lab).status == 0
    assert cli("restore", tmp_path / "backup", tmp_path / "again").status == 0
    assert cli("verify", "--lab", tmp_path / "again").status == 0
    wait_until(lambda: counted(live, "BUSY"))
    outcome = cli("reanalyse", "BUSY", "--json", "--lab", live.lab).json
    assert outcome == {"samples": 1, "changed": [], "out_of_date": [], "failed": []}


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGTERM")
@pytest.mark.slow
def test_it_stops_cleanly_in_the_middle_of_a_job_having_been_woken_by_an_event(bench, tmp_path):
    bench.configure("watch", 'rescan = "1 h"')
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
    (tmp_path / "runs").unlink()  # A cluster's worker would otherwise go on hanging.


@pytest.mark.slow
def test_sync_waits_for_files_to_settle_but_not_for_one_that_keeps_growing(bench):
    bench.configure("watch", 'settle = "0.5 s"')
    bench.configure("workers", "count = 1")
    with growing(bench.save("A/log.txt", "x")):
        bench.save("A/notes.txt", "not a measurement")
        service.sync(bench.context)
    assert "recognises" in bench.reasons()["A/notes.txt"] and "A/log.txt" in str(bench.status()["attention"])


def test_a_log_that_is_held_open_goes_on_growing_and_costs_no_old_one(bench, monkeypatch):
    def held_open(*_):
        raise PermissionError

    monkeypatch.setattr(logs, "_LARGEST", 100)
    with logs.logging_to(bench.context.layout):
        old = bench.context.layout.logs / "labsys.log.1"
        old.write_text("old")
        monkeypatch.setattr(Path, "replace", held_open)
        for _ in range(20):
            service.log.info("a line of the log")
    assert old.read_text() == "old" and service_log(bench).count("a line") == 20


def test_only_a_few_old_logs_are_kept(bench, monkeypatch):
    monkeypatch.setattr(logs, "_LARGEST", 1000)
    with logs.logging_to(bench.context.layout):
        for _ in range(300):
            service.log.info("a line of the log")
    assert [path.stat().st_size <= 1000 for path in bench.context.layout.logs.iterdir()] == [True] * 6
