"""Real worker processes, and jobs that crash, hang or take all the memory."""

import pickle
from functools import partial

import pytest

from labsys.pipeline.workers import process
from labsys.pipeline.workers.process import Limits, WorkerLost, WorkerProcess, unpack

AMPLE = Limits(seconds=600, memory=2**40)


def run(worker, expression, limits=AMPLE):
    return unpack(worker.run(pickle.dumps(partial(eval, expression, {})), limits))


@pytest.fixture
def worker(tmp_path):
    worker = WorkerProcess(tmp_path)
    yield worker
    worker.kill()


def test_a_worker_outlives_a_job_that_prints_or_raises(worker):
    with pytest.raises(ZeroDivisionError) as raised:
        run(worker, "print('noise', flush=True) or 1 / 0")
    assert "Traceback" in raised.value.__notes__[0] and worker.is_fit


@pytest.mark.parametrize(
    ("expression", "limits", "cause"),
    [
        ("__import__('os')._exit(3)", AMPLE, "crashed, with exit status 3"),
        ("__import__('time').sleep(3600)", Limits(0.5, 2**40), "took longer"),
        ("(b'x' * 300_000_000, __import__('time').sleep(3600))", Limits(600, 10**7), "more memory"),
    ],
)
def test_a_job_that_crashes_hangs_or_hoards_ends_its_worker(worker, monkeypatch, expression, limits, cause):
    monkeypatch.setattr(process, "_IDLE_MEMORY", 250_000_000)
    with pytest.raises(WorkerLost, match=cause):
        run(worker, expression, limits)
    assert not worker.is_fit
