"""The demonstration's share: simulated files that follow six published wear series."""

import math
from pathlib import Path

from labsys.simulate.wear_test import SimulatedTest, write_wear_test
from labsys.wear.published import CREDIT, SERIES, WearSeries

__all__ = ["SimulatedTest", "demo_tests", "write_demo_share", "write_wear_test"]

_SPACING_PER_PROFILE = 40.0
"""µm. The protocol asks for about one more profile of 4 mm for each such step in RSm."""


def write_demo_share(folder: Path) -> None:
    for sample, test in demo_tests().items():
        write_wear_test(folder / sample, test)


def demo_tests() -> dict[str, SimulatedTest]:
    return {f"DEMO-{number}": _following(series, number) for number, series in enumerate(SERIES, start=1)}


def _following(series: WearSeries, seed: int) -> SimulatedTest:
    distances, wear = zip(*series.checkpoints, strict=True)
    return SimulatedTest(
        series=f"{series.name} (simulated)",
        description=(
            f"Simulated data. Wear, run-in texture, load and speed follow {CREDIT}. "
            "Friction, initial texture, track radius, service values and limits are made up."
        ),
        material=series.material,
        counterbody=series.counterbody,
        flat_diameter=series.flat_diameter,
        load=series.load,
        speed=series.speed,
        running_in=series.running_in,
        running_in_wear=series.running_in_wear,
        checkpoints=distances,
        wear=wear,
        Sa=series.Sa,
        RSm1=series.RSm1,
        Str=series.Str,
        counterbody_RSm2=series.counterbody_RSm2,
        counterbody_profiles=math.ceil(series.counterbody_RSm2 / _SPACING_PER_PROFILE),
        allowable_wear=100.0,
        required_life=10.0,
        limits={"Sa": {"max": "1.6 um"}, "mu_steady": {"max": 0.25}},
        scan_points=(1536, 256),
        track_points=5040,
        seed=seed,
    )
