"""Profile elements, each a hill and the next dale, which give RSm and Rc. Lengths are in points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labsys.texture.blocks import Floats, Mask, has_missing, map_blocks, mean_of_measured
from labsys.texture.heights import section_extremes
from labsys.undefined import Undefined

DISCRIMINATION = 0.1
NO_ELEMENT = "no whole profile element, a hill and the next dale, lies within the length"


@dataclass(frozen=True, eq=False)
class Elements:
    """Sums over the elements found in both directions, by the column in which an element's middle lies."""

    counts: Floats
    widths: Floats
    heights: Floats

    @property
    def found(self) -> int:
        """Each element is met twice, once from either end."""
        return int(self.counts.sum() + 1) // 2

    @property
    def mean_width(self) -> float:
        return self._mean(self.widths)

    @property
    def mean_height(self) -> float:
        return self._mean(self.heights)

    def _mean(self, sums: Floats) -> float:
        if not self.found:
            raise Undefined(NO_ELEMENT)
        return float(sums.sum() / self.counts.sum())


def elements_iso21920(lines: Floats, section: int, centre: bool = False) -> Elements:
    """A hill must pass 10 % of its line's Rp and a dale 10 % of its Rv. `centre` gives each line its own mean."""

    def of_block(rows: slice) -> Floats:
        block = lines[rows]
        if centre:
            block = block - mean_of_measured(block, axis=1).astype(block.dtype)[:, None]
        hill, dale = (DISCRIMINATION * mean_of_measured(side, axis=1) for side in section_extremes(block, section))
        return _element_sums(block, hill, dale, narrowest=0)

    return Elements(*np.sum(map_blocks(of_block, lines.shape), axis=0))


def elements_iso4287(sampling_lengths: Floats) -> list[Elements]:
    """Each sampling length apart: hills and dales must pass 10 % of its Rz and 1 % of its length.

    The least width is there to drop noise, so it is not applied to a texture that is regular without it.
    """
    points = sampling_lengths.shape[1]
    peaks, pits = section_extremes(sampling_lengths, points)
    return [
        Elements(*_element_sums(line[None], limit, limit, 0 if _is_regular(line, limit[0]) else 0.01 * points))
        for line, limit in zip(sampling_lengths, DISCRIMINATION * (peaks + pits), strict=True)
    ]


def elements_nist(profile: Floats) -> Elements:
    """The profile elements, as NIST's reference software counts them.

    That is once, from the left, hill first, with thresholds at ±5 % of the height.
    """
    limit = np.array([DISCRIMINATION / 2 * (np.nanmax(profile) - np.nanmin(profile))])
    return Elements(*_element_sums(profile[None], limit, limit, narrowest=0, both_ways=False))


def ten_point_height(section: Floats) -> float:
    """RzJIS of one sampling length: the mean of its five highest hills plus that of its five deepest dales."""
    runs = _runs(section[None])
    hills, dales = (np.sort(runs.height[side])[-5:] for side in (runs.above, ~runs.above))
    if min(len(hills), len(dales)) < 5:
        raise Undefined("a sampling length holds fewer than five hills or five dales")
    return float(hills.mean() + dales.mean())


def _is_regular(line: Floats, limit: float) -> bool:
    runs = _runs(line[None])
    high = runs.height > limit
    above = runs.above[high]
    widths = np.diff(runs.begin[high][1:][above[1:] & ~above[:-1]])
    widths = widths[~np.isnan(widths)]
    if len(widths) < 5:
        return False
    narrow, middle, wide = np.quantile(widths, (0.1, 0.5, 0.9))
    return bool(wide - narrow < 0.4 * middle)


def joined(parts: Sequence[Elements]) -> Elements:
    """Consecutive lengths as one."""
    return Elements(*np.hstack([(part.counts, part.widths, part.heights) for part in parts]))


def mean_line_crossings(lines: Floats) -> float:
    """Plain crossings of each row's own mean line, per point spacing."""
    centred = lines - mean_of_measured(lines, axis=1)[:, None]
    pairs = ~np.isnan(np.diff(centred))
    above = centred > 0
    return float(((above[:, 1:] != above[:, :-1]) & pairs).sum()) / max(1, int(pairs.sum()))


@dataclass(frozen=True, eq=False)
class _Runs:
    """Stretches on one side of the mean line. An end that is not a crossing is NaN."""

    line: NDArray[np.intp]
    piece: NDArray[np.intp]
    """Changes with the line, and at a gap that could hide a hill or a dale."""
    above: Mask
    begin: Floats
    end: Floats
    height: Floats


def _element_sums(lines: Floats, hill: Floats, dale: Floats, narrowest: float, both_ways: bool = True) -> Floats:
    points = lines.shape[1]
    sums = np.zeros((3, points))
    runs = _runs(lines) if not np.isnan(np.fmax.reduce(lines, axis=None)) else None
    if runs is None:
        return sums
    high = runs.height > np.where(runs.above, hill[runs.line], dale[runs.line])
    if not both_ways:
        high &= ~np.isnan(runs.begin)
    kept = np.flatnonzero(high & ~(runs.end - runs.begin < narrowest))
    if kept.size < 3:
        return sums
    # Runs that count and lie on the same side, with only small ones between them, make one hill or dale.
    above, piece = runs.above[kept], runs.piece[kept]
    first = np.flatnonzero(np.r_[True, (above[1:] != above[:-1]) | (piece[1:] != piece[:-1])])
    last = np.r_[first[1:], len(kept)] - 1
    height = np.maximum.reduceat(runs.height[kept], first)
    hills = np.flatnonzero(above[first][:-2] & (piece[first][:-2] == piece[first][2:]))
    forwards = runs.begin[kept[first]], hills
    for edge, own_hill in (forwards, (runs.end[kept[last]], hills + 2) if both_ways else forwards):
        width = edge[hills + 2] - edge[hills]
        whole = ~np.isnan(width)
        column = (edge[hills] + width / 2)[whole].astype(np.intp) % points
        for total, values in zip(sums, (whole, width, height[own_hill] + height[hills + 1]), strict=True):
            total += np.bincount(column, values[whole], points)
    return sums


def _runs(lines: Floats) -> _Runs:
    points = lines.shape[1]
    z = lines.ravel()
    position = np.flatnonzero(~np.isnan(z)) if has_missing(z) else None
    if position is not None:
        z = z[position]
    above = z > 0
    turns = np.r_[True, above[1:] != above[:-1]]
    opens = np.zeros(len(z), bool)
    if position is None:
        opens[::points] = True
    else:
        longest_gap = max(3, 0.5 * len(z) / np.count_nonzero(turns))
        opens[0], opens[1:] = True, (np.diff(position) > longest_gap) | (np.diff(position // points) > 0)
    start = np.flatnonzero(turns | opens)
    after, before = (start, start - 1) if position is None else (position[start], position[start - 1])
    rise = np.where(opens[start], np.nan, z[start] - z[start - 1])
    begin = after.astype(np.float64) - (after - before) * (z[start] / rise)
    height = np.maximum.reduceat(np.abs(z), start)
    return _Runs(after // points, np.cumsum(opens[start]), above[start], begin, np.r_[begin[1:], np.nan], height)
