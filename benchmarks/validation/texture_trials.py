"""The simulated part of the texture validation."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy import fft

from benchmarks.validation.markdown import table
from importers.measurements import Profile, Scan, Surface
from labsys.analysis.texture import TextureOptions, analyse_texture, pool_texture
from labsys.simulate.surfaces import correlation_length, ground_surface, rough_profile
from labsys.texture.autocorrelation import decay_lag
from labsys.texture.blocks import Floats
from labsys.texture.filters import low_pass, transmission
from labsys.texture.gaussian import ELEMENT_PER_CROSSING_PERIOD
from labsys.texture.robust import robust_low_pass
from storage.results import Result

TRIALS = 400
CUTOFF = 800.0


def filters() -> str:
    kinds: dict[str, Callable[..., Floats]] = {
        "Gaussian (S, L, and each pass of the double filter)": low_pass,
        "Robust, its regression alone": partial(robust_low_pass, iterations=0),
        "Robust, with the biweight": robust_low_pass,
    }
    rows = [
        (name, *(f"{100 * _passed(smooth, case):.2f}" for case in ("profile", "area", "gaps")))
        for name, smooth in kinds.items()
    ]
    return (
        "### Filters\n\nThe share of a sine at the cut-off that the mean line keeps, in %; it should be 50. "
        "The area has dy = 2·dx and crests at 30°. The biweight gives a sine's crests less weight, so the whole "
        "robust filter is not linear.\n\n" + table(("Filter", "Profile", "Area", "Area, 2 % missing"), rows)
    )


def _passed(smooth: Callable[..., Floats], case: str) -> float:
    y, x = np.ogrid[0:1200:8.0, 0:1200:4.0]
    z = np.sin(2 * np.pi * (x[0] if case == "profile" else x * math.sqrt(0.75) + y / 2) / 100 + 1)
    if case == "gaps":
        z = _with_gaps(z)
    mean = smooth(z, 100, (8, 4)[-z.ndim :])
    middle = tuple(slice(count // 4, -count // 4) for count in z.shape)
    return float(np.nansum((mean * z)[middle]) / np.nansum(z[middle] ** 2))


def _with_gaps(z: Floats, seed: int = 0) -> Floats:
    return np.where(np.random.default_rng(seed).random(z.shape) < 0.02, np.nan, z)


def invariance() -> str:
    names, dx, dy, rows = ("Sq", "Str", "RSm1", "RSm2", "RSm2_waviness"), 2.5, 8.0, []
    for rsm1, aspect in ((35, 0.03), (100, 0.1), (100, 0.3)):
        z = ground_surface(sa=1, rsm1=rsm1, aspect=aspect, nx=1600, ny=500, dx=dx, dy=dy, seed=1, exact=False)
        rng = np.random.default_rng(2)
        drift = np.cumsum(rng.normal(0, 0.5, (len(z), 1)), axis=0) + rng.normal(0, 2, (len(z), 1))
        scans = {
            "as simulated": Surface(z=z, dx=dx, dy=dy),
            "tilt and line drift": Surface(z=z + drift + 0.02 * np.arange(z.shape[1]), dx=dx, dy=dy),
            "2 % missing": Surface(z=_with_gaps(z), dx=dx, dy=dy),
            "turned by 90°": Surface(z=np.rot90(z), dx=dy, dy=dx),
        }
        surface = f"RSm1 {rsm1} µm, Str {aspect}"
        rows.append((surface, "theory", *(f"{value:.4g}" for value in _theory(rsm1, aspect)), ""))
        for case, scan in scans.items():
            result = analyse_texture(scan, TextureOptions(only=names))
            rows.append((surface, case, *(f"{result.value(name) or math.nan:.4g}" for name in names)))
    return (
        "### Simulated Gaussian surfaces\n\n4 × 4 mm, Sa 1 µm, with no options; lengths in µm. Theory is the surface's "
        "spectrum after the 0.8 mm filter, with RSm1 at 1.3 mean-line crossing periods.\n\n"
        + table(("Surface", "Case", *names), rows)
    )


def _theory(rsm1: float, aspect: float) -> tuple[float, float, float, float]:
    """Sq, Str, RSm1 and RSm2 of the endless surface."""
    across, points = correlation_length(rsm1), 1024
    steps = max(across / 8, 4 * CUTOFF / points), max(across / aspect / 8, 4 * CUTOFF / points)
    fx, fy = fft.fftfreq(points, steps[0]), fft.fftfreq(points, steps[1])[:, None]
    spectrum = np.exp(-((np.pi * across) ** 2) * (fx**2 + (fy / aspect) ** 2))
    filtered = spectrum * (1 - transmission(1 / np.maximum(np.hypot(fx, fy), 1e-12), CUTOFF)) ** 2
    correlation = fft.ifft2(filtered).real / filtered.mean()
    ratio = decay_lag(correlation[0]) * steps[0] / (decay_lag(correlation[:, 0]) * steps[1])
    spacing = ELEMENT_PER_CROSSING_PERIOD / math.sqrt(np.sum(filtered * fx**2) / filtered.sum())
    return math.sqrt(math.pi / 2 * filtered.sum() / spectrum.sum()), ratio, spacing, spacing / ratio


def _patch(seed: int, rsm1: float, aspect: float, nx: int, ny: int, dx: float, dy: float) -> Floats:
    return ground_surface(sa=1, rsm1=rsm1, aspect=aspect, nx=nx, ny=ny, dx=dx, dy=dy, seed=seed, exact=False)


def _two_scales(seed: int) -> Scan:
    z = 0.8 * _patch(seed, 30, 0.1, 600, 160, 3, 12) + 0.6 * _patch(seed + TRIALS, 90, 0.15, 600, 160, 3, 12)
    return Surface(z=_with_gaps(z - 0.06 * z**2, seed), dx=3, dy=12)


_ENSEMBLES: dict[str, Callable[[int], Scan]] = {
    "Ground, Str 0.05, 2 × 2 mm": lambda seed: Surface(z=_patch(seed, 35, 0.05, 640, 128, 3.125, 16), dx=3.125, dy=16),
    "Isotropic, 1.2 × 1.2 mm": lambda seed: Surface(z=_patch(seed, 50, 1, 256, 256, 4.7, 4.7), dx=4.7, dy=4.7),
    "Two scales, skewed, 2 % missing": _two_scales,
    "Profile, 4.8 mm": lambda seed: Profile(z=rough_profile(ra=1, rsm=60, n=4800, dx=1, seed=seed, exact=False), dx=1),
}


def coverage() -> str:
    rows = []
    for case, simulate in _ENSEMBLES.items():
        names = ("Ra", "Rq", "RSm") if isinstance(simulate(0), Profile) else ("Sa", "Sq", "RSm1", "RSm2")
        options = TextureOptions(cutoff=CUTOFF, only=names)
        results = [analyse_texture(simulate(seed), options) for seed in range(TRIALS)]
        pairs = [pool_texture(results[first : first + 2]) for first in range(0, TRIALS, 2)]
        for name in names:
            values = np.array([value for result in results if (value := result.value(name)) is not None])
            mean = float(values.mean())
            shares = (f"{100 * _covered(group, name, mean):.1f}" for group in (results, pairs))
            rows.append((case, name, f"{mean:.4g}", f"{100 * values.std() / mean:.1f}", *shares))
    return (
        f"### Sampling intervals\n\nHow often the 95 % interval covers the mean of {TRIALS} seeded, simulated scans, "
        "all levelled and filtered alike. A scan without an interval counts as a miss.\n\n"
        + table(("Scans", "Parameter", "Mean, µm", "Scatter, %", "Covered, %", "Pooled pairs covered, %"), rows)
    )


def _covered(results: Sequence[Result], name: str, truth: float) -> float:
    quantities = [result[name] for result in results]
    return float(np.mean([q.low is not None and q.high is not None and q.low <= truth <= q.high for q in quantities]))
