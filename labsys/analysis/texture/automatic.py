"""The default levelling: line by line, but neither led astray by dust nor at the cost of the surface's structure."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from importers.findings import Finding
from labsys.analysis.texture.filtering import Spacings
from labsys.analysis.texture.form import Levelled, level_scan, line_findings, loses_points, remainder_of
from labsys.analysis.texture.wording import counted, length
from labsys.texture import drift, levelling
from labsys.texture.blocks import Floats, Mask, mean_of_measured, mean_square, some_lines
from labsys.texture.lay import is_curved, is_round, shares_drift
from labsys.texture.plateau import fit_plateau
from labsys.texture.spectrum import lay_directions
from labsys.texture.spikes import refit_without_outliers

_HARMLESS = 0.01
"""A share of the texture's variance. That much changes Sq by 0.5 %."""
_HARMFUL = 0.06
"""That much changes Sq by 3 %."""
_HEAVY = 4
"""Drift with so many times the texture's variance can hide structure, or pass for it."""


def level_automatically(lines: Floats, spacings: Spacings, turned: bool, excluded: Mask | None) -> Levelled:
    """`lines` cross the lay, and are the scan's columns if it is `turned`. The result is laid out as they are."""
    level = _line_shape(lines, spacings[1], excluded)
    between, along = spacings
    fitted = _LineFits.of(lines, (between, along), level, excluded) if between else None
    if fitted is None:
        levelled = level_scan(lines, spacings, level, turned, excluded)
    elif turned and (by_rows := _by_rows(fitted)):
        levelled = by_rows
    else:
        levelled = fitted.levelled(turned)
    if level == "line":
        return levelled
    shape = "circle" if level == "arc" else "parabola"
    finding = Finding("form-curved", "info", f"The part is curved, so a {shape} was removed in place of a line.")
    return replace(levelled, findings=(finding, *levelled.findings))


def _by_rows(columns: "_LineFits") -> Levelled | None:
    """Drift can pass for a lay along the rows. With dimples or a cross-hatch there is no such lay to protect."""
    if columns.structure is None and not shares_drift(columns.remainder):
        return None
    between, along = columns.spacings
    lines, excluded = columns.lines.T, None if columns.excluded is None else columns.excluded.T
    rows = _LineFits.of(lines, (along, between), _line_shape(lines, between, excluded), excluded)
    if rows is None or (columns.structure is None and len(lay_directions(rows.remainder, between, along)) < 2):
        return None
    levelled = rows.levelled(turned=False)
    return replace(levelled, lines=np.ascontiguousarray(levelled.lines.T))


def _line_shape(lines: Floats, spacing: float, excluded: Mask | None) -> str:
    fitted = lines if excluded is None else np.where(excluded, np.nan, lines)
    return "line" if not is_curved(fitted) else "arc" if is_round(fitted, spacing) else "line2"


