"""The reference line: what the surface was before the track was worn into it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from labsys.undefined import Undefined
from labsys.wear.signals import Floats, Mask, autocorrelation, correlation_span, lagged_products
from labsys.wear.track.windows import all_pairs, inside_and_outside

FEWEST_POINTS = 6
_BOW_SIGNIFICANCE = 3.0
_WINDOW_STEPS = 48
_SHORTEST_SIDE = 0.025
_WIDEST_WINDOW = 0.92
_RIDGE = 1e-13 * np.eye(3)


@dataclass(frozen=True, eq=False)
class Reference:
    """A straight line or a circular arc through the `unworn` points, and the roughness of those about it."""

    line: Floats
    unworn: Mask
    terms: Floats
    """A row for each."""
    residual: Floats
    """Zero away from the unworn points."""

    @cached_property
    def points(self) -> int:
        """How many are unworn."""
        return int(np.count_nonzero(self.unworn))

    @cached_property
    def roughness(self) -> float:
        return math.sqrt(self.residual @ self.residual / self.points)

    @cached_property
    def correlation(self) -> Floats:
        return autocorrelation(self.residual[_extent(self.unworn)])

    @cached_property
    def span(self) -> float:
        """The number of neighbouring points that are worth one independent point."""
        return correlation_span(self.correlation)

    @property
    def bowed(self) -> bool:
        return len(self.terms) == 3

    @property
    def freedom(self) -> float:
        """Independent unworn points, less those that the fit has used up."""
        return max(self.points / self.span - len(self.terms), 1.0)

    def deviation_of_sum(self, weights: Floats) -> float:
        """Standard deviation that the roughness gives to Σ weights·heights."""
        products = lagged_products(weights[_extent(weights != 0)], len(self.correlation))
        variance = max(2 * products @ self.correlation[: len(products)] - products[0], 0.0)
        # The fit absorbs part of the roughness, the more so the fewer independent points there are.
        return self.roughness * math.sqrt(variance * (1 + len(self.terms) / self.freedom))

    def deviation_of_area(self, inside: Mask) -> float:
        """The same for the sum of depths over `inside`, the line's own uncertainty included."""
        basis, weights = self.terms * self.unworn, inside.astype(float)
        return self.deviation_of_sum(weights - _solved(basis @ self.terms.T, self.terms @ weights) @ basis)


def fit_reference(z: Floats, dx: float, unworn: Mask, bowed: bool | None = None) -> Reference:
    """The reference line, by least squares on the unworn points.

    Unless `bowed` decides, an arc is taken only where the bow is significant.
    """
    unworn = unworn & np.isfinite(z)
    index = unworn.nonzero()[0]
    if len(index) < FEWEST_POINTS:
        raise Undefined("too little unworn surface was measured to fit the reference line")
    x, height, scale, mean = _scaled(z, dx, index)
    used = _terms(x[index], height[index], 2 if bowed is False else 3)
    normal, right = np.einsum("ik,jk->ij", used, used), used @ height[index]

    def fitted(count: int) -> Reference:
        a, b, c = [*_solved(normal[:count, :count], right[:count]).tolist(), 0.0][:3]
        parabola = a + (b + c * x) * x if c else a + b * x
        arc_height = 2 * parabola / (1 + np.sqrt(np.maximum(1 - 4 * c * parabola, 0))) if c else parabola
        line = arc_height * scale + mean
        return Reference(line, unworn, _terms(x, arc_height, count), np.where(unworn, z - line, 0.0))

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
    position = np.flatnonzero(np.isfinite(z))
    x, height, *_ = _scaled(z, dx, position)
    columns = np.array([*_terms(x, height), height])[:, position]
    columns[3] -= _solved(columns[:2] @ columns[:2].T, columns[:2] @ columns[3]) @ columns[:2]
    count = len(position)
    side = max(3, int(_SHORTEST_SIDE * count))
    edges = np.unique(np.linspace(side - 1, count - side - 1, _WINDOW_STEPS).astype(int)) + 1
    pairs = all_pairs(len(edges))
    lengths = edges[pairs[1]] - edges[pairs[0]]
    pairs = pairs[:, (lengths <= _WIDEST_WINDOW * count) & (lengths > 4)]
    inside, outside = inside_and_outside(columns, edges, pairs)
    least = 1e-8 * (columns[3] @ columns[3]) / count + 1e-300
    line, arc = outside.fit(2), outside.fit(3)
    beside_arc = outside.cost(arc, least)
    costs = (
        beside_arc + inside.cost(arc, least),
        outside.cost(line, least) + inside.cost(line, least),
        beside_arc + inside.cost(inside.fit(3), least),
    )
    best = (position[edges[pairs[:, cost.argmin()]] - 1] + 1 for cost in costs)
    return [(int(start), int(stop)) for start, stop in best]


def _extent(mask: Mask) -> slice:
    """From its first True to its last, or all of it."""
    return slice(int(mask.argmax()), len(mask) - int(mask[::-1].argmax()))


def _solved(normal: Floats, right: Floats) -> Floats:
    """The ridge term is far below rounding, unless the points cannot tell the terms apart."""
    return np.linalg.solve(normal + normal[0, 0] * _RIDGE[: len(right), : len(right)], right)


def _scaled(z: Floats, dx: float, used: NDArray[np.intp]) -> tuple[Floats, Floats, float, float]:
    """Both axes centred and divided by one length, so that a circle stays a circle; that length; the mean height."""
    first, last = int(used[0]), int(used[-1])
    scale, mean = (last - first) * dx / 2, float(z[used].sum()) / len(used)
    x = (np.arange(len(z), dtype=float) - (first + last) / 2) * (dx / scale)
    return x, (z - mean) / scale, scale, mean


def _terms(x: Floats, height: Floats, count: int = 3) -> Floats:
    """A row for each of the first `count` terms of z = a + b·x + c·(x² + z²), a circle that is linear in a, b and c."""
    terms = np.empty((count, len(x)))
    terms[0], terms[1] = 1, x
    if count > 2:
        terms[2] = x * x + height * height
    return terms
