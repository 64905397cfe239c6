"""A whole pin-on-disc test with a known answer, written as its instruments would save it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

import importers
from importers.measurements import Profile, Surface
from labsys.simulate.friction import RUNNING_IN_SHAPES, correlated_noise, csm_log
from labsys.simulate.surfaces import correlation_length, ground_surface, rough_profile
from labsys.simulate.tracks import SimulatedGroove

_INSTRUMENT = "simulated"
_POSITION_SCATTER = 0.03
_FINEST_SPACING = 1.2
_RIDGE_OVER_SA = 3


@dataclass(frozen=True, kw_only=True)
class SimulatedTest:
    """Lengths in µm, distances in m, load in N, speed in m/s, life in h. Texture is that after running-in.

    Wear grows from `running_in_wear` by `wear_intensity` (m/m), unless `wear` gives it at each checkpoint.
    """

    series: str = "Simulated series"
    description: str = "Simulated data: nothing here was measured."
    material: str = "CW307G"
    counterbody: str = "102Cr6"
    flat_diameter: float = 2100.0
    load: float = 5.0
    speed: float = 0.3
    track_radius: float = 15_000.0
    friction: float = 0.18
    running_in: float = 1000.0
    running_in_wear: float = 5.0
    wear_intensity: float = 5e-9
    checkpoints: tuple[float, ...] = tuple(1000.0 + 500 * step for step in range(9))
    """Total distances."""
    wear: tuple[float, ...] | None = None
    positions: tuple[int, ...] = (0, 90, 180, 270)
    Sa: float = 0.8
    RSm1: float = 35.0
    Str: float = 0.1
    counterbody_RSm2: float = 170.0
    counterbody_profiles: int = 1
    allowable_wear: float = 100.0
    required_life: float = 10.0
    limits: Mapping[str, Mapping[str, str | float]] = field(default_factory=dict)
    scan_points: tuple[int, int] | None = (256, 128)
    """Across and along the lay. None writes no texture scans."""
    scan_spacing: tuple[float, float] | None = None
    """By default just fine enough for the texture."""
    track_points: int = 3000
    log_rows: int = 2000
    seed: int = 0

    @property
    def checkpoint_wear(self) -> tuple[float, ...]:
        """Linear wear at each checkpoint: exactly the mean over its positions."""
        return self.wear or tuple(
            self.running_in_wear * min(distance / self.running_in, 1)
            + 1e6 * self.wear_intensity * max(distance - self.running_in, 0)
            for distance in self.checkpoints
        )

    @property
    def life_distance(self) -> float:
        """The truth where `wear` is not given, and so is `life`."""
        return self.running_in + (self.allowable_wear - self.running_in_wear) / (1e6 * self.wear_intensity)

    @property
    def life(self) -> float:
        return self.life_distance / self.speed / 3600


def write_wear_test(folder: Path, test: SimulatedTest) -> None:
    """Write one sample's folder. The same `test` always gives the same bytes."""
    folder.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(test.seed)
    (folder / "sample.toml").write_bytes(_sheet(test).encode())
    (folder / "tribometer.txt").write_bytes(_log(test, rng))
    for distance, wear in zip(test.checkpoints, test.checkpoint_wear, strict=True):
        scatter = rng.normal(0, _POSITION_SCATTER, len(test.positions))
        for position, factor in zip(test.positions, 1 + scatter - scatter.mean(), strict=True):
            importers.write(_track(test, wear * factor, rng), folder / f"track_{distance:.10g}m_{position}deg.pro")
    if test.scan_points:
        importers.write(_surface(test, test.scan_points, 1.25 * test.Sa, rng), folder / "surface_initial.sur")
        importers.write(_surface(test, test.scan_points, test.Sa, rng), folder / "surface_runin.sur")
        for repeat in range(1, test.counterbody_profiles + 1):
            name = "counterbody_runin.pro" if repeat == 1 else f"counterbody_runin_{repeat}.pro"
            importers.write(_counterbody(test, rng), folder / name)


