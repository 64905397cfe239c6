"""A lab for tests: real storage, planner and daemon, with jobs run in this process so that tests stay quick."""

import json
import re
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import importers
from importers.measurements import Profile
from labsys.operations.samples import show
from labsys.operations.status import status
from labsys.pipeline.configuration import current_planner
from labsys.pipeline.intake.watcher import scan_shares
from labsys.pipeline.outbox import deliver_drafts
from labsys.pipeline.scheduling.daemon import Daemon
from labsys.pipeline.workers.opening import open_workers
from labsys.simulate.friction import csm_log
from labsys.workspace.context import LabContext
from reports import RenderedReport


class BenchWorkers:
    """Runs each job at once in this process, or else on the cluster that labsys.toml names."""

    def __init__(self, bench):
        self.bench, self.jobs = bench, []
        self.capacity, self.ahead, self.memory = 1, 0, 2**40
        settings = bench.context.settings.workers
        self._cluster = open_workers(bench.context.layout, settings) if settings.scheduler else None

    def submit(self, task):
        self.jobs.append((task.kind, task.path))
        future = Future()
        try:
            self.bench.before_job(task)
            if task.kind == "draft" and not self.bench.typeset:
                future.set_result(RenderedReport(f"%PDF {task.key} %%EOF".encode(), task.key))
            else:
                future.set_result(self._run(task))
        except Exception as error:
            future.set_exception(error)
        return future

    def _run(self, task):
        return self._cluster.submit(task).result() if self._cluster else task.run(self.bench.context.layout)

    def expect_work(self):
        pass

    def close(self):
        if self._cluster:
            self._cluster.close()


@dataclass
class Bench:
    """`bench.save(...)` puts a file on the share; `bench.sync()` returns the jobs that followed, as (kind, path)."""

    share: Path
    context: LabContext
    typeset: bool = True
    """False writes placeholders for the drafts, which saves most of a second each."""
    before_job: Callable = lambda task: None
    """What it raises is the job's failure."""

    @classmethod
    def create(cls, folder, catalogue_url=None, scheduler=None):
        (folder / "share").mkdir(exist_ok=True)
        bench = cls(folder / "share", LabContext.create(folder / "lab", [folder / "share"], catalogue_url))
        bench.configure("watch", 'settle = "0 s"')
        if scheduler:
            bench.configure("workers", f'scheduler = "{scheduler}"')
        return bench

    @property
    def lab(self):
        return self.context.layout.root

    def configure(self, table, line):
        """Add a line to a table of labsys.toml, in the place of an earlier one for the same key."""
        settings = self.context.layout.settings
        head, title, rest = settings.read_text(encoding="utf-8").partition(f"\n[{table}]\n")
        assert title
        body, bracket, tail = rest.partition("\n[")
        body = re.sub(rf"(?m)^{re.escape(line.partition('=')[0])}=.*", "", body)
        settings.write_text(f"{head}{title}{line}\n{body}{bracket}{tail}", encoding="utf-8")

    def save(self, path, content):
        target = self.share / path
        target.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str | bytes):
            target.write_bytes(content.encode() if isinstance(content, str) else content)
        else:
            importers.write(content, target)
        return target

    def set_shares(self, *shares):
        settings = self.context.layout.settings
        line = f"shares = {json.dumps([str(share) for share in shares])}"
        text = re.sub(r"(?m)^shares = .*", lambda _: line, settings.read_text(encoding="utf-8"))
        settings.write_text(text, encoding="utf-8")

    def sync(self):
        """One scan, then every job that can be done."""
        planner = current_planner(self.context)
        scan_shares(self.context)
        with closing(BenchWorkers(self)) as workers:
            daemon = Daemon(planner, workers)
            while daemon.step(0):
                pass
        deliver_drafts(self.context)
        return workers.jobs

    def show(self, sample):
        return show(self.context, sample)

    def status(self):
        return status(self.context)

    def reasons(self):
        """What needs attention, by path."""
        return {item["path"]: item["reason"] for item in self.status()["attention"]}


def sine(amplitude=1.0):
    """A profile whose Ra is 2/π of its amplitude, in µm: the 0.8 mm filter passes its 50 µm waves whole."""
    return Profile(z=amplitude * np.sin(2 * np.pi * (np.arange(9600) + 0.5) / 100), dx=0.5)


def friction_log(rows, seed=0):
    """A CSM tribometer's export, with a steady friction of 0.2."""
    mu = np.random.default_rng(seed).normal(0.2, 0.005, rows)
    return csm_log(name="Test", time=np.arange(rows) * 1.0, mu=mu, load=5.0, speed=0.3, track_radius=15_000.0)


def groove(depth, width=600.0, seed=0):
    """A tilted, slightly rough trace across a parabolic groove whose area is 2/3 of depth times width."""
    x = np.arange(1500) * 2.0
    z = -depth * np.clip(1 - ((x - 1500) / (width / 2)) ** 2, 0, None)
    return Profile(z=z + 0.002 * x + np.random.default_rng(seed).normal(0, 0.02, x.size), dx=2.0)
