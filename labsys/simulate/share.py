"""The demonstration's share: simulated files that follow six published wear series, and a made-up job."""

import math
from pathlib import Path

from labsys.simulate.ball_on_disc import BallOnDisc, write_ball_on_disc
from labsys.simulate.wear_test import SimulatedTest, write_wear_test
from labsys.wear.published import CREDIT, SERIES, WearSeries

__all__ = ["SimulatedTest", "demo_job", "demo_tests", "write_demo_share", "write_wear_test"]

_SPACING_PER_PROFILE = 40.0
"""µm. The protocol asks for about one more profile of 4 mm for each such step in RSm."""
_COATINGS = {"TiN": (6e-6, 0.62, 420.0), "CrN": (2e-6, 0.48, 330.0), "DLC": (3e-7, 0.11, 190.0)}
"""The specific wear rate, the friction and the ball's scar of each."""
_REPLICATES = ((0.91, 1.02, 0.97), (1.0, 0.97, 1.0), (1.12, 1.01, 1.02))
"""Factors on those three, for each specimen. They turn round from one coating to the next."""


def write_demo_share(folder: Path) -> None:
    for sample, test in demo_tests().items():
        write_wear_test(folder / sample, test)
    for sample, specimen in demo_job().items():
        write_ball_on_disc(folder / sample, specimen)


def demo_job() -> dict[str, BallOnDisc]:
    """Three coatings, with three replicates of each."""
    tests: dict[str, BallOnDisc] = {}
    for turn, (coating, typical) in enumerate(_COATINGS.items()):
        for number in range(len(_REPLICATES)):
            factors = _REPLICATES[(number + turn) % len(_REPLICATES)]
            rate, friction, scar = (value * factor for value, factor in zip(typical, factors, strict=True))
            tests[f"{coating}-{number + 1}"] = BallOnDisc(
                coating=coating, specific_wear_rate=rate, friction=friction, scar=scar, seed=len(tests)
            )
    return tests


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
