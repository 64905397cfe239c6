"""Telling an instrument's drift between scan lines from structure that the lines share.

Levelling a line takes its mean, tilt and bow, whatever caused them. What it leaves is free of drift, and predicts the
surface's part in those fits:

1. Lines are aligned on a plateau or on their neighbours, where the surface has flat parts.
2. What follows from a line's shape, or repeats, is surface.
3. The rest of the texture puts as much into a line's mean and tilt as into its further terms, wavelength by
   wavelength. Only what exceeds that is drift.

What drift hides, and how far the readings differ that fit the data equally well, make up the doubt.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from labsys.texture.autocorrelation import decay_lag, line_autocorrelation
from labsys.texture.blocks import Floats, map_blocks, mean_of_measured, mean_square, some_lines, zero_filled
from labsys.texture.levelling import powers
from labsys.texture.scanlines.alignment import alignments
from labsys.texture.scanlines.plateau import line_quantiles
from labsys.texture.scanlines.spectra import Bands, divide, less, waves

FEWEST_LINES = 16
_COLUMNS = 256
_SHARES = np.array([0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99])
_FURTHER_TERMS = 6
_SIGNIFICANT, _AS_LIKELY = 25, 8
"""Twice the log-likelihood. Chance gives the first once in a million."""
_LONG_WAVE = 6
"""In decay lengths."""
_MARKED_LAY = 2.5
_SECOND_LAY = 0.01
"""A share of the variance. Grooves that the lines only cross put less fine relief than this into a term of a line."""
_NEGLIGIBLE, _SLIGHT = 0.001, 0.05
"""Shares of the variance."""
_HIDDEN = 0.5
"""How far the variance that drift hides may differ from its expected value, as a share of that."""


@dataclass(frozen=True, eq=False)
class Separation:
    structure: Floats
    """The part of each line's polynomial that is surface."""
    doubt: float
    """The mean square height that may have been wrongly kept or removed."""
    aligned: bool = False
    core: float = 0.0
    """The variance of the bulk of the heights. A plateau's Sa feels drift that is slight beside its crater."""
    by_protocol: bool = False
    """The lines cross a single lay."""


def as_heights(fit: Floats, width: int) -> Floats:
    """Each line's polynomial as orthonormal terms, whose squares add up to its mean square height."""
    return fit @ _orthonormal(width, fit.shape[1])


def variation(fit: Floats, width: int, order: int = 2) -> float:
    """The mean square height by which the lines' polynomials depart from one form of that order across the lines."""
    known = ~np.isnan(fit[:, 0])
    terms = less(as_heights(fit[known], width), powers(len(fit), order)[known])
    return float(np.mean(np.sum(terms**2, axis=1)))


def is_restless(offsets: Floats) -> bool:
    """Whether the lines' offsets jump or wander from each line to the next. A groove is smooth, or has a few edges."""
    steps = np.diff(offsets[~np.isnan(offsets)])
    typical = (1.4826 * float(np.median(np.abs(np.diff(steps))))) ** 2
    return typical > 0.8 * float(np.var(steps))


