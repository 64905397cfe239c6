"""The parameters of a trace's primary (P), roughness (R) and waviness (W) profiles, by either standard's rules."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from labsys.analysis.texture.names import PROFILE
from labsys.analysis.texture.preparation import Prepared
from labsys.analysis.texture.values import Value, with_interval
from labsys.analysis.texture.verdict import Coverage, scans_needed
from labsys.texture.autocorrelation import typical_decay_lag
from labsys.texture.blocks import Floats
from labsys.texture.classes import SECTIONS
from labsys.texture.elements import NO_ELEMENT, Elements, elements_iso4287, elements_iso21920, joined
from labsys.texture.elements import mean_line_crossings as crossings
from labsys.texture.heights import Heights, height_sums, section_extremes, sections
from labsys.texture.sampling import Scatter, scatter_of_mean
from labsys.texture.undefined import Undefined


class Trace:
    """One profile over its evaluation length.

    ISO 4287 works each parameter out per sampling length and takes the mean. ISO 21920 does that only for the peak
    and pit heights, and takes the rest over the whole length.
    """

    def __init__(self, z: Floats, dx: float, section: int, by_section: bool) -> None:
        self.z, self.dx, self.section, self.by_section = z, dx, min(section, len(z)), by_section

    def formulas(self) -> dict[str, Callable[[], Value]]:
        return {
            "a": lambda: with_interval(self._mean("mean_deviation"), self._scatter(self.heights.magnitudes)),
            "q": lambda: with_interval(self._mean("rms"), self.rq_scatter),
            "p": lambda: float(self._extremes[0].mean()),
            "v": lambda: float(self._extremes[1].mean()),
            "z": lambda: float(self._extremes.sum(axis=0).mean()),
            "z1max": lambda: float(self._extremes.sum(axis=0).max()),
            "t": lambda: self.heights.peak + self.heights.pit,
            "sk": lambda: self._mean("skewness"),
            "ku": lambda: self._mean("kurtosis"),
            "Sm": self._spacing,
            "c": lambda: self._element_mean("mean_height"),
        }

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
        return scatter_of_mean(sums, self.heights.counts, self._decay_lag)

    @property
    def rq_scatter(self) -> Scatter | None:
        scatter = self._scatter(self.heights.squares)
        return scatter.of_root() if scatter else None

    @cached_property
    def elements(self) -> list[Elements]:
        if self.by_section:
            return elements_iso4287(self._measured_sections)
        return [elements_iso21920(self.z[None], self.section)]

    def _element_mean(self, name: str) -> float:
        means = [getattr(part, name) for part in self.elements if part.found]
        if not means:
            raise Undefined(NO_ELEMENT)
        return float(np.mean(means))

    def _spacing(self) -> Value:
        width, whole = self._element_mean("mean_width"), joined(self.elements)
        return with_interval(width * self.dx, scatter_of_mean(whole.widths, whole.counts, width / 2))


class Profiles:
    """The three profiles of a trace."""

    def __init__(self, prepared: Prepared) -> None:
        self.prepared = prepared
        points, dx = len(prepared.z), prepared.dx
        by_section = prepared.standard == "iso4287"
        # A section is a whole number of points, rounded down; the margin forgives a spacing stored as float32.
        section = min(points, max(2, int(prepared.cutoff / dx + 0.05))) if prepared.cutoff else points
        self.window = self._evaluation_window(points, section)
        self.roughness = Trace(prepared.z[self.window], dx, section, by_section)
        self.traces = {"R": self.roughness}
        if not prepared.scan.stated.filtered:
            self.traces["P"] = Trace(prepared.primary, dx, points if by_section else section, by_section)
            if prepared.cutoff:
                waviness = (prepared.primary - prepared.z)[self.window]
                self.traces["W"] = Trace(waviness, dx, len(waviness) if by_section else section, by_section)

    def _evaluation_window(self, points: int, section: int) -> slice:
        """The filter is least sure within half a cut-off of each end.

        ISO 4287 instruments always drop those ends. Otherwise they go only as far as five sections are left.
        """
        if self.prepared.scan.stated.filtered or not self.prepared.cutoff:
            return slice(0, points)
        if self.prepared.standard == "iso4287" and points >= 2 * section:
            margin = section // 2
        else:
            margin = min(section // 2, max(0, points - SECTIONS * section) // 2)
        return slice(margin, points - margin)

    def formulas(self) -> dict[str, Callable[[], Value]]:
        options = self.prepared.options
        formulas = {
            letter + suffix: formula
            for letter, trace in self.traces.items()
            for suffix, formula in trace.formulas().items()
            if letter + suffix in PROFILE
        }
        formulas["n_RSm1"] = lambda: scans_needed(
            "n_RSm1", self.coverage, 0, options.relative_error, options.confidence
        )
        return formulas

    @property
    def length(self) -> float:
        return len(self.roughness.z) * self.prepared.dx

    @cached_property
    def coverage(self) -> Coverage:
        z, dx = self.roughness.z, self.prepared.dx
        measured = float(np.count_nonzero(~np.isnan(z))) * dx
        return Coverage(None, measured, None, crossings_across=crossings(z[None]) / dx, profiles_across=1.0)
