"""A real service under strain: kills, floods, bursts, and jobs that hang or want too much memory."""

import time

import pytest

from benchmarks import kills
from labsys.operations.upkeep.verification import verify
from tests.labs import sine
from tests.processes import counted, is_idle, service_log, serving, wait_until

pytestmark = pytest.mark.trial


def test_kills_at_random_moments_lose_nothing_and_change_no_result(tmp_path):
    hit, faults = kills.trial(tmp_path, samples=2, kills=15, checkpoints=3)
    assert faults == []
    assert sum(count for what, count in hit.items() if what.endswith("job")) >= 5


def test_five_thousand_files_at_once_are_each_taken_in_once(bench, tmp_path):
    """Mostly copies, which must be registered and told apart like any file but need no analysis of their own."""
    scans = [bench.save("../scan.pro", sine(number + 1)).read_bytes() for number in range(50)]
    for number in range(5000):
        bench.save(f"../flood/{number // 500}/{number}.pro", scans[number % 50])
    with serving(bench):
        for folder in sorted((tmp_path / "flood").iterdir()):
            folder.rename(bench.share / f"S{folder.name}")
        wait_until(lambda: bench.status()["files"]["ingested"] >= 5000 and is_idle(bench), seconds=1200)
    assert bench.status()["files"] == {"ingested": 5000, "waiting": 0, "refused": 0}
    assert [len(counted(bench, f"S{number}")) for number in range(10)] == [50] * 10
    assert sum(path.is_file() for path in bench.context.layout.originals.rglob("*")) == 50
    assert not verify(bench.context).problems


def test_a_burst_of_files_makes_one_draft(bench):
    bench.configure("watch", 'settle = "4 s"')
    with serving(bench):
        for number in range(12):
            bench.save(f"A/scan{number}.pro", sine(number + 1))
            time.sleep(0.7)
        wait_until(lambda: len(counted(bench, "A")) == 12)
    assert service_log(bench).count("Made the draft of A") == 1


def test_a_job_that_hangs_is_stopped_a_bounded_number_of_times_and_the_service_goes_on(bench, tmp_path):
    bench.configure("workers", 'timeout = "1 s"')
    bench.save("A/bad.txt", f"MISCHIEF hang {tmp_path / 'runs'}")
    with serving(bench):
        wait_until(lambda: bench.status()["jobs"]["failed"] and is_idle(bench))
        assert "took longer" in bench.reasons()["A/bad.txt"]
        assert service_log(bench).count("job for A/bad.txt failed") == 3
        bench.configure("workers", 'timeout = "30 min"')
        wait_until(lambda: "new settings" in service_log(bench))
        bench.save("A/good.pro", sine())
        assert list(wait_until(lambda: counted(bench, "A"))) == ["A/good.pro"]


def test_a_job_that_runs_out_of_memory_harms_none_beside_it(bench, tmp_path):
    for line in ("count = 2", "attempts = 2", 'memory = "50 MB"'):
        bench.configure("workers", line)
    bench.save("A/bad.txt", f"MISCHIEF hoard {tmp_path / 'runs'}")
    bench.save("A/good.pro", sine())
    with serving(bench):
        assert list(wait_until(lambda: counted(bench, "A"))) == ["A/good.pro"]
    assert "more memory" in bench.reasons()["A/bad.txt"] and "good.pro failed" not in service_log(bench)
    assert len((tmp_path / "runs").read_text().split()) == 2


def test_large_files_that_do_not_fit_the_memory_budget_together_take_turns(bench, tmp_path):
    for line in ("count = 2", 'memory = "20 MB"'):
        bench.configure("workers", line)
    markers = [tmp_path / name for name in ("first", "second")]
    for marker in markers:
        bench.save(f"A/{marker.name}.txt", f"MISCHIEF hang {marker}\n" + "x" * 1_000_000)
    with serving(bench):
        for marker, pending in zip(markers, (1, 0), strict=True):
            wait_until(marker.exists)
            assert bench.status()["jobs"] == {"pending": pending, "running": 1, "failed": 0}
            marker.unlink()
        wait_until(lambda: is_idle(bench))
    assert bench.status()["files"]["refused"] == 2
