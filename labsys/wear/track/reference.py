"""The reference line: what the surface was before the track was worn into it."""

from dataclasses import dataclass

import numpy as np

from labsys.undefined import Undefined
from labsys.wear.signals import Floats, Mask, autocorrelation, correlation_span, lagged_products, rms

FEWEST_POINTS = 6
_BOW_SIGNIFICANCE = 3.0
_WINDOW_STEPS = 64
_SHORTEST_SIDE = 0.025
_WIDEST_WINDOW = 0.92


@dataclass(frozen=True, eq=False)
class Reference:
    """A straight line or a circular arc through the `unworn` points, and the roughness of those about it."""

    line: Floats
    unworn: Mask
    terms: Floats
    roughness: float
    correlation: Floats

    @property
    def bowed(self) -> bool:
        return self.terms.shape[1] == 3

    @property
    def freedom(self) -> float:
        """Independent unworn points, less those that the fit has used up."""
        return max(self.unworn.sum() / correlation_span(self.correlation) - self.terms.shape[1], 1.0)

    def deviation_of_sum(self, weights: Floats) -> float:
        """Standard deviation that the roughness gives to Σ weights·heights."""
        products = lagged_products(weights)[: len(self.correlation)]
        variance = max(2 * products @ self.correlation[: len(products)] - products[0], 0.0)
        # The fit absorbs part of the roughness, the more so the fewer independent points there are.
        return self.roughness * float(np.sqrt(variance * (1 + self.terms.shape[1] / self.freedom)))

    def deviation_of_area(self, inside: Mask) -> float:
        """The same for the sum of depths over `inside`, the line's own uncertainty included."""
        basis = self.terms[self.unworn]
        weights = inside.astype(float)
        weights[self.unworn] -= basis @ np.linalg.lstsq(basis.T @ basis, self.terms[inside].sum(axis=0))[0]
        return self.deviation_of_sum(weights)


def fit_reference(z: Floats, dx: float, unworn: Mask, bowed: bool | None = None) -> Reference:
    """Least squares on the unworn points. Unless `bowed` decides, an arc is taken only where the bow is significant."""
    unworn = unworn & np.isfinite(z)
    if unworn.sum() < FEWEST_POINTS:
        raise Undefined("too little unworn surface was measured to fit the reference line")
    if bowed is None:
        arc = fit_reference(z, dx, unworn, bowed=True)
        straight = fit_reference(z, dx, unworn, bowed=False)
        bow = np.where(unworn, arc.line - straight.line, 0)
        return arc if bow @ bow > _BOW_SIGNIFICANCE * arc.deviation_of_sum(bow) else straight
    x, height, scale = _scaled(z, dx, unworn)
    terms = _terms(x, height)[:, : 3 if bowed else 2]
    a, b, c = [*np.linalg.lstsq(terms[unworn], height[unworn])[0], 0.0][:3]
    parabola = a + b * x + c * x**2
    arc_height = 2 * parabola / (1 + np.sqrt(np.maximum(1 - 4 * c * parabola, 0)))
    line = arc_height * scale + z[unworn].mean()
    residual = np.where(unworn, z - line, np.nan)
    return Reference(
        line, unworn, _terms(x, arc_height)[:, : terms.shape[1]], rms(residual[unworn]), autocorrelation(residual)
    )


def candidate_windows(z: Floats, dx: float) -> set[tuple[int, int]]:
    """Stretches that, taken out, leave a quiet line or arc. Unlike a robust fit, this holds for a very wide track.

    Every window on a grid is scored by the likelihood of one variance outside it and another inside. The inside is
    taken about the line fitted outside, and again about an arc of its own, which finds a broad flat floor.
    """
    known = np.isfinite(z)
    x, height, _ = _scaled(z, dx, known)
    columns = np.column_stack([_terms(x, height), height])[known]
    columns[:, 3] -= columns[:, :2] @ np.linalg.lstsq(columns[:, :2], columns[:, 3])[0]
    moments = np.cumsum(columns[:, :, None] * columns[:, None, :], axis=0)
    count = len(columns)
    side = max(3, int(_SHORTEST_SIDE * count))
    grid = np.unique(np.linspace(side - 1, count - side - 1, _WINDOW_STEPS).astype(int))
    first, last = (grid[index] for index in np.triu_indices(len(grid), 1))
    allowed = (last - first <= _WIDEST_WINDOW * count) & (last - first > 4)
    first, last = first[allowed], last[allowed]
    inside = moments[last] - moments[first]
    outside = moments[-1] - inside
    least = 1e-8 * moments[-1, 3, 3] / count + 1e-300

    def cost(part: Floats, fit: Floats) -> Floats:
        points = part[:, 0, 0]
        return points * np.log(np.maximum(np.einsum("wi,wij,wj->w", fit, part, fit) / points, least))

    line, arc, floor = _fits(outside, 2), _fits(outside, 3), _fits(inside, 3)
    pairs = ((line, line), (arc, arc), (arc, floor))
    best = [int(np.argmin(cost(outside, beside) + cost(inside, within))) for beside, within in pairs]
    position = np.flatnonzero(known)
    return {(int(position[first[index]]) + 1, int(position[last[index]]) + 1) for index in best}


def _fits(moments: Floats, terms: int) -> Floats:
    """For each matrix of moments, the weights that turn a row of (terms, height) into its least-squares residual."""
    weights = np.zeros((len(moments), 4))
    weights[:, :terms] = -np.linalg.solve(moments[:, :terms, :terms] + 1e-12 * np.eye(terms), moments[:, :terms, 3:])[
        ..., 0
    ]
    weights[:, 3] = 1
    return weights


def _scaled(z: Floats, dx: float, used: Mask) -> tuple[Floats, Floats, float]:
    """Both axes centred and divided by one length, so that a circle stays a circle."""
    index = np.flatnonzero(used)
    scale = (index[-1] - index[0]) * dx / 2
    return (np.arange(len(z)) - (index[0] + index[-1]) / 2) * dx / scale, (z - z[used].mean()) / scale, scale


def _terms(x: Floats, height: Floats) -> Floats:
    """z = a + b·x + c·(x² + z²) is a circle, and linear in a, b and c."""
    return np.column_stack([np.ones_like(x), x, x**2 + height**2])
