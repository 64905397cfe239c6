"""Telling an instrument's drift between scan lines from structure that the lines share.

Levelling a line takes its mean, tilt and bow, whatever caused them. Drift is blind to the surface, so a part of those
fits is structure if one of these holds:

- it follows from the line's own shape, as when a line through dimples lies lower than a line between them;
- it repeats, at about the scale of the texture along the lines;
- on a surface without a single lay, it is no larger than what the texture puts into any other term of a line;
- on a surface with a lay, it is smooth and as fine as the grooves, and so is a second set of grooves.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import fft

from labsys.texture.autocorrelation import decay_lag, line_autocorrelation
from labsys.texture.blocks import Floats, mean_of_measured, mean_square, some_lines, zero_filled
from labsys.texture.levelling import powers
from labsys.texture.spectrum import peak_position

FEWEST_LINES = 16
_COLUMNS = 1024
_SHARES = np.array([0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99])
_SEGMENTS = 4
_SIGNIFICANT = 25
"""Twice the log-likelihood that a trait must add. Chance gives that once in a million."""
_FIRST_PEAK, _FURTHER_PEAK = 22, 10
"""Times the median of their surroundings."""
_MOST_WAVES = 60
_FEWEST_PERIODS = 3
_LONG_WAVE = 6
"""In decay lengths."""
_MARKED_LAY = 2.5
_SECOND_LAY = 20
"""Times the negligible. Grooves that the lines only cross put less than this into one term of a line."""


def as_heights(fit: Floats, width: int) -> Floats:
    """Each line's polynomial as orthonormal terms, whose squares add up to its mean square height."""
    return fit @ _orthonormal(width, fit.shape[1])


def variation(fit: Floats, width: int, order: int = 2) -> float:
    """The mean square height by which the lines' polynomials depart from one form of that order across the lines."""
    known = ~np.isnan(fit[:, 0])
    terms = _less(as_heights(fit[known], width), powers(len(fit), order)[known])
    return float(np.mean(np.sum(terms**2, axis=1)))


def is_restless(offsets: Floats) -> bool:
    """Whether the lines' offsets jump or wander from each line to the next. A groove is smooth, or has a few edges."""
    steps = np.diff(offsets[~np.isnan(offsets)])
    typical = (1.4826 * float(np.median(np.abs(np.diff(steps))))) ** 2
    return typical > 0.8 * float(np.var(steps))


def shared_structure(fit: Floats, remainder: Floats, aspect: float, negligible: float) -> Floats:
    """The part of each line's polynomial `fit` that is surface. `remainder` is what the fit left.

    `aspect` is the spacing of the points over that of the lines. Terms whose mean square is below `negligible` are not
    examined.
    """
    known = np.flatnonzero(~np.isnan(fit[:, 0]))
    basis, trend = _orthonormal(remainder.shape[1], fit.shape[1]), powers(len(fit), 2)[known]
    columns = _spread_columns(remainder.shape[1])
    lines = remainder[np.ix_(known, columns)]
    traits, scale = _traits(lines), _Scale.of(remainder, aspect)
    structure = np.zeros(fit.shape)
    for term, series in enumerate((fit[known] @ basis).T):
        if mean_square(_less(series, trend)) <= negligible:
            continue
        found = _explained(series, trend, traits, traits[:, :0] if term else _alignments(traits), known, scale)
        rest = _less(series - found, trend)
        grooves = _crossing_grooves(rest, scale.decay)
        if grooves is not None:
            found += grooves
        elif np.var(found) < negligible:
            others = _next_terms(remainder, known, fit.shape[1])
            if not scale.has_lay or _fine_part(others, scale) > _SECOND_LAY * negligible:
                found += _by_chance(rest, others)
        structure[known, term] = _less(found, trend[:, :1])
    return structure @ np.linalg.inv(basis)


def second_lay(remainder: Floats, aspect: float, terms: int) -> float:
    """The mean square height that grooves along the lines put into one term of a line, where others cross the lines."""
    scale = _Scale.of(remainder, aspect)
    return _fine_part(_next_terms(remainder, np.arange(len(remainder)), terms), scale) if scale.has_lay else 0.0


