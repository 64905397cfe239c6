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
from labsys.texture.lay import is_curved, is_round, lay_runs_along_rows
from labsys.texture.spectrum import lay_directions
from labsys.texture.spikes import refit_without_outliers

_HARMLESS = 0.01
"""A share of the texture's variance. That much changes Sq by 0.5 %."""
_HARMFUL = 0.06
"""That much changes Sq by 3 %."""
_HEAVY, _OVERWHELMING = 4, 100
"""Drift with so many times the texture's variance can hide structure, or pass for it."""
_CAMERAS = ("alicona", "sensofar", "wyko", "zygo")
"""Makers whose instruments take a whole area at once."""


def level_automatically(
    lines: Floats, spacings: Spacings, turned: bool, excluded: Mask | None, instrument: str | None = None
) -> Levelled:
    """`lines` cross the lay, and are the scan's columns if it is `turned`. The result is laid out as they are."""
    level = _line_shape(lines, spacings[1], excluded)
    between, along = spacings
    fitted = _LineFits.of(lines, (between, along), level, excluded) if between else None
    if fitted is None:
        levelled = level_scan(lines, spacings, level, turned, excluded)
    elif level == "line" and _is_camera(instrument) and fitted.structure is not None:
        why = "The lines share structure, and this instrument has no scan lines that drift, so a plane was removed."
        levelled = fitted.by_plane(why)
    elif turned and not _is_camera(instrument) and (by_rows := _by_rows(fitted)):
        levelled = by_rows
    else:
        levelled = fitted.levelled(turned)
    if level == "line":
        return levelled
    shape = "circle" if level == "arc" else "parabola"
    finding = Finding("form-curved", "info", f"The part is curved, so a {shape} was removed in place of a line.")
    return replace(levelled, findings=(finding, *levelled.findings))


def _is_camera(instrument: str | None) -> bool:
    return any(maker in (instrument or "").lower() for maker in _CAMERAS)


def _by_rows(columns: "_LineFits") -> Levelled | None:
    """Drift can pass for a lay along the rows. None if the lay is real and the columns can be levelled as they are."""
    between, along = columns.spacings
    lines, excluded = columns.lines.T, None if columns.excluded is None else columns.excluded.T
    rows = _LineFits.of(lines, (along, between), _line_shape(lines, between, excluded), excluded, along_lay=True)
    if rows is None or (columns.structure is None and not rows.drifts_over(2 * _HARMLESS)):
        return None
    levelled, texture = rows.levelled(turned=False), (rows.remainder, between, along)
    if columns.structure is None and lay_runs_along_rows(*texture) and len(lay_directions(*texture)) < 2:
        # Slight smooth drift cannot be told from the grooves' own waviness.
        if not (rows.is_restless or rows.drifts_over(0.5)):
            return None
        message = "The scan lines drift, and run along the lay. Only part of such drift can be told from the grooves."
        finding = Finding("drift-not-removed", "warning", message, advice="Scan again across the lay.")
        levelled = replace(levelled, findings=(*(f for f in levelled.findings if f.severity == "info"), finding))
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
    along_lay: bool

    @classmethod
    def of(
        cls, lines: Floats, spacings: tuple[float, float], level: str, excluded: Mask | None, along_lay: bool = False
    ) -> "_LineFits | None":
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
        return cls(level, lines, spacings, excluded, fit + correction, remainder, outliers, along_lay)

    @cached_property
    def _fitted(self) -> Floats:
        return self.remainder if self.excluded is None else np.where(self.excluded, np.nan, self.remainder)

    @cached_property
    def _variance(self) -> float:
        return mean_square(some_lines(self._fitted, 61))

    def _size(self, polynomials: Floats, order: int = 2) -> float:
        return drift.variation(polynomials, self.lines.shape[1], order)

    @cached_property
    def _separation(self) -> drift.Separation:
        enough = min(np.count_nonzero(~np.isnan(self.fit[:, 0])), self.lines.shape[1]) >= drift.FEWEST_LINES
        if not (enough and self._size(self.fit) > _HARMLESS * self._variance > 0):
            return drift.Separation(np.zeros(self.fit.shape), 0.0)
        return drift.separate(self.fit, self._fitted, self.spacings[1] / self.spacings[0], self.along_lay)

    @cached_property
    def structure(self) -> Floats | None:
        """The part of the fits that is the surface's own, if levelling line by line would lose much of it."""
        found = self._separation.structure
        # What heavy drift hides can only be guessed at, and a guess is worth it only where more is at stake.
        guessed = not self._separation.aligned and self.drifts_over(_HEAVY)
        return found if self._size(found) > (_HARMFUL / 2 if guessed else _HARMLESS) * self._variance else None

    @cached_property
    def _whole(self) -> float:
        return self._variance + self._size(self._separation.structure)

    @cached_property
    def _removed(self) -> float:
        return self._size(self.fit - self._separation.structure)

    def drifts_over(self, share: float) -> bool:
        """Whether drift was found, with more than that share of the texture's variance."""
        return bool(self._separation.core) and self._removed > share * self._whole

    @cached_property
    def is_restless(self) -> bool:
        return drift.is_restless((self.fit - self._separation.structure)[:, 0])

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
        if self._separation.doubt > _HARMFUL * self._whole:
            return True
        if self._separation.aligned or self._separation.by_protocol or not self.drifts_over(_HEAVY):
            return False
        return self.drifts_over(_OVERWHELMING) or drift.has_flat_lines(self._fitted)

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

    def by_plane(self, why: str) -> Levelled:
        lines = remainder_of(self.lines, levelling.fit_form(self.lines, 1, self.excluded))
        return Levelled(lines, "plane", None, (Finding("structure-kept", "info", why),), why)

    def _keeping(self, structure: Floats) -> Levelled:
        shared, unexplained = self._size(structure), self._size(self.fit - structure)
        whole = self._variance + shared
        why = (
            f"The scan lines share structure, such as dimples or crossed grooves. Levelling them one by one would "
            f"lower Sq by about {100 * (1 - (self._variance / whole) ** 0.5):.0f} %"
        )
        if self.level == "line" and self._size(self.fit - structure, 1) < _HARMLESS * (self._separation.core):
            return self.by_plane(f"{why}, and they do not drift, so the scan was levelled by a plane.")
        lines = self._centred(levelling.subtract(self.remainder, -structure, self.remainder.dtype))
        why += f", so only the form and {length(unexplained**0.5)} rms of drift between them were removed."
        return Levelled(lines, "drift", None, (Finding("structure-kept", "info", why),), why)

    def _centred(self, lines: Floats) -> Floats:
        used = lines if self.excluded is None else np.where(self.excluded, np.nan, lines)
        return lines - lines.dtype.type(mean_of_measured(used.reshape(1, -1), axis=1)[0])
