"""The reference line: what the surface was before the track was worn into it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labsys.undefined import Undefined
from labsys.wear.signals import Floats, Mask, autocorrelation, correlation_span, lagged_products, rms

FEWEST_POINTS = 6
_BOW_SIGNIFICANCE = 3.0
_WINDOW_STEPS = 48
_SHORTEST_SIDE = 0.025
_WIDEST_WINDOW = 0.92


@dataclass(frozen=True, eq=False)
class Reference:
    """A straight line or a circular arc through the `unworn` points, and the roughness of those about it."""

    line: Floats
    unworn: Mask
    terms: Floats
    residual: Floats
    """Zero away from the unworn points."""

    @cached_property
    def roughness(self) -> float:
        return rms(self.residual[self.unworn])

    @cached_property
    def correlation(self) -> Floats:
        used = np.flatnonzero(self.unworn)
        return autocorrelation(self.residual[used[0] : used[-1] + 1])

    @cached_property
    def span(self) -> float:
        """The number of neighbouring points that are worth one independent point."""
        return correlation_span(self.correlation)

    @property
    def bowed(self) -> bool:
        return self.terms.shape[1] == 3

    @property
    def freedom(self) -> float:
        """Independent unworn points, less those that the fit has used up."""
        return max(self.unworn.sum() / self.span - self.terms.shape[1], 1.0)

    def deviation_of_sum(self, weights: Floats) -> float:
        """Standard deviation that the roughness gives to Σ weights·heights."""
        used = np.flatnonzero(weights)
        if not len(used):
            return 0.0
        products = lagged_products(weights[used[0] : used[-1] + 1])[: len(self.correlation)]
        variance = max(2 * products @ self.correlation[: len(products)] - products[0], 0.0)
        # The fit absorbs part of the roughness, the more so the fewer independent points there are.
        return self.roughness * float(np.sqrt(variance * (1 + self.terms.shape[1] / self.freedom)))

    def deviation_of_area(self, inside: Mask) -> float:
        """The same for the sum of depths over `inside`, the line's own uncertainty included."""
        basis = self.terms[self.unworn]
        weights = inside.astype(float)
        weights[self.unworn] -= basis @ _solved(basis.T @ basis, self.terms[inside].sum(axis=0))
        return self.deviation_of_sum(weights)


def fit_reference(z: Floats, dx: float, unworn: Mask, bowed: bool | None = None) -> Reference:
    """The reference line, by least squares on the unworn points.

    Unless `bowed` decides, an arc is taken only where the bow is significant.
    """
    unworn = unworn & np.isfinite(z)
    if unworn.sum() < FEWEST_POINTS:
        raise Undefined("too little unworn surface was measured to fit the reference line")
    x, height, scale = _scaled(z, dx, unworn)
    used = _terms(x[unworn], height[unworn])
    normal, right, mean = used.T @ used, height[unworn] @ used, z[unworn].mean()

    def fitted(count: int) -> Reference:
        a, b, c = [*_solved(normal[:count, :count], right[:count]), 0.0][:3]
        parabola = a + b * x + c * x**2
        arc_height = 2 * parabola / (1 + np.sqrt(np.maximum(1 - 4 * c * parabola, 0))) if c else parabola
        line = arc_height * scale + mean
        return Reference(line, unworn, _terms(x, arc_height)[:, :count], np.where(unworn, z - line, 0.0))

    if bowed is not None:
        return fitted(3 if bowed else 2)
    arc, straight = fitted(3), fitted(2)
    bow = np.where(unworn, arc.line - straight.line, 0)
    # Correlated roughness gives a bow more easily than independent points, so those are a quick first test.
    if bow @ bow <= (_BOW_SIGNIFICANCE * arc.roughness) ** 2:
        return straight
    return arc if bow @ bow > _BOW_SIGNIFICANCE * arc.deviation_of_sum(bow) else straight


def close_flanks(z: Floats, zone: tuple[int, int], share: float = 0.2) -> Mask:
    """The measured points next to `zone`, over this `share` of its width on each side."""
    known = np.flatnonzero(np.isfinite(z))
    reach = max(round(share * (zone[1] - zone[0])), 2 * FEWEST_POINTS)
    flanks = np.zeros(len(z), dtype=bool)
    flanks[known[known < zone[0]][-reach:]] = flanks[known[known >= zone[1]][:reach]] = True
    return flanks


def own_roughness(z: Floats, flanks: Mask) -> float:
    """The roughness of two flanks, each about a line of its own, which leaves the specimen's waviness out."""
    index = np.flatnonzero(flanks)
    squares = 0.0
    for side in np.split(index, [int(np.argmax(np.diff(index))) + 1]):
        x, heights = side - side.mean(), z[side] - z[side].mean()
        squares += heights @ heights - (x @ heights) ** 2 / max(x @ x, 1e-30)
    return float(np.sqrt(max(squares, 0.0) / len(index)))


def candidate_windows(z: Floats, dx: float) -> list[tuple[int, int]]:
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
    pairs = ((arc, arc), (line, line), (arc, floor))
    best = [int(np.argmin(cost(outside, beside) + cost(inside, within))) for beside, within in pairs]
    position = np.flatnonzero(known)
    return [(int(position[first[index]]) + 1, int(position[last[index]]) + 1) for index in best]


def _fits(moments: Floats, terms: int) -> Floats:
    """For each matrix of moments, the weights that turn a row of (terms, height) into its least-squares residual."""
    weights = np.zeros((len(moments), 4))
    weights[:, :terms] = -np.linalg.solve(moments[:, :terms, :terms] + 1e-12 * np.eye(terms), moments[:, :terms, 3:])[
        ..., 0
    ]
    weights[:, 3] = 1
    return weights


def _solved(normal: Floats, right: Floats) -> Floats:
    """The ridge term is far below rounding, unless the points cannot tell the terms apart."""
    return np.linalg.solve(normal + 1e-13 * normal[0, 0] * np.eye(len(right)), right)


def _scaled(z: Floats, dx: float, used: Mask) -> tuple[Floats, Floats, float]:
    """Both axes centred and divided by one length, so that a circle stays a circle."""
    index = np.flatnonzero(used)
    scale = (index[-1] - index[0]) * dx / 2
    return (np.arange(len(z)) - (index[0] + index[-1]) / 2) * dx / scale, (z - z[used].mean()) / scale, scale


def _terms(x: Floats, height: Floats) -> Floats:
    """z = a + b·x + c·(x² + z²) is a circle, and linear in a, b and c."""
    return np.array([np.ones_like(x), x, x**2 + height**2]).T