def separate(fit: Floats, remainder: Floats, aspect: float, along_lay: bool = False) -> Separation:
    """`remainder` is what each line's polynomial `fit` left, and `aspect` the points' spacing over the lines'.

    `along_lay` says that the lines seem to run along grooves, whose pitch the lines themselves then cannot show.
    """
    known, (count, terms) = np.flatnonzero(~np.isnan(fit[:, 0])), fit.shape
    basis, width = _orthonormal(remainder.shape[1], terms), remainder.shape[1]
    lines = remainder[np.ix_(known, np.linspace(0, width - 1, min(_COLUMNS, width)).round().astype(np.intp))]
    variance, scale = mean_square(some_lines(lines, 61)), _Scale.of(remainder, aspect)
    series = fit[known] @ basis
    plain_size = float(np.sum(less(series, powers(count, 2)[known]) ** 2)) / len(known)
    if scale.has_lay and plain_size < _SLIGHT * variance and _fine_part(series, scale.decay) < _SECOND_LAY * variance:
        return Separation(np.zeros(fit.shape), 0.0, False, variance, by_protocol=True)
    aligned = alignments(lines, terms - 1)
    sample = some_lines(lines + aligned[0].fit @ powers(lines.shape[1], terms - 1).T if aligned else lines, 61)
    core = float(np.clip((1.4826 * np.nanmedian(np.abs(sample - np.nanmedian(sample)))) ** 2, variance / 30, variance))
    problem = _Problem(known, powers(count, 2)[known], Bands(len(known)), _NEGLIGIBLE * core)
    further = _further_terms(remainder, terms)[known]
    readings = [problem.reading(series, each.fit @ basis, _further_terms(each.unexplained, terms)) for each in aligned]
    waviness = 0.0 if scale.has_lay else _waviness(remainder, problem.bands, aspect)
    plain = problem.reading(series, 0 * series, further, waviness)
    least = min((each.misfits[0] for each in readings), default=math.inf)
    rivals = [
        each
        for each in readings
        if each.misfits[0] < least + _AS_LIKELY and sum(each.misfits) < sum(plain.misfits) + _SIGNIFICANT
    ]
    best = rivals[0] if rivals else plain
    doubt = max((problem.size(each.aligned - best.aligned) for each in rivals), default=0.0)

    # Across a single lay, the protocol removes what the grooves put into the fits by chance.
    by_protocol = (
        scale.has_lay and _fine_part(further, scale.decay) + problem.size(best.aligned) < _SECOND_LAY * variance
    )
    longest = count / 8 if along_lay or rivals else scale.longest_wave
    traits = np.column_stack([line_quantiles(lines, _SHARES), np.sqrt(np.mean(zero_filled(lines) ** 2, axis=1))])
    # A pit or a crater changes a line's shape by at least as much as its height. Grooves change their shape little
    # and slowly, and a large multiple of that would agree with smooth drift by chance.
    full = (measured := np.count_nonzero(~np.isnan(lines), axis=1)) >= 0.6 * measured.max()
    most = float(np.var(traits[full], axis=0).max()) if by_protocol else math.inf
    structure = np.zeros(fit.shape)
    for term in range(terms):
        left = series[:, term] - best.aligned[:, term]
        if problem.size(left) > problem.negligible:
            explained = problem.explained(left, traits, longest, most)
            kept, unsure = problem.unexplained_surface(left - explained, best.expected[term], by_protocol)
            left, doubt = (
                explained + kept,
                doubt + unsure * math.sqrt(best.rise) + problem.chance_agreement(explained, left - explained - kept),
            )
        else:
            left = less(left, problem.trend) * (not by_protocol)
        structure[known, term] = less(best.aligned[:, term] + left, problem.trend[:, :1])
    return Separation(structure @ np.linalg.inv(basis), doubt, bool(rivals), core, by_protocol)


def has_flat_lines(remainder: Floats) -> bool:
    """Whether some lines have far less relief than most. They may run along a groove, or between dimples."""
    squares = np.mean(zero_filled(some_lines(remainder, 251)) ** 2, axis=1)
    squares = squares[squares > 0]
    return bool(squares.size and np.quantile(squares, 0.05) < 0.1 * np.median(squares))


def share_of_long_waves(z: Floats) -> float:
    """The share of the variance in long waves that whole rows ride on, beyond what the texture explains."""
    if min(z.shape) < FEWEST_LINES or not (variance := mean_square(some_lines(z, 61))) > 0:
        return 0.0
    offsets = zero_filled(mean_of_measured(z, axis=1))
    bands, further = Bands(len(z)), _further_terms(z - offsets[:, None].astype(z.dtype), 1)
    expected = bands.power(further) * _rise_to_first_terms(further, 1)[0]
    power = bands.power(offsets)
    return bands.variance(power * (1 - divide(bands, power, expected).share) * bands.long) / variance


@dataclass(frozen=True, eq=False)
class _Reading:
    """One way to set the lines' heights, and how well the fits agree with it."""

    aligned: Floats
    expected: Floats
    """The spectrum that the surface should still put into each term."""
    misfits: list[float]
    rise: float


