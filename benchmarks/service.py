"""The service's speed and memory, on simulated files: `python -m benchmarks.service [PART]...`."""

import argparse
import io
import json
import math
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import numpy as np
import psutil
from sqlmodel import func, insert, select

import importers
from benchmarks.harness import LABSYS, ROOT, SURFALIZE, Run, comparison_python, run_process
from benchmarks.labs import new_lab, set_pace, write_share
from benchmarks.texture import EDGE, PARAMETERS, SURFALIZE_SCRIPT, write_scan
from importers.measurements import Profile
from labsys.operations.status import health, status
from labsys.pipeline.intake.scanning import list_share
from labsys.pipeline.intake.watcher import scan_shares
from labsys.simulate.wear_test import SimulatedTest, write_wear_test
from labsys.workspace.context import LabContext
from storage.samples import count_outdated
from storage.tables.analyses import StoredReading
from storage.tables.columns import now
from storage.tables.files import ShareFile
from storage.tables.samples import Sample

SETTLE = 5.0
THROUGHPUT_SAMPLES = 12
FIRST_RELEASE, RELEASE_SAMPLES = "3020f09", 10
PACKAGES = ("labsys", "importers", "reports", "storage")
IDLE_FILES = 100_000
MEMORY_FILES, MEMORY_SAMPLES = 10_000, 50
FLAT = 1.1
"""The most by which the last quarter's peak may exceed the second quarter's."""


def latency(folder: Path, scale: float) -> bool:
    edge = round(EDGE * scale**0.5)
    scan = write_scan(folder, edge)
    theirs = run_process([comparison_python(SURFALIZE), "-c", SURFALIZE_SCRIPT, scan, PARAMETERS]).seconds
    (folder / "share" / "BIG").mkdir(parents=True)
    with new_lab(folder / "lab", folder / "share", settle=SETTLE) as lab, _serving(lab):
        _wait_until(lambda: health(lab)["shares"][0]["last_scan"])
        scan.rename(folder / "share" / "BIG" / "surface.sur")
        settled = time.perf_counter() + SETTLE
        _wait_until(lab.layout.draft("BIG", "html").exists)
        ours = time.perf_counter() - settled
    print(f"{edge} × {edge} points, from settling on the share to the finished draft: {ours:.1f} s")
    print(f"{SURFALIZE}, the parameters alone: {theirs:.1f} s. Ratio: {ours / theirs:.2f}")
    return _verdict("at most half of surfalize's time", ours <= theirs / 2)


def throughput(folder: Path, scale: float) -> bool:
    write_share(folder / "share", math.ceil(THROUGHPUT_SAMPLES * scale))
    print("| Workers | Files | Drafts | `labsys sync`, s | Files per s |\n|---|---|---|---|---|")
    for workers in (1, 2):
        with new_lab(folder / f"lab-{workers}", folder / "share", workers) as lab:
            seconds, state = run_process([*LABSYS, "sync", "--lab", lab.layout.root]).seconds, status(lab)
        files = state["files"]["ingested"]
        if any(state["jobs"].values()) or state["files"]["refused"]:
            raise SystemExit(f"The run did not finish: {state}")
        print(f"| {workers} | {files} | {state['samples']} | {seconds:.1f} | {files / seconds:.1f} |")
    return True


def release(folder: Path, scale: float) -> bool:
    """Ten full wear tests, beside the first release. The CPU time includes the workers'."""
    for number in range(math.ceil(RELEASE_SAMPLES * scale)):
        test = SimulatedTest(series=f"Simulated series {number // 5}", seed=number)
        write_wear_test(folder / "share" / f"S-{number}", test)
    archive = subprocess.run(
        ["git", "archive", "--format=zip", FIRST_RELEASE], cwd=ROOT, capture_output=True, check=True
    )
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder / "release")
    print("| Version | Drafts | `labsys sync`, s | CPU, s |\n|---|---|---|---|")
    old, new = (_first_sync(folder, *each) for each in ((FIRST_RELEASE, folder / "release"), ("this", ROOT)))
    ratios = old.seconds / new.seconds, old.cpu_seconds / new.cpu_seconds
    print("| Times as fast | | {:.2f} | {:.2f} |".format(*ratios))
    return _verdict("at least twice as fast", min(ratios) >= 2)


def _first_sync(folder: Path, name: str, source: Path) -> Run:
    python, environment, lab = (sys.executable, "-P", "-m"), {"PYTHONPATH": str(source)}, folder / f"lab-{name}"
    run_process([*python, "compileall", "-q", *(source / package for package in PACKAGES)])
    run_process([*python, "labsys", "init", lab, "--share", folder / "share"], env=environment)
    set_pace(lab / "labsys.toml")
    run = run_process([*python, "labsys", "sync", "--json", "--lab", lab], env=environment)
    state, drafts = json.loads(run.stdout), len(list(lab.glob("reports/drafts/*.pdf")))
    if any(state["jobs"].values()) or state["files"]["refused"] or drafts != state["samples"]:
        raise SystemExit(f"The run did not finish: {state}")
    print(f"| {name} | {drafts} | {run.seconds:.1f} | {run.cpu_seconds:.1f} |", flush=True)
    return run


