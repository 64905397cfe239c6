"""The spectrum of a series with one value for each scan line, and its division into surface and drift."""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from labsys.texture.blocks import Floats
from labsys.texture.spectrum import peak_position

_FIRST_PEAK, _HARMONIC = 22, 7
"""Times the median of their surroundings."""
_MOST_WAVES = 60
_FEWEST_PERIODS = 3
_SMOOTH_DRIFT = (8, 16, 32)
_FINE_GROOVES = (100, 200, 400, 800, 1600, 3200)
"""How often the width of a Gaussian that smooths them fits into the scan."""
_LONG = 24
"""Smooth drift may hold any power in so many of the first cosines, which have up to half as many periods."""
_BEYOND_CHANCE = 12
"""Twice the log-likelihood that a kind of drift must add before any of it is removed."""


class Bands:
    """Bands of the cosine spectrum, which widen towards the short waves."""

    def __init__(self, count: int) -> None:
        edges = [0, 4]
        while edges[-1] * 1.4 + 3 < count:
            edges.append(max(edges[-1] + 3, int(edges[-1] * 1.25)))
        self.starts, self.sizes, self.count = np.array(edges), np.diff([*edges, count]), count
        self.long = self.starts < _LONG

    def mean(self, values: Floats) -> Floats:
        return np.asarray(np.add.reduceat(values, self.starts, axis=-1) / self.sizes)

    def power(self, series: Floats) -> Floats:
        """The mean over the columns, if there are several."""
        squares = scipy.fft.dct(series.reshape(self.count, -1), axis=0, norm="ortho") ** 2
        return self.mean(squares.mean(axis=1)) + 1e-24

    def filtered(self, series: Floats, gain: Floats) -> Floats:
        spectrum = scipy.fft.dct(series, axis=0, norm="ortho")
        return np.asarray(scipy.fft.idct((spectrum.T * np.repeat(gain, self.sizes)).T, axis=0, norm="ortho"))

    def variance(self, power: Floats) -> float:
        return float(power @ self.sizes) / self.count

    def misfit(self, power: Floats, expected: Floats) -> float:
        """Twice the negative log-likelihood, after Whittle."""
        return float(self.sizes @ (np.log(expected) + power / expected))

    def smooth(self, fits: tuple[int, ...]) -> Floats:
        """The spectra of white noise that Gaussians have smoothed, where those are wider than a line."""
        wide = np.array([each for each in fits if each < 1.2 * self.count])
        return self.mean(np.exp(-np.minimum((np.pi * np.arange(self.count) / wide[:, None]) ** 2, 100)))


@dataclass(frozen=True, eq=False)
class Division:
    """The expected power in each band, by its cause."""

    surface: Floats
    drift: Floats
    misfit: float

    @property
    def share(self) -> Floats:
        return self.surface / (self.surface + self.drift)


def divide(bands: Bands, power: Floats, surface: Floats, grooves: bool = False) -> Division:
    """The likeliest drift that adds to the `surface` expected: jumps, a random walk, and smooth wandering.

    With `grooves`, the surface may hold more than was expected, as straight grooves along the lines make it do.
    """
    walk = 1 / np.sin(np.pi / 2 * np.maximum(np.arange(bands.count), 2) / bands.count) ** 2
    sloping_ends = bands.mean(walk * (walk - 1))
    drifts = np.vstack([np.ones(len(power)), bands.mean(walk), sloping_ends, bands.smooth(_SMOOTH_DRIFT)])
    shapes = np.vstack([drifts, surface, bands.smooth(_FINE_GROOVES)]) if grooves else drifts
    parts = _mixture(bands, power, surface, shapes)
    surface = surface + parts[len(drifts) :].sum(axis=0)
    restless, smooth = parts[:2].sum(axis=0), parts[2 : len(drifts)].sum(axis=0)
    # Where the surface is strong, chance alone is fitted as some smooth drift.
    expected = surface + restless
    excess = bands.sizes * (power / expected - 1 - np.log(power / expected)) * (power > expected)
    if excess[bands.long].max() < _BEYOND_CHANCE and bands.misfit(power, expected) < (
        bands.misfit(power, expected + smooth) + _BEYOND_CHANCE
    ):
        if bands.misfit(power, surface) < bands.misfit(power, expected) + _BEYOND_CHANCE:
            restless = 0 * restless
        return Division(surface, restless, bands.misfit(power, surface + restless))
    # A single wave of drift fills one band and leaves the others clear.
    drift = np.where(
        bands.long, np.where(excess > 2, np.maximum(power - surface, restless), restless), restless + smooth
    )
    return Division(surface, drift, bands.misfit(power, expected + smooth))