def follows_shape(offsets: Floats, remainder: Floats) -> bool:
    """Whether lines of the same shape have the same offset, as they do where grooves cross."""
    known = np.flatnonzero(~np.isnan(offsets))
    shapes = _quantiles(remainder[np.ix_(known, _spread_columns(remainder.shape[1]))], _SHARES)
    trend = powers(len(offsets), 2)[known]
    left, whole = (mean_square(_less(offsets[known], columns)) for columns in (np.hstack([trend, shapes]), trend))
    return left < 0.2 * whole


def has_flat_lines(remainder: Floats) -> bool:
    """Whether some lines have far less relief than most. They may run along a groove, or between dimples."""
    squares = np.mean(zero_filled(remainder[:, _spread_columns(remainder.shape[1])]) ** 2, axis=1)
    squares = squares[squares > 0]
    return bool(squares.size and np.quantile(squares, 0.05) < 0.1 * np.median(squares))


def share_of_long_waves(z: Floats) -> float:
    """The share of the variance in waves that whole rows ride on, far longer than the rest of the texture."""
    columns = some_lines(z.T, 127)
    offsets = zero_filled(mean_of_measured(columns, axis=0))
    own = columns - offsets
    if len(z) < FEWEST_LINES or not mean_square(own) > 0:
        return 0.0
    decay = decay_lag(np.nan_to_num(line_autocorrelation(own)))
    longer = int(2 * len(z) / (_LONG_WAVE * max(decay, 1)))
    shared, each = (fft.dct(zero_filled(part), norm="ortho")[..., :longer] ** 2 for part in (offsets, own))
    return float(shared.sum() - each.mean(axis=0).sum()) / len(z) / mean_square(columns)


@dataclass(frozen=True)
class _Scale:
    """The texture along the lines, with lengths counted in line spacings."""

    decay: float
    longest_wave: float
    has_lay: bool = False

    @classmethod
    def of(cls, remainder: Floats, aspect: float) -> "_Scale":
        lines, columns = some_lines(remainder, 61), some_lines(remainder.T, 61)
        if not (mean_square(lines) > 0 and mean_square(columns) > 0):
            return cls(0.0, 0.0)
        correlation = np.nan_to_num(line_autocorrelation(lines))
        decay = min(decay_lag(correlation), len(correlation) - 1)
        later = correlation[math.ceil(decay) :]
        returns = np.flatnonzero(later - np.minimum.accumulate(later) > 0.35)
        period = decay + returns[0] if returns.size else 0
        down = np.nan_to_num(line_autocorrelation(columns))
        # The first fall belongs to the grooves that are crossed, whatever runs along them. A Gaussian's is 0.47 decays.
        fine = min(decay_lag(correlation, 0.7) * aspect, decay_lag(down, 0.7)) / 0.47
        elongation = decay_lag(down) / (decay * aspect)
        longest = float(max(6 * decay, 2.5 * period) * aspect)
        return cls(fine, longest, elongation > _MARKED_LAY)


def _orthonormal(width: int, terms: int) -> Floats:
    x = powers(width, terms - 1)
    return np.linalg.cholesky(x.T @ x / width)


def _less(series: Floats, columns: Floats) -> Floats:
    return series - columns @ np.linalg.lstsq(columns, series, rcond=None)[0]


def _spread_columns(width: int) -> np.ndarray:
    """Some columns, spread unevenly, since even steps could fall in time with a regular pattern."""
    if width <= _COLUMNS:
        return np.arange(width)
    return np.unique((np.arange(_COLUMNS) * (math.sqrt(5) - 1) / 2 % 1 * width).astype(np.intp))


def _traits(lines: Floats) -> Floats:
    """Measures of each levelled line's shape, a column each. Levelling has made all of them blind to drift."""
    steps = np.diff(lines, axis=0, prepend=lines[:1])
    half = np.array([0.5])
    of_steps = [_quantiles(part, half) for part in (steps, *np.array_split(steps, _SEGMENTS, axis=1))]
    of_segments = [_quantiles(part, half) for part in np.array_split(lines, _SEGMENTS, axis=1)]
    rms = np.sqrt(np.mean(zero_filled(lines) ** 2, axis=1, dtype=np.float64))
    return np.column_stack([_quantiles(lines, _SHARES), np.cumsum(np.hstack(of_steps), axis=0), *of_segments, rms])


