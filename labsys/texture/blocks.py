"""Work on a large scan a few rows at a time, which keeps temporaries in the cache and uses every core."""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]
T = TypeVar("T")

WORKERS = min(os.cpu_count() or 1, 4)
_BLOCK_POINTS = 1 << 18


def map_blocks(work: Callable[[slice], T], shape: tuple[int, ...]) -> list[T]:
    """`work` on each block of rows, in order. The blocks depend on the shape alone, so sums repeat exactly."""
    step = max(1, _BLOCK_POINTS // max(1, shape[1]))
    blocks = [slice(start, min(start + step, shape[0])) for start in range(0, shape[0], step)]
    if len(blocks) < 4:
        return [work(rows) for rows in blocks]
    with ThreadPoolExecutor(WORKERS) as pool:
        return list(pool.map(work, blocks))


def has_missing(z: Floats) -> bool:
    return bool(np.isnan(z.min()))


def zero_filled(z: Floats) -> Floats:
    return np.where(np.isnan(z), 0, z) if has_missing(z) else z


def some_lines(z: Floats, count: int) -> Floats:
    """At most `count` rows, evenly spread."""
    step = -(-len(z) // count)
    return z[step // 2 :: step]


def mean_of_measured(z: Floats, axis: int) -> Floats:
    """The mean along an axis, and NaN without a warning where nothing was measured."""
    count = np.count_nonzero(~np.isnan(z), axis=axis)
    return zero_filled(z).sum(axis=axis, dtype=np.float64) / np.where(count, count, np.nan)


def mean_square(z: Floats) -> float:
    """The mean square of the measured points, and NaN without a warning where there are none."""
    measured = z[~np.isnan(z)]
    return float(np.mean(measured**2, dtype=np.float64)) if measured.size else math.nan


def extremes(y: Floats, points: int) -> np.ndarray:
    """About that many positions: the highest and the lowest of each stretch, so that thinning shaves no peak."""
    step = -(-2 * len(y) // points)
    if step <= 2:
        return np.arange(len(y))
    stretches = np.pad(y, (0, -len(y) % step), constant_values=np.nan).reshape(-1, step)
    gaps = np.isnan(stretches)
    found = np.where(gaps, np.inf, stretches).argmin(axis=1), np.where(gaps, -np.inf, stretches).argmax(axis=1)
    return np.unique(np.array(found) + np.arange(len(stretches)) * step)
