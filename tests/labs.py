"""A lab for tests: real storage, planner and daemon, with jobs run in this process so that tests stay quick."""

from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import importers
from importers.measurements import Profile
from labsys.operations.samples import show
from labsys.operations.status import status
from labsys.pipeline.configuration import current_planner
from labsys.pipeline.context import LabContext
from labsys.pipeline.daemon import Daemon
from labsys.pipeline.watcher import scan_shares


class InlineWorkers:
    capacity = 1

    def submit(self, run):
        future = Future()
        try:
            future.set_result(run())
        except Exception as error:
            future.set_exception(error)
        return future


@dataclass
class Bench:
    """`bench.save(...)` puts a file on the share; `bench.sync()` returns the jobs that followed, as (kind, path)."""

    share: Path
    context: LabContext

    @classmethod
    def create(cls, folder):
        (folder / "share").mkdir(exist_ok=True)
        bench = cls(folder / "share", LabContext.create(folder / "lab", [folder / "share"]))
        bench.configure("watch", 'settle = "0 s"')
        return bench

    @property
    def lab(self):
        return self.context.layout.root

    def configure(self, table, line):
        settings = self.context.layout.settings
        text = settings.read_text(encoding="utf-8")
        assert f"\n[{table}]\n" in text
        settings.write_text(text.replace(f"\n[{table}]\n", f"\n[{table}]\n{line}\n"), encoding="utf-8")

    def save(self, path, content):
        target = self.share / path
        target.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str | bytes):
            target.write_bytes(content.encode() if isinstance(content, str) else content)
        else:
            importers.write(content, target)
        return target

    def sync(self):
        jobs = []

        class Recording(Daemon):
            def _start(self, sample_id, task):
                jobs.append((task.kind, task.path))
                super()._start(sample_id, task)

        daemon = Recording(current_planner(self.context), InlineWorkers())
        scan_shares(self.context)
        while daemon.step(0):
            pass
        return jobs

    def show(self, sample):
        return show(self.context, sample)

    def status(self):
        return status(self.context)


def sine(amplitude=1.0):
    """A profile whose Ra is 2/π of its amplitude, in µm: the 0.8 mm filter passes its 50 µm waves whole."""
    return Profile(z=amplitude * np.sin(2 * np.pi * (np.arange(9600) + 0.5) / 100), dx=0.5)


def groove(depth, width=600.0, seed=0):
    """A tilted, slightly rough trace across a parabolic groove whose area is 2/3 of depth times width."""
    x = np.arange(1500) * 2.0
    z = -depth * np.clip(1 - ((x - 1500) / (width / 2)) ** 2, 0, None)
    return Profile(z=z + 0.002 * x + np.random.default_rng(seed).normal(0, 0.02, x.size), dx=2.0)
