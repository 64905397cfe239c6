"""Shares and files as Windows, SMB and wrong clocks leave them."""

import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import importers
from importers.measurements import Profile, Surface
from labsys.operations.status import health
from labsys.operations.upkeep.backup import back_up
from labsys.pipeline.intake import shares, watcher
from storage.durable import open_sharing
from storage.lease import Lease
from storage.originals import storable_time
from tests.labs import friction_log, sine
from tests.processes import ENVIRONMENT, wait_until


def test_a_file_dated_2300_is_taken_in_like_any_other(bench):
    os.utime(bench.save("A/surface.pro", sine()), (0, 10_413_792_000))
    bench.save("B/surface.pro", sine(2))
    synced = subprocess.run([sys.executable, "-m", "labsys", "sync", "--lab", bench.lab], env=ENVIRONMENT)
    assert (synced.returncode, bench.status()["files"]["ingested"]) == (0, 2)


def test_times_beyond_a_column_stay_apart_and_in_order():
    year_1601, year_2300 = -11_644_473_600 * 10**9, 10_413_792_000 * 10**9
    stored = [storable_time(ns) for ns in (year_1601, 0, 1_800_000_000 * 10**9, year_2300, year_2300 + 1)]
    assert stored == sorted(set(stored)) and max(map(abs, stored)) < 2**63


def test_scans_that_keep_failing_make_the_lab_unhealthy_until_one_succeeds(bench, monkeypatch):
    def broken(*_, **__):
        raise OverflowError

    stop = threading.Event()
    monkeypatch.setattr(watcher, "_PAUSE_AFTER_FAULT", 0.01)
    monkeypatch.setattr("labsys.pipeline.intake.archiving.note_changes", broken)
    thread = threading.Thread(target=watcher.watch, args=(bench.context, bench.share, stop))
    with Lease(bench.context.layout, bench.context.catalogue):
        thread.start()
        try:
            assert "keep failing" in wait_until(lambda: health(bench.context)["problems"])[0]
            monkeypatch.undo()
            wait_until(lambda: health(bench.context)["healthy"])
        finally:
            stop.set()
            thread.join()


def test_a_share_that_refuses_the_logon_stops_neither_the_others_nor_a_backup(bench, monkeypatch, tmp_path):
    def refusing(real):
        def call(path, *arguments, **options):
            if path.name == "refused":
                raise OSError(22, "The user name or password is incorrect")
            return real(path, *arguments, **options)

        return call

    bench.set_shares(tmp_path / "refused", bench.share)
    bench.save("A/surface.pro", sine())
    for name in ("resolve", "stat"):
        monkeypatch.setattr(Path, name, refusing(getattr(Path, name)))
    shares._real.cache_clear()
    bench.sync()
    assert [share["online"] for share in bench.status()["shares"]] == [False, True]
    assert bench.show("A").current and not back_up(bench.context, tmp_path / "backup").problems


def test_an_instrument_can_rename_and_delete_a_file_that_is_being_copied(tmp_path):
    (tmp_path / "scän.pro").write_bytes(b"whole")
    program = "import os, sys; os.rename(sys.argv[1], sys.argv[2]); os.remove(sys.argv[2])"
    with open_sharing(tmp_path / "scän.pro") as reader:
        assert subprocess.run([sys.executable, "-c", program, tmp_path / "scän.pro", tmp_path / "b"]).returncode == 0
        assert reader.read() == b"whole"


@pytest.mark.parametrize("name", ["scan.pro", "scan.sur", "log.txt"])
def test_a_file_of_full_length_that_is_half_written_is_not_taken_as_sound(bench, name):
    z = np.random.default_rng(0).normal(size=(100, 100))
    content = {"scan.pro": Profile(z=z.ravel(), dx=1), "scan.sur": Surface(z=z, dx=1, dy=1)}.get(name)
    file = bench.save(f"A/{name}", content or friction_log(600))
    whole = file.read_bytes()
    assert not importers.read(file).findings
    file.write_bytes(whole[: len(whole) // 2].ljust(len(whole), b"\0"))
    bench.sync()
    doubts = [item["reason"] for item in bench.status()["attention"] if item["path"] == f"A/{name}"]
    assert any("zero" in reason for reason in doubts), doubts
    file.write_bytes(whole)
    bench.sync()
    assert not bench.status()["attention"]
