"""Random traces and scans for the track trials, with and without a groove."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter, gaussian_filter1d

from importers.measurements import Floats, Profile, Scan, Surface
from labsys.simulate.friction import correlated_noise
from labsys.simulate.tracks import SHAPES, SimulatedGroove

GROOVE_SHAPES = ("circular", *SHAPES)
FLAT_KINDS = ("ground", "long-grained", "wavy", "turned", "scratched", "honed")
COURSES = ("along an axis", "oblique", "curved", "ring")
UNEVEN_KINDS = ("wavy", "kinked")
MILD_KINDS = ("ploughed", "transfer film")
LENGTH = 4000.0


@dataclass(frozen=True)
class Case:
    scan: Scan
    groove: SimulatedGroove
    best_possible: float
    """The area that someone would measure who knew the true limits, and whether the specimen is bowed."""


def roughness(count: int, correlation: float, rng: np.random.Generator) -> Floats:
    """Unit Rq, with a Gaussian or an exponential autocorrelation of `correlation` points."""
    if rng.random() < 0.5:
        z = gaussian_filter1d(rng.standard_normal(count), correlation / 2, mode="wrap")
    else:
        z = correlated_noise(count, correlation, rng)
    return (z - z.mean()) / z.std()


def grooved(seed: int, depth_over_rq: float, correlation: tuple[float, float], waviness: float = 0.0) -> Case:
    """0.5 to 50 µm deep, 5 to 70 % of the trace with its ridges, anywhere on it. `correlation` is a range in µm.

    `waviness` is the amplitude, as a share of the depth, of a wave 0.5 to 3 mm long.
    """
    rng = np.random.default_rng(seed)
    count = int(rng.choice([2000, 4000, 8000]))
    dx = LENGTH / count
    x = np.arange(count) * dx
    pileup = float(rng.choice([0, rng.uniform(0.05, 0.4)]))
    groove = SimulatedGroove(
        width=rng.uniform(0.05, 0.7 / 1.3 if pileup else 0.7) * LENGTH,
        depth=_log_uniform(0.5, 50, rng),
        shape=str(rng.choice(GROOVE_SHAPES)),
        pileup=pileup,
    )
    reach = groove.width / 2 + groove.ridge_width * bool(groove.pileup)
    room = max(LENGTH / 2 - reach - 0.1 * LENGTH, 0)
    across = x - LENGTH / 2 - rng.uniform(-room, room)
    z = groove.heights(across) + groove.depth / depth_over_rq * roughness(
        count, _log_uniform(*correlation, rng) / dx, rng
    )
    z += waviness * groove.depth * np.sin(2 * np.pi * (x / rng.uniform(500, 3000) + rng.random()))
    form = _form(x, groove.depth, rng)
    unworn, order = np.abs(across) > reach, 2 if np.ptp(np.diff(form)) > 1e-9 else 1
    line = np.polyval(np.polyfit(x[unworn], z[unworn], order), x)
    best = float((line - z)[np.abs(across) < groove.width / 2].sum()) * dx
    beside = x[np.abs(across) > reach + 0.03 * LENGTH]
    for _ in range(rng.choice([0, 0, 1, 2])):
        z += _scratch(x, rng.choice(beside), groove.depth * rng.uniform(0.3, 2), rng)
    z += form
    if rng.random() < 0.3:
        z[rng.random(count) < 0.03] = np.nan
    return Case(Profile(z=z, dx=dx), groove, best)


def flat(seed: int, kind: str) -> Profile:
    rng = np.random.default_rng(seed)
    x = np.arange(4000) * LENGTH / 4000
    shortest, longest = (30, 200) if kind == "long-grained" else (0.5, 30)
    z = roughness(len(x), _log_uniform(shortest, longest, rng), rng)
    if kind == "wavy":
        z += rng.uniform(0.5, 6) * np.sin(2 * np.pi * (x / rng.uniform(300, 2500) + rng.random()))
    elif kind == "turned":
        z += rng.uniform(5, 30) * (2 * ((x / rng.uniform(50, 400) + rng.random()) % 1) - 1) ** 2
    elif kind in ("scratched", "honed"):
        for _ in range(rng.integers(1, 4) if kind == "scratched" else rng.integers(15, 50)):
            z += _scratch(x, rng.uniform(0, LENGTH), rng.uniform(4, 30), rng)
    scale = _log_uniform(0.01, 2, rng)
    return Profile(z=scale * z + _form(x, 10 * scale, rng), dx=LENGTH / 4000)


def grooved_surface(seed: int, course: str) -> Case:
    """Ten times as deep as Rq. `course` is one of `COURSES`; the lay and the track run any way."""
    rng = np.random.default_rng(seed)
    x, y, texture = _textured(rng)
    ring = course == "ring"
    groove = SimulatedGroove(
        width=rng.uniform(*((0.05, 0.1) if ring else (0.08, 0.4))) * LENGTH,
        depth=_log_uniform(0.5, 50, rng),
        shape=str(rng.choice(GROOVE_SHAPES)),
        pileup=float(rng.choice([0, 0.2])),
    )
    angle = rng.choice([0, np.pi / 2]) if course == "along an axis" else rng.uniform(0, 2 * np.pi)
    n = x * np.cos(angle) + y * np.sin(angle) - rng.uniform(-0.1, 0.1) * LENGTH
    v = y * np.cos(angle) - x * np.sin(angle)
    radius = _log_uniform(0.7, 5, rng) * LENGTH
    across = {"curved": np.hypot(n + radius, v) - radius, "ring": np.hypot(n, v) - 0.28 * LENGTH}.get(course, n)
    z = groove.heights(across) + groove.depth / 10 * texture + _areal_form(x, y, groove.depth, rng)
    if rng.random() < 0.3:
        z[rng.random(z.shape) < 0.05] = np.nan
    return Case(Surface(z=z, dx=float(x[1] - x[0]), dy=float(y[1, 0] - y[0, 0])), groove, groove.area)


def flat_surface(seed: int, kind: str) -> Surface:
    """A trace of that `kind` drawn out along a lay in any direction, with texture of its own on top."""
    rng = np.random.default_rng(seed)
    x, y, texture = _textured(rng)
    trace = flat(seed, kind).z
    angle = rng.choice([0, np.pi / 2, rng.uniform(0, np.pi)])
    across = (x * np.cos(angle) + y * np.sin(angle)) / (abs(np.cos(angle)) + abs(np.sin(angle)))
    scale = float(np.diff(trace, 2).std())
    z = np.interp(across, np.linspace(-LENGTH / 2, LENGTH / 2, len(trace)), trace)
    z += scale * texture + _areal_form(x, y, 10 * scale, rng)
    return Surface(z=z, dx=float(x[1] - x[0]), dy=float(y[1, 0] - y[0, 0]))


def _textured(rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """x, y and a texture of unit Sq, isotropic or with a lay along either axis."""
    columns, rows = 500, int(rng.choice([150, 400]))
    blur = rng.permutation([0.6, rng.choice([0.6, 12])])
    z = gaussian_filter(rng.standard_normal((rows, columns)), blur)
    return np.linspace(-0.5, 0.5, columns) * LENGTH, np.linspace(-0.5, 0.5, rows)[:, None] * LENGTH, z / z.std()


def _areal_form(x: Floats, y: Floats, scale: float, rng: np.random.Generator) -> Floats:
    return _form(x + LENGTH / 2, scale, rng) + _form(y + LENGTH / 2, scale, rng)


def _scratch(x: Floats, at: float, depth: float, rng: np.random.Generator) -> Floats:
    return SimulatedGroove(width=rng.uniform(8, 40), depth=depth, shape="vee").heights(x - at)


def _form(x: Floats, scale: float, rng: np.random.Generator) -> Floats:
    """Offset and tilt always, and half of the time a bow of up to twice `scale`."""
    bow = rng.choice([0, rng.uniform(-2, 2)]) * scale
    return rng.uniform(-500, 500) + rng.uniform(-0.01, 0.01) * x + bow * (2 * x / LENGTH - 1) ** 2


def _log_uniform(low: float, high: float, rng: np.random.Generator) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def on_uneven_specimen(seed: int, kind: str) -> Case:
    """A deep, scored track with ridges in a 10 mm trace, on a specimen that is one of `UNEVEN_KINDS`."""
    rng = np.random.default_rng(seed)
    x = np.arange(10_000.0)
    groove = SimulatedGroove(
        width=rng.uniform(800, 3000),
        depth=rng.uniform(25, 150),
        shape=str(rng.choice(["circular", "parabolic", "elliptic"])),
        pileup=float(rng.uniform(0.02, 0.25)),
    )
    room = 4200 - 0.65 * groove.width
    across = x - 5000 - rng.uniform(-room, room)
    scores = groove.depth * rng.uniform(0.01, 0.08) * _smooth(len(x), rng.uniform(15, 60), rng)
    worn = groove.heights(across) + scores * np.clip(1 - (2 * across / groove.width) ** 8, 0, None)
    if kind == "kinked":
        ground = np.sum([rng.uniform(-0.008, 0.008) * np.abs(x - rng.uniform(1000, 9000)) for _ in range(2)], axis=0)
    else:
        ground = groove.depth * rng.uniform(0.02, 0.08) * _smooth(len(x), rng.uniform(300, 1000), rng)
    z = worn + ground + _log_uniform(0.05, 0.6, rng) * roughness(len(x), rng.uniform(10, 60), rng)
    beside = np.abs(np.abs(across) - 0.65 * groove.width - 250) < 250
    line = np.polyval(np.polyfit(x[beside], z[beside], 1), x)
    best = float((line - z)[np.abs(across) < groove.width / 2].sum())
    return Case(Profile(z=z + _form(x * LENGTH / 1e4, 10, rng), dx=1.0), groove, best)


def mild(seed: int, kind: str) -> tuple[Profile, float, float]:
    """A trace with one of `MILD_KINDS` of wear, and the limits of that."""
    rng = np.random.default_rng(seed)
    x = np.arange(8000) * LENGTH / 8000
    half, rq = rng.uniform(80, 400), _log_uniform(0.005, 0.1, rng)
    middle = rng.uniform(half + 400, LENGTH - half - 400)
    u = np.abs(x - middle) / half
    if kind == "ploughed":
        ridges = rng.uniform(5, 30) * np.exp(-(((u - 0.8) / 0.12) ** 2)) - rng.uniform(0, 10) * np.exp(
            -((u / 0.3) ** 2)
        )
        worn = np.exp(-((u / 0.93) ** 8)) * (ridges + rng.uniform(4, 10) * roughness(len(x), rng.uniform(4, 16), rng))
    else:
        worn = rng.uniform(8, 40) * np.clip(1 - u**4, 0, None) * (1 + rng.uniform(0, 0.3) * _smooth(len(x), 20, rng))
    z = rq * (worn + roughness(len(x), rng.uniform(4, 20), rng)) + _form(x, 5 * rq, rng)
    return Profile(z=z, dx=LENGTH / 8000), middle - half, middle + half


def _smooth(count: int, sigma: float, rng: np.random.Generator) -> Floats:
    """Gaussian noise of unit deviation, blurred over `sigma` points."""
    spectrum = np.fft.rfft(rng.standard_normal(2 * count)) * np.exp(
        -2 * (np.pi * sigma * np.fft.rfftfreq(2 * count)) ** 2
    )
    z = np.fft.irfft(spectrum)[:count]
    return (z - z.mean()) / z.std()
