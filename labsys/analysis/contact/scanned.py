"""A scan's description. It is quick, since the daemon makes one of every texture scan."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np

from importers.findings import Finding
from labsys.analysis.contact.description import (
    FRACTAL_UNITS,
    HEIGHTS,
    PER_MM2,
    RADII,
    SUMMITS,
    UNITS,
    WAVE_UNITS,
    Population,
    completed,
    group,
)
from labsys.analysis.texture import Prepared
from labsys.analysis.texture.values import quantity
from labsys.contact.crests import find_crests
from labsys.contact.fractal import fit_fractal, structure_function
from labsys.contact.pearson import moments_of
from labsys.contact.summits import Summits, find_summits, peklenik_ratio
from labsys.texture.blocks import Floats, some_lines
from labsys.undefined import Undefined
from storage.results import Quantity, Result

FEWEST_SUMMITS = 30
_LINES = 32
_HISTOGRAM_POINTS = 400_000
_CLOSEST_RESOLVED = 5
"""Points from summit to summit. Pure noise has one every three."""
_OBLIQUE = 0.45
_FROM_PEAKS = "a profile's peaks, as if the surface were isotropic"

_Arrays = dict[str, Floats]


def describe_scan(prepared: Prepared) -> Result:
    """Its arrays hold the three histograms, the structure function and the wave crests."""
    z, dx, dy = prepared.z, prepared.dx, prepared.dy
    arrays: _Arrays = {}
    summits = cache(partial(find_summits, z, dx, dy))
    found = {
        **_population(HEIGHTS, lambda: z, arrays),
        **_population(SUMMITS, lambda: _enough(summits()).heights, arrays),
        **_population(RADII, lambda: _enough(summits()).radii, arrays),
        "summit_count": quantity(lambda: len(summits().heights), ""),
        "summit_density": quantity(lambda: _density(_enough(summits())), UNITS["summit_density"]),
        "summit_highest": quantity(lambda: float(_enough(summits()).heights.max()), "µm"),
        "peklenik_ratio": quantity(partial(peklenik_ratio, z, dx, dy), ""),
        "sampling_interval": _sampling_interval(dx, dy),
        **group(FRACTAL_UNITS, partial(_fractal, prepared, arrays)),
        **group(WAVE_UNITS, partial(_waves, prepared, arrays)),
    }
    if z.ndim == 1 and found["summit_density"].value:
        found["summit_density"] = replace(found["summit_density"], source=_FROM_PEAKS)
    method = {**prepared.method, "summit_neighbours": 2 if z.ndim == 1 else 8}
    findings = tuple(_doubts(summits(), z)) if found["summit_density"].value else ()
    return completed(Result(found, findings, method, arrays=arrays))


def _enough(summits: Summits) -> Summits:
    if len(summits.heights) < FEWEST_SUMMITS:
        kind = "peaks" if summits.of_profile else "summits"
        raise Undefined(f"too few {kind}: the scan has {len(summits.heights)}, and statistics need {FEWEST_SUMMITS}")
    return summits


def _density(summits: Summits) -> float:
    return PER_MM2 * summits.density(len(summits.heights))


def _sampling_interval(dx: float, dy: float) -> Quantity:
    source = None if math.isclose(dx, dy, rel_tol=1e-3) else f"geometric mean of {dx:.3g} and {dy:.3g} µm"
    return Quantity(math.sqrt(dx * dy), "µm", source=source)


def _population(population: Population, values: Callable[[], Floats], arrays: _Arrays) -> dict[str, Quantity]:
    names = [f"{population.name}_{moment}" for moment in ("sigma", "skewness", "kurtosis")]
    try:
        moments = moments_of(values())
    except Undefined as error:
        found = {name: Quantity.undefined(str(error), UNITS[name]) for name in names}
    else:
        arrays[f"{population.name}_histogram"] = _histogram(values())
        numbers = moments.deviation, moments.skewness, moments.kurtosis
        found = {name: Quantity(number, UNITS[name]) for name, number in zip(names, numbers, strict=True)}
    if population.mean:
        found[population.mean] = quantity(lambda: float(values().mean()), "µm")
    return found


def _histogram(values: Floats) -> Floats:
    """Two rows: the edges of the classes, and the share of the population below each. Stray values lie outside."""
    lines = some_lines(values, max(1, _HISTOGRAM_POINTS // values.shape[1])) if values.ndim == 2 else values
    lines = values if np.isnan(lines).all() else lines
    ordered = np.sort(lines[~np.isnan(lines)])
    strays = len(ordered) // 2000
    low, high = float(ordered[strays]), float(ordered[-1 - strays])
    quartiles = float(ordered[3 * len(ordered) // 4] - ordered[len(ordered) // 4])
    if quartiles > 0:
        middle = float(ordered[len(ordered) // 2])
        low, high = max(low, middle - 12 * quartiles), min(high, middle + 12 * quartiles)
    margin = 1e-3 * (high - low or float(np.ptp(ordered)) or 1.0)
    edges = np.linspace(low - margin, high + margin, int(np.clip(2 * len(ordered) ** (1 / 3), 8, 60)) + 1)
    return np.array([edges, np.searchsorted(ordered, edges) / len(ordered)])


def _lines_across_the_lay(prepared: Prepared) -> tuple[Floats, float, float]:
    """Some levelled, unfiltered lines, their point spacing, and the scan's breadth."""
    lines = np.atleast_2d(prepared.levelled.T if prepared.turned else prepared.levelled)
    along, between = (prepared.dy, prepared.dx) if prepared.turned else (prepared.dx, prepared.dy)
    return np.ascontiguousarray(some_lines(lines, _LINES)), along, len(lines) * between


