"""Jobs that fail, and what must go on regardless."""

import errno
from concurrent.futures import Future
from types import SimpleNamespace

import pytest

import importers
from labsys.pipeline import configuration
from labsys.pipeline.planning import planner, tasks
from labsys.pipeline.scheduling import daemon
from labsys.pipeline.scheduling.admission import Admission
from labsys.pipeline.scheduling.jobs import Assignment, recover
from labsys.pipeline.workers.process import WorkerLost
from storage.errors import UnknownSample
from tests.labs import BenchWorkers, groove, sine


def failing(error, kind, path=None):
    def before_job(task):
        if task.kind == kind and path in (None, task.path):
            raise error

    return before_job


def test_a_fault_in_planning_one_sample_stops_no_other_and_passes_with_its_cause(bench, monkeypatch):
    def gather(context, session, sample_id, failures, real=planner.gather_inputs):
        inputs = real(context, session, sample_id, failures)
        return 1 / 0 if inputs.files[0].path.startswith("A") else inputs

    for number, sample in enumerate("AB", start=1):
        bench.save(f"{sample}/scan.pro", sine(number))
    with monkeypatch.context() as patch:
        patch.setattr(planner, "gather_inputs", gather)
        bench.sync()
        assert bench.sync() == []
    assert bench.show("B").current and "ZeroDivisionError" in bench.reasons()["A"]
    assert (
        bench.status()["jobs"] == {"pending": 0, "running": 0, "failed": 1} and not bench.status()["files"]["waiting"]
    )
    bench.save("A/more.pro", sine(3))
    bench.sync()
    assert len(bench.show("A").measurements) == 2 and not bench.reasons()


@pytest.mark.parametrize("kind", ["sample", "summary"])
def test_a_sample_that_fails_shows_its_cause_and_none_of_its_old_numbers(bench, kind):
    bench.save("A/one.pro", sine(1))
    bench.sync()
    bench.save("A/two.pro", sine(2))
    bench.before_job = failing(ValueError("unforeseen"), kind)
    assert bench.sync().count((kind, "A")) == 1
    with pytest.raises(UnknownSample, match=r"files are stored.*unforeseen"):
        bench.show("A")
    assert bench.status()["files"] == {"ingested": 2, "waiting": 0, "refused": 0}
    assert not bench.context.layout.draft("A", "pdf").exists()


def test_a_crashing_job_is_tried_a_bounded_number_of_times(bench):
    bench.save("A/bad.pro", sine(1))
    bench.save("A/good.pro", sine(2))
    bench.before_job = failing(WorkerLost("its worker crashed"), "read", "A/bad.pro")
    assert bench.sync().count(("read", "A/bad.pro")) == 3 and bench.sync() == []
    assert [each.path for each in bench.show("A").measurements] == ["A/good.pro"]
    assert "crashed" in bench.reasons()["A/bad.pro"]


@pytest.mark.parametrize("kind", ["read", "texture", "draft"])
def test_a_full_disk_puts_jobs_off_however_long_it_lasts(bench, kind):
    bench.save("A/scan.pro", sine())
    bench.before_job = failing(OSError(errno.ENOSPC, "No space left on device"), kind)
    for _ in range(5):
        bench.sync()
    assert bench.status()["jobs"] == {"pending": 1, "running": 0, "failed": 0}
    assert ["No space" in reason for reason in bench.reasons().values()] == [True]
    bench.before_job = lambda task: None
    bench.sync()
    assert bench.show("A").current and not bench.reasons()


def test_a_lack_of_memory_is_not_remembered_as_a_fault_of_the_file(bench, monkeypatch):
    def exhausted(reading):
        raise MemoryError

    bench.save("A/scan.pro", sine())
    bench.sync()
    monkeypatch.setattr(importers.contract, "check", exhausted)
    with pytest.raises(MemoryError):
        tasks.work.read_original(bench.show("A").measurements[0].sha256, importers.ReadOptions(), bench.context.layout)


def test_a_damaged_hdf5_file_gives_no_number(bench):
    bench.save("A/scan.pro", sine())
    bench.sync()
    (stored,) = bench.context.layout.measurements.rglob("*.h5")
    stored.write_bytes(stored.read_bytes()[:-1] + b"?")
    bench.configure("protocol", 'standard = "iso4287"')
    bench.sync()
    assert "labsys verify" in bench.reasons()["A/scan.pro"] and not bench.show("A").current


