"""Undoing an instrument's levelling of a scan of a ball or a cylinder.

Levelling subtracts a slope from the heights, which shears a circle. On a strong curve, what is left over from a
circular reference line is as deep as a small scar.
"""

import numpy as np

from labsys.wear.signals import Floats, Mask
from labsys.wear.track.windows import all_pairs, inside_and_outside

_POINTS = 400
_WINDOW_STEPS = 24
_SIDE = 0.08
_STEEPEST = 0.1
_SLIGHT = 0.005
"""µm. A shear that changes the form by less is of no account."""
_BETTER = 2.0
_LINES = (0.2, 0.35, 0.5, 0.65, 0.8)


def shear_of(z: Floats, dx: float) -> float:
    """The slope without which the unworn ground is plainly more circular, or zero."""
    index = np.flatnonzero(np.isfinite(z))
    index = index[:: len(index) // _POINTS + 1]
    if len(index) < 4 * _WINDOW_STEPS:
        return 0.0
    half = (index[-1] - index[0]) * dx / 2
    x, height = (index - index[0]) * dx / half - 1, (z[index] - z[index].mean()) / half
    if 2 * _STEEPEST * np.polyfit(x, height, 2)[0] ** 2 * half < _SLIGHT:
        return 0.0
    # With a slope t added to its heights, the circle z = a + b·x + c·(x² + z²) gains the term −2·c·t·x·z.
    terms = np.array([np.ones_like(x), x, x**2 + height**2, x * height]).T
    unworn = _unworn(terms, height)
    (*_, bow, skew), sheared = _fit(terms[unworn], height[unworn])
    circular = _fit(terms[unworn, :3], height[unworn])[1]
    return float(-skew / (2 * bow)) if circular > _BETTER * sheared and abs(skew) < 2 * _STEEPEST * abs(bow) else 0.0


def shears_of(z: Floats, dx: float, dy: float) -> tuple[float, float]:
    """The same along a surface's x and y, as most of its rows and columns give it."""

    def along(lines: Floats, step: float) -> float:
        return float(np.median([shear_of(lines[int(share * len(lines))], step) for share in _LINES]))

    return along(z, dx), along(z.T, dy)


def _fit(terms: Floats, height: Floats) -> tuple[Floats, float]:
    """The coefficients, and the variance about them."""
    coefficients = np.linalg.lstsq(terms, height)[0]
    return coefficients, float(np.var(height - terms @ coefficients))


def _unworn(terms: Floats, height: Floats) -> Mask:
    """All but the window that is likeliest to have a variance of its own about the form of the rest."""
    count = len(height)
    edges = np.linspace(_SIDE * count, (1 - _SIDE) * count, _WINDOW_STEPS).astype(int)
    # On orthonormal terms, and less the fit to all the points, the sums keep the digits that a smooth form needs.
    basis = np.linalg.qr(terms)[0].T
    left = height - (basis @ height) @ basis
    pairs = all_pairs(len(edges))
    inside, outside = inside_and_outside(np.array([*basis, left]), edges, pairs)
    fit, least = outside.fit(len(basis)), 1e-14 * float(left @ left) / count + 1e-20
    start, stop = edges[pairs[:, np.argmin(outside.cost(fit, least) + inside.cost(fit, least))]]
    return (np.arange(count) < start) | (np.arange(count) >= stop)
