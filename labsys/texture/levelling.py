"""Removal of tilt and form. A profile is a scan of one row.

Every method but the circle ends in one polynomial per row, in a coordinate that runs from −1 to 1. Fits are in
float64 whatever the heights' type. Missing points carry no weight, nor do `excluded` ones, which are still levelled.
"""

import numpy as np
from numpy.typing import DTypeLike

from labsys.texture.blocks import Floats, Mask, map_blocks, mean_of_measured
from labsys.texture.heights import FLAT
from labsys.undefined import Undefined

_SPARE_POINTS = 2


def fit_lines(z: Floats, order: int, excluded: Mask | None = None) -> Floats:
    """Each row's own least-squares polynomial. NaN for a row with so few points that the fit would swallow them."""
    weights, heights = _row_moments(z, order, excluded)
    terms = np.arange(order + 1)
    enough = weights[:, 0] > order + _SPARE_POINTS
    normal = weights[enough][:, terms[:, None] + terms]
    coefficients = np.full(heights.shape, np.nan)
    sums = heights[enough][..., None]
    # A few points close together can make the equations singular in float64. The safe way is ten times as slow.
    sparse = (weights[enough, 0] < 0.02 * z.shape[1]).any()
    solved = np.linalg.pinv(normal, hermitian=True) @ sums if sparse else np.linalg.solve(normal, sums)
    coefficients[enough] = solved[..., 0]
    return coefficients


def fit_form(z: Floats, order: int, excluded: Mask | None = None) -> Floats:
    """The least-squares polynomial in x and y of that total order: 0 is the mean and 1 the plane."""
    weights, heights = _row_moments(z, order, excluded)
    if not weights[:, 0].any():
        raise Undefined("no measured points are left to level on")
    y = powers(len(z), 2 * order)
    in_y, in_x = np.array([(j, i) for j in range(order + 1) for i in range(order + 1 - j)]).T
    normal = (y.T @ weights)[in_y[:, None] + in_y, in_x[:, None] + in_x]
    terms = np.zeros((order + 1, order + 1))
    terms[in_y, in_x] = np.linalg.lstsq(normal, (y.T @ heights)[in_y, in_x], rcond=1e-13)[0]
    return y[:, : order + 1] @ terms


def subtract(z: Floats, coefficients: Floats, dtype: DTypeLike = np.float64) -> Floats:
    """The heights less a fit. float32 is ample for what is left once the offset and the tilt are gone."""
    x = np.ascontiguousarray(powers(z.shape[1], coefficients.shape[1] - 1).T)
    levelled = np.empty(z.shape, dtype)
    map_blocks(
        lambda rows: np.subtract(z[rows], np.einsum("rk,kx->rx", coefficients[rows], x), levelled[rows]), z.shape
    )
    return levelled


def level_lines(z: Floats, order: int = 1) -> Floats:
    return subtract(z, fit_lines(z, order))


def less_arcs(z: Floats, spacing: float, excluded: Mask | None = None) -> Floats:
    """The heights above each row's own circle. A parabola leaves microns of a ball's or a thin shaft's form.

    The circle is written z = a + b·x + c·(x² + z²), which is linear in its unknowns and includes the straight line.
    """
    x, half = powers(z.shape[1], 1)[:, 1], spacing * (z.shape[1] - 1) / 2
    remainder = np.empty(z.shape)

    def of_block(rows: slice) -> None:
        block = np.array(z[rows], np.float64) / half
        block -= mean_of_measured(block, axis=1)[:, None]
        used = ~np.isnan(block) if excluded is None else ~np.isnan(block) & ~excluded[rows]
        heights = np.where(used, block, 0)
        terms = np.stack([used, used * x, used * x**2 + heights**2], axis=1)
        fit = np.linalg.pinv(terms @ terms.transpose(0, 2, 1), hermitian=True) @ (terms @ heights[..., None])
        a, b, c = fit.transpose(1, 0, 2)
        parabola = a + b * x + c * x**2
        remainder[rows] = half * (block - 2 * parabola / (1 + np.sqrt(np.maximum(1 - 4 * c * parabola, 0))))

    map_blocks(of_block, z.shape)
    return remainder


def mean_line_offset(z: Floats) -> float:
    """How far the rows' mean lines lie from the mean plane at most, as a share of Sz (N. Bulaha, 2026, 2.3)."""
    height = float(np.nanmax(z) - np.nanmin(z))
    if not height:
        raise Undefined(FLAT)
    return float(np.nanmax(np.abs(mean_of_measured(z, axis=1) - np.nanmean(z, dtype=np.float64)))) / height


def powers(count: int, order: int) -> Floats:
    """The powers of the coordinate that runs from −1 to 1, one column per power."""
    position = np.linspace(-1, 1, count) if count > 1 else np.zeros(1)
    return np.vander(position, order + 1, increasing=True)


def _row_moments(z: Floats, order: int, excluded: Mask | None) -> tuple[Floats, Floats]:
    """Σxᵏ up to twice the order, and Σz·xᵏ up to the order, over each row's usable points."""
    x = np.ascontiguousarray(powers(z.shape[1], 2 * order).T)
    whole_row = x.sum(axis=1)

    def moments(rows: slice) -> tuple[Floats, Floats]:
        block = np.array(z[rows], np.float64, order="C")
        unused = np.isnan(block) if excluded is None else np.isnan(block) | excluded[rows]
        weights = np.tile(whole_row, (len(block), 1))
        if unused.any():
            block[unused] = 0
            weights = np.einsum("rx,kx->rk", (~unused).astype(np.float64), x)
        return weights, np.einsum("rx,kx->rk", block, x[: order + 1])

    weights, heights = zip(*map_blocks(moments, z.shape), strict=True)
    return np.concatenate(weights), np.concatenate(heights)