def rescan(folder: Path, scale: float) -> bool:
    """The files' rows are written directly, since only their being known matters here."""
    share, count = folder / "share", round(IDLE_FILES * scale)
    share.mkdir()
    with new_lab(folder / "lab", share) as lab:
        scan_shares(lab)
        for number in range(count):
            path = share / f"S-{number // 50}" / f"track_{number % 50}00m_90deg.pro"
            path.parent.mkdir(exist_ok=True)
            path.touch()
        _register_as_ingested(lab, share)
        first = _seconds(lambda: scan_shares(lab))
        pairs = [(_seconds(lambda: _bare_walk(str(share))), _seconds(lambda: scan_shares(lab))) for _ in range(5)]
        asked = {f"Asking for {ask.__name__}": _fastest(partial(ask, lab)) for ask in (health, status)}
    bare, idle = map(min, zip(*pairs, strict=True))
    print(f"| {count:,} files, and as many samples | Time, s | Against the walk |\n|---|---|---|")
    timed = {"A bare scandir-and-stat walk": bare, "An idle rescan": idle, "A rescan after a change": first, **asked}
    for what, seconds in timed.items():
        print(f"| {what} | {seconds:.3f} | {seconds / bare:.2f} |")
    return _verdict("an idle rescan in at most three times the bare walk", idle <= 3 * bare)


def memory(folder: Path, scale: float) -> bool:
    rng, count = np.random.default_rng(0), round(MEMORY_FILES * scale)
    for number in range(count):
        path = folder / "share" / f"S-{number % MEMORY_SAMPLES}" / f"surface_{number}.pro"
        path.parent.mkdir(parents=True, exist_ok=True)
        importers.write(Profile(z=rng.normal(size=200), dx=1.0), path)
    peaks = np.zeros((4, 2))
    with new_lab(folder / "lab", folder / "share") as lab, _serving(lab) as process:
        started = time.perf_counter()
        while (read := _files_read(lab)) < count or _samples_left(lab):
            if process.status() == psutil.STATUS_ZOMBIE or health(lab)["jobs"]["failed"]:
                raise SystemExit(f"The service failed: {status(lab)}")
            with suppress(psutil.NoSuchProcess):
                workers = max((child.memory_info().rss for child in process.children()), default=0)
                quarter = min(4 * read // count, 3)
                peaks[quarter] = np.maximum(peaks[quarter], np.array([process.memory_info().rss, workers]) / 2**20)
            time.sleep(1)
        seconds, state = time.perf_counter() - started, status(lab)
    print(f"{state['files']['ingested']:,} small profiles and {state['samples']} drafts in {seconds:.0f} s\n")
    print("| Files so far | Service, peak MiB | Largest worker, peak MiB |\n|---|---|---|")
    for quarter, (own, worker) in enumerate(peaks, start=1):
        print(f"| {quarter * count // 4:,} | {own:.0f} | {worker:.0f} |")
    return _verdict("flat memory", bool(np.all(peaks[3] <= FLAT * peaks[1])))


def _register_as_ingested(lab: LabContext, share: Path) -> None:
    common = {"share_id": 1, "sha256": "", "state": "ingested", "first_seen": now(), "known_since": now()}
    files = [
        {**common, "path": path, "size": size, "mtime_ns": mtime_ns, "ctime_ns": ctime_ns}
        for path, (size, mtime_ns, ctime_ns) in list_share(share).files.items()
    ]
    analysed = {"current": True, "record_key": "0" * 64, "received_at": now(), "changed_at": now()}
    with lab.catalogue.writing() as session:
        session.connection().execute(insert(ShareFile), files)
        session.connection().execute(insert(Sample), [{**analysed, "name": f"S-{n}"} for n in range(len(files))])


def _bare_walk(folder: str) -> None:
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.is_dir():
                _bare_walk(entry.path)
            else:
                entry.stat()


def _files_read(lab: LabContext) -> int:
    with lab.catalogue.reading() as session:
        return session.exec(select(func.count()).select_from(StoredReading)).one()


def _samples_left(lab: LabContext) -> int:
    """Between two of a sample's stages it has no job, but is not finished."""
    with lab.catalogue.reading() as session:
        return count_outdated(session)


@contextmanager
def _serving(lab: LabContext) -> Iterator[psutil.Process]:
    command = [*LABSYS, "serve", "--no-web", "--lab", str(lab.layout.root)]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL) as process:
        try:
            yield psutil.Process(process.pid)
        finally:
            process.terminate()


def _wait_until(condition: Callable[[], object]) -> None:
    give_up = time.monotonic() + 600
    while not condition():
        if time.monotonic() > give_up:
            raise SystemExit("The service did not finish")
        time.sleep(0.02)


def _seconds(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def _fastest(action: Callable[[], object]) -> float:
    return min(_seconds(action) for _ in range(3))


def _verdict(target: str, met: bool) -> bool:
    print(f"{'Met' if met else 'NOT MET'}: {target}")
    return met


def main() -> None:
    parts = {part.__name__: part for part in (latency, release, throughput, rescan, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(parts)}; by default all")
    parser.add_argument("--scale", type=float, default=1.0, help="a fraction of the full sizes, for a quick look")
    options = parser.parse_args()
    if unknown := set(options.parts) - parts.keys():
        parser.error(f"there is no part {min(unknown)}")
    met = []
    for name in options.parts or parts:
        print(f"\n## {name.capitalize()}\n", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            met.append(parts[name](Path(folder), options.scale))
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
