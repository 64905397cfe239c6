"""The default levelling and cut-off on simulated surfaces that a simple rule would spoil."""

import numpy as np
from scipy.ndimage import gaussian_filter

from benchmarks.validation.markdown import table
from importers.measurements import Floats, Profile, Surface
from labsys.analysis.texture import TextureOptions, analyse_texture
from labsys.simulate.surfaces import rough_profile

STEP, EDGE = 5.0, 480
X, Y = np.meshgrid(*[(np.arange(EDGE) - EDGE / 2) * STEP] * 2)
TILT = 2e-3 * X - 1e-3 * Y
ALONG = np.arange(25000) * 0.5


def rough(shape: int | tuple[int, ...], length: float | tuple[float, float], sq: float, seed: int = 4) -> Floats:
    z: Floats = gaussian_filter(np.random.default_rng(seed).standard_normal(shape), np.divide(length, 2 * STEP))
    return z * sq / z.std()


def turned(degrees: float) -> tuple[Floats, Floats]:
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return X * cos + Y * sin, Y * cos - X * sin


def dimples(pitch: float, degrees: float) -> Floats:
    x, y = (position % pitch / pitch - 0.5 for position in turned(degrees))
    return -8 * np.clip(1 - 16 * (x**2 + y**2), 0, None) + rough(X.shape, 8, 0.05)


def crossed(pitch: float, degrees: float) -> Floats:
    x, y = (position % pitch / pitch for position in turned(degrees))
    return -4.0 * ((x < 0.2) | (y < 0.2)) + rough(X.shape, 8, 0.05)


def filtered_sa(z: Floats) -> float:
    """By scipy's filter, with no levelling."""
    z = z - gaussian_filter(z, 800 * 0.4697 / np.sqrt(2 * np.pi) / STEP, mode="reflect")
    return float(np.abs(z - z.mean()).mean())


def feed_marks(pitch: float, along: Floats = ALONG) -> Floats:
    cusps = (along % pitch - pitch / 2) ** 2
    cusps -= cusps.mean()
    return 0.17 * cusps / np.abs(cusps).mean() + rough_profile(ra=0.016, rsm=20, n=len(along), dx=0.5, seed=1)


def levelling() -> str:
    jumps = np.random.default_rng(11).normal(size=(EDGE, 1))
    drifts = {
        "No drift": 0 * jumps,
        "Jumps, 0.5 µm": 0.5 * jumps,
        "Jumps, 2 µm": 2 * jumps,
        "Random walk, 0.1 µm a line": 0.1 * np.cumsum(jumps, axis=0),
        "Wave, 2 µm": 2 * np.sin(Y / 170),
    }
    surfaces = {
        **{f"Dimples, {pitch} µm, {angle}°": dimples(pitch, angle) for pitch, angle in ((200, 0), (115, 8), (350, 45))},
        **{f"Crossed grooves, {pitch} µm, {angle}°": crossed(pitch, angle) for pitch, angle in ((200, 0), (270, 20))},
        "Ground both ways": rough(X.shape, (400, 15), 1, seed=5) + rough(X.shape, (15, 400), 1, seed=6),
        "Ground": rough(X.shape, (400, 15), 1, seed=5),
    }

    def error(z: Floats, expected: float, level: str) -> str:
        options = TextureOptions(level=level, cutoff=800, only=("Sa",))
        found = analyse_texture(Surface(z=z + TILT, dx=STEP, dy=STEP), options).value("Sa") or 0
        return f"{100 * (found / expected - 1):+.1f}"

    rows = []
    for name, z in surfaces.items():
        expected = filtered_sa(z)
        rows.append(
            (name, error(z, expected, "line"), *(error(z + drift, expected, "auto") for drift in drifts.values()))
        )
    return (
        "### Levelling\n\nThe error of Sa, in %, on simulated scans of 2.4 × 2.4 mm with a 0.8 mm cut-off. The right "
        "value is that of the surface without tilt or drift, by scipy's Gaussian filter. Dimples are 8 µm deep, and "
        "grooves 4 µm. The first column is `--level line` without drift; the others are the default.\n\n"
        + table(("Surface", "Line by line", *drifts), rows)
    )


def periods() -> str:
    rows = []
    for pitch in (30, 100, 250, 370, 500, 800, 1250, 2000):
        result = analyse_texture(Profile(z=feed_marks(pitch), dx=0.5))
        found = (f"{result.value('Ra'):.3f}", f"{result.value('RSm'):.0f}")
        rows.append((str(pitch), f"{result.method['cutoff'] / 1000:g}", *found))
    return (
        "### Periodic profiles\n\nSimulated feed marks of Ra 0.17 µm, 12.5 mm long, with no options. "
        "Near the top of a class, the cut-off that ISO 4288 prescribes takes part of their height, and a note says so."
        "\n\n" + table(("Feed, µm", "Cut-off, mm", "Ra, µm", "RSm, µm"), rows)
    )
