"""labsys in processes of its own."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

from storage.errors import UnknownSample
from tests.conftest import ROOT

_PLUGINS = ROOT / "tests" / "plugins"
"""On the path, it adds a reader that misbehaves on request; see `mischief.py` there."""
ENVIRONMENT = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, (ROOT, _PLUGINS)))}


def wait_until(condition, seconds=300):
    """Returns the condition's first true value. The limit only keeps a broken test from hanging."""
    started = time.monotonic()
    while not (value := condition()):
        waited = time.monotonic() - started
        assert waited < seconds, "it never happened"
        time.sleep(min(0.1 + waited / 20, 1))
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def started(*arguments, launcher=()):
    """`labsys` with these arguments, killed at the end of the block if it is still there."""
    command = [*launcher, sys.executable, "-m", "labsys", *map(str, arguments)]
    with subprocess.Popen(command, env=ENVIRONMENT, stdout=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def serving(bench, port=None, launcher=()):
    """`labsys serve`, with its pages if there is a port."""
    web = ("--port", port) if port else ("--no-web",)
    with started("serve", *web, "--lab", bench.lab, launcher=launcher) as process:
        wait_until(lambda: process.poll() is not None or bench.status()["service"]["since"])
        assert process.poll() is None
        yield process


def is_idle(bench):
    status = bench.status()
    return not (status["files"]["waiting"] or status["jobs"]["pending"] or status["jobs"]["running"])


def counted(bench, sample):
    """The sample's measurements by path; none until it is up to date."""
    try:
        shown = bench.show(sample)
    except UnknownSample:
        return {}
    return {each.path: each for each in shown.measurements} if shown.current else {}


def service_log(bench):
    return (bench.context.layout.logs / "labsys.log").read_text(encoding="utf-8")