def _alignments(traits: Floats) -> Floats:
    """What lines can be aligned on: the plateau, where their heights crowd most, or the median step between them."""
    quantiles = traits[:, : len(_SHARES)]
    spread = np.sqrt(np.mean((quantiles[:, 2:] - quantiles[:, :-2]) ** 2, axis=0)) / (_SHARES[2:] - _SHARES[:-2])
    return traits[:, [1 + int(np.argmin(spread)), len(_SHARES)]]


def _quantiles(lines: Floats, shares: Floats) -> Floats:
    last = np.maximum(np.count_nonzero(~np.isnan(lines), axis=1) - 1, 0)
    at = np.rint(last[:, None] * shares).astype(np.intp)
    return np.nan_to_num(np.take_along_axis(np.sort(lines, axis=1), at, axis=1).astype(np.float64))


def _explained(
    series: Floats, trend: Floats, traits: Floats, alignments: Floats, position: np.ndarray, scale: _Scale
) -> Floats:
    """A regression whose errors, the drift, may remember the line before. That memory is found in a few rounds."""
    memory = 0.0
    for _ in range(3):
        fixed, white_traits = _whitened(trend, memory), _whitened(traits, memory)
        # Aligning the lines on their plateau needs no fitted weight, and so stays exact under heavy drift.
        best = _best_alignment(_whitened(series, memory), fixed, _whitened(alignments, memory))
        aligned = np.zeros(len(series)) if best is None else -alignments[:, best]
        white = _whitened(series - aligned, memory)
        chosen = traits[:, _telling(white, fixed, white_traits)]
        left = _less(white, np.hstack([fixed, _whitened(chosen, memory)]))
        columns = np.hstack([trend, chosen, *_waves(left, position, scale.longest_wave)])
        weights = np.linalg.lstsq(_whitened(columns, memory), white, rcond=None)[0]
        memory = _memory(series - aligned - columns @ weights)
    return aligned + columns[:, trend.shape[1] :] @ weights[trend.shape[1] :]


def _whitened(values: Floats, memory: float) -> Floats:
    return np.concatenate([values[:1] * math.sqrt(1 - memory**2), values[1:] - memory * values[:-1]])


def _memory(series: Floats) -> float:
    """The correlation of neighbours."""
    return float(np.clip(1 - mean_square(np.diff(series)) / max(2 * np.var(series), 1e-300), 0, 0.999))


def _is_significant(before: Floats, after: Floats) -> bool:
    # Two series agree by chance the more easily, the more their spectra overlap.
    noise, signal = (np.abs(fft.rfft(each)) ** 2 + 1e-150 for each in (after, before - after))
    independent = len(before) / max(float(np.mean(noise * signal) / noise.mean() / signal.mean()), 1)
    return independent * math.log((before @ before + 1e-300) / (after @ after + 1e-300)) > _SIGNIFICANT


def _best_alignment(series: Floats, fixed: Floats, traits: Floats) -> int | None:
    if not traits.size:
        return None
    left = _less(series[:, None] + traits, fixed)
    best = int(np.argmin(np.sum(left**2, axis=0)))
    return best if _is_significant(_less(series, fixed), left[:, best]) else None


def _telling(series: Floats, fixed: Floats, traits: Floats) -> list[int]:
    """The traits that explain the series beyond chance, best first."""
    left, traits = _less(series, fixed), _less(traits, fixed)
    least = 1e-10 * np.sum(traits**2, axis=0) + 1e-300
    chosen: list[int] = []
    while len(chosen) < len(series) // 12:
        sizes = np.sum(traits**2, axis=0)
        best = int(np.argmax(np.where(sizes > least, (left @ traits) ** 2 / np.maximum(sizes, least), 0)))
        unit = traits[:, best] / math.sqrt(max(sizes[best], least[best]))
        rest = left - unit * (unit @ left)
        if not _is_significant(left, rest):
            break
        chosen.append(best)
        left, traits = rest, traits - np.outer(unit, unit @ traits)
    return chosen