@dataclass(frozen=True, eq=False)
class _Problem:
    """The lines that have a fit. A series holds one orthonormal term of each."""

    position: np.ndarray
    trend: Floats
    """The form across the lines, which is neither drift nor texture."""
    bands: Bands
    negligible: float

    def size(self, series: Floats) -> float:
        return float(np.sum(less(series, self.trend) ** 2)) / len(series)

    def power(self, series: Floats) -> Floats:
        return self.bands.power(less(series, self.trend)) + self.negligible

    def power_within_ends(self, series: Floats) -> Floats:
        """Smooth drift that slopes at the ends shows in every band, where it would agree or clash with anything."""
        gain, ends = self.power(series) ** -0.5, powers(len(series), 4)
        white = less(self.bands.filtered(less(series, self.trend), gain), self.bands.filtered(ends, gain))
        return self.bands.power(white) / gain**2 + self.negligible

    def chance_agreement(self, found: Floats, drift: Floats) -> float:
        """What a regression's variance may owe to the drift, at two standard errors."""
        return 4 * math.sqrt(self.bands.variance(self.bands.power(found) * self.power(drift)) / len(found))

    def reading(self, series: Floats, aligned: Floats, further: Floats, least: Floats | float = 0.0) -> _Reading:
        further = less(further, self.trend)
        rise = _rise_to_first_terms(further, series.shape[1])
        expected = np.maximum(np.outer(rise, self.bands.power(further)), least) + self.negligible
        # Drift may add anything to a band, and can take nothing from it.
        # An alignment's own slight scatter is not held against it.
        left = (self.power_within_ends(each) + _SLIGHT / _NEGLIGIBLE * self.negligible for each in (series - aligned).T)
        misfits = [self.bands.misfit(a, np.maximum(a, b)) for a, b in zip(left, expected, strict=True)]
        return _Reading(aligned, expected, misfits, float(rise[0]))

    def explained(self, series: Floats, traits: Floats, longest: float, most: float) -> Floats:
        """A regression on the traits and on waves, in which each band counts the less, the more drift it holds.

        The traits are left out if they would explain a variance above `most`.
        """
        found, traits = np.zeros(len(series)), less(traits, self.trend)
        series = less(series, self.trend)
        periodic = less(np.hstack([traits[:, :0], *waves(_whitened(series), self.position, longest)]), self.trend)
        ends = powers(len(series), 4)
        for _ in range(3):
            gain = self.power(series - found) ** -0.5
            white, white_traits, white_waves = (self.bands.filtered(each, gain) for each in (series, traits, periodic))
            fixed = np.hstack([self.bands.filtered(ends, gain), white_waves])
            chosen = _telling(white, fixed, white_traits)
            if not (chosen or periodic.size):
                break
            weights = np.linalg.lstsq(np.hstack([fixed, white_traits[:, chosen]]), white, rcond=None)[0]
            if chosen and self.size(traits[:, chosen] @ weights[fixed.shape[1] :]) > most:
                return self.explained(series, traits[:, :0], longest, most)
            found = np.hstack([periodic, traits[:, chosen]]) @ weights[ends.shape[1] :]
        return found

    def unexplained_surface(self, series: Floats, expected: Floats, by_protocol: bool) -> tuple[Floats, float]:
        """Each band is scaled to the power that the surface should have there. Also gives the doubt."""
        bands, series = self.bands, less(series, self.trend)
        power = self.power(series)
        plain, grooved = (divide(bands, power, expected, grooves) for grooves in (False, True))
        evidence = plain.misfit - grooved.misfit
        if by_protocol and evidence < _SIGNIFICANT:
            return 0 * series, 0.0
        best = grooved if evidence > _SIGNIFICANT else plain
        doubt = _HIDDEN * bands.variance(best.share * best.drift)
        if _AS_LIKELY < evidence <= _SIGNIFICANT:
            doubt += abs(bands.variance(power * (grooved.share - plain.share)))
        return bands.filtered(series, np.sqrt(best.share)), doubt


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
        down = np.nan_to_num(line_autocorrelation(columns))
        # The first fall belongs to the grooves that are crossed, whatever runs along them. A Gaussian's is 0.47 decays.
        fine = min(decay_lag(correlation, 0.7) * aspect, decay_lag(down, 0.7)) / 0.47
        has_lay = decay_lag(down) / (decay * aspect) > _MARKED_LAY
        # The lines across a lay are all much alike, so their correlation returns by chance as that of one line does.
        chance = min(4.5 * math.sqrt(decay / lines.shape[1]), 0.75) if has_lay else 0.0
        later = correlation[math.ceil(decay) :]
        returns = np.flatnonzero((later - np.minimum.accumulate(later) > 0.35) & (later > 0.3))
        period = decay + returns[0] if returns.size and later.max() > chance else 0
        longest = float(max(min(_LONG_WAVE * decay * aspect, len(remainder) / 8), 1.8 * period * aspect))
        return cls(fine, longest, has_lay)


