"""Plots as data. A recipe says what to show; `reports.figures` decides how it looks."""

from dataclasses import dataclass
from typing import Literal

from importers.measurements import Floats

Emphasis = Literal["main", "raw", "fit", "model", "limit"]
"""`raw` is faint background data, `fit` is derived from the data, `model` is a prediction, `limit` a threshold."""


@dataclass(frozen=True, eq=False)
class Line:
    x: Floats
    y: Floats
    label: str = ""
    emphasis: Emphasis = "main"


@dataclass(frozen=True, eq=False)
class Points:
    """Markers, with error bars where `low` and `high` are given."""

    x: Floats
    y: Floats
    label: str = ""
    emphasis: Emphasis = "main"
    low: Floats | None = None
    high: Floats | None = None


@dataclass(frozen=True, eq=False)
class Band:
    """The area between two curves."""

    x: Floats
    low: Floats
    high: Floats
    label: str = ""
    emphasis: Emphasis = "fit"


@dataclass(frozen=True, eq=False)
class Histogram:
    edges: Floats
    heights: Floats
    label: str = ""


@dataclass(frozen=True)
class Mark:
    """A straight line across the plot where `axis` equals `at`; with `until`, a shaded span."""

    axis: Literal["x", "y"]
    at: float
    label: str = ""
    emphasis: Emphasis = "limit"
    until: float | None = None


@dataclass(frozen=True, eq=False)
class Map:
    """Colours for `values[row, column]` at the cell centres `x` and `y`. `label` titles the colour bar."""

    x: Floats
    y: Floats
    values: Floats
    label: str = ""
    log: bool = False
    contours: tuple[float, ...] = ()


Layer = Line | Points | Band | Histogram | Mark | Map


@dataclass(frozen=True, eq=False)
class Plot:
    """The data of a figure.

    Axis labels carry their unit. Plots are stored, so thin a line to about 2,000 points and a map to 400 × 400.
    """

    title: str
    x_label: str
    y_label: str
    layers: tuple[Layer, ...]
    caption: str = ""
    log_x: bool = False
    log_y: bool = False
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    equal_axes: bool = False
