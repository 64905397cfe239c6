"""A ball-on-disc test that is measured once, at its end, with a known answer."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import tomlkit

import importers
from importers.measurements import Profile
from labsys.simulate.friction import RUNNING_IN_SHAPES, correlated_noise, csm_log
from labsys.simulate.surfaces import rough_profile
from labsys.simulate.tracks import SimulatedGroove

_POSITIONS = (0, 90, 180, 270)
_POSITION_SCATTER = 0.05
_SPACING = 0.5
_RSM = 30.0
_LOG_ROWS = 1500


@dataclass(frozen=True, kw_only=True)
class BallOnDisc:
    """Lengths in µm, distances in m, load in N, speed in m/s, and the wear rate in mm³/(N·m)."""

    coating: str
    specific_wear_rate: float
    friction: float
    scar: float
    """The diameter of the ball's scar, which is also the width of the track."""
    customer: str = "Simulated customer"
    job: str = "DEMO-JOB"
    ball_diameter: float = 6000.0
    load: float = 5.0
    speed: float = 0.1
    track_radius: float = 8000.0
    distance: float = 1000.0
    running_in: float = 150.0
    Ra: float = 0.015
    seed: int = 0

    @property
    def track_area(self) -> float:
        """In µm²: exactly the mean over the positions."""
        return 1e9 * self.specific_wear_rate * self.load * self.distance / (2 * math.pi * self.track_radius)


def write_ball_on_disc(folder: Path, test: BallOnDisc) -> None:
    """Write one sample's folder. The same `test` always gives the same bytes."""
    folder.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(test.seed)
    (folder / "sample.toml").write_bytes(_sheet(test).encode())
    (folder / "tribometer.txt").write_bytes(_log(test, rng))
    importers.write(_trace(test, _roughness(test, 9600, rng), rng), folder / "surface_initial.pro")
    scatter = rng.normal(0, _POSITION_SCATTER, len(_POSITIONS))
    fullness = SimulatedGroove(width=1.0, depth=1.0, shape="parabolic").area
    across = _SPACING * np.arange(-2 * test.scar / _SPACING, 2 * test.scar / _SPACING)
    for position, factor in zip(_POSITIONS, 1 + scatter - scatter.mean(), strict=True):
        depth = factor * test.track_area / (fullness * test.scar)
        groove = SimulatedGroove(width=test.scar, depth=depth, shape="parabolic")
        heights = groove.heights(across - rng.uniform(-0.2, 0.2) * test.scar) + _roughness(test, len(across), rng)
        importers.write(_trace(test, heights, rng), folder / f"track_{test.distance:g}m_{position}deg.pro")


def _sheet(test: BallOnDisc) -> str:
    sheet = {
        "simulated": True,
        "customer": test.customer,
        "job": test.job,
        "series": f"{test.coating} (simulated)",
        "description": "Coated steel disc. Every value is made up.",
        "condition": "As coated, undamaged",
        "method": "ASTM G99-17",
        "received": "2026-01-12",
        "tested": "2026-01-14",
        "specimen": {"material": "Tool steel", "coating": test.coating, "preparation": "Cleaned in ethanol"},
        "counterbody": {"material": "Alumina", "shape": "ball", "diameter": f"{test.ball_diameter / 1e3:g} mm"},
        "environment": {"temperature": "23 °C", "humidity": "45 %", "atmosphere": "air", "lubricant": "dry"},
        "evaluation": {"Ra": f"{test.Ra:g} um"},
        "checkpoints": [
            {"distance": f"{test.distance:g} m", "ball_scar": [f"{share * test.scar:.0f} um" for share in (0.99, 1.01)]}
        ],
    }
    return tomlkit.dumps(sheet)


def _log(test: BallOnDisc, rng: np.random.Generator) -> bytes:
    time = np.arange(1, _LOG_ROWS + 1) * test.distance / test.speed / _LOG_ROWS
    noise = 0.02 * rng.standard_normal(_LOG_ROWS) + 0.005 * correlated_noise(_LOG_ROWS, _LOG_ROWS / 200, rng)
    mu = test.friction * (RUNNING_IN_SHAPES["rise"](time * test.speed / test.running_in) + noise)
    return csm_log(
        name="Simulated test", time=time, mu=mu, load=test.load, speed=test.speed, track_radius=test.track_radius
    )


def _roughness(test: BallOnDisc, points: int, rng: np.random.Generator) -> np.ndarray:
    return rough_profile(ra=test.Ra, rsm=_RSM, n=points, dx=_SPACING, seed=int(rng.integers(2**32)))


def _trace(test: BallOnDisc, heights: np.ndarray, rng: np.random.Generator) -> Profile:
    tilt = rng.uniform(-1e-3, 1e-3) * _SPACING * np.arange(len(heights))
    return Profile(name=f"Simulated {test.coating}", instrument="simulated", z=heights + tilt, dx=_SPACING)
