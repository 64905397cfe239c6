"""How the height law and the summits move as wear, simulated by truncation, cuts deeper."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from labsys.analysis.contact.description import HEIGHTS, PER_MM2
from labsys.analysis.contact.distribution import class_means
from labsys.analysis.contact.scanned import FEWEST_SUMMITS
from labsys.analysis.texture import Prepared
from labsys.analysis.texture.values import quantity
from labsys.contact.laws import Law, fit_law
from labsys.contact.pearson import NUMERALS, kappa, moments_of, pearson_type
from labsys.contact.summits import Summits, find_summits
from labsys.contact.truncation import Spread, cut_summits
from labsys.texture.blocks import Floats
from labsys.undefined import Undefined
from storage.plots import Layer, Line, Plot, Points
from storage.results import Cell, Column, Result, Table

_WORN_SHARES = (0.02, 0.05, 0.1, 0.2, 0.35, 0.5)
_LEVEL = Column("level", "Cut at", "µm")
_HEIGHT_COLUMNS = (
    _LEVEL,
    Column("worn_share", "Worn area", "%"),
    Column("worn_depth", "Wear", "µm"),
    Column("height_sigma", "Sq", "µm"),
    Column("height_skewness", "Ssk"),
    Column("height_kurtosis", "Sku"),
    Column("pearson_kappa", "κ"),
    Column("type", "Type"),
    Column("upper_shape", "Upper shape"),
    Column("outline", "Shape"),
)
_SUMMIT_COLUMNS = (
    _LEVEL,
    Column("summit_density", "Density", "1/mm²"),
    Column("summit_offset", "Offset", "µm"),
    Column("summit_sigma", "Deviation", "µm"),
    Column("summit_skewness", "Skewness"),
    Column("summit_kurtosis", "Kurtosis"),
    Column("type", "Type"),
)


def with_simulated_wear(result: Result, prepared: Prepared | None, levels: Sequence[float] = ()) -> Result:
    """Adds to a distribution's result. The scan is cut where there is one, else the fitted law of the heights."""
    try:
        moments = HEIGHTS.moments(result)
    except Undefined:
        return result
    spread = Spread.of_scan(prepared.z) if prepared else Spread.of_law(fit_law(moments))
    cuts = [np.inf, *sorted(set(levels or [spread.level(share) for share in _WORN_SHARES]), reverse=True)]
    laws, reasons = _laws(spread, cuts)
    note = "Levels are measured from the unworn mean plane; the first row is unworn. Wear is volume over area."
    note += " Of the repeats, the first scan is cut." * ("scans" in result.method)
    rows = tuple(_height_row(spread, level, laws.get(level)) for level in cuts)
    tables = {"truncation": Table("Simulated wear: heights", _HEIGHT_COLUMNS, rows, " ".join([note, *reasons]))}
    if prepared and result.value("summit_density"):
        summits = find_summits(prepared.z, prepared.dx, prepared.dy)
        rows = tuple(_summit_row(prepared.z, summits, spread, level) for level in cuts)
        note = (
            f"A plateau counts as one summit. With fewer than {FEWEST_SUMMITS}, or all at one height, cells are empty."
        )
        tables["summit_truncation"] = Table("Simulated wear: summits", _SUMMIT_COLUMNS, rows, note)
    plots = {"worn_laws": _laws_plot(spread, laws), "pearson_plane": _plane_plot(laws)} if laws else {}
    return replace(
        result,
        quantities={**result.quantities, "smooth_level": quantity(spread.smooth_level, "µm")},
        tables={**result.tables, **tables},
        plots={**result.plots, **plots},
    )


def _laws(spread: Spread, cuts: Sequence[float]) -> tuple[dict[float, Law], list[str]]:
    laws, reasons = {}, []
    for level in cuts:
        try:
            laws[level] = fit_law(spread.cut(level))
        except Undefined as error:
            reasons.append(f"Cut at {level:.3g} µm, {error}.")
    return laws, reasons


def _height_row(spread: Spread, level: float, law: Law | None) -> dict[str, Cell]:
    row: dict[str, Cell] = dict.fromkeys(column.key for column in _HEIGHT_COLUMNS)
    row |= {
        "level": _finite(level),
        "worn_share": 100 * spread.worn_share(level),
        "worn_depth": spread.worn_depth(level),
    }
    if law:
        moments = law.moments
        row |= {"height_sigma": moments.deviation, "height_skewness": moments.skewness}
        row |= {"height_kurtosis": moments.kurtosis, "pearson_kappa": quantity(lambda: kappa(moments), "").value}
        row |= {"type": NUMERALS[law.type], "upper_shape": law.shapes.get("upper"), "outline": law.outline}
    return row


def _summit_row(z: Floats, summits: Summits, spread: Spread, level: float) -> dict[str, Cell]:
    row: dict[str, Cell] = dict.fromkeys(column.key for column in _SUMMIT_COLUMNS)
    row["level"] = _finite(level)
    heights = cut_summits(z, summits, level) if np.isfinite(level) else summits.heights
    if len(heights) >= FEWEST_SUMMITS:
        row["summit_density"] = PER_MM2 * summits.density(len(heights))
        row["summit_offset"] = float(heights.mean() - spread.shares @ np.minimum(spread.heights, level))
        with suppress(Undefined):
            moments = moments_of(heights)
            row |= {"summit_sigma": moments.deviation, "summit_skewness": moments.skewness}
            row |= {"summit_kurtosis": moments.kurtosis, "type": NUMERALS[pearson_type(moments)]}
    return row


def _finite(level: float) -> float | None:
    return float(level) if np.isfinite(level) else None


def _laws_plot(spread: Spread, laws: dict[float, Law]) -> Plot:
    low, high = spread.level(0.998), spread.level(0.001)
    grid = np.linspace(low - 0.05 * (high - low), high + 0.05 * (high - low), 401)
    layers = [
        Line(*class_means(law, grid), f"cut at {level:.3g} µm" if np.isfinite(level) else "unworn")
        for level, law in laws.items()
    ]
    return Plot(
        "Fitted law under simulated wear",
        "Height above the unworn mean plane, µm",
        "Density, 1/µm",
        tuple(layers),
        "As the cut deepens the bell turns into a J. Once the density is unbounded at the top, the surface counts as "
        "smooth.",
        y_range=(0, 4 / (high - low) * 3),
    )


def _plane_plot(laws: dict[float, Law]) -> Plot:
    beta1, beta2 = np.array([(law.moments.skewness**2, law.moments.kurtosis) for law in laws.values()]).T
    x = np.linspace(0, min(max(1.15 * beta1.max(), 1), 1e6), 100)
    near = x[x < 25]
    layers: tuple[Layer, ...] = (
        Line(x, x + 1, "limit of all laws", "limit"),
        Line(x, 3 + 1.5 * x, "type III", "model"),
        Line(near, 3 * (16 + 13 * near + 2 * (4 + near) ** 1.5) / (32 - near), "type V", "model"),
        Line(beta1, beta2, emphasis="raw"),
        Points(beta1[1:], beta2[1:], "cut"),
        Points(beta1[:1], beta2[:1], "unworn"),
    )
    return Plot(
        "Course in Pearson's plane",
        "β₁, the skewness squared",
        "β₂, the kurtosis",
        layers,
        "Type I lies below the line of type III, type VI between the lines of III and V, and type IV above them.",
        y_range=(1, max(1.25 * float(beta2.max()), 5)),
    )
