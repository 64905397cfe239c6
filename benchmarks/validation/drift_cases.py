"""Seeded surfaces of many kinds under many drifts. The right Sa is that of the same surface without tilt or drift."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from benchmarks.validation.markdown import table
from importers.measurements import Floats, Surface
from labsys.analysis.texture import TextureOptions, prepare
from labsys.analysis.texture.checks import drift_left

CUTOFF = 800.0
_OF_DRIFT = {"drift-uncertain", "drift-not-removed", "line-offsets-large"}


class Patch:
    """A grid of 2 to 4 mm each way, and the surfaces that are drawn on it. Lengths are in µm."""

    def __init__(self, random: np.random.Generator) -> None:
        self.random = random
        self.step = random.uniform(6.5, 8)
        rows, columns = random.integers(300, 500, 2)
        self.x, self.y = np.meshgrid(*((np.arange(count) - count / 2) * self.step for count in (columns, rows)))

    def between(self, low: float, high: float) -> float:
        return float(np.exp(self.random.uniform(np.log(low), np.log(high))))

    def rough(self, along: float, across: float, degrees: float = 0) -> Floats:
        """Gaussian heights of Sq 1, with these correlation lengths along and across a lay at that angle from x."""
        shape = [fft.next_fast_len(count * 3 // 2, True) for count in self.x.shape]
        u, v = _turn(fft.rfftfreq(shape[1], self.step), fft.fftfreq(shape[0], self.step)[:, None], degrees)
        gain = np.exp(-(np.pi**2) / 2 * ((u * along) ** 2 + (v * across) ** 2))
        z = fft.irfft2(fft.rfft2(self.random.standard_normal(shape)) * gain, shape)[: len(self.x), : self.x.shape[1]]
        return np.asarray(z / z.std())

    def finish(self) -> Floats:
        return self.between(0.005, 0.06) * self.rough(10, 10)

    def cells(self) -> tuple[Floats, Floats]:
        """Each point's place in its cell of a square lattice, from 0 to 1. Most lattices lie nearly along the axes."""
        degrees = self.random.choice([0, self.random.uniform(0, 4), self.random.uniform(4, 45)])
        u, v = _turn(self.x, self.y, degrees)
        pitch = self.between(100, 450)
        return (u / pitch + self.random.random()) % 1, (v / pitch + self.random.random()) % 1

    def bowls(self, count: int, radius: float) -> Floats:
        z = np.zeros(self.x.shape)
        for across, down in self.random.uniform(-0.8, 0.8, (count, 2)) * (self.x.max(), self.y.max()):
            z = np.minimum(z, ((self.x - across) ** 2 + (self.y - down) ** 2) / radius**2 - 1)
        return z

    def dimples(self) -> Floats:
        u, v = self.cells()
        inside = np.clip(1 - ((u - 0.5) ** 2 + (v - 0.5) ** 2) / self.between(0.15, 0.42) ** 2, 0, None)
        return self.finish() - np.minimum(inside * self.random.choice([1, 1, 4]), 1)

    def crossed(self) -> Floats:
        width, wall = self.between(0.12, 0.35), self.random.choice([1, 3, 100])
        depths = [np.clip(wall * (1 - np.abs(2 * each - 1) / width), 0, 1) for each in self.cells()]
        return self.finish() - np.maximum(*depths)

    def pits(self) -> Floats:
        radius = self.between(40, 150)
        return self.finish() + self.bowls(int(self.between(1e5, 4e5) / radius**2) + 2, radius)

    def crater(self) -> Floats:
        return self.finish() + self.bowls(1, self.between(200, 500))

    def feed_marks(self, degrees: float) -> Floats:
        place = (_turn(self.x, self.y, degrees)[1] / self.between(60, 350)) % 1
        return self.finish() + (2 * place - 1) ** 2

    def ground(self, degrees: float) -> Floats:
        return self.rough(self.between(200, 900), self.between(12, 30), degrees + self.random.uniform(-1, 1))

    def honed(self) -> Floats:
        degrees = self.random.uniform(15, 70)
        z = self.ground(degrees) + self.ground(-degrees)
        return np.minimum(z, self.random.choice([0, 9]))

    def isotropic(self) -> Floats:
        length = self.between(10, 100)
        return self.rough(length, length)

    def dusty(self) -> Floats:
        return self.ground(90) - self.between(20, 100) * self.bowls(4, self.between(15, 35))

    def drift(self, kind: str) -> Floats:
        """Of rms 1."""
        jumps = self.random.standard_normal((len(self.y), 1))
        smooth = gaussian_filter1d(jumps, len(jumps) / self.between(8, 30), axis=0)
        wave = np.sin(self.y / self.y.max() * np.pi * self.between(1, 4) + self.random.uniform(0, 7))
        tilts = jumps + self.random.standard_normal(jumps.shape) * self.x / self.x.max()
        drift = {"Jumps": jumps, "Walk": jumps.cumsum(axis=0), "Smooth": smooth, "Wave": wave, "Tilts": tilts}[kind]
        return np.asarray(drift / drift.std())


