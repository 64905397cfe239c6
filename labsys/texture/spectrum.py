"""Power spectra, and what is read from them: the dominant wavelength, a period, and the directions of a lay."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from labsys.texture.autocorrelation import line_autocorrelation
from labsys.texture.blocks import Floats, mean_of_measured, mean_square, some_lines, zero_filled
from labsys.texture.classes import CLASSES, class_for_period
from labsys.texture.filters import low_pass
from labsys.texture.heights import FLAT
from labsys.undefined import Undefined

_PADDING = 4
_FEWEST_PERIODS, _FEW_PERIODS = 2.2, 3.5
_FEWEST_POINTS_PER_PERIOD = 4
_USUAL_CUTOFF = 800.0
_LINES = 31


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The one-sided power spectral density of lines, in µm³ against 1/µm. Its area is their mean square height."""

    frequencies: Floats
    density: Floats

    @classmethod
    def of(cls, lines: Floats, spacing: float) -> "Spectrum":
        """The mean of the lines' periodograms, under a Hann window. Missing points carry no weight."""
        count = lines.shape[1]
        size = scipy.fft.next_fast_len(_PADDING * count, True)
        weights = np.hanning(count + 2)[1:-1] * ~np.isnan(lines)
        centred = zero_filled(lines - mean_of_measured(lines, axis=1)[:, None])
        power = np.sum(np.abs(scipy.fft.rfft(centred * weights, size)) ** 2, axis=0)
        if not power.any():
            raise Undefined(FLAT)
        return cls(scipy.fft.rfftfreq(size, spacing), 2 * spacing * power / np.sum(weights**2))

    def frequency_at(self, index: int) -> float:
        return peak_position(self.density, index) * float(self.frequencies[1])

    def dominant_frequency(self) -> float:
        """The frequency of the highest peak, if at least two of its waves fit into a line."""
        highest = int(np.argmax(self.density))
        if highest < 1.9 * _PADDING:
            raise Undefined("the strongest wave is over half as long as the scan")
        return self.frequency_at(highest)


def peak_position(power: Floats, index: int) -> float:
    """A peak's position between the bins, from the parabola through it and its two neighbours."""
    if not 0 < index < len(power) - 1:
        return float(index)
    before, top, after = power[index - 1 : index + 2]
    bend = before - 2 * top + after
    return index + (float(np.clip(0.5 * (before - after) / bend, -0.5, 0.5)) if bend < 0 else 0.0)


