"""The parameters of an area. Each is worked out only if it is asked for, and shared work is done once."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from labsys.analysis.texture import levels
from labsys.analysis.texture.preparation import Prepared
from labsys.analysis.texture.values import Value, resolved_width, with_interval
from labsys.analysis.texture.verdict import DEFAULT_GAMMA, GAMMAS, Coverage, lack_behind, scans_needed
from labsys.analysis.texture.wording import counted, length
from labsys.texture import sampling
from labsys.texture.autocorrelation import THRESHOLD, Lobe, autocorrelation, central_lobe, typical_decay_lag
from labsys.texture.blocks import Floats, some_lines
from labsys.texture.classes import smaller_cutoff
from labsys.texture.counts import independent_profiles
from labsys.texture.elements import Elements, elements_iso21920, mean_line_crossings
from labsys.texture.gaussian import expected_volume
from labsys.texture.heights import FLAT, Heights, height_sums
from labsys.texture.material import MaterialCurve
from labsys.texture.slopes import Summits, find_summits, gradient_and_area
from labsys.texture.spectrum import Spectrum, frequency_across
from labsys.texture.waviness import spacing_from_waviness
from labsys.undefined import TooCoarse, Undefined
from storage.results import Quantity

_MM3 = 1e-9
_FEWEST_LINES = 16
_ISOTROPIC_STR = 0.8
_OBLIQUE_DEGREES = 10
_SAMPLE_LINES = 256
_UPPER_THRESHOLD = 0.25
_CLEAR_OF_FILTER = 4
_FEWEST_IN_LINE = 3
# The material ratios that part the peaks and the dales from the core.
_PEAKS, _DALES = 0.1, 0.8


class Areal:
    """Works on lines that cross the lay: x runs along them and y along the lay, whatever the file's axes."""

    def __init__(self, prepared: Prepared) -> None:
        self.prepared = prepared
        self.lines = prepared.z.T if prepared.turned else prepared.z
        self.dx, self.dy = (prepared.dy, prepared.dx) if prepared.turned else (prepared.dx, prepared.dy)
        self.width, self.depth = self.lines.shape[1] * self.dx, len(self.lines) * self.dy
        self.section = prepared.cutoff or prepared.setting.cutoff
        self.found: dict[str, int] = {}

    def formulas(self) -> dict[str, Callable[[], Value | Quantity]]:
        accuracy = self.prepared.options.relative_error, self.prepared.options.confidence

        def needed(name: str) -> Callable[[], Value]:
            return lambda: scans_needed(name, self.coverage, DEFAULT_GAMMA, *accuracy)

        return {
            "Sa": lambda: with_interval(self.heights.mean_deviation, self._scatter(self.heights.deviations)),
            "Sq": lambda: with_interval(self.heights.rms, self.sq_scatter),
            "Sp": lambda: self.heights.peak,
            "Sv": lambda: self.heights.pit,
            "Sz": lambda: self.heights.peak + self.heights.pit,
            "Ssk": lambda: self.heights.skewness,
            "Sku": lambda: self.heights.kurtosis,
            "Sal": self.sal,
            "Str": self.aspect,
            "Std": self._std,
            "RSm1": lambda: with_interval(self._rsm1(), self._rsm1_scatter()),
            "RSm2": lambda: with_interval(self._rsm1() / self.aspect(), self._rsm2_scatter()),
            "RSm2_waviness": self._rsm2_waviness,
            "dominant_wavelength": self._dominant_wavelength,
            "Sdq": lambda: self._gradient_and_area[0],
            "Sdr": lambda: 100 * self._gradient_and_area[1],
            "Sds": lambda: 1e6 * self._summits.density,
            "Ssc": lambda: self._summits.mean_curvature,
            "Sk": lambda: self.curve.core.depth,
            "Spk": lambda: self.curve.core.reduced_peak,
            "Svk": lambda: self.curve.core.reduced_dale,
            "Spkx": lambda: max(0.0, self.curve.height_at(0) - self.curve.core.top),
            "Svkx": lambda: max(0.0, self.curve.core.bottom - self.curve.height_at(1)),
            "Smr1": lambda: 100 * self.curve.core.upper_ratio,
            "Smr2": lambda: 100 * self.curve.core.lower_ratio,
            "Smr": lambda: levels.material_ratio(self.curve, self.prepared.options),
            "Sdc": lambda: levels.height_between(self.curve, self.prepared.options.dc_ratios or levels.AREAL_SPAN),
            "Smc": lambda: self.curve.height_at(_PEAKS),
            "Sxp": lambda: self.curve.height_at(0.025) - self.curve.height_at(0.5),
            "Vm": lambda: self.curve.material_volume(_PEAKS),
            "Vv": lambda: self.curve.void_volume(_PEAKS),
            "Vmp": lambda: self.curve.material_volume(_PEAKS),
            "Vmc": lambda: self.curve.material_volume(_DALES) - self.curve.material_volume(_PEAKS),
            "Vvc": lambda: self.curve.void_volume(_PEAKS) - self.curve.void_volume(_DALES),
            "Vvv": lambda: self.curve.void_volume(_DALES),
            "Vm_gamma": lambda: float(np.interp(DEFAULT_GAMMA, GAMMAS, self.volumes)) * self.area * _MM3,
            "Vm_gamma_expected": lambda: expected_volume(self.heights.rms, self.area, DEFAULT_GAMMA) * _MM3,
            **{name: needed(name) for name in ("n_Sa", "n_RSm1", "n_RSm2", "n_Vm")},
        }

    @cached_property
    def heights(self) -> Heights:
        return height_sums(self.lines)

    @property
    def area(self) -> float:
        """What was measured, without the missing points."""
        return float(self.heights.counts.sum()) * self.dx * self.dy

    @cached_property
    def curve(self) -> MaterialCurve:
        return MaterialCurve.of(self.lines)

    @cached_property
    def spectrum(self) -> Spectrum:
        return Spectrum.of(some_lines(self.lines, 61), self.dx)

    def _dominant_wavelength(self) -> float:
        """Square to the wave's crests, which need not be square to the lines."""
        along = self.spectrum.dominant_frequency()
        return 1 / math.hypot(along, frequency_across(self.lines, along, self.dx, self.dy))

    @cached_property
    def volumes(self) -> Floats:
        """The material above each of `GAMMAS` times Sq, per unit area."""
        return self.curve.volumes_above(GAMMAS * self.heights.rms)

    @cached_property
    def _gradient_and_area(self) -> tuple[float, float]:
        return gradient_and_area(self.lines, self.dx, self.dy)

    @cached_property
    def _summits(self) -> Summits:
        return find_summits(self.lines, self.dx, self.dy)

    @cached_property
    def _columns(self) -> Floats:
        return np.ascontiguousarray(some_lines(self.lines.T, _SAMPLE_LINES))

    @cached_property
    def _decay_across(self) -> float:
        return typical_decay_lag(self.lines)

    def _scatter(self, sums: Floats) -> sampling.Scatter | None:
        return sampling.scatter_of_mean(sums, self.heights.counts, self._decay_across)

    @cached_property
    def sq_scatter(self) -> sampling.Scatter | None:
        scatter = self._scatter(self.heights.squares)
        return scatter.of_root() if scatter else None

    @cached_property
    def _correlation(self) -> tuple[Floats, Lobe]:
        """Short lags cost less, so the full half-field is taken only if the central peak runs past them."""
        if min(self.lines.shape) < _FEWEST_LINES:
            raise Undefined(f"the scan has fewer than {_FEWEST_LINES} points along an edge")
        if self.heights.rms == 0:
            raise Undefined(FLAT)
        guess = int(3 * typical_decay_lag(self._columns)) + 32, int(3 * self._decay_across) + 32
        correlation = autocorrelation(self.lines, guess)
        lobe = central_lobe(correlation, self.dx, self.dy)
        if not lobe.closed and any(lag < count // 2 for lag, count in zip(guess, self.lines.shape, strict=True)):
            correlation = autocorrelation(self.lines)
            lobe = central_lobe(correlation, self.dx, self.dy)
        return correlation, lobe

    @property
    def lobe(self) -> Lobe:
        return self._correlation[1]

    def sal(self) -> float:
        if self.lobe.along_x < self.dx:
            raise TooCoarse(_unresolved(self.dx))
        if self.lobe.along_y < min(self.dy, 2 * self.lobe.along_x):
            raise TooCoarse(_unresolved(self.dy))
        return self.lobe.shortest

    def aspect(self) -> float:
        if self.lobe.along_y < self.dy:
            raise TooCoarse(_unresolved(self.dy))
        return self.sal() / self.lobe.longest

    def _lay_angle(self) -> float:
        """From the lines' direction."""
        self.sal()
        if self.lobe.along_y < self.dy:
            raise TooCoarse(_unresolved(self.dy))
        if self.lobe.elongation < 1 / _ISOTROPIC_STR:
            raise Undefined("the surface is isotropic, so it has no lay")
        return self.lobe.direction

    def _std(self) -> float:
        return round(90 - self._lay_angle() if self.prepared.turned else self._lay_angle(), 1) % 180

    @cached_property
    def obliquity(self) -> float:
        """Degrees by which a marked lay misses being square to the lines; 0 if that is too little to matter."""
        try:
            angle = abs(self._lay_angle() - 90)
        except Undefined:
            return 0.0
        return angle if angle > _OBLIQUE_DEGREES and self.lobe.elongation > 2 else 0.0

    @property
    def _squareness(self) -> float:
        """A length along the lines times this is the length across the lay."""
        if not self.obliquity:
            return 1.0
        if math.isinf(self.lobe.along_x):
            raise Undefined("the lines do not cross the lay")
        return self.lobe.shortest / self.lobe.along_x

    @cached_property
    def elements(self) -> Elements:
        elements = elements_iso21920(self.lines, max(1, round(self.section / self.dx)))
        self.found["RSm1"] = elements.found
        return elements

    def _rsm1(self) -> float:
        if self.lines.shape[1] < _FEWEST_LINES:
            raise Undefined(f"the lines have fewer than {_FEWEST_LINES} points")
        return resolved_width(self.elements.mean_width) * self.dx * self._squareness

    def _rsm1_scatter(self) -> sampling.Scatter | None:
        return sampling.scatter_of_width(self.elements.widths, self.elements.counts, self.elements.mean_width)

    def _rsm2_scatter(self) -> sampling.Scatter | None:
        of_rsm1 = self._rsm1_scatter()
        if of_rsm1 is None or self.sq_scatter is None:
            return None
        correlation, lobe = self._correlation
        nearer = central_lobe(correlation, self.dx, self.dy, _UPPER_THRESHOLD).longest
        steepness = (_UPPER_THRESHOLD - THRESHOLD) / max(math.log(lobe.longest / nearer), 1e-3)
        overlap = (1 - np.abs(lobe.y).max() / self.depth) * (1 - np.abs(lobe.x).max() / self.width)
        of_longest = sampling.scatter_of_decay_length(self.sq_scatter, steepness, overlap)
        return sampling.scatter_of_rsm2(of_rsm1, of_longest, self.aspect())

    def _rsm2_waviness(self) -> Quantity:
        self.sal()
        if self.lobe.elongation < 2:
            raise Undefined("this route needs a marked lay, with Str below 0.5")
        if self.lobe.along_y < 0.7 * self.lobe.elongation * self.lobe.shortest:
            raise Undefined("the lay does not follow an axis of the scan, so no line runs along it")
        levelled = self.prepared.levelled if self.prepared.turned else self.prepared.levelled.T
        cutoff = smaller_cutoff(self.prepared.setting)
        spacing, found = spacing_from_waviness(levelled, self.dy, cutoff, self.section, self.heights.rms)
        self.found["RSm2_waviness"] = found
        source = f"from {counted(found, 'element')}"
        if spacing < _CLEAR_OF_FILTER * cutoff:
            source += f"; reads high so near its {length(cutoff)} filter"
        elif spacing > self.depth / _FEWEST_IN_LINE:
            source += "; reads low, since a line holds so few"
        return Quantity(spacing, "µm", source=source)

    @cached_property
    def coverage(self) -> Coverage:
        try:
            self.sal()
            lobe = self.lobe
            squareness = self._squareness
        except Undefined as error:
            return Coverage(self.area, self.width, self.depth, obstacle=str(error), lacks=lack_behind(error))
        try:
            aspect, obstacle, lacks = self.aspect(), None, None
        except Undefined as error:
            aspect, obstacle, lacks = None, str(error), lack_behind(error)
        crossings = mean_line_crossings(some_lines(self.lines, _SAMPLE_LINES)) / self.dx / squareness
        along = crossings * aspect if self.obliquity and aspect else mean_line_crossings(self._columns) / self.dy
        filled = self.area / (self.width * self.depth)
        longest = lobe.elongation * lobe.shortest if lobe.closed else math.inf
        return Coverage(
            self.area,
            self.width,
            self.depth,
            aspect=aspect,
            crossings_across=crossings,
            crossings_along=along if aspect else None,
            profiles_across=independent_profiles(self.depth * filled, longest, len(self.lines)),
            profiles_along=independent_profiles(self.width * filled, lobe.shortest, self.lines.shape[1]),
            obstacle=obstacle,
            lacks=lacks,
        )


def _unresolved(spacing: float) -> str:
    return f"the autocorrelation falls to 0.2 within one point spacing ({length(spacing)}), so the scan is too coarse"
