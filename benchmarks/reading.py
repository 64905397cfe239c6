"""Time and memory of reading large simulated text files, beside pandas.read_csv on the same rows.

Run `python -m benchmarks.reading`; `--scale 0.1` makes every file a tenth of the size. Each reading runs in a fresh
process. Times are CPU seconds without imports, and memory is the growth of the process's peak.
"""

import argparse
import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

_LINE_POINTS = 3000
_BLOCK_ROWS = 10_000
_MOST_RATIO = 2
_MOST_GROWTH = 1.5
"""Of the cost per row, from the smallest file to the largest, for growth to count as linear."""


def _xyz(rows: int, missing: str = "", end: str = "\n", separator: str = ",") -> Iterator[str]:
    heights = [f"{z:.4f}" for z in np.random.default_rng(1).normal(250, 2, _LINE_POINTS)]
    if missing:
        heights[5::20] = [missing] * len(heights[5::20])
    line = "".join(f"{0.0015 * column:.4f},@,{z}{end}" for column, z in enumerate(heights))
    line = line.replace(",", separator)
    return (line.replace("@", f"{0.0015 * row:.4f}") for row in range(rows // _LINE_POINTS))


def _matrix(points: int) -> Iterator[str]:
    yield "# dx = 1.5 um\n"
    line = "\t".join(f"{z:.4f}" for z in np.random.default_rng(3).normal(250, 2, _LINE_POINTS)) + "\n"
    yield from [line] * (points // _LINE_POINTS)


def _log(rows: int) -> Iterator[str]:
    yield "Time [s]\tDistance [m]\tlaps\tSequence ID\tCycle ID\tNominal Load [N]\tµ\tPenetration depth [µm]\r\n"
    mu = np.random.default_rng(2).normal(0.3, 0.01, _BLOCK_ROWS)
    block = "".join(
        f"@{row / 10:05.1f}\t@{row / 100:06.3f}\t@{row:04d}\t1\t0\t10.0000\t{value:.9f}\t{-3300 - value:.4f}\r\n"
        for row, value in enumerate(mu)
    ).replace(".", ",")
    yield from (block.replace("@", str(number)) for number in range(rows // _BLOCK_ROWS))


@dataclass(frozen=True)
class Case:
    name: str
    content: Callable[[int], Iterator[str]]
    sizes: tuple[int, ...]
    for_pandas: dict[str, Any]


CASES = (
    Case("XYZ", _xyz, (2_000_000, 6_000_000, 18_000_000), {"header": None}),
    Case(
        "XYZ, CRLF, 5 % Bad", lambda rows: _xyz(rows, "Bad", "\r\n"), (6_000_000,), {"header": None, "na_values": "Bad"}
    ),
    Case(
        "XYZ, CR, blanks",
        lambda rows: _xyz(rows, end="\r", separator="  "),
        (6_000_000,),
        {"header": None, "sep": r"\s+"},
    ),
    Case("Matrix", _matrix, (18_000_000,), {"header": None, "sep": "\t", "skiprows": 1}),
    Case("Log, CRLF, decimal comma", _log, (500_000, 1_500_000, 5_000_000), {"sep": "\t", "decimal": ","}),
)


def _peak_bytes() -> int:
    if sys.platform == "win32":
        import psutil

        return int(psutil.Process().memory_info().peak_wset)
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _measure(path: Path, for_pandas: dict[str, Any] | None) -> tuple[float, int, int]:
    """Seconds, bytes and rows read. In a matrix, each point counts as a row."""
    import pandas as pd

    import importers
    from importers.measurements import FrictionLog
    from importers.readers import readers

    list(readers())
    before, start = _peak_bytes(), time.process_time()
    if for_pandas is None:
        found: Any = importers.read(path)[0]
        rows = found.time.size if isinstance(found, FrictionLog) else found.z.size
    else:
        frame = pd.read_csv(path, **for_pandas)
        rows = frame.size if frame.shape[1] == _LINE_POINTS else len(frame)
    return time.process_time() - start, _peak_bytes() - before, rows


def _in_fresh_process(path: Path, for_pandas: dict[str, Any] | None) -> tuple[float, int, int]:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_measure, (path, for_pandas))


def _run(case: Case, scale: float, path: Path) -> bool:
    per_row, ratios = [], []
    for size in case.sizes:
        with path.open("w", encoding="utf-8", newline="") as stream:
            stream.writelines(case.content(int(size * scale)))
        # The best of three, since whatever else the machine does can only add time.
        runs = [_in_fresh_process(path, options) for options in (None, case.for_pandas) * 3]
        (seconds, memory, rows), (their_seconds, their_memory, their_rows) = min(runs[0::2]), min(runs[1::2])
        if rows != their_rows:
            raise SystemExit(f"{case.name}: labsys read {rows} rows and pandas {their_rows}")
        per_row.append((seconds / rows, memory / rows))
        ratios.append(seconds / their_seconds)
        print(
            f"| {case.name} | {rows:,} | {path.stat().st_size / 1e6:.0f} | {seconds:.2f} | {their_seconds:.2f} "
            f"| {ratios[-1]:.2f} | {seconds / rows * 1e9:.0f} | {memory / rows:.0f} | {their_memory / rows:.0f} |",
            flush=True,
        )
    return max(ratios) <= _MOST_RATIO and max(np.divide(per_row[-1], per_row[0])) <= _MOST_GROWTH


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1.0)
    scale = parser.parse_args().scale
    print("| File | Rows | MB | labsys, s | pandas, s | Ratio | ns per row | Bytes per row | pandas, bytes per row |")
    print("|---" * 9 + "|")
    with tempfile.TemporaryDirectory() as folder:
        missed = [case.name for case in CASES if not _run(case, scale, Path(folder) / "rows")]
    verdict = f"not met by {'; '.join(missed)}" if missed else "met"
    print(f"\nLinear growth, and at most {_MOST_RATIO} times the time of pandas.read_csv: {verdict}")
    sys.exit(bool(missed))


if __name__ == "__main__":
    main()
