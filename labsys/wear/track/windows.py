"""Least squares inside and outside each of many windows on a trace, all at once, from running sums."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labsys.wear.signals import Floats

_RIDGE = 1e-12


@dataclass(frozen=True, eq=False)
class Moments:
    """`sums[i, j, window]` is Σ columnᵢ·columnⱼ. The columns are a fit's terms, and last the heights."""

    sums: Floats
    points: NDArray[np.intp]

    def fit(self, terms: int) -> Floats:
        """For each window, the weights that turn the columns into the residual of a fit with the first `terms`."""
        rows = self.sums[:terms].copy()
        # Gauss-Jordan over all the windows together: a library solves them one by one, and takes far longer.
        for term in range(terms):
            pivot = rows[term] / (rows[term, term] + _RIDGE)
            rows -= rows[:, term, None] * pivot
            rows[term] = pivot
        weights = np.zeros(self.sums.shape[1:])
        weights[:terms], weights[-1] = -rows[:, -1], 1
        return weights

    def cost(self, fit: Floats, least: float) -> Floats:
        """Twice the negative log-likelihood of a variance of its own about `fit`, which is at least `least`."""
        squares = ((self.sums * fit).sum(axis=1) * fit).sum(axis=0)
        return self.points * np.log(np.maximum(squares / self.points, least))


def inside_and_outside(columns: Floats, edges: NDArray[np.intp], pairs: NDArray[np.intp]) -> tuple[Moments, Moments]:
    """`columns` has a row for each column. A window runs between the two rising `edges` that a pair numbers."""
    pieces = np.add.reduceat(columns[:, None] * columns, np.append(0, edges), axis=2)
    running = pieces.cumsum(axis=2)
    first, last = pairs
    inside, points = running.take(last, axis=2) - running.take(first, axis=2), edges[last] - edges[first]
    return Moments(inside, points), Moments(running[:, :, -1:] - inside, columns.shape[1] - points)


def all_pairs(count: int) -> NDArray[np.intp]:
    """The numbers of every two among `count` edges: the lesser in the first row."""
    numbers = np.arange(count)
    return np.array(np.nonzero(numbers[:, None] < numbers))
