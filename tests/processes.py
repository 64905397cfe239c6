"""labsys in processes of its own."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager

from tests.conftest import ROOT

PLUGINS = ROOT / "tests" / "plugins"
"""On the path, it adds a reader that misbehaves on request; see `mischief.py` there."""


def wait_until(condition, seconds=120):
    """Returns the condition's first true value. The limit only keeps a broken test from hanging."""
    give_up = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < give_up, "it never happened"
        time.sleep(0.1)
    return value


@contextmanager
def started(*arguments):
    """`labsys` with these arguments, killed at the end of the block if it is still there."""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, (ROOT, PLUGINS)))}
    command = [sys.executable, "-m", "labsys", *map(str, arguments)]
    with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def serving(bench):
    with started("serve", "--no-web", "--lab", bench.lab) as process:
        wait_until(lambda: process.poll() is not None or bench.status()["service"]["running"])
        assert process.poll() is None
        yield process


def is_idle(bench):
    status = bench.status()
    return not (status["files"]["waiting"] or status["jobs"]["pending"] or status["jobs"]["running"])
