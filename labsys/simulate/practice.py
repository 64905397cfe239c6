"""The tutorial's share: three simulated tests, saved as a lab would that has never heard of labsys."""

import csv
from pathlib import Path
from tempfile import TemporaryDirectory

from labsys.simulate.wear_test import SimulatedTest, write_wear_test

_POSITIONS = (1, 2, 3, 4)
_CHECKPOINTS = (1000.0, 2000.0, 3000.0, 4000.0, 5000.0, 6000.0)
TESTS = {
    name: SimulatedTest(
        wear_intensity=intensity,
        friction=friction,
        checkpoints=_CHECKPOINTS,
        positions=_POSITIONS,
        scan_points=(1700, 208),
        seed=seed,
    )
    for seed, (name, intensity, friction) in enumerate(
        (("B1", 5e-9, 0.18), ("B2", 5.4e-9, 0.19), ("B3", 4.7e-9, 0.175))
    )
}
_SLIP = {"B3_3000m_pos4.pro": "B3_3,000m_pos4.pro"}
"""One distance can be read in two ways, so that the inbox has something to ask."""


def write_practice_share(share: Path) -> None:
    """A folder for each instrument, and a test plan. There is no sample sheet."""
    for instrument in ("profilometer", "tribometer"):
        (share / instrument).mkdir(parents=True, exist_ok=True)
    (share / "defaults.toml").write_text("simulated = true\n", encoding="utf-8")
    _write_plan(share / "Test plan.csv")
    for sample, test in TESTS.items():
        with TemporaryDirectory() as folder:
            write_wear_test(Path(folder), test)
            for tidy, path in _paths(sample).items():
                (share / path).write_bytes(Path(folder, tidy).read_bytes())


def _paths(sample: str) -> dict[str, str]:
    """Where each file goes on the share, by the name that `write_wear_test` gives it."""
    scans = {"surface_initial.sur": f"{sample}_before.sur"} | {
        f"track_{distance:g}m_{position}deg.pro": f"{sample}_{distance:g}m_pos{position}.pro"
        for distance in _CHECKPOINTS
        for position in _POSITIONS
    }
    paths = {tidy: f"profilometer/{_SLIP.get(name, name)}" for tidy, name in scans.items()}
    return {**paths, "tribometer.txt": f"tribometer/{sample}.txt"}


def _write_plan(path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        plan = csv.writer(file)
        plan.writerow(("Sample", "Series", "Material", "Counterbody", "Load [N]", "Temperature [°C]", "Humidity [%]"))
        for sample, test in TESTS.items():
            plan.writerow((sample, "Bronze", test.material, test.counterbody, f"{test.load:g}", 23, 45))