@dataclass(frozen=True, eq=False)
class _LineFits:
    """Each line's own fit, and what it leaves."""

    level: str
    lines: Floats
    spacings: tuple[float, float]
    excluded: Mask | None
    fit: Floats
    """A polynomial for each line. Where a circle was removed, the parabola nearest to it."""
    remainder: Floats
    outliers: int
    """Points that the fits left out."""

    @classmethod
    def of(cls, lines: Floats, spacings: tuple[float, float], level: str, excluded: Mask | None) -> "_LineFits | None":
        """None where too many lines have too few points."""
        order = 1 if level == "line" else 2
        fit = levelling.fit_lines(lines, order, excluded)
        if loses_points(lines, fit):
            return None
        if level == "arc":
            straight = levelling.less_arcs(lines, spacings[1], excluded)
            remainder = remainder_of(straight, levelling.fit_lines(straight, order, excluded))
        else:
            remainder = remainder_of(lines, fit)
        correction, outliers = refit_without_outliers(remainder, order, excluded)
        if outliers:
            remainder = levelling.subtract(remainder, correction, remainder.dtype)
        return cls(level, lines, spacings, excluded, fit + correction, remainder, outliers)

    @cached_property
    def _fitted(self) -> Floats:
        return self.remainder if self.excluded is None else np.where(self.excluded, np.nan, self.remainder)

    @cached_property
    def _variance(self) -> float:
        return mean_square(some_lines(self._fitted, 61))

    def _size(self, polynomials: Floats, order: int = 2) -> float:
        return drift.variation(polynomials, self.lines.shape[1], order)

    @cached_property
    def structure(self) -> Floats | None:
        """The part of the fits that is the surface's own, if levelling line by line would lose much of it."""
        harmless = _HARMLESS * self._variance
        if not (self._has_enough_lines and self._size(self.fit) > harmless > 0):
            return None
        found = self._on_plateau if self._on_plateau is not None and self._prefers_plateau() else self._by_regression
        return found if self._size(found) > harmless else None

    @property
    def _has_enough_lines(self) -> bool:
        return bool(min(np.count_nonzero(~np.isnan(self.fit[:, 0])), self.lines.shape[1]) >= drift.FEWEST_LINES)

    @cached_property
    def _by_regression(self) -> Floats:
        negligible = _HARMLESS * self._variance / 10
        return drift.shared_structure(self.fit, self._fitted, self.spacings[1] / self.spacings[0], negligible)

    @cached_property
    def _on_plateau(self) -> Floats | None:
        """The structure, if the lines have a plateau and that is level."""
        fit = fit_plateau(self._fitted, self.fit.shape[1] - 1)
        return None if fit is None else fit.mean(axis=0) - fit

    @cached_property
    def _disagreement(self) -> Floats | None:
        """Between the two estimates of the structure, where that matters."""
        if self._on_plateau is None:
            return None
        difference = np.where(np.isnan(self.fit), np.nan, self._by_regression - self._on_plateau)
        return difference if self._size(difference) > _HARMLESS * self._variance else None

    def _prefers_plateau(self) -> bool:
        """A line that runs along a groove has its plateau on the floor, so aligning it would fill the groove."""
        if self._on_plateau is None or self._disagreement is None:
            return False
        deeper = self._size(self._by_regression) > self._size(self._on_plateau)
        return not (deeper and drift.follows_shape(self._disagreement[:, 0], self._fitted))

    def levelled(self, turned: bool) -> Levelled:
        levelled = self._line_by_line(turned) if self.structure is None else self._keeping(self.structure)
        if turned or not self._is_uncertain():
            return levelled
        message = (
            "The scan lines drift, and the drift cannot be told from the surface's own structure. Levelling may have "
            "left some drift or removed some structure, so the heights may be wrong by more than 3 %."
        )
        return replace(levelled, findings=(*levelled.findings, Finding("drift-uncertain", "warning", message)))

    def _is_uncertain(self) -> bool:
        structure = np.zeros(self.fit.shape) if self.structure is None else self.structure
        kept, removed = self._size(structure), self._size(self.fit - structure)
        whole = self._variance + kept
        if not (self._has_enough_lines and removed > _HARMFUL * whole > 0):
            return False
        # Smooth drift that passed for structure must not raise the bar for itself.
        texture = whole if drift.is_restless((self.fit - structure)[:, 0]) else self._variance
        if removed > _HEAVY * texture and (kept > _HARMFUL * whole or drift.has_flat_lines(self._fitted)):
            return self._on_plateau is None or self._disagreement is not None
        # A second set of grooves puts more into a line's mean and tilt than into its further terms.
        further = drift.second_lay(self._fitted, self.spacings[1] / self.spacings[0], self.fit.shape[1])
        return further > 2 * _HARMLESS * whole and kept < 4 * further

    def _line_by_line(self, turned: bool) -> Levelled:
        findings = line_findings(self.remainder, self.fit, turned)
        lines, why = self.remainder, "The lines share no structure that levelling them one by one would remove."
        if self.outliers:
            lines = self._centred(lines)
            message = (
                f"The levelling left out {counted(self.outliers, 'outlying point')}, so that they cause no streaks."
            )
            findings.append(Finding("levelled-robustly", "info", message))
        return Levelled(lines, self.level, "y" if turned else "x", tuple(findings), why)

    def _keeping(self, structure: Floats) -> Levelled:
        shared, unexplained = self._size(structure), self._size(self.fit - structure)
        whole = self._variance + shared
        why = (
            f"The scan lines share structure, such as dimples or crossed grooves. Levelling them one by one would "
            f"lower Sq by about {100 * (1 - (self._variance / whole) ** 0.5):.0f} %"
        )
        if self.level == "line" and self._size(self.fit - structure, 1) < _HARMLESS * whole:
            lines = remainder_of(self.lines, levelling.fit_form(self.lines, 1, self.excluded))
            why += ", and they do not drift, so the scan was levelled by a plane."
            return Levelled(lines, "plane", None, (Finding("structure-kept", "info", why),), why)
        lines = self._centred(levelling.subtract(self.remainder, -structure, self.remainder.dtype))
        why += f", so only the form and {length(unexplained**0.5)} rms of drift between them were removed."
        return Levelled(lines, "drift", None, (Finding("structure-kept", "info", why),), why)

    def _centred(self, lines: Floats) -> Floats:
        used = lines if self.excluded is None else np.where(self.excluded, np.nan, lines)
        return lines - lines.dtype.type(mean_of_measured(used.reshape(1, -1), axis=1)[0])