def _fractal(prepared: Prepared, arrays: _Arrays) -> dict[str, float | Quantity]:
    lines, spacing, _ = _lines_across_the_lay(prepared)
    # A difference over the lag τ answers most to the wavelength 2τ. The class's own S-filter sets no limit, since the
    # lines are unfiltered and the shortest lags are the best known.
    s_filter = prepared.options.s_filter
    band = s_filter / 2 if isinstance(s_filter, float) else 0, (prepared.cutoff or math.inf) / 2
    structure = structure_function(lines, spacing, *band)
    arrays["structure_function"] = np.array([structure.lags, structure.first, structure.pooled_second])
    fit = fit_fractal(structure)
    low = max(1.0, fit.dimension - fit.dimension_error)
    high = min(2.0, fit.dimension + fit.dimension_error + fit.dimension_shortfall)
    return {
        "fractal_dimension": Quantity(fit.dimension, "", low, high),
        "fractal_scale": fit.scale,
        "fractal_fit_from": fit.shortest,
        "fractal_fit_to": fit.longest,
        "fractal_r_squared": fit.r_squared,
    }


def _waves(prepared: Prepared, arrays: _Arrays) -> dict[str, float | Quantity]:
    if prepared.scan.stated.filtered:
        raise Undefined("the file holds no waviness, since the instrument has filtered it out")
    if not prepared.cutoff:
        raise Undefined("waviness needs a cut-off, and none was applied")
    lines, spacing, breadth = _lines_across_the_lay(prepared)
    crests = find_crests(lines, spacing, prepared.cutoff)
    arrays["wave_crests"] = crests.heights
    found: dict[str, float | Quantity] = {
        "waves": Quantity(crests.per_line, source="crests in the scan's length"),
        "wave_radius": crests.radius,
        "wave_spacing": lines.shape[1] * spacing / crests.per_line,
    }
    if prepared.z.ndim == 2:
        found["crest_length"] = Quantity(breadth, "µm", source="the scan's breadth")
    return found


def _doubts(summits: Summits, z: Floats) -> Iterator[Finding]:
    if summits.obliquity > _OBLIQUE:
        message = (
            "The lay runs askew to the scan's axes, where the grid breaks a ridge into many false summits. Their "
            "density is too high, possibly several times."
        )
        yield Finding("summits-oblique", "info", message, advice="Scan with the lay along an axis.")
    if z.size / len(summits.heights) < _CLOSEST_RESOLVED**z.ndim:
        message = (
            f"The summits lie fewer than {_CLOSEST_RESOLVED} points apart, so their density and radius describe the "
            "sampling interval or the instrument's noise as much as the surface."
        )
        yield Finding("summits-unresolved", "info", message)
