"""The contact models against check values, closed forms and simulated surfaces."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.validation.markdown import table
from importers.measurements import Profile
from labsys.analysis.contact.ring_inputs import example_contact, liner_of, liners_of, rig_of
from labsys.analysis.contact.scanned import describe_scan
from labsys.analysis.contact.setup import set_up
from labsys.analysis.texture import prepare
from labsys.contact.asperities import tail_moment
from labsys.contact.film import Face, Instant, Liner, Ring
from labsys.contact.laws import fit_law
from labsys.contact.pearson import Moments, kappa
from labsys.contact.ring import CELLS, STEP, Cycle, Gas, run_cycle
from labsys.contact.stiffness import FractalLayer
from labsys.contact.summits import find_summits
from labsys.materials import Library
from labsys.operations.contact import read_gas_trace
from labsys.sheet import Sheet
from labsys.simulate.fractal import self_affine_profile
from labsys.simulate.surfaces import correlation_length, ground_surface
from labsys.texture.blocks import Floats

_GAS = Path(__file__).resolve().parents[2] / "examples" / "contact-gas.csv"
_POINTS, _PROFILES = 16_000, 20


def section(reference: Path) -> str:
    return "\n\n".join(
        (
            "## Contact",
            "No contact model has been compared with a measured contact, joint or engine. These tables check the "
            "arithmetic and the solvers, on simulated surfaces.",
            "### Check values and closed forms",
            table(("Case", "Expected", "labsys"), ((name, f"{a:.6g}", f"{b:.6g}") for name, a, b in _checks())),
            "### Summit density",
            "Gaussian surfaces of 1500 × 1500 points, against Nayak's density. A is the correlation length across the "
            "lay, in points.",
            table(("A", "Str", "Lay askew by", "Found over true"), _summit_rows()),
            "### Fractal dimension",
            f"{_PROFILES} profiles of {_POINTS} points per row, levelled as the protocol does it. Fractional Brownian "
            "motion is self-affine at every lag. A Fourier series lacks all detail finer than its points, which lowers "
            "a high D.",
            table(("Profile", "D", "Fitted", "Mean error", "Largest error", "Interval holds D"), _fractal_rows()),
            "### Ring on liner",
            "The example engine, motored and with the simulated gas trace of `examples/contact-gas.csv`. The last "
            "column is the largest change of the least film, either peak friction or either loss when grid and step "
            "are halved.",
            table(
                ("Liner", "Gas", "Least film, µm", "Peak asperity friction, N", "at, °", "Asperity loss, W", "Change"),
                _ring_rows(),
            ),
        )
    )


def _checks() -> Iterator[tuple[str, float, float]]:
    turned = fit_law(Moments(0, 0.511, -0.0093, 2.69))
    yield "Turned surface (Kalampoukas): κ", -1.049e-4, kappa(turned.moments)
    yield "Its upper shape", 8.090, turned.shapes["upper"]
    yield "Its lower shape", 8.257, turned.shapes["lower"]
    yield "Its range, µm", 4.257, turned.support[1] - turned.support[0]
    for skewness, kurtosis, expected in ((-1.330431, 4.469384, -0.82842), (-1.73531, 8.672547, 1.7298)):
        yield f"κ at skewness {skewness} and kurtosis {kurtosis}", expected, kappa(Moments(0, 1, skewness, kurtosis))
    for u, integrals in ((0, (0.398942, 0.5, 0.616634)), (2, (0.008491, 0.005769, 0.005424))):
        for order, expected in zip((1, 2, 2.5), integrals, strict=True):
            yield f"Gaussian F of order {order} at {u}", expected, float(tail_moment(fit_law(Moments(0, 1)), order, u))
    for load, expected in ((10, 0.7046), (100, 1.3250), (290, 1.8334)):
        yield f"Rough layer at {load} N, µm", expected, FractalLayer(1.531, 7.285e-3, 1e5, 2000).approach(load)
    wide = Face(Ring(40e3, 18e3, 0.2), Liner(), 0.02, 1e5, CELLS)
    yield "Smooth 40 mm face, sliding: 2μUR/h, N/m", 2 * 0.02 * 2 * 18e3, wide.film_load(1, 0, Instant(2))
    squeezed = 3 * math.sqrt(2) * math.pi * 0.02 * 1e-3 * 18e3**1.5
    yield "The same, squeezed: 3√2·π·μV(R/h)^1.5, N/m", squeezed, wide.film_load(1, -1e-3, Instant(0))


def _summit_rows() -> Iterator[tuple[str, ...]]:
    for rsm, aspect, askew in ((16, 1, 0), (32, 1, 0), (32, 0.2, 0), (32, 0.05, 0), (32, 0.2, 3), (32, 0.05, 3)):
        z = ground_surface(sa=1, rsm1=rsm, aspect=aspect, nx=3000, ny=1500, dx=1, dy=1, seed=1)
        summits, across = find_summits(_sheared(z, askew), 1, 1), correlation_length(rsm)
        ratio = summits.density(len(summits.heights)) * math.pi * math.sqrt(3) * across**2 / aspect
        yield f"{across:.0f}", f"{aspect:g}", f"{math.degrees(math.atan(askew / 10)):.0f}°", f"{ratio:.2f}"


def _sheared(z: Floats, tenths: int) -> Floats:
    """Each row moves sideways by so many tenths of a point more than the last, which keeps the number of summits."""
    phase = np.outer(np.arange(len(z)) * tenths / 10, np.fft.rfftfreq(z.shape[1]))
    return np.fft.irfft(np.fft.rfft(z) * np.exp(2j * np.pi * phase))[:, 500:2000]


def _brownian(dimension: float, seed: int) -> Floats:
    return self_affine_profile(dimension=dimension, scale=0.01, n=_POINTS, dx=0.5, seed=seed)


def _fourier(dimension: float, seed: int) -> Floats:
    harmonics = np.arange(1.0, _POINTS // 2 + 1)
    phases = np.exp(2j * np.pi * np.random.default_rng(seed).random(len(harmonics)))
    z = np.fft.irfft(np.r_[0, harmonics ** (dimension - 2.5) * phases])
    return z / z.std()


def _fractal_rows() -> Iterator[tuple[object, ...]]:
    kinds: dict[str, Callable[[float, int], Floats]] = {"Brownian": _brownian, "Fourier": _fourier}
    for name, simulate in kinds.items():
        for dimension in (1.1, 1.2, 1.3, 1.5, 1.7, 1.8, 1.9):
            scans = (Profile(z=simulate(dimension, seed), dx=0.5) for seed in range(_PROFILES))
            fits = [fit for scan in scans if (fit := describe_scan(prepare(scan))["fractal_dimension"]).value]
            errors = np.array([fit.value for fit in fits], float) - dimension
            held = sum((fit.low or 0) <= dimension <= (fit.high or 0) for fit in fits)
            figures = (f"{errors.mean():+.3f}", f"{np.abs(errors).max():.3f}") if fits else ("", "")
            yield name, dimension, len(fits), *figures, held


def _figures(cycle: Cycle) -> Floats:
    frictions = cycle.viscous_friction, cycle.asperity_friction
    return np.array([cycle.film.min(), *map(np.max, frictions), *map(cycle.power, frictions)])


def _ring_rows() -> Iterator[tuple[str, ...]]:
    setup = set_up(Sheet(contact=example_contact()), Library(), "typed", None)
    rig = rig_of(setup)
    ((ring, motored),) = rig.rings.values()
    angles, pressures = np.array([(point.angle, point.pressure) for point in read_gas_trace(_GAS).gas]).T
    fired = Gas(angles, pressures - 0.1, 0 * angles)
    for label, engine, gas in (("none", rig.engine, motored), ("at 2000 rpm", replace(rig.engine, speed=2000), fired)):
        for name, surface in liners_of({}, setup).items():
            liner = liner_of(name, surface, setup)[0]
            cycle, finer = (
                run_cycle(engine, ring, liner, rig.modulus, gas, cells=CELLS * n, step=STEP / n) for n in (1, 2)
            )
            film, _, peak, _, loss = _figures(cycle)
            angle, change = cycle.angles[cycle.asperity_friction.argmax()], abs(_figures(cycle) / _figures(finer) - 1)
            yield name, label, f"{film:.3f}", f"{peak:.2f}", f"{angle:g}", f"{loss:.3g}", f"{100 * change.max():.2f} %"