def _mixture(bands: Bands, power: Floats, fixed: Floats, shapes: Floats) -> Floats:
    """The shapes, each scaled so that their sum with `fixed` is the likeliest spectrum."""
    weights = np.min(np.maximum(power, fixed) / shapes, axis=1)
    counted = shapes * bands.sizes
    for _ in range(60):
        inverse = 1 / (fixed + weights @ shapes)
        weights *= counted @ (power * inverse**2) / (counted @ inverse)
    return np.asarray(weights[:, None] * shapes)


def waves(series: Floats, position: np.ndarray, longest: float) -> list[Floats]:
    """A cosine and a sine for each spectral line that stands far above its surroundings.

    A wave longer than `longest` may be drift, unless it has harmonics, as a tool's marks do.
    """
    span = int(position[-1] + 1 - position[0])
    size = scipy.fft.next_fast_len(8 * span, True)
    left, found, strength = np.zeros(span), dict[float, Floats](), dict[float, float]()
    left[position - position[0]] = series
    for _ in range(min(_MOST_WAVES, len(series) // 8)):
        power = np.abs(scipy.fft.rfft(left, size)) ** 2
        surroundings = _surroundings(power, size / span)
        standing = power > _FIRST_PEAK * surroundings
        # A harmonic is expected, so less evidence will do.
        for periods in list(found)[:2]:
            multiples = np.arange(len(power)) * span / size / periods
            standing |= (np.abs(multiples - multiples.round()) * periods < 0.4) & (power > _HARMONIC * surroundings)
        standing &= power > 1e-4 * max(strength.values(), default=0)
        standing[: math.ceil(_FEWEST_PERIODS * size / span)] = False
        # The side lobes of a longer wave are no lines of their own.
        standing &= power >= scipy.ndimage.maximum_filter1d(power, 33)
        if not standing.any():
            break
        periods = peak_position(power, int(np.argmax(power * standing))) / size * span
        phase = 2 * np.pi * position * periods / span
        found[periods] = np.column_stack([np.cos(phase), np.sin(phase)])
        strength[periods] = float(np.max(power * standing))
        left[position - position[0]] = less(left[position - position[0]], found[periods])

    def has(each: float, multiple: int) -> bool:
        return any(abs(other - multiple * each) < 0.4 and strength[other] > 0.01 * strength[each] for other in found)

    marks = [each for each in found if has(each, 3) and (has(each, 2) or has(each, 5))]
    return [wave for each, wave in found.items() if each >= min([span / max(longest, 2), *marks])]


def less(series: Floats, columns: Floats) -> NDArray[np.float64]:
    """What a least-squares fit of the columns leaves."""
    return np.asarray(series - columns @ np.linalg.lstsq(columns, series, rcond=None)[0], np.float64)


def _surroundings(power: Floats, per_bin: float) -> Floats:
    """The median of a padded spectrum over the 16 independent bins to either side, whichever is higher."""
    bins = np.add.reduceat(power, np.arange(0, len(power), round(per_bin))) / round(per_bin)
    windows = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(bins, 16, "symmetric"), 16), axis=1)
    medians = np.maximum(windows[:-17], windows[17:])
    return np.interp(np.arange(len(power)) / round(per_bin), np.arange(len(bins)), medians) + 1e-300
