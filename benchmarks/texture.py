"""Texture analysis against surfalize, and its growth with size: `python -m benchmarks.texture`.

Every figure is that of a whole process, from start-up to printed result, on a simulated ground surface in a .sur file.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

import importers
from benchmarks.harness import LABSYS, SURFALIZE, Run, comparison_python, run_process
from importers.measurements import Surface
from labsys.simulate.surfaces import ground_surface

PARAMETERS = "Sa,Sq,Ssk,Sku,Sz,Sal,Str,Sk,Spk,Svk,Vmp,Vmc,Vvc,Vvv,Sdq,Sdr"
SAME_WORK = ("--level", "plane", "--cutoff", "0.8mm", "--s-filter", "none", "--only", PARAMETERS)
EDGE = 4000
GROWTH_EDGES = (1000, 2000, 3000, 4243)
"""The last is a prime, the FFT's worst case, and makes 18 million points."""
REPEATS = 3

SURFALIZE_SCRIPT = """
import json, sys
from surfalize import Surface
surface = Surface.load(sys.argv[1]).level().filter("highpass", 800)
print(json.dumps({name: float(value) for name, value in surface.roughness_parameters(sys.argv[2].split(",")).items()}))
"""

FURTHER_SCRIPT = """
import json, sys
from surfalize import Surface
surface = Surface.load(sys.argv[1]).level()
found = {"Spkx": surface.Spkx(), "Svkx": surface.Svkx(), "Sdc": surface.Sdc(10, 80)}
found["dominant_wavelength"] = surface.period()
print(json.dumps({name: float(value) for name, value in found.items()}))
"""


def write_scan(folder: Path, edge: int, missing: float = 0.0) -> Path:
    z = ground_surface(sa=1.0, rsm1=35, aspect=0.05, nx=edge, ny=edge, dx=1, dy=1, seed=1)
    z += 0.002 * np.arange(edge) - 0.001 * np.arange(edge)[:, None]
    if missing:
        z[np.random.default_rng(1).random(z.shape) < missing] = np.nan
    path = folder / f"ground-{edge}-{missing}.sur"
    importers.write(Surface(z=z, dx=1, dy=1), path)
    return path


def analyse(path: Path, *options: str) -> Run:
    return run_process([*LABSYS, "analyse", path, "--json", *options], repeats=REPEATS)


def compare(folder: Path) -> bool:
    path = write_scan(folder, EDGE)
    theirs = run_process([comparison_python(SURFALIZE), "-c", SURFALIZE_SCRIPT, path, PARAMETERS])
    same, full = analyse(path, *SAME_WORK), analyse(path)
    runs = {
        SURFALIZE: theirs,
        "labsys, the same work": same,
        "labsys, the full protocol": full,
        "labsys, the full protocol, 2 % missing": analyse(write_scan(folder, EDGE, missing=0.02)),
    }
    print(f"{EDGE} × {EDGE} points\n")
    print("| Process | Time, s | CPU, s | Peak, MiB | Share of time | Share of memory |\n|---|---|---|---|---|---|")
    for name, run in runs.items():
        shares = f"1/{theirs.seconds / run.seconds:.1f} | 1/{theirs.peak_mib / run.peak_mib:.1f}"
        print(f"| {name} | {run.seconds:.2f} | {run.cpu_seconds:.2f} | {run.peak_mib:.0f} | {shares} |")

    _print_values(theirs, same)

    targets = {
        "the same work in at most 1/15 of the time": 15 * same.seconds <= theirs.seconds,
        "the same work in at most 1/4 of the memory": 4 * same.peak_mib <= theirs.peak_mib,
        "the full protocol in at most 1/6 of the time": 6 * full.seconds <= theirs.seconds,
    }
    print("", *(f"{'Met' if met else 'NOT MET'}: {target}" for target, met in targets.items()), sep="\n")
    return all(targets.values())


def compare_further(folder: Path) -> None:
    """The parameters that are not timed, on a small scan with a wave of 50 µm at 30° to x."""
    y, x = np.ogrid[0:1000, 0:1000]
    z = ground_surface(sa=0.5, rsm1=35, aspect=0.05, nx=1000, ny=1000, dx=1, dy=1, seed=1)
    importers.write(
        Surface(z=z + np.sin(2 * np.pi * (0.75**0.5 * x + 0.5 * y) / 50), dx=1, dy=1), path := folder / "wave.sur"
    )
    theirs = run_process([comparison_python(SURFALIZE), "-c", FURTHER_SCRIPT, path])
    _print_values(
        theirs, run_process([*LABSYS, "analyse", path, "--json", "--level=plane", "--cutoff=none", "--s-filter=none"])
    )


def _print_values(theirs: Run, ours: Run) -> None:
    print("\n| Parameter | surfalize | labsys | Difference, % |\n|---|---|---|---|")
    quantities = json.loads(ours.stdout)["quantities"]
    for name, value in json.loads(theirs.stdout).items():
        own = quantities[name]["value"]
        print(f"| {name} | {value:.5g} | {own:.5g} | {100 * (own / value - 1):+.2f} |")


def growth(folder: Path) -> None:
    start_up = analyse(write_scan(folder, 100))
    print(f"\nThe full protocol by size, less the {start_up.seconds:.2f} s that a 100 × 100 scan takes\n")
    print("| Million points | Time, s | Peak, MiB | s per million points |\n|---|---|---|---|")
    for edge in GROWTH_EDGES:
        run, millions = analyse(write_scan(folder, edge)), edge**2 / 1e6
        seconds = run.seconds - start_up.seconds
        print(f"| {millions:.0f} | {seconds:.2f} | {run.peak_mib:.0f} | {seconds / millions:.3f} |")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        met = compare(Path(folder))
        compare_further(Path(folder))
        growth(Path(folder))
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
