"""Proposing a layout for a large share, against a bare listing of it: `python -m benchmarks.adopting`."""

import json
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from benchmarks.harness import LABSYS, run_process
from benchmarks.validation.share_cases import log_text, scan_text

SIZES = (25_000, 50_000, 100_000)
_FILES_PER_SAMPLE = 5


def paths() -> Iterator[tuple[str, bool]]:
    """Three habits in turn, with 100 samples to a project. Each path comes with whether it is a log."""
    for number in range(max(SIZES)):
        project, name = number // 100, f"{'BKMSV'[number % 5]}{number}"
        above = f"{2010 + project % 15}/project {project}"
        scans, log = (
            (f"{above}/{name}_{{}}m_pos{{}}.txt", f"{above}/{name} Reibwert.csv"),
            (f"{above}/{name}/track_{{}}m_{{}}deg.txt", f"{above}/{name}/tribometer.csv"),
            (f"{above}/profiles/{name} {{}} cycles {{}}.txt", f"{above}/tribometer/{name.lower()}.csv"),
        )[project % 3]
        yield from ((scans.format(reached, place), False) for reached in (500, 1000) for place in (1, 2))
        yield log, True


def bare_listing(folder: str) -> None:
    with os.scandir(folder) as entries:
        for entry in entries:
            entry.stat(follow_symlinks=False)
            if entry.is_dir(follow_symlinks=False):
                bare_listing(entry.path)


def _listing_seconds(share: Path) -> float:
    start = time.process_time()
    bare_listing(str(share))
    return time.process_time() - start


def main() -> None:
    print("| Files | Bare listing, CPU s | `labsys adopt --json`, CPU s | Against the listing | Peak, MiB |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        share, lab, wanted, seconds = Path(folder, "share"), Path(folder, "lab"), enumerate(paths()), []
        share.mkdir()
        run_process([*LABSYS, "init", lab, "--share", share])
        scan = scan_text(0)
        for made, size in zip((0, *SIZES), SIZES, strict=False):
            for seed, (path, is_log) in islice(wanted, size - made):
                (share / path).parent.mkdir(parents=True, exist_ok=True)
                (share / path).write_text(log_text(0, seed) if is_log else scan, encoding="utf-8")
            bare = min(_listing_seconds(share) for _ in range(3))
            run = run_process([*LABSYS, "adopt", "--json", "--lab", lab])
            if (found := len(json.loads(run.stdout)["samples"])) != size // _FILES_PER_SAMPLE:
                sys.exit(f"{size} files gave {found} samples")
            seconds.append(run.cpu_seconds)
            print(
                f"| {size:,} | {bare:.2f} | {run.cpu_seconds:.1f} | {run.cpu_seconds / bare:.1f} | {run.peak_mib:.0f} |"
            )
    is_linear = seconds[-1] / SIZES[-1] < 1.2 * seconds[0] / SIZES[0]
    met = run.cpu_seconds < 30 * bare and run.peak_mib < 1024 and is_linear
    print(f"\nUnder 30 times the listing and under 1 GiB, and linear: {'met' if met else 'NOT MET'}")
    sys.exit(not met)


if __name__ == "__main__":
    main()
