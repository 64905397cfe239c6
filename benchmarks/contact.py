"""What the stored Pearson and summit statistics add to the texture protocol on a 4000 × 4000 scan."""

import time
from collections.abc import Iterator

import numpy as np

from importers.measurements import Surface
from labsys.analysis.contact.scanned import describe_scan
from labsys.analysis.contact.stored import attached
from labsys.analysis.texture import evaluate, prepare
from labsys.simulate.surfaces import ground_surface
from labsys.texture.blocks import Floats

_POINTS = 4000
_REPEATS = 5
_MOST_ADDED = 0.25


def _scans() -> Iterator[tuple[str, Surface]]:
    z = ground_surface(sa=1.0, rsm1=35, aspect=0.05, nx=_POINTS, ny=_POINTS, dx=1, dy=1, seed=1).astype(np.float32)
    yield "ground", Surface(z=z, dx=1, dy=1)
    yield "ground, lay along x", Surface(z=np.ascontiguousarray(z.T), dx=1, dy=1)
    generator = np.random.default_rng(2)
    noisy = z + 0.05 * generator.standard_normal(z.shape, np.float32)
    yield "with instrument noise", Surface(z=noisy, dx=1, dy=1)
    yield "with noise, 2 % missing", Surface(z=np.where(generator.random(z.shape) < 0.02, np.nan, noisy), dx=1, dy=1)


def _clocks() -> Floats:
    return np.array([time.perf_counter(), time.process_time()])


def _timed(scan: Surface) -> tuple[Floats, Floats]:
    """Wall and CPU time of the two steps that the daemon takes: the protocol, then the statistics."""
    start = _clocks()
    prepared = prepare(scan)
    texture = evaluate(prepared)
    between = _clocks()
    attached(texture, describe_scan(prepared))
    return between - start, _clocks() - between


def main() -> None:
    print(f"Simulated {_POINTS} × {_POINTS} scans in memory; the fastest of {_REPEATS} runs.\n")
    print("| Scan | Protocol, s | Statistics, s | Added | Added CPU time |\n|---|---|---|---|---|")
    worst = 0.0
    for name, scan in _scans():
        protocol, statistics = np.min([_timed(scan) for _ in range(_REPEATS)], axis=0)
        added = statistics / protocol
        worst = max(worst, added[0])
        print(f"| {name} | {protocol[0]:.2f} | {statistics[0]:.2f} | {added[0]:.0%} | {added[1]:.0%} |", flush=True)
    print(f"\nAt most {worst:.0%} is added; the target is {_MOST_ADDED:.0%}.")
    if worst > _MOST_ADDED:
        raise SystemExit(1)


if __name__ == "__main__":
    main()