def _orthonormal(width: int, terms: int) -> Floats:
    x = powers(width, terms - 1)
    return np.linalg.cholesky(x.T @ x / width)


def _whitened(series: Floats) -> Floats:
    """Less what each value remembers of the one before, so that long drift does not leak into short waves."""
    memory = float(np.clip(1 - mean_square(np.diff(series)) / max(2 * np.var(series), 1e-300), 0, 0.999))
    return np.concatenate([series[:1] * math.sqrt(1 - memory**2), series[1:] - memory * series[:-1]])


def _is_significant(before: Floats, after: Floats) -> bool:
    # Two series agree by chance the more easily, the more their spectra overlap.
    noise, signal = (np.abs(scipy.fft.rfft(each)) ** 2 + 1e-150 for each in (after, before - after))
    independent = len(before) / max(float(np.mean(noise * signal) / noise.mean() / signal.mean()), 1)
    return independent * math.log((before @ before + 1e-300) / (after @ after + 1e-300)) > _SIGNIFICANT


def _telling(series: Floats, fixed: Floats, traits: Floats) -> list[int]:
    """The traits that explain the series beyond chance, best first."""
    left, traits = less(series, fixed), less(traits, fixed)
    least = 1e-10 * np.sum(traits**2, axis=0) + 1e-300
    chosen: list[int] = []
    while len(chosen) < min(len(series) // 12, traits.shape[1]):
        sizes = np.sum(traits**2, axis=0)
        best = int(np.argmax(np.where(sizes > least, (left @ traits) ** 2 / np.maximum(sizes, least), 0)))
        unit = traits[:, best] / math.sqrt(max(sizes[best], least[best]))
        rest = left - unit * (unit @ left)
        if not _is_significant(left, rest):
            break
        chosen.append(best)
        left, traits = rest, traits - np.outer(unit, unit @ traits)
    return chosen


def _further_terms(lines: Floats, first: int) -> Floats:
    """Each line's next orthonormal terms, which levelling has not touched. A speck of dust has no say in them."""
    width, sample = lines.shape[1], np.abs(zero_filled(some_lines(lines, 31)))
    terms = np.linalg.qr(powers(width, first + _FURTHER_TERMS - 1))[0][:, first:] / math.sqrt(width)
    limit = 2 * float(np.quantile(sample, 0.98)) or math.inf
    terms = terms.astype(lines.dtype)
    return np.vstack(map_blocks(lambda rows: np.clip(zero_filled(lines[rows]), -limit, limit) @ terms, lines.shape))


def _rise_to_first_terms(further: Floats, terms: int) -> Floats:
    """The power of each fitted term over the mean of the further ones. Long texture puts most into the lowest.

    A Gaussian autocorrelation gives Legendre's term n the power exp(−s)·I(n + ½, s), where s grows as it shortens.
    """
    measured = np.log(np.mean(np.diff(further, axis=0) ** 2, axis=0) + 1e-30)
    shapes = scipy.special.ive(np.arange(terms + _FURTHER_TERMS) + 0.5, np.geomspace(2, 500, 60)[:, None])
    best = shapes[np.argmin(np.var(measured - np.log(shapes[:, terms:]), axis=1))]
    return np.asarray(best[:terms] / best[terms:].mean())


def _waviness(remainder: Floats, bands: Bands, aspect: float) -> Floats:
    """The longest waves of the mean line. A surface without a lay is as wavy across the lines as along them."""
    profile = zero_filled(mean_of_measured(some_lines(remainder, 127), axis=0))
    power = scipy.fft.dct(profile, norm="ortho")[2:] ** 2 * bands.count / len(profile)
    at = np.arange(bands.count) * len(profile) * aspect / bands.count
    return bands.mean(np.interp(at, 2 + np.arange(len(power)), power)) * (bands.starts < _FURTHER_TERMS)


def _fine_part(terms: Floats, decay: float) -> float:
    """The variance that comes and goes within a groove's width. Grooves that the lines only cross change slowly."""
    lag = min(math.ceil(1.5 * decay) or 1, len(terms) - 1)
    return mean_square(terms[lag:, :2] - terms[:-lag, :2]) / 2