def test_a_draft_held_open_is_replaced_once_it_is_closed(bench, monkeypatch):
    def held_open(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    bench.save("A/scan.pro", sine())
    with monkeypatch.context() as patch:
        patch.setattr(tasks, "write_bytes", held_open)
        bench.sync()
    assert "close it" in bench.reasons()["A"] and bench.show("A").value("Ra")
    assert bench.sync() == [("draft", "A")] and not bench.reasons()


def test_an_unreachable_outbox_holds_up_nothing_and_catches_up(bench, tmp_path):
    (tmp_path / "net").write_text("in the way")
    bench.configure("reports", f"outbox = '{tmp_path / 'net' / 'out'}'")
    scan = bench.save("A/scan.pro", sine())
    bench.sync()
    assert bench.show("A").current and list(bench.reasons()) == [str(tmp_path / "net" / "out")]
    (tmp_path / "net").unlink()
    assert bench.sync() == [] and not bench.reasons()
    assert sorted(path.name for path in (tmp_path / "net/out/drafts").iterdir()) == ["A.html", "A.pdf"]
    scan.parent.rename(bench.share / "B")
    bench.sync()
    assert sorted(path.name for path in (tmp_path / "net/out/drafts").iterdir()) == ["B.html", "B.pdf"]


@pytest.mark.parametrize("name", ["labsys.toml", "materials.toml"])
def test_a_mistake_in_the_settings_keeps_the_last_good_ones_and_shows(bench, cli, monkeypatch, name):
    monkeypatch.setattr(configuration, "_SAVING_SECONDS", 0)
    good = configuration.current_planner(bench.context)
    file = bench.lab / name
    before = file.read_bytes() if file.exists() else b""
    file.write_bytes(before + b"\nnot toml")
    assert configuration.refreshed(good) is good and bench.context.settings.watch.settle == 0
    (item,) = cli("status", "--json", "--lab", bench.lab).json["attention"]
    assert name in item["reason"] and "last good" in item["reason"]
    file.write_bytes(before)
    assert configuration.refreshed(good) is not good and not bench.reasons()


def test_a_job_that_always_dies_with_the_service_is_given_up_and_no_job_seems_to_run(bench):
    class Dying(BenchWorkers):
        def submit(self, task):
            return Future()

    bench.save("A/scan.pro", sine())
    bench.before_job = failing(OSError("not yet"), "read")
    bench.sync()
    for _ in range(2):
        assert bench.status()["jobs"] == {"pending": 1, "running": 0, "failed": 0}
        running = daemon.Daemon(configuration.current_planner(bench.context), workers := Dying(bench))
        running._admission._started -= 60
        running.step(0)
        workers.close()
        with bench.context.catalogue.writing() as session:
            recover(session, attempts=1, after_crash=True)
    assert bench.sync() == [] and "the service died 2 times" in bench.reasons()["A/scan.pro"]


def test_replicates_that_arrive_together_are_each_reported_once(bench):
    for number in range(4):
        bench.save(f"R{number}/sample.toml", 'series = "S"\n[counterbody]\nshape = "flat"\ndiameter = "0.6 mm"')
        for step in (1, 2, 3):
            bench.save(f"R{number}/track_{step}km.pro", groove(3 * step + number / 10, seed=number))
    jobs = bench.sync()
    assert [sum(kind == wanted for kind, _ in jobs) for wanted in ("summary", "draft")] == [4, 4]
    assert [bench.show(f"R{number}").parts["series"].value("specimens") for number in range(4)] == [4] * 4


def test_large_jobs_are_admitted_by_the_memory_budget_in_their_turn():
    huge, large, small = (Assignment(SimpleNamespace(memory=memory), {1}) for memory in (500, 60, 30))
    admission = Admission(attempts=3)
    for job in (large, huge, small):
        admission.add(job)
    assert admission.peek([small], capacity=4, memory=100) is large
    assert admission.peek([small, small], capacity=4, memory=100) is None
    admission.remove(large)
    assert admission.peek([small], capacity=4, memory=100) is None
    assert admission.peek([], capacity=4, memory=100) is huge


@pytest.mark.parametrize(
    ("memory", "interruptions", "handed_out"),
    [(2**10, 0, 5), (2**30, 0, 2), (2**10, 1, 2)],
    ids=["quick", "large", "suspect"],
)
def test_only_quick_jobs_with_a_clean_record_wait_with_the_workers(memory, interruptions, handed_out):
    admission, running = Admission(attempts=3), []
    for _ in range(9):
        admission.add(Assignment(SimpleNamespace(memory=memory), {1}, interruptions=interruptions))
    while job := admission.peek(running, capacity=2, memory=2**40, ahead=3):
        admission.remove(job)
        running.append(job)
    assert len(running) == handed_out