SURFACES: dict[str, Callable[[Patch], Floats]] = {
    "Dimples": Patch.dimples,
    "Crossed grooves": Patch.crossed,
    "Pits": Patch.pits,
    "A crater": Patch.crater,
    "Isotropic": Patch.isotropic,
    "Honed": Patch.honed,
    "Ground both ways": lambda patch: patch.ground(90) + patch.between(0.5, 1) * patch.ground(0),
    "Ground, across the lines": lambda patch: patch.ground(90),
    "Ground and dusty": Patch.dusty,
    "Feed marks, across the lines": lambda patch: patch.feed_marks(90),
    "Ground, along the lines": lambda patch: patch.ground(0),
    "Feed marks, along the lines": lambda patch: patch.feed_marks(0),
}
DRIFTS = ("None", "Jumps", "Walk", "Smooth", "Wave", "Tilts")


@dataclass(frozen=True)
class Outcome:
    drift: str
    size: float
    """The drift's rms, in Sq."""
    error: float
    """Of Sa, as a share."""
    warned: bool
    level: str


def outcomes(surface: str, seed: int) -> list[Outcome]:
    """One surface under each drift, of 0.1 to 8 times its Sq."""
    patch = Patch(np.random.default_rng([seed, list(SURFACES).index(surface)]))
    z = patch.between(0.2, 8) * SURFACES[surface](patch)
    expected, found = _filtered_sa(z, patch.step), []
    for kind in DRIFTS:
        size = 0.0 if kind == "None" else patch.between(0.1, 8)
        measured = z + 2e-3 * patch.x - 1e-3 * patch.y + (size and size * z.std() * patch.drift(kind))
        prepared = prepare(Surface(z=measured, dx=patch.step, dy=patch.step), TextureOptions(cutoff=CUTOFF))
        warnings = {each.code for each in (*prepared.findings, *drift_left(prepared)) if each.severity != "info"}
        error = float(np.abs(prepared.z).mean(dtype=np.float64)) / expected - 1
        found.append(Outcome(kind, size, error, bool(warnings & _OF_DRIFT), prepared.method["level"]))
    return found


def study(seeds: range = range(1000, 1010)) -> str:
    """The rules were developed on seeds below 100. Move on to fresh ones whenever these have guided a change."""
    found = {surface: [each for seed in seeds for each in outcomes(surface, seed)] for surface in SURFACES}
    found["All"] = [each for cases in found.values() for each in cases]
    rows = []
    for surface, cases in found.items():
        verdicts = Counter((abs(each.error) <= 0.03, each.warned) for each in cases)
        counts = (verdicts[key] for key in ((True, False), (True, True), (False, True), (False, False)))
        worst = max((each.error for each in cases if not each.warned), key=abs, default=0.0)
        alarms = sum(each.warned for each in cases if not each.size)
        rows.append((surface, *map(str, counts), f"{100 * worst:+.1f}", str(alarms)))
    heads = ("Right", "Right, warned", "Wrong, warned", "Wrong, silent", "Worst silent, %", "Warned without drift")
    return (
        f"### Drift between scan lines\n\n{len(seeds)} simulated surfaces of each kind, with random sizes, pitches, "
        "depths and angles, from seeds that were not used in development. Each is evaluated with a 0.8 mm cut-off six "
        "times: without drift, and with jumps, a random walk, smooth wandering, a slow wave, and jumps with a tilt for "
        "each line. The drift's rms is 0.1 to 8 times Sq. Right means that Sa is within 3 % of that of the surface "
        "without drift. Only warnings of drift are counted.\n\n" + table(("Surface", *heads), rows)
    )


def _turn(x: Floats, y: Floats, degrees: float) -> tuple[Floats, Floats]:
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return x * cos + y * sin, y * cos - x * sin


def _filtered_sa(z: Floats, step: float) -> float:
    down, along = (np.exp(-np.pi * (0.4697 * CUTOFF * np.arange(n) / (2 * n * step)) ** 2) for n in z.shape)
    return float(np.abs(z - fft.idctn(fft.dctn(z) * np.outer(down, along))).mean())
