"""The parameters of a trace's primary (P), roughness (R) and waviness (W) profiles, by either standard's rules."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from labsys.analysis.texture import levels
from labsys.analysis.texture.preparation import Prepared, prepare
from labsys.analysis.texture.values import Value, resolved_width, with_interval
from labsys.analysis.texture.verdict import Coverage, scans_needed
from labsys.texture.autocorrelation import typical_decay_lag
from labsys.texture.blocks import Floats
from labsys.texture.classes import SECTIONS
from labsys.texture.elements import (
    NO_ELEMENT,
    Elements,
    elements_iso4287,
    elements_iso21920,
    elements_nist,
    joined,
    ten_point_height,
)
from labsys.texture.elements import mean_line_crossings as crossings
from labsys.texture.filters import double_low_pass
from labsys.texture.heights import Heights, height_sums, section_extremes, sections
from labsys.texture.material import Core, MaterialCurve
from labsys.texture.sampling import Scatter, scatter_of_mean, scatter_of_width
from labsys.texture.slopes import mean_slope, rms_slope
from labsys.texture.spectrum import Spectrum
from labsys.undefined import Undefined
from storage.results import Quantity
from storage.vocabulary.quantities.texture import canonical

_FEWEST_ELEMENTS = 3


class Trace:
    """One profile over its evaluation length.

    ISO 4287 works each parameter out per sampling length and takes the mean. ISO 21920 does that only for the peak
    and pit heights, and takes the rest over the whole length.
    """

    def __init__(
        self, z: Floats, section: int, prepared: Prepared, for_core: Floats | None = None, intervals: bool = True
    ) -> None:
        self.z, self.section, self.for_core = z, min(section, len(z)), z if for_core is None else for_core
        self.intervals, self.scan = intervals, prepared.scan
        self.surftest = levels.follows_surftest(prepared.scan, prepared.standard)
        unfiltered = z is prepared.primary or not (prepared.cutoff or prepared.scan.stated.filtered)
        softgauge = "5436" in prepared.scan.header.get("ISO", "") and prepared.options.standard is None
        self.counts_as_nist = unfiltered and (softgauge or prepared.standard == "iso4287")
        self.dx, self.options, self.by_section = prepared.dx, prepared.options, prepared.standard == "iso4287"

    def formulas(self) -> dict[str, Callable[[], Value | Quantity]]:
        return {
            "a": lambda: with_interval(self._mean("mean_deviation"), self._scatter(self.heights.deviations)),
            "q": lambda: with_interval(self._mean("rms"), self.rq_scatter),
            "p": lambda: float(self._extremes[0].mean()),
            "v": lambda: float(self._extremes[1].mean()),
            "z": lambda: float(self._extremes.sum(axis=0).mean()),
            "z1max": lambda: float(self._extremes.sum(axis=0).max()),
            "zJIS": lambda: float(np.mean([ten_point_height(part) for part in self._measured_sections])),
            "t": lambda: self.heights.peak + self.heights.pit,
            "sk": lambda: self._mean("skewness"),
            "ku": lambda: self._mean("kurtosis"),
            "Sm": self._spacing,
            "c": lambda: self._element_mean("mean_height"),
            "Pc": lambda: 1e4 / (self._element_mean("mean_width") * self.dx),
            "dq": lambda: self._slope(rms_slope),
            "da": lambda: self._slope(mean_slope),
            "mr": lambda: levels.material_ratio(self.whole_curve, self.options),
            "dc": lambda: levels.height_between(self.whole_curve, self._dc_ratios),
            "k": lambda: self.core.depth,
            "pk": lambda: self.core.reduced_peak,
            "vk": lambda: self.core.reduced_dale,
            "pkx": lambda: max(0.0, self.curve.height_at(0) - self.core.top),
            "vkx": lambda: max(0.0, self.core.bottom - self.curve.height_at(1)),
            "mrk1": lambda: 100 * self.core.upper_ratio,
            "mrk2": lambda: 100 * self.core.lower_ratio,
            "ak1": lambda: 1000 * self.core.peak_volume,
            "ak2": lambda: 1000 * self.core.dale_volume,
        }

    @cached_property
    def curve(self) -> MaterialCurve:
        return MaterialCurve.of(self.for_core)

    @cached_property
    def whole_curve(self) -> MaterialCurve:
        """Of this profile itself. `curve` has the filter of the Rk family."""
        return MaterialCurve.of(self.z)

    @property
    def core(self) -> Core:
        return self.curve.tabled_core if self.surftest else self.curve.core

    @property
    def _dc_ratios(self) -> tuple[float, float]:
        return self.options.dc_ratios or (levels.stated_span(self.scan) if self.surftest else levels.PROFILE_SPAN)

    def _slope(self, of_part: Callable[[Floats, float], float]) -> float:
        parts = self._measured_sections if self.by_section else [self.z]
        return float(np.mean([of_part(part, self.dx) for part in parts]))

    @cached_property
    def heights(self) -> Heights:
        return height_sums(self.z)

    @cached_property
    def _measured_sections(self) -> Floats:
        parts = sections(self.z, self.section)
        measured = parts[~np.isnan(parts).all(axis=1)]
        if not measured.size:
            raise Undefined("no point was measured within the evaluation length")
        return measured

    @cached_property
    def _parts(self) -> list[Heights]:
        return [height_sums(part) for part in self._measured_sections] if self.by_section else [self.heights]

    def _mean(self, name: str) -> float:
        """A section with missing points counts for less."""
        weights = [part.counts.sum() for part in self._parts]
        return float(np.average([getattr(part, name) for part in self._parts], weights=weights))

    @cached_property
    def _extremes(self) -> Floats:
        return np.array(section_extremes(self._measured_sections, self.section))[..., 0] + 0.0

    @cached_property
    def _decay_lag(self) -> float:
        return typical_decay_lag(self.z[None])

    def _scatter(self, sums: Floats) -> Scatter | None:
        return scatter_of_mean(sums, self.heights.counts, self._decay_lag) if self.intervals else None

    @property
    def rq_scatter(self) -> Scatter | None:
        scatter = self._scatter(self.heights.squares)
        return scatter.of_root() if scatter else None

    @cached_property
    def elements(self) -> list[Elements]:
        if self.counts_as_nist:
            return [elements_nist(self.z)]
        if self.by_section:
            return elements_iso4287(self._measured_sections)
        return [elements_iso21920(self.z[None], self.section)]

    def _element_mean(self, name: str) -> float:
        means = [getattr(part, name) for part in self.elements if part.found]
        if not means:
            raise Undefined(NO_ELEMENT)
        if sum(part.found for part in self.elements) < _FEWEST_ELEMENTS:
            raise Undefined(f"the length holds fewer than {_FEWEST_ELEMENTS} whole profile elements")
        resolved_width(joined(self.elements).mean_width)
        return float(np.mean(means))

    def _spacing(self) -> Value:
        width, whole = self._element_mean("mean_width"), joined(self.elements)
        return with_interval(
            width * self.dx, scatter_of_width(whole.widths, whole.counts, width) if self.intervals else None
        )


class Profiles:
    """The three profiles of a trace. Only roughness has sections: P and W vary over the whole length."""

    def __init__(self, prepared: Prepared) -> None:
        self.prepared = prepared
        points, dx = len(prepared.z), prepared.dx
        # A section is a whole number of points, rounded down; the margin forgives a spacing stored as float32.
        section = min(points, max(2, int(prepared.cutoff / dx + 0.05))) if prepared.cutoff else points
        self.window = self._evaluation_window(points, section)
        self.roughness = Trace(prepared.z[self.window], section, prepared, self._core_profile(section))
        self.traces = {"R": self.roughness}
        if not prepared.scan.stated.filtered:
            self.traces["P"] = Trace(prepared.primary, points, prepared)
            if prepared.cutoff and points >= 2 * section:
                # Near the ends the mean line is mostly the mirror's work. A trace holds too few waves for intervals.
                margin = max(self.window.start, section // 2)
                waviness = (prepared.primary - prepared.z)[margin : points - margin]
                self.traces["W"] = Trace(waviness, len(waviness), prepared, intervals=False)

    def _evaluation_window(self, points: int, section: int) -> slice:
        """The filter is least sure within half a cut-off of each end.

        ISO 4287 instruments always drop those ends. Otherwise they go only as far as five sections are left.
        """
        if self.prepared.scan.stated.filtered or not self.prepared.cutoff:
            return slice(0, points)
        stated = self.prepared.scan.stated
        if stated.cutoff == self.prepared.cutoff and stated.sections and points >= stated.sections * section > 0:
            margin = (points - stated.sections * section) // 2
        elif self.prepared.standard == "iso4287" and points >= 2 * section:
            margin = section // 2
        else:
            margin = min(section // 2, max(0, points - SECTIONS * section) // 2)
        return slice(margin, points - margin)

    def _core_profile(self, section: int) -> Floats | None:
        """The Rk family takes the double Gaussian filter, whose second pass costs ISO 4287 two more half-lengths."""
        prepared = self.prepared
        if prepared.scan.stated.filtered or not prepared.cutoff or prepared.options.filter == "robust":
            return None
        z = prepared.primary - double_low_pass(prepared.primary, prepared.cutoff, (prepared.dx,))
        return z[section:-section] if prepared.standard == "iso4287" and len(z) >= 4 * section else z[self.window]

    def formulas(self) -> dict[str, Callable[[], Value | Quantity]]:
        options = self.prepared.options
        formulas = {
            name: formula
            for letter, trace in self.traces.items()
            for suffix, formula in trace.formulas().items()
            if (name := canonical(letter + suffix))
        }
        formulas["n_RSm1"] = lambda: scans_needed(
            "n_RSm1", self.coverage, 0, options.relative_error, options.confidence
        )
        formulas["dominant_wavelength"] = lambda: 1 / self.spectrum.dominant_frequency()
        if self.prepared.standard == "iso4287":
            formulas["RSm_models"] = self._spacing_for_models
        return formulas

    def _spacing_for_models(self) -> Value | Quantity:
        """The wear models were built on one way to count elements, whichever standard is reported."""
        prepared = prepare(self.prepared.scan, replace(self.prepared.options, standard="iso21920"))
        return Profiles(prepared).formulas()["RSm"]()

    @cached_property
    def spectrum(self) -> Spectrum:
        return Spectrum.of(self.roughness.z[None], self.prepared.dx)

    @property
    def length(self) -> float:
        return len(self.roughness.z) * self.prepared.dx

    @cached_property
    def coverage(self) -> Coverage:
        z, dx = self.roughness.z, self.prepared.dx
        measured = float(np.count_nonzero(~np.isnan(z))) * dx
        return Coverage(None, measured, None, crossings_across=crossings(z[None]) / dx, profiles_across=1.0)