def _waves(series: Floats, position: np.ndarray, longest: float) -> list[Floats]:
    """A cosine and a sine for each spectral line that stands far above its surroundings."""
    span = int(position[-1] + 1 - position[0])
    size = fft.next_fast_len(8 * span, True)
    lowest = math.ceil(size / max(min(longest, span / _FEWEST_PERIODS), 2.0))
    left, found = np.zeros(span), list[Floats]()
    left[position - position[0]] = series
    for _ in range(min(_MOST_WAVES, len(series) // 8)):
        power = np.abs(fft.rfft(left, size)) ** 2
        least = (_FURTHER_PEAK if found else _FIRST_PEAK) * _surroundings(power, size / span)
        standing = (power > least) & (np.arange(len(power)) >= lowest)
        # The side lobes of a longer wave, which is drift, are no lines of their own.
        standing &= power >= np.lib.stride_tricks.sliding_window_view(np.pad(power, 16), 33).max(axis=1)
        if not standing.any():
            break
        phase = 2 * np.pi * position * peak_position(power, int(np.argmax(power * standing))) / size
        found.append(np.column_stack([np.cos(phase), np.sin(phase)]))
        left[position - position[0]] = _less(left[position - position[0]], found[-1])
    return found


def _surroundings(power: Floats, per_bin: float) -> Floats:
    """The median of a padded spectrum over the 16 independent bins to either side, whichever is higher."""
    bins = np.add.reduceat(power, np.arange(0, len(power), round(per_bin))) / round(per_bin)
    windows = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(bins, 16, "symmetric"), 16), axis=1)
    medians = np.maximum(windows[:-17], windows[17:])
    return np.interp(np.arange(len(power)) / round(per_bin), np.arange(len(bins)), medians) + 1e-300


@dataclass(frozen=True, eq=False)
class _Bands:
    """Series' cosine spectrum, and its mean power in bands that widen towards the short waves."""

    spectrum: Floats
    edges: list[int]
    power: Floats

    @classmethod
    def of(cls, series: Floats) -> "_Bands":
        spectrum, edges = fft.dct(series, axis=0, norm="ortho"), [len(series)]
        while edges[0] > 0:
            edges.insert(0, max(0, min(int(edges[0] / 1.5), edges[0] - 8)))
        return cls(spectrum, edges, np.array([np.mean(spectrum[a:b] ** 2) for a, b in pairwise(edges)]) + 1e-300)

    def filtered(self, gain: Floats) -> Floats:
        return np.asarray(fft.idct(self.spectrum * np.repeat(gain, np.diff(self.edges)), norm="ortho"))


def _next_terms(remainder: Floats, known: np.ndarray, first: int) -> Floats:
    """Each line's next four orthonormal terms, which levelling has not touched."""
    width = remainder.shape[1]
    terms = np.linalg.qr(powers(width, first + 3))[0][:, first:] / math.sqrt(width)
    return (zero_filled(remainder) @ terms.astype(remainder.dtype))[known].astype(np.float64)


def _fine_part(terms: Floats, scale: _Scale) -> float:
    """The variance that comes and goes within a groove's width. Grooves that the lines only cross change slowly."""
    lag = min(math.ceil(1.5 * scale.decay) or 1, len(terms) - 1)
    return mean_square(terms[lag:] - terms[:-lag]) / 2


def _by_chance(series: Floats, others: Floats) -> Floats:
    """As much of the series, band by band, as the texture puts into the other terms."""
    bands = _Bands.of(series)
    return bands.filtered(np.minimum(2 * _Bands.of(others).power / bands.power, 1))


def _crossing_grooves(series: Floats, decay: float) -> Floats | None:
    """The smooth part of the series, if its spectrum falls faster than any drift's, just where the grooves' does."""
    bands, count = _Bands.of(series), len(series)
    power, middle = bands.power, np.convolve(bands.edges, [0.5, 0.5], "valid")
    fine = 2 * count / middle <= 8 * decay
    over_random_walk = power * np.sin(np.pi * middle / count / 2) ** 2
    sizes = np.diff(bands.edges)
    beyond_chance = np.exp(4 * np.sqrt(2 / sizes[:-2] + 2 / sizes[2:]))
    if 20 * decay > count or not (fine[:-2] & (over_random_walk[:-2] > beyond_chance * over_random_walk[2:])).any():
        return None
    # Grooves put no more into long waves than into those of their own width.
    level = 2 * np.minimum(power, np.roll(power, -1) * 4)[fine].max()
    return bands.filtered(np.minimum(np.maximum(power - power[-1], 0), level) / power)
