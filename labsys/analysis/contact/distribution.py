"""`contact distribution`: a Pearson law for each population, beside the Gaussian."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from importers.findings import Finding
from labsys.analysis.contact.description import HEIGHTS, POPULATIONS, RADII, UNITS, Population, picked, seems_normal
from labsys.analysis.contact.setup import surface_findings
from labsys.contact.laws import Law, fit_law
from labsys.contact.pearson import NUMERALS
from labsys.texture.blocks import Floats
from labsys.undefined import Undefined
from storage.plots import Histogram, Layer, Line, Plot
from storage.results import Cell, Column, Result, Table

_POOR_FIT = 0.1
_COLUMNS = (
    Column("population", "Population"),
    Column("type", "Type"),
    Column("outline", "Shape"),
    Column("low", "From", "µm"),
    Column("high", "To", "µm"),
    Column("lower_shape", "Lower shape"),
    Column("upper_shape", "Upper shape"),
    Column("tail", "Tail power"),
    Column("nu", "ν"),
    Column("misfit", "Misfit", "%"),
    Column("gaussian_misfit", "Gaussian's", "%"),
)
_NOTE = (
    "Each law has its population's four moments. Near a bound the density goes as distance^(shape − 1). The misfit "
    "is the largest gap between the law's cumulative share and the measured one."
)


def analyse_distribution(surface: Result) -> Result:
    laws = fitted_laws(surface)
    rows = tuple(_row(population, law, surface) for population, law in laws.items())
    return Result(
        picked(surface, *UNITS),
        (*surface_findings([surface]), *_findings(laws, surface)),
        surface.method,
        tables={"laws": Table("Fitted Pearson laws", _COLUMNS, rows, _NOTE)} if rows else {},
        plots={
            f"{population.name}_distribution": _plot(population, law, _histogram(surface, population))
            for population, law in laws.items()
        },
    )


def fitted_laws(surface: Result) -> dict[Population, Law]:
    """The quantities say why a population has none."""
    laws = {}
    for population in POPULATIONS:
        with suppress(Undefined):
            laws[population] = fit_law(population.moments(surface))
    return laws


def law_name(law: Law) -> str:
    return f"Pearson type {NUMERALS[law.type]}" if law.type else "Pearson's normal law"


def _histogram(surface: Result, population: Population) -> Floats | None:
    return surface.arrays.get(f"{population.name}_histogram")


def _misfit(law: Law, histogram: Floats) -> float:
    edges, below = histogram
    return float(np.abs(1 - law.above(edges) - below).max())


def _row(population: Population, law: Law, surface: Result) -> dict[str, Cell]:
    histogram = _histogram(surface, population)
    low, high = (end if np.isfinite(end) else None for end in law.support)
    return {
        "population": population.label,
        "type": NUMERALS[law.type] + " (≈ normal)" * (law.type > 0 and seems_normal(population, surface)),
        "outline": law.outline,
        "low": low,
        "high": high,
        "lower_shape": law.shapes.get("lower"),
        "upper_shape": law.shapes.get("upper"),
        "tail": law.shapes.get("tail"),
        "nu": law.shapes.get("nu"),
        "misfit": None if histogram is None else 100 * _misfit(law, histogram),
        "gaussian_misfit": None if histogram is None else 100 * _misfit(fit_law(law.moments.gaussian()), histogram),
    }


def poor_fit(population: Population, law: Law, surface: Result) -> Iterator[Finding]:
    histogram = _histogram(surface, population)
    if histogram is None:
        return
    count = np.inf if population is HEIGHTS else surface.value("summit_count") or np.inf
    # The second bound is what chance alone gives once in twenty times, by Kolmogorov's law.
    if (misfit := _misfit(law, histogram)) > max(_POOR_FIT, 1.36 / np.sqrt(count)):
        message = (
            f"The Pearson law of the {population.label.lower()} misses their cumulative share by up to "
            f"{100 * misfit:.0f} %. Four moments do not capture this population."
        )
        yield Finding("law-fits-poorly", "info" if population is RADII else "warning", message)


def _findings(laws: dict[Population, Law], surface: Result) -> Iterator[Finding]:
    for population, law in laws.items():
        yield from poor_fit(population, law, surface)
    heights = laws.get(HEIGHTS)
    close = heights and abs(heights.moments.skewness) < 0.2 and abs(heights.moments.kurtosis - 3) < 0.4
    if close and surface.value("pearson_type"):
        message = "The heights are close to Gaussian, where all Pearson types meet, so a repeat may give another type."
        yield Finding("nearly-gaussian", "info", message)
    if heights and heights.outline == "J" and heights.unbounded_at_top:
        message = "The heights' fitted density is unbounded at the top, as on a surface worn to a plateau."
        yield Finding("worn-smooth", "info", message)


def class_means(law: Law, edges: Floats) -> tuple[Floats, Floats]:
    """The density averaged over narrow classes, which stays finite at a pole."""
    return (edges[1:] + edges[:-1]) / 2, -np.diff(law.above(edges)) / np.diff(edges)


def _plot(population: Population, law: Law, histogram: Floats | None) -> Plot:
    mean, sigma = law.moments.mean, law.moments.deviation
    layers: list[Layer] = []
    low, high, tallest = mean - 4.5 * sigma, mean + 4.5 * sigma, 0.0
    if histogram is not None:
        edges, below = histogram
        density = np.diff(below) / np.diff(edges)
        layers.append(Histogram(edges, density, "Measured"))
        margin = 0.1 * float(np.ptp(edges))
        low, high, tallest = edges[0] - margin, edges[-1] + margin, float(density.max())
    grid = np.linspace(max(low, 0) if population is RADII else low, high, 401)
    x, fitted = class_means(law, grid)
    gaussian = fit_law(law.moments.gaussian()).density(x)
    layers += [Line(x, fitted, law_name(law), "fit"), Line(x, gaussian, "Gaussian", "model")]
    tallest = max(tallest, float(gaussian.max()))
    return Plot(
        population.label,
        "Radius, µm" if population is RADII else "Height above the mean plane, µm",
        "Density, 1/µm",
        tuple(layers),
        f"Mean {mean:.3g} µm, deviation {sigma:.3g} µm, skewness {law.moments.skewness:.3g} and kurtosis "
        f"{law.moments.kurtosis:.3g}. The Gaussian shares only the first two.",
        y_range=(0, 1.1 * max(tallest, min(float(fitted.max()), 3 * tallest))),
    )
