"""Simulated shares and fresh labs, for the benchmarks of the service."""

from pathlib import Path

from labsys.settings import load_settings
from labsys.simulate.wear_test import SimulatedTest, write_wear_test
from labsys.workspace.context import LabContext


def write_share(share: Path, samples: int, checkpoints: int = 5) -> None:
    """Simulated tests of 5 files and 4 more for each checkpoint, in series of four replicates."""
    for number in range(samples):
        test = SimulatedTest(
            series=f"Simulated series {number // 4}",
            checkpoints=tuple(1000.0 + 500 * step for step in range(checkpoints)),
            scan_points=(128, 64),
            track_points=1500,
            log_rows=500,
            seed=number,
        )
        write_wear_test(share / f"S-{number}", test)


def new_lab(folder: Path, share: Path, workers: int = 2, settle: float = 0) -> LabContext:
    context = LabContext.create(folder, [share])
    set_pace(context.layout.settings, workers, settle)
    context.settings = load_settings(folder)
    return context


def set_pace(settings: Path, workers: int = 2, settle: float = 0) -> None:
    text = settings.read_text(encoding="utf-8").replace("\n[watch]\n", f'\n[watch]\nsettle = "{settle} s"\n')
    settings.write_text(text.replace("\n[workers]\n", f"\n[workers]\ncount = {workers}\n"), "utf-8")