def _sheet(test: SimulatedTest) -> str:
    tables: dict[str, Mapping[str, str | float]] = {
        "": {"simulated": True, "series": test.series, "description": test.description},
        "specimen": {"material": test.material},
        "counterbody": {"material": test.counterbody, "shape": "flat", "diameter": f"{test.flat_diameter / 1e3:g} mm"},
        "test": {
            "load": f"{test.load:g} N",
            "speed": f"{test.speed:g} m/s",
            "track_radius": f"{test.track_radius / 1e3:g} mm",
            "running_in": f"{test.running_in:.10g} m",
        },
        "evaluation": {"Ra": f"{test.Sa:g} um"},
        "service": {"allowable_wear": f"{test.allowable_wear:g} um", "required_life": f"{test.required_life:g} h"},
        **{f"limits.{name}": bounds for name, bounds in test.limits.items()},
    }
    lines = []
    for title, table in tables.items():
        lines += ["", f"[{title}]"] if title else []
        lines += [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in table.items()]
    return "\n".join([*lines, ""])


def _log(test: SimulatedTest, rng: np.random.Generator) -> bytes:
    time = np.arange(1, test.log_rows + 1) * max(test.checkpoints) / test.speed / test.log_rows
    noise = 0.015 * rng.standard_normal(len(time)) + 0.004 * correlated_noise(len(time), len(time) / 200, rng)
    mu = test.friction * (RUNNING_IN_SHAPES["hump"](time * test.speed / test.running_in) + noise)
    return csm_log(
        name="Simulated test", time=time, mu=mu, load=test.load, speed=test.speed, track_radius=test.track_radius
    )


def _track(test: SimulatedTest, wear: float, rng: np.random.Generator) -> Profile:
    length = 2.4 * test.flat_diameter
    dx = length / test.track_points
    x = np.arange(test.track_points) * dx
    fullness = SimulatedGroove(width=1.0, depth=1.0, shape="flat").area
    # The ridges form in running-in, and keep their height as the groove deepens.
    depth = wear / fullness
    pileup = min(_RIDGE_OVER_SA * test.Sa / depth, 1) if depth else 0
    groove = SimulatedGroove(width=test.flat_diameter, depth=depth, shape="flat", pileup=pileup)
    roughness = rough_profile(ra=test.Sa, rsm=test.RSm1, n=len(x), dx=dx, seed=_seed(rng))
    z = groove.heights(x - length * rng.uniform(0.45, 0.55)) + roughness + rng.uniform(-4e-3, 4e-3) * x
    return Profile(name="Simulated track", instrument=_INSTRUMENT, z=z, dx=dx)


def _surface(test: SimulatedTest, points: tuple[int, int], sa: float, rng: np.random.Generator) -> Surface:
    across = correlation_length(test.RSm1)
    dx, dy = test.scan_spacing or (max(across / 2.5, _FINEST_SPACING), across / test.Str / 3)
    nx, ny = points
    z = ground_surface(sa=sa, rsm1=test.RSm1, aspect=test.Str, nx=nx, ny=ny, dx=dx, dy=dy, seed=_seed(rng))
    z += rng.uniform(-2e-3, 2e-3) * dx * np.arange(nx) + rng.uniform(-2e-3, 2e-3) * dy * np.arange(ny)[:, None]
    return Surface(name="Simulated surface", instrument=_INSTRUMENT, z=z, dx=dx, dy=dy)


def _counterbody(test: SimulatedTest, rng: np.random.Generator) -> Profile:
    """Waves of uneven length and height, whose mean spacing is known without measuring it."""
    x = 0.5 * np.arange(9600)
    shift, gain = (
        rough_profile(ra=1, rsm=8 * test.counterbody_RSm2, n=len(x), dx=0.5, seed=_seed(rng)) for _ in range(2)
    )
    z = 0.25 * (1 + 0.15 * gain) * np.sin(2 * np.pi * x / test.counterbody_RSm2 + 0.6 * shift)
    return Profile(name="Simulated counterbody", instrument=_INSTRUMENT, z=z, dx=0.5)


def _seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**32))