def frequency_across(lines: Floats, along: float, dx: float, dy: float) -> float:
    """The frequency from line to line of the wave that has the frequency `along` in each. Zero for a square lay."""
    phase = 2 * np.pi * along * dx * np.arange(lines.shape[1])
    wave = np.hanning(lines.shape[1]) * np.array([np.cos(phase), np.sin(phase)])
    cosine, sine = (zero_filled(lines) @ wave.T.astype(lines.dtype)).T
    size = 2 * _PADDING * len(lines)
    power = scipy.fft.fftshift(np.abs(scipy.fft.fft((cosine + 1j * sine) * np.hanning(len(lines)), size)) ** 2)
    return abs(peak_position(power, int(np.argmax(power))) - size // 2) / size / dy


@dataclass(frozen=True)
class Period:
    length: float
    sinusoidal: bool
    """It has no overtones, which a tool's marks have."""


def find_period(lines: Floats, spacing: float) -> Period | None:
    """The period of lines whose texture mostly repeats, as turned and milled ones do.

    Waviness may be higher than the marks, so each class is searched apart, without the waves beyond its cut-off. A
    fine ripple must also outweigh all that the usual cut-off passes.
    """
    lines = some_lines(lines, _LINES).astype(np.float64)
    count = lines.shape[1]
    if count < 32 or not mean_square(lines) > 0:
        return None
    longest = min(count * spacing / _FEWEST_PERIODS, CLASSES[-1].largest_period)
    for cutoff in (setting.cutoff for setting in reversed(CLASSES) if setting.cutoff >= _USUAL_CUTOFF):
        texture = lines - low_pass(lines, cutoff, (None, spacing))
        lag = _repeat(texture, longest / spacing) if mean_square(texture) > 0 else None
        if lag and count < _FEW_PERIODS * lag and not _detail_repeats(texture, lag):
            continue
        if lag and max(class_for_period(lag * spacing).cutoff, _USUAL_CUTOFF) == cutoff:
            return _refined(Spectrum.of(texture, spacing), lag * spacing, count * spacing)
    return None


def _repeat(lines: Floats, longest: float) -> float | None:
    """The shortest lag at whose multiples the lines match themselves. The fewer fit in, the closer they must match."""
    correlation = np.nan_to_num(line_autocorrelation(lines))
    negative = np.flatnonzero(correlation < 0)
    if not negative.size or negative[0] >= longest:
        return None
    lags = np.arange(negative[0], min(int(longest) + 1, len(correlation) - 1))
    tops = lags[(correlation[lags] >= correlation[lags - 1]) & (correlation[lags] > correlation[lags + 1])]
    if not tops.size or correlation[tops].max() < 0.5:
        return None
    first = tops[correlation[tops] >= 0.8 * correlation[tops].max()][0]
    near = tops[(tops >= first) & (tops < 1.25 * first)]
    lag = peak_position(correlation, int(near[np.argmax(correlation[near])]))
    multiples = [n * lag for n in (1, 2, 3) if n * lag < len(correlation) - 1]
    match = np.mean([correlation[math.floor(0.98 * at) : math.ceil(1.02 * at) + 1].max() for at in multiples])
    periods = lines.shape[1] / lag
    return lag if lag >= _FEWEST_POINTS_PER_PERIOD and match >= min(0.45 + 2 / periods, 0.9) else None


def _detail_repeats(lines: Floats, lag: float) -> bool:
    """Whether the waves' finer shape repeats too.

    Two or three waves may match by chance, but then their finer shape does not.
    """
    detail = low_pass(lines, lag / 20, (None, 1.0))
    for _ in range(2):
        detail = detail - low_pass(detail, lag / 2, (None, 1.0))
    return bool(mean_square(detail) > 0.005 * mean_square(lines) and line_autocorrelation(detail)[round(lag)] > 0.6)


def _refined(spectrum: Spectrum, rough: float, extent: float) -> Period:
    def highest_near(frequency: float) -> int:
        near = np.abs(spectrum.frequencies - frequency) <= max(1 / extent, 0.03 * frequency)
        return int(np.argmax(spectrum.density * near))

    fundamental = highest_near(1 / rough)
    overtones = max(spectrum.density[highest_near(n / rough)] for n in (2, 3))
    length = 1 / spectrum.frequency_at(fundamental)
    sinusoidal = bool(overtones < 0.005 * spectrum.density[fundamental])
    return Period(float(length if abs(length / rough - 1) < 0.03 else rough), sinusoidal)


def lay_directions(z: Floats, dx: float, dy: float) -> list[float]:
    """The directions of the grooves, strongest first, in degrees from x towards y. A cross-hatch has two."""
    part = zero_filled(z[tuple(slice(max(0, count // 2 - 256), count // 2 + 256) for count in z.shape)])
    power = np.abs(scipy.fft.rfft2(part * np.outer(*map(np.hanning, part.shape)))) ** 2
    fy, fx = scipy.fft.fftfreq(len(part), dy)[:, None], scipy.fft.rfftfreq(part.shape[1], dx)
    frequency = np.hypot(fx, fy)
    # The longest waves have no sharp direction, and the grid's corners would favour the diagonals.
    usable = (frequency > 5 / min(len(part) * dy, part.shape[1] * dx)) & (frequency < 0.5 / max(dx, dy))
    degrees = np.rint(np.degrees(np.arctan2(fy, fx)) + 90).astype(np.intp) % 180
    by_angle = np.bincount(degrees[usable], (power * frequency)[usable], 180)
    smooth = np.convolve(np.pad(by_angle, 6, "wrap"), np.hanning(13), "valid")
    first = int(np.argmax(smooth))
    turned = np.roll(smooth, -first)
    lowest_between = np.maximum(np.minimum.accumulate(turned), np.minimum.accumulate(turned[::-1])[::-1])
    second = int(np.argmax(np.where(lowest_between < 0.4 * turned, turned, 0)))
    return [float(first), float((first + second) % 180)] if second and turned[second] > 0.3 * turned[0] else [first]
