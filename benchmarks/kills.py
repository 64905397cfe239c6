"""Kill the service at random moments of an intake, then compare with an undisturbed run: `python -m benchmarks.kills`.

The moments are spread over the work and not over the clock, so that few are wasted on Python starting up.
"""

import argparse
import multiprocessing
import os
import random
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from rich.progress import track
from sqlmodel import col, func, select

from benchmarks.labs import new_lab, write_share
from labsys.operations.samples import show
from labsys.operations.status import status
from labsys.operations.upkeep.verification import verify
from labsys.pipeline import service
from labsys.workspace.context import LabContext
from storage.durable import sha256_of
from storage.tables.analyses import StoredReading, StoredResult
from storage.tables.files import ShareFile
from storage.tables.samples import Sample
from storage.tables.service import Job

_DRAFT_WEIGHT = 10
_PATIENCE_SECONDS = 600


def progress(context: LabContext) -> int:
    """Files copied, files read, results and drafts so far."""
    with context.catalogue.reading() as session:
        counted = (StoredReading.key, StoredResult.key, Sample.draft_key)
        readings, results, drafts = (session.exec(select(func.count(col(column)))).one() for column in counted)
    # Copies are registered a batch at a time, so their rows would give no moment inside a batch.
    copies = sum(len(names) for *_, names in os.walk(context.layout.originals))
    return copies + readings + results + _DRAFT_WEIGHT * drafts


def kill_repeatedly(context: LabContext, total: int, kills: int, seed: int) -> Counter[str]:
    """`total` is the progress of a whole run. Returns how many kills cut each kind of work short."""
    rng, hit = random.Random(seed), Counter[str]()
    # Forked from a process that has the imports done, where the system can do that.
    processes: Any = multiprocessing.get_context("spawn" if os.name == "nt" else "forkserver")
    processes.set_forkserver_preload(["benchmarks.labs", service.__name__, verify.__module__])
    targets = sorted(rng.uniform(0, 0.97 * total) for _ in range(kills))
    for target in track(targets, "Killing", transient=True, disable=not sys.stdout.isatty()):
        process = processes.Process(target=_serve, args=(context.layout.root,), daemon=True)
        process.start()
        started = psutil.Process(process.pid)
        try:
            _wait_for(context, target, process)
            # Anything from at once to a job or two later, so that quick steps are hit as well as slow ones.
            time.sleep(0.2 * rng.random() ** 3)
        finally:
            _kill(started, with_workers=rng.random() < 0.5)
            process.join()
        hit.update(_interrupted(context) if progress(context) < total else ["nothing: it had finished"])
    return hit


def differences(lab: LabContext, reference: LabContext) -> list[str]:
    """Between a lab that was disturbed and one that was not, on the same share."""
    share, state, checked = lab.shares[0], status(lab), verify(lab)
    on_share = sorted((path.relative_to(share).as_posix(), sha256_of(path)) for path in _files(share))
    with lab.catalogue.reading() as session:
        stored = sorted(map(tuple, session.exec(select(ShareFile.path, ShareFile.sha256))))
    samples = sorted(path.name for path in share.iterdir())
    checks = {
        "every file has exactly one row": stored == on_share,
        "every original is stored once": _names(lab.layout.originals) == sorted({sha256 for _, sha256 in on_share}),
        "the HDF5 files are the same ones": _names(lab.layout.measurements) == _names(reference.layout.measurements),
        "the drafts are the same ones": _names(lab.layout.drafts) == _names(reference.layout.drafts),
        "every draft is whole": all(b"%%EOF" in pdf.read_bytes()[-16:] for pdf in lab.layout.drafts.glob("*.pdf")),
        f"verify is clean: {checked.problems} {checked.strays}": not checked.problems and not checked.strays,
        f"no job is left: {state['jobs']}": not any(state["jobs"].values()),
        f"every file is ingested: {state['files']}": state["files"]["ingested"] == len(on_share),
        "no scratch file is left": not _files(lab.layout.staging),
        **{
            f"{name} has the same results": show(lab, name).to_json() == show(reference, name).to_json()
            for name in samples
        },
    }
    return [f"Not so: {claim}" for claim, holds in checks.items() if not holds]


def trial(
    folder: Path, samples: int, kills: int, seed: int = 0, checkpoints: int = 5
) -> tuple[Counter[str], list[str]]:
    write_share(folder / "share", samples, checkpoints)
    with new_lab(folder / "calm", folder / "share") as calm, new_lab(folder / "killed", folder / "share") as killed:
        service.sync(calm)
        hit = kill_repeatedly(killed, progress(calm), kills, seed)
        service.sync(killed)
        return hit, differences(killed, calm)


def _serve(lab: Path) -> None:
    with LabContext.open(lab) as context:
        service.serve(context, threading.Event())


def _wait_for(context: LabContext, target: float, process: Any) -> None:
    started = time.monotonic()
    while progress(context) < target:
        waited = time.monotonic() - started
        if not process.is_alive() or waited > _PATIENCE_SECONDS:
            raise SystemExit(f"The service did not carry on after a kill: {status(context)}")
        time.sleep(min(0.01 + waited / 20, 0.1))


def _kill(started: psutil.Process, with_workers: bool) -> None:
    """psutil knows a process by its time of birth too, so it never signals another that has got the same id."""
    doomed = [started]
    with suppress(psutil.NoSuchProcess):
        doomed += started.children(recursive=True) if with_workers else []
    for process in doomed:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def _interrupted(context: LabContext) -> set[str]:
    with context.catalogue.reading() as session:
        kinds = {f"a {kind} job" for kind in session.exec(select(Job.kind).where(Job.state == "running"))}
        copying = session.exec(select(func.count(col(ShareFile.id)))).one() < len(_files(context.shares[0]))
    return (kinds | {"copying"} if copying else kinds) or {"starting or planning"}


def _files(folder: Path) -> list[Path]:
    return [path for path in folder.rglob("*") if path.is_file()]


def _names(folder: Path) -> list[str]:
    return sorted(path.name for path in _files(folder))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--samples", type=int, default=20, help="of 25 files each")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        hit, faults = trial(Path(folder), options.samples, options.kills, options.seed)
    print(f"{options.kills} kills during an intake of {25 * options.samples} simulated files. They cut short:")
    print(*(f"{count:5}  {what}" for what, count in hit.most_common()), sep="\n")
    print(
        *faults or ["Every file is stored once, verify is clean, and the results equal an undisturbed run's."], sep="\n"
    )
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
